"""`check_algorithm` and `identifiability`."""

from itertools import combinations, permutations
from types import SimpleNamespace

import numpy as np
import pytest

from lsnmuv import InputError, Residual, search
from oracle import MODELS, ResidualOracle
from proofs_checks import ClaimError, all_latent_dags, check_algorithm, identifiability
from proofs_checks.checking.answer_tables import answer_table, canonical_answers
from proofs_checks.claims.patterns import bow_free, projection
from proofs_checks.examples.camuv import cam_uv
from proofs_checks.small_graphs.questions import subsets


def statuses(verdict):
    return {part.name: part.verdict for part in verdict.parts}


def test_the_papers_search_passes_in_one_line():
    check_algorithm(lambda oracle: search(oracle, "paper").to_matrix()).assert_holds()


def test_a_transposed_matrix_fails_on_one_edge():
    verdict = check_algorithm(lambda oracle: search(oracle, "paper").to_matrix().T, nodes=3)
    assert verdict.counterexample.dagitty == "dag { a b a -> b }"
    assert "reports b -> a" in verdict.counterexample.explanation
    assert [name for name, status in statuses(verdict).items() if status == "refuted"] == [
        "sound for visible edges",
        "complete for visible edges",
    ]


def test_queries_are_counted_and_an_unused_kind_is_vacuous():
    def marginal(oracle):
        pairs = combinations(oracle.variables, 2)
        dependent = [pair for pair in pairs if not oracle.independent(*map(Residual, pair))]
        return SimpleNamespace(directed=[], invisible=dependent)

    verdict = check_algorithm(marginal)
    assert verdict.queries.most == 6
    assert statuses(verdict)["sound for visible edges"] == "vacuous"
    assert statuses(verdict)["complete for invisible pairs"] == "holds"


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (None, "must return a SearchResult or a matrix"),
        (np.ones((1, 1)), "not a pair of observed variables"),
    ],
)
def test_a_malformed_result_is_an_error(result, message):
    with pytest.raises(ClaimError, match=message):
        check_algorithm(lambda oracle: result)


def test_cam_uv_is_sound_for_visible_pairs_but_misses_some():
    pytest.importorskip("lingam")
    verdict = check_algorithm(cam_uv, model="additive")
    assert list(statuses(verdict).values()) == ["holds"] * 2 + ["refuted"] * 3 + ["holds"]


def test_stage_one_of_the_reference_search_is_lingams_loop():
    pytest.importorskip("lingam")
    for dag in all_latent_dags(4):
        oracle = ResidualOracle(dag, "additive")
        ours = search(oracle, "reference", stages=1).to_matrix()
        np.testing.assert_array_equal(cam_uv(oracle), ours)


@pytest.mark.parametrize("model", ["location-scale", "w-ri"])
def test_the_admg_is_identifiable_just_without_bows(model):
    assert (
        "identifiable in this scope" in identifiability(projection, bow_free, model=model).summary
    )
    found = identifiability(projection, model=model).counterexample
    assert found.dag.project().bidirected == found.twin.project().bidirected
    assert found.dag.project().directed != found.twin.project().directed


def test_twins_give_the_same_answer_to_every_query():
    def ancestry(dag):
        return {(x, y) for y in dag.observed for x in dag.ancestors(y) - dag.hidden}

    found = identifiability(ancestry, bow_free).counterexample
    assert ancestry(found.dag) != ancestry(found.twin)
    names = found.dag.observed
    residuals = [Residual(x, given) for x in names for given in subsets({*names} - {x})]
    for query in permutations(residuals, 2):
        assert len({ResidualOracle(g).independent(*query) for g in (found.dag, found.twin)}) == 1


def test_residuals_tell_more_than_w_ri():
    def parents_of_those_with_a_visible_one(dag):
        children = {child for _, child in dag.project().visible_edges}
        return {edge for edge in dag.project().directed if edge[1] in children}

    assert identifiability(parents_of_those_with_a_visible_one)
    assert not identifiability(parents_of_those_with_a_visible_one, model="w-ri")


@pytest.mark.parametrize("edge", [("a", "b"), ("b", "a"), ("c", "a")])
def test_a_feature_may_name_its_nodes(edge):
    found = identifiability(lambda dag: edge in dag.edges).counterexample
    assert (edge in found.dag.edges) != (edge in found.twin.edges)


def test_a_feature_may_be_an_array():
    assert identifiability(lambda dag: search(ResidualOracle(dag), "paper").to_matrix(), nodes=3)


def test_the_canonical_form_of_the_answers_is_one_for_all_labellings():
    model = MODELS["location-scale"]
    for dag in [dag for dag in all_latent_dags(4) if len(dag.observed) == 3]:
        tables = [answer_table(dag.renumbered(order), model) for order in permutations(range(3))]
        (form,) = {canonical_answers(table, 3)[0] for table in tables}
        giving_it = [
            o for o, t in zip(permutations(range(3)), tables, strict=True) if t.tobytes() == form
        ]
        assert sorted(canonical_answers(tables[0], 3)[1]) == giving_it


def test_bad_features_are_reported():
    with pytest.raises(ClaimError, match=r"KeyError.*\n  on dag"):
        identifiability(lambda dag: {}[0])
    for feature in (lambda dag: dag.to_networkx(), lambda dag: float("nan")):
        with pytest.raises(ClaimError, match="no refutation: TypeError"):
            identifiability(feature)
    with pytest.raises(InputError, match="function of a LatentDAG"):
        identifiability("edges")
    with pytest.raises(InputError, match="w-ri"):
        identifiability(projection, model="W")
