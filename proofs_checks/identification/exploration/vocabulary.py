"""What a rule may say. Each statement is at once words, code for a claim, and a test on forms."""

import json
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, permutations, product
from typing import Literal, NamedTuple

import numpy as np

from proofs_checks.identification.exploration.form_arrays import FormArray, Truth

NAMES = "xyzw"
X, Y, Z = range(3)

# What a regression leaves out: nothing, one variable, or all of them.
Without = int | Literal["all"] | None


@dataclass(frozen=True)
class Premise:
    """Something that an oracle's answers show."""

    words: str
    code: str
    variables: frozenset[int]
    test: Callable[[FormArray], Truth] = field(compare=False)

    def holds(self, forms: FormArray) -> Truth:
        """False where the forms have too few nodes for it."""
        return self.test(forms) if max(self.variables) < forms.nodes else np.zeros(len(forms), bool)

    def negated(self, words: str, code: str = "") -> "Premise":
        return Premise(words, code or f"not {self.code}", self.variables, lambda f: ~self.test(f))


class Conclusion(NamedTuple):
    """That the feature in place `feature` has this value, for the first `arity` variables."""

    kind: str
    words: str
    code: str
    feature: int
    value: bool
    arity: int = 2


class Rule(NamedTuple):
    premises: tuple[Premise, ...]
    conclusion: Conclusion

    @property
    def variables(self) -> list[int]:
        named = set(range(self.conclusion.arity))
        return sorted(named.union(*(premise.variables for premise in self.premises)))

    def words(self, in_class: bool) -> str:
        conditions = ["the graph is in the class"] * in_class + [p.words for p in self.premises]
        if not conditions:
            return f"In every graph, {self.conclusion.words}."
        return f"If {', and '.join(conditions)}, then {self.conclusion.words}."

    def source(self, name: str, model: str, in_class: bool) -> str:
        """The rule as a claim."""
        lines = textwrap.wrap(self.words(in_class), 92, drop_whitespace=False)
        conditions = [p.code for p in self.premises] + ["among(world.dag)"] * in_class
        return "\n".join(
            [
                "@claim(",
                "\n".join(f"    {json.dumps(line)}" for line in lines) + ",",
                f'    model="{model}",',
                ")",
                f"def {name}({', '.join(['world', *(NAMES[at] for at in self.variables)])}):",
                *(f"    premise({condition})" for condition in conditions),
                f"    return {self.conclusion.code}",
            ]
        )


def relation_conclusions(kind: str, place: int) -> tuple[Conclusion, Conclusion]:
    """That a built-in feature leads from x to y, and that it does not."""
    yes, no, method = {
        "edge": ("x is a parent of y", "x is no parent of y", "parent"),
        "ancestor": ("x is an ancestor of y", "x is no ancestor of y", "ancestor"),
        "mediator": (
            "a hidden mediator leads from x to y",
            "no hidden mediator leads from x to y",
            "mediated",
        ),
        "hidden cause": (
            "x and y have a hidden cause",
            "x and y have no hidden cause",
            "confounded",
        ),
    }[kind]
    code = f"world.{method}(x, y)"
    return (
        Conclusion(kind, yes, code, place, True),
        Conclusion(f"no {kind}", no, f"not {code}", place, False),
    )


EDGE, NO_EDGE = relation_conclusions("edge", 0)
ANCESTOR, NO_ANCESTOR = relation_conclusions("ancestor", 1)
# Each implies the next, where the last two speak of the way back.
DEFAULT_CONCLUSIONS = (EDGE, ANCESTOR, NO_ANCESTOR, NO_EDGE)


def dependence(a: int, a_without: Without, b: int, b_without: Without) -> tuple[Premise, Premise]:
    """That two residuals are always dependent, and that they are ever independent."""

    def test(forms: FormArray) -> Truth:
        one, other = (
            range(forms.nodes) if without == "all" else [] if without is None else [without]
            for without in (a_without, b_without)
        )
        return forms.dependent(a, one, b, other)

    # The side that leaves more out is the one that the sentence is about.
    sides = sorted([(a, a_without), (b, b_without)], key=lambda side: side[1] is None)
    (first, first_code), (second, second_code) = (_residual(*side) for side in sides)
    pair, codes = f"{NAMES[a]} and {NAMES[b]}", f"{first_code}, {second_code}"
    yes, no = f"{first} always depends on {second}", f"{first} can be independent of {second}"
    code = f"world.always_dependent({codes})"
    if a_without == b_without == "all":
        yes, no = f"{pair} are dependent", f"{pair} are independent"
    elif a_without is None and b_without is None:
        yes, no = f"{pair} are invisible", f"{pair} are visible"
    variables = frozenset(at for at in (a, b, a_without, b_without) if isinstance(at, int))
    always = Premise(yes, code, variables, test)
    return always, always.negated(no, f"world.ever_independent({codes})")


