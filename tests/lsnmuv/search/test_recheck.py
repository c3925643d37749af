import json
from itertools import permutations

import pytest
from hypothesis import given, settings
from typer.testing import CliRunner

from lsnmuv import LSNMUV, InputError, Knowledge, search, simulate
from lsnmuv.cli import app
from lsnmuv.files import read_graph
from lsnmuv.search import methods
from oracle import NoiseModel, ResidualOracle
from proofs_checks import latent_dags
from proofs_checks.small_graphs.names import reordered

GRANDPARENT = read_graph("dag { u [latent] a -> b -> c  u -> b  u -> c }")


def stand_ins(dag, residual):
    """A parent that is left out passes on only its own noise set, if its parents are regressors."""
    node, given = residual
    left_out = dag.observed_parents(node) - given
    passed_on = [
        dag.noise_set(parent) if dag.observed_parents(parent) <= given else dag.ancestors(parent)
        for parent in left_out
    ]
    return dag.noise_set(node).union(*passed_on)


def graph_of(found):
    return found.directed, found.invisible


@pytest.mark.parametrize("monotone", [True, False])
@pytest.mark.parametrize("order", [*permutations("abc")])
def test_a_grandparent_that_stands_in_for_a_parent_is_no_edge(order, monotone):
    model = NoiseModel("stand-ins", stand_ins, monotone)
    oracle = ResidualOracle(reordered(GRANDPARENT, order), model)
    assert search(oracle, "paper").directed == {("a", "b"), ("a", "c")}
    mended = search(oracle, "paper", recheck_edges=True)
    assert graph_of(mended) == ({("a", "b")}, {frozenset("bc")})
    assert mended.evidence[frozenset("ac")].step == "recheck of edges"
    assert mended.evidence[frozenset("ac")].answer.independent


@pytest.mark.parametrize("model", ["location-scale", NoiseModel("stand-ins", stand_ins, True)])
@pytest.mark.parametrize("method", ["paper", "guided"])
@settings(max_examples=25)
@given(latent_dags(7, min_nodes=4))
def test_the_mended_search_is_exact(model, method, dag):
    found = search(ResidualOracle(dag, model), method, recheck_edges=True)
    assert graph_of(found) == (dag.project().visible_edges, dag.project().bidirected)


def test_a_required_edge_stays():
    oracle, known = ResidualOracle(GRANDPARENT, stand_ins), Knowledge(required=[("a", "c")])
    assert ("a", "c") in search(oracle, "paper", knowledge=known, recheck_edges=True).directed


def test_a_recheck_that_the_budget_cuts_short_says_so():
    oracle = ResidualOracle(read_graph("dag { a -> b -> c }"), "regression")
    assert not search(oracle, "paper", budget=1).warnings
    (warning,) = search(oracle, "paper", budget=1, recheck_edges=True).warnings
    assert "for b and c: raise the budget" in warning


@pytest.mark.parametrize(
    ("options", "message"),
    [({"stages": 1, "recheck_edges": True}, "after Stage 2"), ({"recheck_edges": "no"}, "True or")],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        search(ResidualOracle(GRANDPARENT), "paper", **options)


def test_the_estimator_and_the_command_recheck_on_request(monkeypatch):
    rechecks = []
    monkeypatch.setattr(methods, "reexamine_edges", lambda *_: rechecks.append(1))
    data = simulate(read_graph("dag { a -> b }"), 60, seed=0)
    for wanted in (False, True):
        rechecks.clear()
        LSNMUV(method="paper", recheck_edges=wanted).fit(data)
        line = ["discover", "--oracle", "dag { a -> b }", "--json", *["--recheck-edges"] * wanted]
        assert ("recheck_edges" in json.loads(CliRunner().invoke(app, line).stdout)) == wanted
        assert len(rechecks) == 2 * wanted
