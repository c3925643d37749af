"""Formulas and sets of variables, as nested tuples that start with the name of their operation.

    formula   ("not", f)   ("and", f, ...)   ("or", f, ...)   ("exists", variable, name, f)
              or a method of `Logic` with its arguments, as in ("direct", j, i)
    set       ("listed", x, ...)   ("all",)   ("unknown", name)   ("row", relation, i)
              ("|", a, b)   ("&", a, b)   ("-", a, b)   ("if", f, a, b)
              ("parents", a)   ("ancestors", a)   ("noise_sets", a), each of the members of a
    relation  ("unknown", name)   ("pairs", frozenset of (i, member of row i))

A variable is a number. It gives way to a node, which is a string, before the formula is evaluated.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

Formula = tuple[Any, ...]
Members = tuple[Any, ...]  # a set

TRUE: Formula = ("and",)
FALSE: Formula = ("or",)
ALL: Members = ("all",)
_FRESH = -1  # the variable that a comparison of two sets binds


def listed(*members: int | str) -> Members:
    return "listed", *sorted(set(members))


def at_most(members: Members, inside: bool = True) -> tuple[Any, ...] | None:
    """All that may be inside the set, or outside it, if its text lists them."""
    kind, *parts = members
    if kind == ("listed" if inside else "all"):
        return tuple(parts)
    if kind not in ("|", "&", "-"):
        return None
    left, right = at_most(parts[0], inside), at_most(parts[1], inside == (kind != "-"))
    if (kind == "|") != inside:  # either bound will do
        return right if left is None else left
    return None if left is None or right is None else tuple(dict.fromkeys(left + right))


def negation(formula: Formula) -> Formula:
    if formula in (TRUE, FALSE):
        return FALSE if formula == TRUE else TRUE
    return formula[1] if formula[0] == "not" else ("not", formula)


def conjunction(formulas: Iterable[Formula]) -> Formula:
    return _joined("and", formulas, FALSE)


def disjunction(formulas: Iterable[Formula]) -> Formula:
    return _joined("or", formulas, TRUE)


def _joined(join: str, formulas: Iterable[Formula], decisive: Formula) -> Formula:
    parts = dict.fromkeys(part for f in formulas for part in (f[1:] if f[0] == join else [f]))
    if decisive in parts:
        return decisive
    return next(iter(parts)) if len(parts) == 1 else (join, *parts)


def existence(variable: int, name: str, formula: Formula) -> Formula:
    return formula if formula == FALSE else ("exists", variable, name, formula)


def inhabited(members: Members) -> Formula:
    return FALSE if members == listed() else ("exists", _FRESH, "z", ("member", _FRESH, members))


def substituted(formula: Any, values: Mapping[Any, Any]) -> Any:
    """With these variables, and these unknown sets, replaced."""
    if type(formula) is not tuple or formula[0] == "unknown":
        return values.get(formula, formula)
    if formula[0] == "exists":
        _, variable, name, body = formula
        free = {key: value for key, value in values.items() if key != variable}
        return "exists", variable, name, substituted(body, free)
    return formula[0], *[
        substituted(part, values) if type(part) is tuple else values.get(part, part)
        for part in formula[1:]
    ]


def pieces(formula: Any) -> Iterator[Any]:
    """The formula and all inside it, down to its variables and nodes."""
    yield formula
    if type(formula) is tuple and formula[0] != "unknown":
        for part in formula[3 if formula[0] == "exists" else 1 :]:
            yield from pieces(part)


def operations(formula: Formula) -> set[str]:
    return {piece[0] for piece in pieces(formula) if type(piece) is tuple}