def visible_parent(a: int, b: int) -> Premise:
    return Premise(
        f"{NAMES[a]} is a visible parent of {NAMES[b]}",
        f"world.visible_parent({NAMES[a]}, {NAMES[b]})",
        frozenset((a, b)),
        lambda forms: forms.relation("edge")[a, b] & ~forms.dependent(a, [], b, []),
    )


def visible_non_edge(a: int, b: int) -> Premise:
    return Premise(
        f"{NAMES[a]} and {NAMES[b]} are a visible non-edge",
        f"world.visible_non_edge({NAMES[a]}, {NAMES[b]})",
        frozenset((a, b)),
        lambda forms: ~forms.dependent(a, [b], b, [a]),
    )


def of_no_other(a: int, but: int | None) -> Iterator[Premise]:
    """That no variable, but perhaps one, stands in some relation to `a`."""
    name, named = NAMES[a], {a} if but is None else {a, but}
    subject = "no other variable" if but is None else f"no variable but {NAMES[but]}"
    guards = " and ".join(f"k != {NAMES[at]}" for at in sorted(named))

    def none(words: str, code: str, relation: Callable[[FormArray, int], Truth]) -> Premise:
        def test(forms: FormArray) -> Truth:
            found = np.zeros(len(forms), bool)
            for k in set(range(forms.nodes)) - named:
                found |= relation(forms, k)
            return ~found

        code = f"not world.exists(lambda k: {guards} and world.{code})"
        return Premise(f"{subject} {words}", code, frozenset(named), test)

    yield none(
        f"is invisible with {name}", f"invisible(k, {name})", lambda f, k: f.dependent(a, [], k, [])
    )
    yield none(
        f"has a residual that always depends on {name} itself",
        f"always_dependent(h({name}, world.variables), h(k))",
        lambda f, k: f.dependent(a, range(f.nodes), k, []),
    )


def residual_premises(nodes: int, of_pair: bool) -> Iterator[Premise]:
    """The plainest first. `of_pair` lets a premise say how x and y stand to each other."""
    pairs = list(combinations(range(nodes), 2))
    for a, b in pairs:
        yield from dependence(a, None, b, None)
    for a, b in permutations(range(nodes), 2):
        left_out: list[Without] = [*(k for k in range(nodes) if k != a), "all"]
        for without in left_out:
            yield from dependence(a, without, b, None)
    for a, b in (pair for pair in pairs if of_pair or pair != (X, Y)):
        yield from (visible_parent(a, b), visible_parent(b, a), visible_non_edge(a, b))
    for a, b in pairs:
        left_out = ["all", *(k for k in range(nodes) if k not in (a, b))]
        for without in left_out:
            yield from dependence(a, without, b, without)
    for a, but in ((X, None), (Y, None), (X, Y), (Y, X)):
        yield from of_no_other(a, but)


def separation_premises(nodes: int) -> Iterator[Premise]:
    """Given nothing, separation is the independence that `dependence` has already."""
    for size, (a, b) in product(range(1, nodes - 1), combinations(range(nodes), 2)):
        for given in combinations([k for k in range(nodes) if k not in (a, b)], size):
            yield from _separation(a, b, given)


def known_rules() -> dict[str, Rule]:
    """What the paper and `bow-parent` give. The search never sees them: they are its yardstick."""
    invisible, visible = dependence(X, None, Y, None)
    needed, spare = dependence(Y, X, X, None)
    needed_for_z, spare_for_z = dependence(Y, X, Z, None)
    parent = visible_parent(Z, Y)
    return {
        "Proposition 1, edges": Rule((visible, needed), EDGE),
        "Proposition 1, non-edges": Rule((spare,), NO_EDGE),
        "Lemma 4": Rule((parent, invisible, dependence(Y, X, Z, X)[0]), ANCESTOR),
        "bow-parent, edges": Rule((parent, needed_for_z), EDGE),
        "bow-parent, non-edges": Rule((parent, spare_for_z), NO_EDGE),
    }


def _separation(a: int, b: int, given: tuple[int, ...]) -> tuple[Premise, Premise]:
    names = [NAMES[at] for at in given]
    pair, rest = f"{NAMES[a]} and {NAMES[b]}", f"given {' and '.join(names)}"
    separated = Premise(
        f"{pair} are independent {rest}",
        f"world.separated({NAMES[a]}, {NAMES[b]}, {{{', '.join(names)}}})",
        frozenset((a, b, *given)),
        lambda forms: forms.separated(a, b, given),
    )
    return separated, separated.negated(f"{pair} are dependent {rest}")


def _residual(variable: int, without: Without) -> tuple[str, str]:
    name = NAMES[variable]
    if without is None:
        return f"the residual of {name}", f"h({name})"
    if without == "all":
        return f"{name} itself", f"h({name}, world.variables)"
    return f"the residual of {name} without {NAMES[without]}", f"h({name}, {{{NAMES[without]}}})"
