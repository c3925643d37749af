"""`identify` takes polynomial short cuts. Here they meet the exponential definitions."""

from itertools import permutations

import pytest

from lsnmuv import InputError, LatentDAG, search
from lsnmuv.files import read_graph
from oracle import MODELS, ResidualOracle
from proofs_checks import World, all_latent_dags, h, identify
from proofs_checks.checking.answer_tables import answer_table
from proofs_checks.identification.twin_search import answer_rules

MODEL = MODELS["location-scale"]


def findings(found, *kinds):
    return [each for pair in found.pairs for each in pair.findings if each.kind in kinds]


def edges(found):
    return {(each.cause, each.effect) for each in found}


@pytest.fixture(scope="module")
def identified():
    graphs = [dag for dag in all_latent_dags(5) if len(dag.observed) > 2]
    return [identify(dag, nodes=4) for dag in graphs[:150] + graphs[150::25]]


def test_findings_are_what_the_three_stages_find(identified):
    for found in identified:
        result = search(ResidualOracle(found.dag), "paper", stages=3)
        assert edges(findings(found, "edge")) == result.directed | result.bow_edges.keys()
        assert edges(findings(found, "ancestor")) == result.ancestors.keys()
        assert {*map(frozenset, edges(findings(found, "invisible")))} == result.invisible
        assert edges(findings(found, "no edge")).isdisjoint(found.dag.edges)


def test_a_regression_reaches_a_visible_pair_just_when_some_sets_do(identified):
    outcomes = set()
    for found in identified:
        world = World(found.dag, MODELS["regression"], fast=True)
        for each in findings(found, "edge", "non-edge"):
            other = each.through or each.cause
            assert each.regression == world.ever_independent(h(other), h(each.effect))
            outcomes.add(each.regression)
    assert outcomes == {True, False}


def test_a_twin_has_the_same_answers_and_differs_in_its_edge(identified):
    twins = [(f.dag, e) for f in identified for pair in f.pairs for e in pair.open_edges if e.twin]
    assert len(twins) > 100
    for dag, each in twins:
        assert (answer_table(dag, MODEL) == answer_table(each.twin, MODEL)).all()
        assert (each.cause, each.effect) in {*dag.edges} ^ {*each.twin.edges}


def test_the_rules_are_equal_just_when_the_answers_are():
    graphs = [dag for dag in all_latent_dags(5) if len(dag.observed) == 3][::4]
    labelled = [dag.renumbered(order) for dag in graphs for order in permutations(range(3))]
    both = {
        (
            answer_table(dag, MODEL).tobytes(),
            repr((meetings, {i: sorted(shown[i]) for i in sorted(shown)})),
        )
        for dag in labelled
        for meetings, shown in [answer_rules(dag)]
    }
    assert len(both) == len({table for table, _ in both}) == len({rules for _, rules in both})


def test_the_papers_example_3():
    dag = read_graph(
        "dag { u1 [latent] u2 [latent] u1 -> {x1 x2} {x1 x2 x5 u2} -> x3 -> x4 x5 -> u2 }"
    )
    (report,) = [pair for pair in identify(dag).pairs if {*pair.pair} == {"x3", "x5"}]
    assert {str(each): each.by for each in report.findings} == {
        "invisible": "Proposition 1",
        "x5 -> x3": "bow-parent",
        "x5 is an ancestor of x3": "Lemma 4",
        "not x3 -> x5": "acyclicity",
    }


def test_a_twin_that_is_not_one_edge_away_comes_from_the_enumeration():
    dag = LatentDAG([("u1", "h"), ("h", "y")], hidden={"h"})
    assert [each.twin is None for each in identify(dag, nodes=2).pairs[0].open_edges] == [
        False,
        True,
    ]
    assert ("y", "u1") in identify(dag, nodes=3).pairs[0].open_edges[1].twin.edges


def test_a_graph_far_beyond_enumeration_is_reported_on():
    names = [f"x{at}" for at in range(80)]
    dense = [(x, y) for at, x in enumerate(names) for y in names[at + 1 : at + 30]]
    found = identify(LatentDAG(dense, hidden=names[5::10]))
    assert len(found.pairs) == 72 * 71 // 2
    assert "not sought" in str(found.twin_scope)


def test_limits_are_stated():
    with pytest.raises(InputError, match="limit is 1,000"):
        identify(LatentDAG(nodes=map(str, range(1_001))))
    with pytest.raises(InputError, match="at most 6 nodes"):
        identify(LatentDAG(nodes=["a"]), nodes=7)
