"""The built-in claims. `lsnmuv verify` runs them all on five nodes; here the slow ones get four."""

from functools import cache

import pytest

from lsnmuv.files import read_graph
from proofs_checks import check_graph, verify
from proofs_checks.claims import CLAIMS

MAIN_RESULTS = {
    "noise-independence": 0,
    "residual-patterns": 3,
    "sound-complete": 6,
}  # and their parts


@cache
def on_four_nodes():
    return verify(nodes=4, examples=0)


@pytest.mark.parametrize(("name", "parts"), MAIN_RESULTS.items())
def test_a_main_result_holds_on_five_nodes_and_on_random_graphs(name, parts):
    verdict = verify(name, examples=30)[name]
    verdict.assert_holds()
    # All but the 1,836 graphs with fewer than two observed nodes.
    assert (verdict.graphs, verdict.premise_held) == (9_097, 7_261)
    assert verdict.scope.random_premise_held > 10
    assert [part.verdict for part in verdict.parts] == ["holds"] * parts


def test_every_verdict_on_four_nodes_is_as_expected():
    for claim in CLAIMS:
        verdict = on_four_nodes()[claim.name]
        assert verdict.as_expected, verdict
        if verdict.expected == "refuted" and claim.needs_nodes <= 4:
            assert len(verdict.counterexample.dag.nodes) == claim.needs_nodes


def test_the_reduced_run_equals_the_plain_one():
    for plain in verify(nodes=4, examples=0, plain=True):
        fast = on_four_nodes()[plain.name]
        assert fast.verdict == plain.verdict
        if plain.verdict == "holds":
            assert (fast.graphs, fast.premise_held) == (plain.graphs, plain.premise_held)
            assert fast.parts == plain.parts
        else:
            assert fast.counterexample.dag == plain.counterexample.dag


def test_the_sink_test_first_fails_on_a_bow_free_graph_of_five_nodes():
    found = verify("lemma-8", examples=0)["sink-test"].counterexample
    assert found.dag == read_graph("dag { u [latent] u -> a -> b -> c -> d u -> d }")
    assert found.dag.project().is_bow_free()
    assert (found.variables, found.sets) == ({"i": "b"}, {"K": ("a", "b", "d")})
    assert found.path == (("b", "c"), ("c", "d"))
    assert "b dependent on (d | c): both keep the noise of u" in map(str, found.answers)


@pytest.mark.parametrize(
    ("refuted", "graph", "pair", "mended"),
    [
        ("base-complete", "a -> e b -> e c -> e", ("a", "e"), "sound-complete"),
        ("printed-search-set", "a -> e b -> e c -> e", ("a", "e"), "sound-complete"),
        ("reference-complete", "a -> e b -> e c -> d -> e", ("c", "e"), "sound-complete"),
        (
            "regression-complete",
            "u [latent] a -> b -> c a <- u -> c",
            ("b", "c"),
            "regression-sound",
        ),
        ("sink-test", "u [latent] u -> a -> b -> c -> d u -> d", ("b", "d"), "sink-test-mended"),
        ("bow-parent-additive", "a -> c b -> c", ("c", "b"), "bow-parent"),
    ],
)
def test_a_known_counterexample_spares_the_version_that_holds(refuted, graph, pair, mended):
    dag = read_graph(f"dag {{ {graph} }}")
    assert check_graph(refuted, dag).pair == pair
    assert check_graph(mended, dag) is None


@pytest.mark.parametrize("model", ["additive", "regression"])
def test_every_verdict_under_another_model_is_as_expected(model):
    open_to_any = [claim for claim in CLAIMS if claim.model is None]
    report = verify(open_to_any, model=model, nodes=4, examples=0)
    assert [verdict.name for verdict in report if not verdict.as_expected] == []


def test_the_model_changes_the_verdict_and_the_expectation():
    report = verify(["theorem-2", "bow-parent"], model="regression", nodes=4, examples=0)
    assert [(v.verdict, v.expected) for v in report] == [("refuted", "refuted")] * 2
    # A false "invisible" is a missed visible pair. What is reported as visible stays true.
    standing = [part.name for part in report["theorem-2"].parts if part.verdict == "holds"]
    assert standing[:2] == ["sound for visible edges", "sound for visible non-edges"]


def test_names_and_aliases_are_distinct():
    names = [name for claim in CLAIMS for name in (claim.name, *claim.aliases)]
    assert len(set(names)) == len(names)
