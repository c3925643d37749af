"""A formula as text, in the words that a claim is written in."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from proofs_checks.logic.formulas import (
    ALL,
    FALSE,
    TRUE,
    Formula,
    Members,
    conjunction,
    disjunction,
    negation,
)

Names = Mapping[int, str]


def readable(formula: Formula, names: Names, inside: str = "") -> str:
    """`inside` is the connective around it, which decides on brackets."""

    def bracketed(text: str) -> str:
        return f"({text})" if inside else text

    match formula:
        case _ if formula in (TRUE, FALSE):
            return "true" if formula == TRUE else "false"
        case _ if sides := _sides(formula):
            return bracketed(" iff ".join(readable(side, names, "iff") for side in sides))
        case "not", ("exists", z, _, ("member", x, ("-", inner, outer))) if x == z:
            return f"{_set(inner, names, True)} <= {_set(outer, names, True)}"
        case ("and" | "or") as join, *parts:
            return bracketed(f" {join} ".join(readable(part, names, join) for part in parts))
        case "exists", variable, name, body:
            names = _with(names, variable, name)
            return bracketed(f"for some {names[variable]}: {readable(body, names)}")
        case "not", ("exists", variable, name, body):
            names = _with(names, variable, name)
            return bracketed(f"for all {names[variable]}: {_denied(body, names)}")
        case "not", ("and" | "or", *_) as inner:
            return bracketed(_denied(inner, names))
        case "not", ("same", x, y):
            return f"{names[x]} != {names[y]}"
        case "not", ("member", x, members):
            return f"{names[x]} not in {_set(members, names, True)}"
        case "not", inner:
            return f"not {readable(inner, names, 'not')}"
        case "member", x, members:
            return f"{names[x]} in {_set(members, names, True)}"
        case ("same" | "before") as relation, x, y:
            return f"{names[x]} {'==' if relation == 'same' else '<'} {names[y]}"
        case "independent", i, M, j, N:
            return f"independent({_residual(i, M, names)}, {_residual(j, N, names)})"
        case "ever_independent", i, ("-", _, S), j, ("-", _, T):
            first, second = f"{names[i]}, {_set(S, names)}", f"{names[j]}, {_set(T, names)}"
            return f"ever_independent(h({first}), h({second}))"
    relation, *arguments = formula
    shown = [_set(each, names) if isinstance(each, tuple) else names[each] for each in arguments]
    return f"{relation.replace('direct', 'parent')}({', '.join(shown)})"


def implication(premise: Formula, conclusion: Formula, names: Names) -> str:
    then = readable(conclusion, names)
    condition = readable(premise, names, "" if premise[0] == "and" else "if")
    return then if premise == TRUE else f"if {condition}, then {then}"


def _sides(formula: Formula) -> tuple[Formula, Formula] | None:
    """Of an equivalence, which a function's paths spell out as "both or neither"."""
    match formula:
        case "not", inner if sides := _sides(inner):
            return sides[0], negation(sides[1])
        case "or", ("and", *both), neither:
            for cut in range(1, len(both)):
                left, right = conjunction(both[:cut]), conjunction(both[cut:])
                if neither == conjunction([negation(left), negation(right)]):
                    return (left, right) if right[0] != "not" else (negation(left), right[1])
    return None


def _denied(formula: Formula, names: Names) -> str:
    match formula:
        case "and", *parts if all(part[0] == "not" for part in parts):
            return readable(disjunction(map(negation, parts)), names)
        case "and", *premises, last if premises:
            return implication(conjunction(premises), negation(last), names)
        case "or", *parts:
            return readable(conjunction(map(negation, parts)), names)
    return readable(negation(formula), names)


def _with(names: Names, variable: int, name: str) -> Names:
    free = (name + "'" * primes for primes in count())
    return {**names, variable: next(each for each in free if each not in names.values())}


def _residual(i: int, given: Members, names: Names) -> str:
    while given[0] == "-" and given[2] == ("listed", i):
        given = given[1]
    return names[i] if given == ("listed",) else f"{names[i]} given {_set(given, names)}"


def _set(members: Any, names: Names, inside: bool = False) -> str:
    match members:
        case "listed", *variables:
            return f"{{{', '.join(names[each] for each in variables)}}}"
        case "unknown", name:
            return str(name)
        case "row", ("unknown", name), i:
            return f"{name}[{names[i]}]"
        case "if", formula, yes, no:
            return f"({_set(yes, names)} if {readable(formula, names)} else {_set(no, names)})"
        case _ if members == ALL:
            return "variables"
    operator, left, right = members
    text = f"{_set(left, names, left[0] != operator)} {operator} {_set(right, names, True)}"
    return f"({text})" if inside else text
