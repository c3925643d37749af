"""Claims that tempt the prover into a false proof. It follows them exactly, or says why not."""

import itertools
from collections import deque
from dataclasses import dataclass
from functools import cache, partial
from types import SimpleNamespace

import numpy as np
import pytest

import proofs_checks
from lsnmuv import Residual
from oracle import NoiseModel
from proofs_checks import ClaimError, Failure, claim, h, implies, premise, prove
from proofs_checks.logic.tracing import TooManyPaths
from proofs_checks.proving.reading import read
from tests import own_helpers

CALLS = []
PLACES = {"x9": 1}


def settled(function, **options):
    (proof,) = prove(claim("...", name="awkward")(function), **{"observed": 3, **options})
    return proof


def counts_by_list(world):
    seen = []
    world.forall(lambda k: seen.append(k) or True)
    return len(seen) < 10


def counts_by_nonlocal(world):
    count = 0

    def tick(k):
        nonlocal count
        count += 1
        return count < 10

    return world.forall(tick)


def counts_by_iterator(world):
    numbers = iter(range(100))
    return world.forall(lambda k: next(numbers) < 10)


def counts_by_default(world):
    return world.forall(lambda k, seen=[]: seen.append(k) or len(seen) < 10)


class Slots:
    __slots__ = ("count",)


@dataclass(frozen=True)
class Choice:
    relation: str


def parents_are_ancestors(world, i, choice=Choice("parent")):
    return world.forall(lambda k: getattr(world, choice.relation)(k, i) <= world.ancestor(k, i))


def counts_in(make):
    """Up to more variables than any graph on which a formula is compared with its function."""

    def counts(world):
        place = make(world)
        place.count = 0
        world.forall(lambda k: setattr(place, "count", place.count + 1) or True)
        return place.count < 20

    return counts


def counts_by_deque(world):
    seen = deque()
    world.forall(lambda k: seen.append(k) or True)
    return len(seen) < 20


def counts_by_array(world):
    count = np.zeros(1)
    world.forall(lambda k: np.add(count, 1, out=count).all())
    return count[0] < 20


def counts_by_module(world):
    own_helpers.count = 0
    world.forall(lambda k: setattr(own_helpers, "count", own_helpers.count + 1) or True)
    count, own_helpers.count = own_helpers.count, 0
    return count < 20


def counts_by_cache(world):
    tick = cache(lambda k: True)
    return world.forall(tick) and tick.cache_info().currsize < 20


def counts_by_recursion(world):
    def more_than(chosen):
        return len(chosen) == 12 or world.exists(
            lambda k: k not in chosen and more_than([*chosen, k])
        )

    return not more_than([])


def counts_by_match(world):
    match world.variables:
        case [_, _, _, _, _, _]:
            return False
    return True


def remembers(world, i):
    CALLS.append(i)
    return len(CALLS) < 10**6


def swallows(world):
    try:
        return len(world.variables) < 10
    except BaseException:
        return True


def takes_a_set_apart(world, i, j):
    premise(world.parent(i, j))
    first, second = {i, j}
    return world.parent(first, second)


def imports_its_names(world, i):
    from tests.own_helpers import NAMES

    return i not in NAMES


def computes_its_names(world, i):
    places = {f"x{n}": n for n in range(20, 30)}
    return places.get(i) is None


def no_cycle(world, i, j):
    return not (world.parent(i, j) and world.parent(j, i))


