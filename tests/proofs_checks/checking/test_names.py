"""A claim speaks of every graph under every naming of its variables."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations, pairwise

import pytest

from proofs_checks import check_graph, claim, premise, verify
from proofs_checks.claims import CLAIMS
from proofs_checks.language.claim import Claim


def check(function, examples=0, **options):
    return verify(claim("A conjecture.")(function), examples=examples, **options).verdicts[0]


def rising(world, i, j):
    premise(i < j and world.parent(i, j))
    return False


def falling(world, i, j):
    premise(i < j and world.parent(j, i))
    return False


@pytest.mark.parametrize("scope", [{"observed": 3}, {"observed": 4}, {"nodes": 4}])
@pytest.mark.parametrize(("function", "edge"), [(rising, ("a", "b")), (falling, ("b", "a"))])
def test_a_claim_that_holds_under_one_order_of_names_is_refuted(function, edge, scope):
    found = check(function, **scope).counterexample
    assert (found.dag.edges, found.variables) == ((edge,), {"i": "a", "j": "b"})
    assert ("The names matter" in found.explanation) == (function is falling)


def is_chain(world, *names):
    return world.admg.directed == set(pairwise(names))


def in_one_of_24_orders(world, a, b, c, d):
    premise(is_chain(world, a, b, c, d) and not world.admg.bidirected)
    return sorted(world.variables, key=str) != [c, a, d, b]


def in_one_pair(world, a, b, c, d):
    premise(is_chain(world, a, b, c, d) and not world.admg.bidirected)
    return a < d


def by_place(world, a, b, c, d):
    premise(is_chain(world, a, b, c, d) and not world.admg.bidirected)
    return (world.variables[0], world.variables.index(d), world.variables[-1]) != (c, 2, b)


def by_listing(world, a, b, c, d):
    premise(is_chain(world, a, b, c, d) and not world.admg.bidirected)
    return (a, d) in combinations(world.variables, 2)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("function", [in_one_of_24_orders, in_one_pair, by_place, by_listing])
def test_names_that_are_compared_get_every_order_on_larger_graphs(function, seed):
    statement = claim("A conjecture.")(function)
    found = verify(statement, nodes=4, examples=0, seed=seed).verdicts[0].counterexample
    assert sorted(found.dag.nodes) == list("abcd")
    assert check_graph(statement, found.dag)


def test_so_they_do_on_forms_and_where_the_range_compares_them():
    def ascending(world):
        return [tuple(sorted(world.variables))] * (len(world.variables) == 4)

    @claim("No chain zigzags through the alphabet.", over=ascending)
    def zigzag(world, a, b, c, d):
        return not is_chain(world, c, a, d, b)

    assert verify(zigzag, observed=4, examples=0)["zigzag"].verdict == "refuted"


def test_a_true_claim_counts_each_graph_once_and_pays_for_what_it_compares():
    runs = {"blind": 0, "pair": 0, "all": 0}
    premises = {
        "blind": lambda world, i, j: True,
        "pair": lambda world, i, j: i < j,
        "all": lambda world, i, j: min(world.variables) == i,
    }

    def counted(kind):
        def counts(world, i, j):
            runs[kind] += len(world.variables) == 4
            premise(premises[kind](world, i, j) and world.parent(i, j))
            return True

        return check(counts, nodes=4)

    blind, pair, every = map(counted, runs)
    assert {(v.graphs, v.premise_held) for v in (blind, pair, every)} == {(469, blind.premise_held)}
    assert runs == {"blind": 31 * 12, "pair": 2 * 31 * 12, "all": 25 * 31 * 12}
    assert ["order of its names" in v.summary for v in (blind, pair, every)] == [False, True, True]
    assert blind.scope.namings_up_to == 3


def test_a_hidden_node_makes_way_for_a_variable_of_its_name():
    def spelled(world, i, j):
        premise(world.invisible(i, j))
        return i != "u"

    for scope in ({"observed": 2}, {"nodes": 3}):
        found = check(spelled, **scope).counterexample
        assert (found.variables["i"], len(found.dag.hidden)) == ("u", 1)


def test_a_claim_that_asks_about_the_usual_names_gets_every_order_of_those():
    def spelled(world):
        premise(len(world.variables) == 4)
        return not (world.parent("d", "a") and world.parent("a", "c") and world.parent("c", "b"))

    assert check(spelled, nodes=4).verdict == "refuted"
    true = check(lambda world: not world.parent("a", "a") if world.variables else True, nodes=3)
    assert true.verdict == "holds"
    assert "named a, b, c" in true.scope.warning


def test_the_built_in_claims_are_blind_to_names():
    built_in = [each for each in CLAIMS if isinstance(each, Claim)]
    copies = [replace(each, source="A copy, which counts as a user's") for each in built_in]
    once, renamed = (verify(claims, nodes=3, examples=0) for claims in (built_in, copies))
    for one, other in zip(once, renamed, strict=True):
        assert (one.scope.namings_up_to, other.scope.namings_up_to) == (None, 3)
        assert (one.verdict, one.premise_held) == (other.verdict, other.premise_held), one.name


def test_claims_that_share_a_cached_helper_each_have_their_reads_noticed():
    @lru_cache
    def hidden_nodes(world):
        return len(world.dag.hidden)

    first = claim("Reads.", name="first")(lambda world: hidden_nodes(world) >= 0)
    second = claim("Reads too.", name="second")(lambda world: hidden_nodes(world) < 3)
    report = verify([first, second], observed=1, nodes=3, examples=0)
    assert (report["second"].verdict, report["second"].scope.observed) == ("refuted", None)


def test_a_cached_helper_does_not_keep_one_variable_order():
    @lru_cache
    def order(world):
        return world.oracle.variables

    def causes_come_first(world, x, y):
        premise(world.parent(x, y))
        return order(world).index(x) < order(world).index(y)

    assert len(check(causes_come_first, nodes=2).counterexample.dag.nodes) == 2
    assert not check(lambda w, x, y: not w.parent(y, x) or order(w)[0] == x, nodes=2)
