"""Support, and the pairs that stay undecided."""

import numpy as np
import pandas as pd
import pytest

from lsnmuv import DataTests, InputError, Knowledge, LatentDAG, search, simulate
from lsnmuv.stats.proposal import parents
from oracle import ResidualOracle
from tests import ordinary


def searched(case, seed=0, **options):
    data, edges = case(np.random.default_rng(seed))
    return search(DataTests(data), **options), edges


def decided(found):
    return {edge for edge in found.directed if frozenset(edge) not in found.undecided}


@pytest.mark.parametrize("case", ordinary.DIRECTION)
def test_no_decided_finding_on_an_ordinary_table_is_wrong(case):
    found, edges = searched(case)
    hidden = {frozenset("cd")} if case is ordinary.additive_hidden else set()
    assert decided(found) <= edges
    assert found.invisible - found.undecided <= hidden
    if case.__name__ in ("censored", "product", "other_scale", "additive_hidden"):
        assert found.directed >= edges
        assert decided(found)


@pytest.mark.parametrize("case", [ordinary.binary_effect, ordinary.count_effect])
def test_a_direction_that_the_data_cannot_tell_is_undecided(case):
    found, _ = searched(case)
    shares = found.support[frozenset("xy")]
    assert found.undecided == {frozenset("xy")}
    assert min(shares["x", "y"], shares["y", "x"]) > 0.1 > shares["no edge"]


def test_support_is_shared_among_four_accounts_and_the_best_estimate_has_most():
    found, _ = searched(ordinary.linear_gaussian)
    assert len(found.support) == 10
    for (x, y), shares in found.support.items():
        assert set(shares) == {(x, y), (y, x), "invisible", "no edge"}
        assert sum(shares.values()) == pytest.approx(1)
        assert max(shares, key=shares.get) == found.lean(x, y)


def test_one_option_sets_the_threshold():
    tests = DataTests(ordinary.binary_effect(np.random.default_rng(0))[0])
    assert search(tests).undecided
    assert not search(tests, min_support=0).undecided
    with pytest.raises(InputError, match="min_support"):
        search(tests, min_support=90)


@pytest.mark.parametrize("seed", range(4))
def test_a_chain_of_straight_lines_is_open_as_a_whole_but_a_collider_is_favoured(seed):
    a, b, first, second = np.random.default_rng(seed).normal(size=(4, 2000))
    chain = search(DataTests(pd.DataFrame({"a": a, "b": a + b, "c": a + b + first})))
    assert chain.undecided >= {frozenset("ab"), frozenset("bc")}
    collider = search(DataTests(pd.DataFrame({"a": a, "b": b, "c": a + b + second / 2})))
    assert collider.directed == {("a", "c"), ("b", "c")}
    for cause, effect in collider.directed:
        shares = collider.support[frozenset((cause, effect))]
        assert shares[cause, effect] > 3 * shares[effect, cause]


def test_evidence_names_the_strength_and_each_other_account():
    found, _ = searched(ordinary.chain)
    reason = str(found.evidence[frozenset("ab")])
    for words in "a raises the log-likelihood of b by", "b -> a trails", "hidden path", "no link":
        assert words in reason


def test_readings_of_one_hidden_cause_are_not_decided_to_cause_each_other():
    rng = np.random.default_rng(0)
    source = rng.uniform(-1, 1, (1000, 1))
    found = search(DataTests(source + rng.normal(size=(1000, 4)) * [0.03, 0.05, 0.06, 0.08]))
    assert not decided(found)


def test_a_mediator_makes_the_ancestors_of_its_source_invisible_too():
    dag = LatentDAG([("a", "b"), ("b", "m"), ("m", "c")], hidden={"m"})
    found = search(DataTests(simulate(dag, 4000, seed=6)))
    assert "the hidden mediator from b to c" in found.evidence[frozenset("ac")].reason
    assert (found.directed, found.invisible) == ({("a", "b")}, {frozenset("ac"), frozenset("bc")})


def test_forbidding_both_edges_leaves_a_hidden_path_and_invents_no_edge():
    found, _ = searched(ordinary.chain, knowledge=Knowledge([("b", "c"), ("c", "b")]))
    assert found.directed == {("a", "b")}
    assert found.support[frozenset("bc")]["invisible"] > 0.99


def test_a_search_that_runs_out_of_budget_still_weighs_and_says_so(monkeypatch):
    monkeypatch.setattr(parents, "BUDGET", 0)
    found, _ = searched(ordinary.chain, knowledge=Knowledge(required=[("a", "b")]))
    assert found.finding("b", "c").kind in ("edge", "edge or hidden path", "link")
    assert "coarser models" in found.warnings[0]


def test_an_oracle_and_the_printed_search_leave_nothing_undecided():
    dag = LatentDAG([("a", "b")])
    assert not search(ResidualOracle(dag)).undecided
    assert not search(DataTests(simulate(dag, 100)), "paper").undecided