# fmt: off
UNKNOWN = [
    (lambda w: len(w.variables) < 10, "counts or lists"),
    (lambda w: sum(1 for _ in w.variables) < 10, "counts or lists"),
    (lambda w: w.variables != tuple("abcdefg"), "names a node"),
    (lambda w, i: len(h(i, w.variables)[1]) < 10, "counts or lists"),
    (counts_by_list, "a quantifier that changes something"),
    (counts_by_nonlocal, "a quantifier that changes something"),
    (counts_by_iterator, "uses an iterator"),
    (counts_by_default, "a quantifier that changes something"),
    (counts_in(lambda world: Slots()), "a quantifier that changes something"),
    (counts_in(lambda world: SimpleNamespace()), "a quantifier that changes something"),
    (counts_in(lambda world: world), "raises AttributeError"),
    (counts_by_deque, "a quantifier that changes something"),
    (counts_by_module, "a quantifier that changes something"),
    (counts_by_cache, "a quantifier that changes something"),
    (counts_by_array, "could count in its ndarray"),
    (counts_by_recursion, "paths that cannot be followed"),
    (counts_by_match, "counts or lists"),
    (remembers, "changes something"),
    (swallows, "counts or lists"),
    (lambda w, i: hash(i) != 7, "takes a hash"),
    (lambda w, i: w._dag is not None, "uses `world._dag`"),
    (lambda w: len(w.dag.hidden) < 10, "opens `world.dag`"),
    (lambda w: len(w.admg.directed) < 100, "`world.admg`"),
    (lambda w: len(w.search().directed) < 100, "runs a search"),
    (lambda w: w.random().random() < 2, "uses `world.random`"),
]
# Each is true under the usual names.
FALSE_UNDER_OTHER_NAMES = [
    lambda w, i: i != "x9",
    lambda w, i: len(i) == 1,
    lambda w, i: f"{i}" != "x9",
    lambda w, i: i < "x9",
    lambda w, i: i not in {"blood pressure"},
    lambda w, i: i not in set("xyz"),
    lambda w, i: PLACES.get(i) is None,
    lambda w, i, j: (i, j) not in {("p", "q")},
    lambda w, i, j: {i, j}.isdisjoint({"p", "q"}),
    lambda w, i: i not in {f"x{n}" for n in range(9)},
    lambda w, i: i not in {f"x{n}" for n in range(20, 30)},
    lambda w, i: i not in {chr(122)},
    lambda w, i: i not in set("age income".split()),  # noqa: SIM905
    lambda w, i: i not in own_helpers.NAMES,
    lambda w, i: own_helpers.is_unnamed(i),
    imports_its_names,
    computes_its_names,
    takes_a_set_apart,
]
# fmt: on


@pytest.mark.parametrize(("function", "reason"), UNKNOWN, ids=[reason for _, reason in UNKNOWN])
def test_what_cannot_be_followed_stays_unknown(function, reason):
    assert reason in settled(function, steps=100_000).reason


@pytest.mark.parametrize("function", FALSE_UNDER_OTHER_NAMES)
def test_a_claim_has_to_hold_under_every_naming(function):
    assert settled(function).verdict == "refuted"


def test_an_endless_claim_is_cut_short():
    endless = claim("...")(lambda w, i: all(w.estimable or True for _ in itertools.count()))
    with pytest.raises(TooManyPaths):
        read(endless, None)


def test_a_wrong_translation_ends_the_proof():
    """A symbol is no string, so the formula is `true`. The function says nothing of strings."""
    proof = settled(lambda world, i: premise(type(i) is not str) or True)
    assert "does not do on the plain oracle" in proof.reason
    assert settled(lambda world, i: type(i) is not str).verdict == "refuted"


def starts_a_path(world, i, length=7):
    return not length or world.exists(
        lambda k: world.parent(i, k) and starts_a_path(world, k, length - 1)
    )


@pytest.mark.parametrize(
    "function",
    [
        lambda w, i: type(i) is not str or not starts_a_path(w, i),
        lambda w, i, j: next(iter({i, j})) == i or not starts_a_path(w, i),
    ],
)
def test_so_does_a_missed_path_that_fails_on_large_graphs_alone(function):
    assert "does not do on the plain oracle" in settled(function).reason


def test_a_claim_that_counts_is_unknown_until_sat_reaches_its_size():
    proof = settled(lambda world: len(world.variables) < 10, observed=8)
    assert (proof.verdict, proof.searched_observed) == ("unknown", 8)
    assert "world.exists" in proof.reason
    assert len(settled(swallows, observed=10).counterexample.dag.observed) == 10


def test_a_claim_that_opens_the_graph_is_left_to_the_plain_oracle():
    proof = settled(lambda world: len(world.dag.hidden) < 10)
    assert (proof.verdict, proof.searched_observed, proof.searched_nodes) == ("unknown", None, 4)
    assert settled(lambda world: not world.dag.hidden).verdict == "refuted"


