"""What a rule may say. Each statement is at once words, and code for a claim."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations, product
from typing import Any, NamedTuple, cast

from proofs_checks.checking.tally import WHOLE
from proofs_checks.identification.twin_solver import RELATIONS
from proofs_checks.language.claim import Claim
from proofs_checks.logic.formulas import Formula, substituted
from proofs_checks.logic.many import ManyForms
from proofs_checks.proving.reading import read

IMPORTS = "from proofs_checks import claim, h, premise"
NAMES = "xyzw"
X, Y, Z = tuple(NAMES[:3])

# What a regression leaves out: a variable, or one of these.
NOTHING, EVERYTHING = "", "all"


def claim_of(source: str, own: Mapping[str, Any]) -> Claim:
    """The claim that is tried and proved is the very text that is written."""
    names: dict[str, Any] = {"__name__": "lsnmuv_rules", **own}
    exec(f"{IMPORTS}\n{source}", names)
    return next(each for each in names.values() if isinstance(each, Claim))


@dataclass(frozen=True)
class Premise:
    """Something that an oracle's answers show."""

    words: str
    code: str

    @cached_property
    def variables(self) -> set[str]:
        return set(re.findall(rf"\b[{NAMES}]\b", self.code))

    @property
    def needs_patterns(self) -> bool:
        """It speaks of the graph, so the answers show it only where Proposition 1 holds."""
        return "visible" in self.code

    def holds(self, forms: ManyForms) -> int:
        """A bit for each form. False where the forms have too few nodes for it."""
        return forms.term(self._formula) if self.variables <= {*forms.variables} else 0

    @cached_property
    def _formula(self) -> Formula:
        source = f"@claim('A premise.')\ndef holds(world, {', '.join(NAMES)}): return {self.code}"
        formula = read(claim_of(source, {}), None).ends_in((WHOLE, True))
        return cast(Formula, substituted(formula, dict(enumerate(NAMES))))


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
    def variables(self) -> list[str]:
        named = set(NAMES[: self.conclusion.arity]).union(*(p.variables for p in self.premises))
        return [name for name in NAMES if name in named]

    def words(self, in_class: bool) -> str:
        conditions = ["the graph is in the class"] * in_class + [p.words for p in self.premises]
        if not conditions:
            return f"In every graph, {self.conclusion.words}."
        return f"If {', and '.join(conditions)}, then {self.conclusion.words}."

    def source(self, name: str, model: str, in_class: bool, alias: str = "") -> str:
        """The rule as a claim. `model` is code."""
        lines = textwrap.wrap(self.words(in_class), 92, drop_whitespace=False)
        conditions = [p.code for p in self.premises] + ["among(world.dag)"] * in_class
        return "\n".join(
            [
                "@claim(",
                "\n".join(f"    {json.dumps(line)}" for line in lines) + ",",
                f"    model={model},",
                *[f'    aliases=["{alias}"],'] * bool(alias),
                ")",
                f"def {name}({', '.join(['world', *self.variables])}):",
                *(f"    premise({condition})" for condition in conditions),
                f"    return {self.conclusion.code}",
            ]
        )


def relation_conclusions(kind: str, place: int) -> tuple[Conclusion, Conclusion]:
    """That a built-in feature leads from x to y, and that it does not."""
    yes, no = {
        "edge": ("x is a parent of y", "x is no parent of y"),
        "ancestor": ("x is an ancestor of y", "x is no ancestor of y"),
        "mediator": ("a hidden mediator leads from x to y", "no hidden mediator leads from x to y"),
        "hidden cause": ("x and y have a hidden cause", "x and y have no hidden cause"),
    }[kind]
    code = f"world.{'parent' if kind == 'edge' else RELATIONS[kind]}(x, y)"
    return (
        Conclusion(kind, yes, code, place, True),
        Conclusion(f"no {kind}", no, f"not {code}", place, False),
    )


EDGE, NO_EDGE = relation_conclusions("edge", 0)
ANCESTOR, NO_ANCESTOR = relation_conclusions("ancestor", 1)
# Each implies the next, where the last two speak of the way back.
DEFAULT_CONCLUSIONS = (EDGE, ANCESTOR, NO_ANCESTOR, NO_EDGE)


def dependence(a: str, a_without: str, b: str, b_without: str) -> tuple[Premise, Premise]:
    """That two residuals are always dependent, and that they are ever independent."""
    # The side that leaves more out is the one that the sentence is about.
    sides = sorted([(a, a_without), (b, b_without)], key=lambda side: side[1] == NOTHING)
    (first, one), (second, other) = (_residual(*side) for side in sides)
    yes, no = f"{first} always depends on {second}", f"{first} can be independent of {second}"
    if a_without == b_without == EVERYTHING:
        yes, no = f"{a} and {b} are dependent", f"{a} and {b} are independent"
    always = Premise(yes, f"world.always_dependent({one}, {other})")
    return always, Premise(no, f"world.ever_independent({one}, {other})")


