"""What a rule may say. Each statement is at once words, code for a claim, and a formula."""

import json
import textwrap
from collections.abc import Iterator
from itertools import combinations, permutations, product
from typing import NamedTuple

from proofs_checks.identification.exploration.form_arrays import NODES, FormArray
from proofs_checks.identification.twin_solver import RELATIONS
from proofs_checks.logic.formulas import ALL, Formula, Members, listed, negation

NAMES = NODES[:4]
X, Y, Z = tuple(NAMES[:3])

# What a regression leaves out: a variable, or one of these.
NOTHING, EVERYTHING = "", "all"


class Premise(NamedTuple):
    """Something that an oracle's answers show. If it `needs_patterns`, it speaks of the graph,
    and the answers show it only where Proposition 1 holds.
    """

    words: str
    code: str
    variables: frozenset[str]
    formula: Formula
    needs_patterns: bool = False

    def holds(self, forms: FormArray) -> int:
        """A bit for each form. False where the forms have too few nodes for it."""
        return forms.logic.term(self.formula) if self.variables <= {*NODES[: forms.nodes]} else 0

    def negated(self, words: str, code: str) -> "Premise":
        return self._replace(words=words, code=code, formula=negation(self.formula))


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
    (first, second), codes, sets = zip(*(_residual(*side) for side in sides), strict=True)
    yes, no = f"{first} always depends on {second}", f"{first} can be independent of {second}"
    if a_without == b_without == EVERYTHING:
        yes, no = f"{a} and {b} are dependent", f"{a} and {b} are independent"
    ever = Premise(
        no,
        f"world.ever_independent({', '.join(codes)})",
        frozenset((a, b, a_without, b_without)) & {*NAMES},
        ("ever_independent", sides[0][0], sets[0], sides[1][0], sets[1]),
    )
    return ever.negated(yes, f"world.always_dependent({', '.join(codes)})"), ever


def _pattern(relation: str, words: str, a: str, b: str) -> Premise:
    code = f"world.{relation}({a}, {b})"
    return Premise(words.format(a, b), code, frozenset((a, b)), (relation, a, b), True)


def visible_parent(a: str, b: str) -> Premise:
    return _pattern("visible_parent", "{} is a visible parent of {}", a, b)


def of_no_other(a: str, *but: str) -> Iterator[Premise]:
    """That no variable, but perhaps one, stands in some relation to `a`."""
    named, k = frozenset((a, *but)), 0
    subject = f"no variable but {but[0]}" if but else "no other variable"
    guards = " and ".join(f"k != {name}" for name in sorted(named))

    def none(words: str, code: str, formula: Formula, needs_patterns: bool = False) -> Premise:
        some = "exists", k, "k", ("and", ("not", ("member", k, listed(*named))), formula)
        code = f"not world.exists(lambda k: {guards} and world.{code})"
        return Premise(f"{subject} {words}", code, named, negation(some), needs_patterns)

    yield none(f"is invisible with {a}", f"invisible(k, {a})", ("invisible", k, a), True)
    for words, code, regressors in (_residual(a, NOTHING), _residual(a, EVERYTHING)):
        yield none(
            f"has a residual that always depends on {words}",
            f"always_dependent({code}, h(k))",
            ("not", ("ever_independent", a, regressors, k, ALL)),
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
        yield _pattern("visible_non_edge", "{} and {} are a visible non-edge", a, b)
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
            formula = "separated", a, b, listed(*given)
            apart = Premise(words.format("independent"), code, frozenset((a, b, *given)), formula)
            yield from (apart, apart.negated(words.format("dependent"), f"not {code}"))


def _residual(name: str, without: str) -> tuple[str, str, Members]:
    """In words, as code, and by the regressors that it may have."""
    if without == NOTHING:
        return f"the residual of {name}", f"h({name})", ALL
    if without == EVERYTHING:
        return f"{name} itself", f"h({name}, world.variables)", listed()
    code = f"h({name}, {{{without}}})"
    return f"the residual of {name} without {without}", code, ("-", ALL, listed(without))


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