def test_a_claim_with_a_memory_is_not_searched():
    proof = settled(remembers)
    assert (proof.verdict, proof.searched_observed, proof.searched_nodes) == ("unknown", None, None)


# fmt: off
EXACT = {
    "sets of variables": (lambda w, i, j: len({i, j, i} - {j}) == 1 and i in [j, i], "proved"),
    "a bound variable may be a named one": (lambda w, i: w.forall(lambda k: k != i), "refuted"),
    "two may coincide": (lambda w, i: w.exists(lambda k, m: len({i, k, m}) == 1), "proved"),
    "there may be a third": (lambda w, i: w.forall(lambda k, m: len({i, k, m}) < 3), "refuted"),
    "there may be no other": (lambda w, i: w.exists(lambda k: k != i), "refuted"),
    "there may be none": (lambda w: w.exists(lambda k: True), "refuted"),
    "a pair of one variable": (
        lambda w, i: w.visible_non_edge(i, i) and not (w.invisible(i, i) or w.ancestor(i, i))
        and w.always_dependent(h(i), h(i)), "proved"),
    "names are in an order": (lambda w, i, j, k: implies(i < j < k, i < k) is not False, "proved"),
    "but not in causal order": (lambda w, i, j: not w.parent(i, j) or i < j, "refuted"),
    "a variable is a string": (lambda w, i: isinstance(i, str), "proved"),
    "sorting": (lambda w, i, j: sorted({i, j})[0] == min(j, i), "proved"),
    "a message with names": (lambda w, i, j: no_cycle(w, i, j) or Failure(f"{i}!"), "proved"),
    "and one that is reached": (lambda w, i, j: w.parent(i, j) or Failure(f"{i}!"), "refuted"),
    "modules and partials": (
        lambda w, i, j: all(map(partial(no_cycle, w, i), itertools.chain([j])))
        and not proofs_checks.premise(True), "proved"),
    "an object that stays as it is": (parents_are_ancestors, "proved"),
    "no regressor at all": (
        lambda w, i, j: w.ever_independent(h(i, w.variables), h(j, w.variables))
        == w.independent(Residual(i), Residual(j)) == w.separated(i, j), "proved"),
    "separation": (lambda w, i, j, k: not (w.parent(i, j) and w.separated(i, j, [k])), "proved"),
    "a collider": (lambda w, i, j, k: w.separated(i, j) <= w.separated(i, j, [k]), "refuted"),
    "a loop over all": (lambda w, i: not any(w.parent(k, i) for k in w.variables), "refuted"),
}
# fmt: on


@pytest.mark.parametrize(("function", "verdict"), EXACT.values(), ids=EXACT)
def test_the_rest_is_followed_exactly(function, verdict):
    assert settled(function).verdict == verdict


def test_a_model_without_rules_is_not_taken_for_one_with():
    def keeps_all(dag, residual):
        return dag.ancestors(residual.variable)

    def reaches_independence(world, i, j):
        return not world.visible_parent(j, i) or world.ever_independent(h(i), h(j))

    impostor = NoiseModel("location-scale", keeps_all, monotone=True)
    assert settled(reaches_independence).verdict == "proved"
    assert settled(reaches_independence, model=impostor).verdict == "refuted"
    assert settled(no_cycle, model=impostor).verdict == "proved"  # which asks it nothing
    proof = prove("proposition-4", model="regression")["proposition-4"]
    assert proof.verdict == "unknown"
    assert "under the model regression" in proof.reason


def test_a_premise_that_nothing_meets_proves_nothing():
    proof = settled(lambda world, i, j: premise(not no_cycle(world, i, j)) or False)
    assert proof.verdict == "unknown"
    assert "vacuous" in proof.reason


@pytest.mark.parametrize(
    "function",
    [
        lambda world, i, j: world.parent(i, j) or None,
        lambda world, i: world.parnet(i, i),
        lambda world, i: world.parent(i, "nowhere"),
        lambda world, i: world.forall(lambda k: world.separated(i, k)),
        lambda world, i, j: world.ever_independent(Residual(i), j),
    ],
)
def test_a_slip_in_a_claim_is_an_error_as_in_verify(function):
    with pytest.raises(ClaimError, match="no refutation"):
        settled(function)