def visible_parent(a: str, b: str) -> Premise:
    return Premise(f"{a} is a visible parent of {b}", f"world.visible_parent({a}, {b})")


def of_no_other(a: str, *but: str) -> Iterator[Premise]:
    """That no variable, but perhaps one, stands in some relation to `a`."""
    subject = f"no variable but {but[0]}" if but else "no other variable"
    guards = " and ".join(f"k != {name}" for name in sorted((a, *but)))
    relations = {f"is invisible with {a}": f"invisible(k, {a})"} | {
        f"has a residual that always depends on {words}": f"always_dependent({code}, h(k))"
        for words, code in (_residual(a, NOTHING), _residual(a, EVERYTHING))
    }
    for words, code in relations.items():
        yield Premise(
            f"{subject} {words}", f"not world.exists(lambda k: {guards} and world.{code})"
        )


def residual_premises(nodes: int, of_pair: bool) -> Iterator[Premise]:
    """The plainest first. `of_pair` lets a premise say how x and y stand to each other."""
    names = NAMES[:nodes]
    pairs = list(combinations(names, 2))
    for a, b in pairs:
        yield from dependence(a, NOTHING, b, NOTHING)
    for a, b in permutations(names, 2):
        for without in (*(k for k in names if k != a), EVERYTHING):
            yield from dependence(a, without, b, NOTHING)
    for a, b in (pair for pair in pairs if of_pair or pair != (X, Y)):
        yield from (visible_parent(a, b), visible_parent(b, a))
        yield Premise(f"{a} and {b} are a visible non-edge", f"world.visible_non_edge({a}, {b})")
    for a, b in pairs:
        for without in (EVERYTHING, *(k for k in names if k not in (a, b))):
            yield from dependence(a, without, b, without)
    for named in (X, Y, X + Y, Y + X):
        yield from of_no_other(*named)


def separation_premises(nodes: int) -> Iterator[Premise]:
    """Given nothing, separation is the independence that `dependence` has already."""
    for size, (a, b) in product(range(1, nodes - 1), combinations(NAMES[:nodes], 2)):
        for given in combinations([k for k in NAMES[:nodes] if k not in (a, b)], size):
            words = f"{a} and {b} are {{}} given {' and '.join(given)}"
            code = f"world.separated({a}, {b}, {{{', '.join(given)}}})"
            yield Premise(words.format("independent"), code)
            yield Premise(words.format("dependent"), f"not {code}")


def _residual(name: str, without: str) -> tuple[str, str]:
    """In words, and as code."""
    if without == NOTHING:
        return f"the residual of {name}", f"h({name})"
    if without == EVERYTHING:
        return f"{name} itself", f"h({name}, world.variables)"
    return f"the residual of {name} without {without}", f"h({name}, {{{without}}})"


# The search sees none of the rules below.
_INVISIBLE, _VISIBLE = dependence(X, NOTHING, Y, NOTHING)
_NEEDED_FOR_X, _SPARE_FOR_X = dependence(Y, X, X, NOTHING)
_NEEDED, _SPARE = dependence(Y, X, Z, NOTHING)
_X_REACHES, _ = dependence(X, EVERYTHING, Z, NOTHING)
_Y_REACHES, _Y_MISSES = dependence(Y, EVERYTHING, Z, NOTHING)
_, _Y_FREED = dependence(Y, NOTHING, Z, NOTHING)
_PARENT = visible_parent(Z, Y)

# What the paper and `bow-parent` give: the yardstick.
KNOWN_RULES = {
    "Proposition 1, edges": Rule((_VISIBLE, _NEEDED_FOR_X), EDGE),
    "Proposition 1, non-edges": Rule((_SPARE_FOR_X,), NO_EDGE),
    "Lemma 4": Rule((_PARENT, _INVISIBLE, dependence(Y, X, Z, X)[0]), ANCESTOR),
    "bow-parent, edges": Rule((_PARENT, _NEEDED), EDGE),
    "bow-parent, non-edges": Rule((_PARENT, _SPARE), NO_EDGE),
}
# The built-in claims that a rule can be, by its premises and the kind of its conclusion.
BUILT_IN_NAMES = {
    (frozenset((_Y_FREED, _NEEDED)), "edge"): "needed-regressor",
    (frozenset((_Y_REACHES, _SPARE)), "no edge"): "spare-regressor",
    (frozenset((_X_REACHES, _SPARE)), "no edge"): "parent-leaves-trace",
    (frozenset((_X_REACHES, _Y_MISSES)), "no ancestor"): "ancestor-leaves-trace",
    (frozenset((_X_REACHES, _Y_FREED)), "no mediator"): "mediator-leaves-trace",
}
