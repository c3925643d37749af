import json
import random
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings

from lsnmuv import InputError, Knowledge, LatentDAG, Residual, SearchResult, search
from lsnmuv.files import read_graph
from lsnmuv.search import METHODS, Proposal
from oracle import MODELS, ResidualOracle
from proofs_checks import latent_dags

THREE_PARENTS = read_graph("dag { {a b c} -> e }")


class Erratic:
    """P-values that follow no graph at all, and that record what was asked."""

    variables, alpha = tuple("abcde"), 0.5

    def __init__(self, seed):
        self.random, self.asked = random.Random(seed), []

    def p_value(self, residual, *others):
        self.asked.append((residual, others) if len(others) > 1 else frozenset((residual, *others)))
        return self.random.random() ** 2

    def independent(self, residual, *others):
        return self.p_value(residual, *others) > self.alpha


def graph_of(found):
    return found.directed, found.invisible, set(found.ancestors), set(found.bow_edges)


@pytest.mark.parametrize("method", ["paper", "guided"])
def test_the_simulation_figure_is_recovered(simulation_figure, method):
    found, admg = search(ResidualOracle(simulation_figure), method), simulation_figure.project()
    assert (found.directed, found.invisible) == (admg.visible_edges, admg.bidirected)
    assert not found.warnings


@pytest.mark.parametrize("model", ["location-scale", "additive"])
@settings(max_examples=80)
@given(latent_dags(7, min_nodes=4).filter(lambda dag: len(dag.observed) <= 6))
def test_the_largest_sets_stand_for_all_on_a_monotone_oracle(model, dag):
    quick = search(ResidualOracle(dag, model), "paper", stages=3)
    exhaustive = search(
        ResidualOracle(dag, replace(MODELS[model], monotone=False)), "paper", stages=3
    )
    assert not exhaustive.warnings
    assert graph_of(quick) == graph_of(exhaustive)


def test_stage_1_alone_misses_what_check_visible_finds():
    oracle = ResidualOracle(THREE_PARENTS)
    assert len(search(oracle, "paper", stages=1).invisible) == 3
    assert len(search(oracle, "paper", stages=1, max_set_size=4).directed) == 3
    found = search(oracle, "paper")
    assert found.directed == set(THREE_PARENTS.edges)
    assert found.evidence[frozenset("ae")].step == "checkVisible"


def test_the_budget_warns_of_each_pair_that_it_cut_short():
    oracle = ResidualOracle(THREE_PARENTS, "regression")
    assert not search(oracle, "paper", budget=16).warnings
    cut = search(oracle, "paper", budget=2)
    assert len(cut.invisible) == len(cut.warnings) == 3
    assert "2 of the 4^2 pairs of regression sets for a and e" in cut.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_any_answers_give_a_well_formed_result(method):
    for seed in range(40):
        tests = Erratic(seed)
        found = search(tests, method, stages=3)
        assert len(set(tests.asked)) == len(tests.asked) == len(found.trace)
        assert set(found.evidence) == set(map(frozenset, combinations(tests.variables, 2)))
        assert found.invisible.isdisjoint(map(frozenset, found.directed))
        for pair, evidence in found.evidence.items():
            assert {evidence.answer.residual.variable, evidence.answer.others[0].variable} == pair
            assert 0 <= evidence.p_value <= 1
        assert json.loads(json.dumps(found.to_dict()))["format"] == 1


def test_cycles_are_reported_and_guided_has_none():
    cyclic = [found for seed in range(100) if (found := search(Erratic(seed), "paper")).cycle]
    assert cyclic
    assert all(" -> ".join(found.cycle) in found.warnings[-1] for found in cyclic)
    assert not any(search(Erratic(seed), "guided", budget=1).cycle for seed in range(300))


def test_the_matrix_is_oriented_as_in_lingam():
    found = SearchResult(tuple("abc"), frozenset({("a", "b")}), frozenset({frozenset("ac")}))
    np.testing.assert_array_equal(found.to_matrix(), [[0, 0, np.nan], [1, 0, 0], [np.nan, 0, 0]])


def test_guided_mends_every_proposal_and_ignores_firm_edges_on_an_oracle():
    dag = read_graph("dag { a -> b -> c -> d a <-> d }")
    for order in permutations("abcd"):
        parents = {name: set(order[:at]) for at, name in enumerate(order)}
        proposal = Proposal(order, parents, firm=set(combinations(order, 2)))
        found = search(ResidualOracle(dag), proposal=proposal)
        assert found.directed == dag.project().directed
        assert found.invisible == {frozenset("ad")}


def test_on_data_only_a_firm_edge_outlasts_a_contrary_test():
    class AlwaysDependent(Erratic):
        variables = ("a", "b")

        def p_value(self, residual, *others):
            return 0.4

    proposal = Proposal("ab", {"b": {"a"}})
    assert search(AlwaysDependent(0), proposal=proposal).invisible == {frozenset("ab")}
    found = search(AlwaysDependent(0), proposal=replace(proposal, firm={("a", "b")}))
    assert found.directed == {("a", "b")}
    assert found.evidence[frozenset("ab")].step == "likelihood, against the test"
    assert "the model fits b badly" in found.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_prior_knowledge_binds_on_any_answers(method):
    knowledge = Knowledge(forbidden=[("a", "b")], required=[("e", "a")], tiers=[["d"], ["b", "c"]])
    for seed in range(40):
        found = search(Erratic(seed), method, knowledge=knowledge)
        assert found.directed.isdisjoint({("a", "b"), ("b", "d"), ("c", "d")})
        assert ("e", "a") in found.directed
        assert ("a", "e") not in found.directed
        assert found.evidence[frozenset("ae")].step == "prior knowledge"


@pytest.mark.parametrize(
    ("knowledge", "message"),
    [
        ({"required": [("a", "b")], "forbidden": [("a", "b")]}, "also ruled out"),
        ({"required": [("a", "b")], "tiers": [["b"], ["a"]]}, "also ruled out"),
        ({"required": [("a", "b"), ("b", "a")]}, "cycle"),
        ({"tiers": [["a"], ["a"]]}, "two tiers"),
        ({"tiers": ["ab"]}, "collection"),
    ],
)
def test_knowledge_that_contradicts_itself_is_refused(knowledge, message):
    with pytest.raises(InputError, match=message):
        Knowledge(**knowledge)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "pc"}, "choose from guided"),
        ({"stages": 4}, "stages"),
        ({"budget": 0}, "budget"),
        ({"max_set_size": 0}, "set size"),
        ({"knowledge": Knowledge(forbidden=[("a", "z")])}, "'z'"),
        ({"proposal": Proposal("abc", {})}, "each variable once"),
        ({"proposal": Proposal("abce", {"a": {"b"}})}, "before it"),
        ({"method": "paper", "proposal": Proposal("abce", {})}, "no proposal"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        search(ResidualOracle(THREE_PARENTS), **options)


def test_the_least_that_a_user_must_write():
    class Mine:
        variables = ("a", "b")

        def independent(self, residual, *others):
            return {residual, *others} == {Residual("b", {"a"}), Residual("a")}

    assert all(search(Mine(), method).directed == {("a", "b")} for method in METHODS)
    assert search(ResidualOracle(LatentDAG())).to_matrix().shape == (0, 0)
