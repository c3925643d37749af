"""Support, and the pairs that stay undecided."""

from collections import Counter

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


def on_seeds(table, count=10):
    tables = (pd.DataFrame(table(np.random.default_rng(seed))) for seed in range(count))
    return [search(DataTests(data)) for data in tables]


def decided(found):
    return {edge for edge in found.directed if frozenset(edge) not in found.undecided}


@pytest.mark.parametrize("case", ordinary.DIRECTION)
def test_decided_findings_on_an_ordinary_table_are_right(case):
    results = [searched(case, seed) for seed in range(5)]
    hidden = {frozenset("cd")} if case is ordinary.additive_hidden else set()
    right = [
        decided(found) <= edges and found.invisible - found.undecided <= hidden
        for found, edges in results
    ]
    assert sum(right) >= 4
    if case.__name__ in ("censored", "product", "other_scale", "additive_hidden"):
        assert sum(found.directed >= edges for found, edges in results) >= 4
        assert any(decided(found) for found, _ in results)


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


def test_readings_of_one_hidden_cause_are_linked_but_not_decided_to_cause_each_other():
    def readings(rng):
        return rng.uniform(-1, 1, (1000, 1)) + rng.normal(size=(1000, 4)) * [0.03, 0.05, 0.06, 0.08]

    kinds = Counter(each.kind for found in on_seeds(readings, 5) for each in found.findings)
    assert kinds["edge"] == 0
    assert kinds["link"] + kinds["hidden path"] >= 15


def test_a_mediator_makes_the_ancestors_of_its_source_invisible_too():
    def table(rng):
        faint, a, *noises = rng.normal(size=(5, 2000))
        b = np.sin(2 * a) + faint**2 / 10 + noises[0] / 3
        mediator = b + 0.3 * noises[1]
        return {"faint": faint, "a": a, "b": b, "c": np.sin(2 * mediator) + noises[2] / 10}

    pair = frozenset(("faint", "c"))
    inferred = [
        pair in found.invisible and "mediator from b to c" in found.evidence[pair].reason
        for found in on_seeds(table)
    ]
    assert sum(inferred) >= 7


def test_independent_causes_of_one_effect_get_their_direction():
    def table(rng):
        a, noise, treated = *rng.normal(size=(2, 900)), rng.integers(2, size=900)
        return {"a": a, "treated": treated, "y": a / 2 + 2 * treated + noise}

    given = Counter(str(found.finding("treated", "y")) for found in on_seeds(table))
    assert given["treated o-> y"] >= 7


def test_a_collider_of_straight_lines_does_not_rule_out_a_mediator():
    def table(rng):
        a, b, c, *noises = rng.normal(size=(5, 2000))
        return {"a": a, "b": b, "c": c, "y": (a + noises[0] / 2) + b + c + noises[1] / 2}

    assert Counter(str(found.finding("a", "y")) for found in on_seeds(table))["a o-> y"] >= 7


@pytest.mark.parametrize(
    ("edges", "least", "most"), [([("x", "y")], 10, 20), ([("u", "x"), ("u", "y")], 0, 3)]
)
def test_an_edge_is_mostly_decided_and_a_hidden_cause_is_seldom_taken_for_one(edges, least, most):
    dag = LatentDAG(edges, hidden={cause for cause, _ in edges} - {"x"})
    found = [search(DataTests(simulate(dag, 1000, seed))).finding("x", "y") for seed in range(20)]
    assert least <= sum(each.kind == "edge" for each in found) <= most


def test_an_edge_whose_residuals_are_dependent_keeps_only_its_direction():
    def table(rng):
        """The noise is skewed to one side or the other, by the cause."""
        x = rng.normal(size=2000)
        return {"x": x, "y": 3 * x**2 + np.sign(x) * (rng.exponential(size=2000) - 1) / 4}

    kinds = Counter(found.finding("x", "y").kind for found in on_seeds(table, 5))
    assert set(kinds) <= {"edge or hidden path", "hidden path"}


def test_forbidding_both_edges_leaves_a_hidden_path_and_invents_no_edge():
    found, _ = searched(ordinary.chain, knowledge=Knowledge([("b", "c"), ("c", "b")]))
    assert found.directed == {("a", "b")}
    assert found.support[frozenset("bc")]["invisible"] > 0.99


def test_a_search_that_runs_out_of_budget_still_weighs_and_says_so(monkeypatch):
    monkeypatch.setattr(parents, "BUDGET", 0)
    assert "stopped turning edges" in searched(ordinary.chain)[0].warnings[0]
    monkeypatch.setattr(parents, "MOST_WORK", 0)
    found, _ = searched(ordinary.chain, knowledge=Knowledge(required=[("a", "b")]))
    assert found.finding("b", "c").kind in ("edge", "edge or hidden path", "link")
    assert "coarser models" in found.warnings[0]


def test_an_oracle_and_the_printed_search_leave_nothing_undecided():
    dag = LatentDAG([("a", "b")])
    assert not search(ResidualOracle(dag)).undecided
    assert not search(DataTests(simulate(dag, 100)), "paper").undecided
