"""Checks of every form: what they cover, and what they must never be said to cover."""

from itertools import combinations, permutations

import pytest

from lsnmuv import InputError, Residual, search
from lsnmuv.graph import Form
from oracle import MODELS, NoiseModel
from proofs_checks import (
    all_forms,
    check_algorithm,
    claim,
    identifiability,
    premise,
    verify,
)
from proofs_checks.checking.check import Check
from proofs_checks.checking.examiner import Examiner
from proofs_checks.checking.exhaustive_stage import check_shard
from proofs_checks.small_graphs.sizes import Shard

FORMS_UP_TO_THREE = 1 + 1 + 14 + 2_312  # from no observed node on


def check(function, examples=0, **options):
    return verify(claim("A conjecture.")(function), examples=examples, **options).verdicts[0]


def no_ring(size):
    def no_ring(world):
        premise(len(world.variables) >= size)
        return not any(
            all(sum(world.invisible(x, y) for y in ring) == 2 for x in ring)
            for ring in combinations(world.variables, size)
        )

    return no_ring


def test_forms_find_what_small_graphs_cannot():
    verdict = check(no_ring(4), observed=4)
    assert verdict.summary == "refuted by a graph of 4 observed and 4 hidden nodes"


def test_random_forms_find_the_ring_of_five():
    verdict = check(no_ring(5), nodes=2, examples=50)
    assert verdict.verdict == "refuted"
    assert len(verdict.counterexample.dag.observed) == 5


def test_a_premise_that_few_random_graphs_meet_gets_a_warning():
    def rare(world):
        premise(len(world.variables) < 2)
        return True

    verdict = check(rare, nodes=4, examples=40)
    assert verdict.verdict == "holds"
    assert "random graphs and forms meet the premise" in verdict.to_dict()["warnings"][0]
    assert not check(lambda world: True, nodes=2, examples=10).warnings


READERS = {
    "answers": lambda w, x, y, z: w.independent(Residual(x, {z}), Residual(y)),
    "estimable": lambda w, x, y, z: w.estimable and w.invisible(x, y),
    "ancestry": lambda w, x, y, z: w.invisible(x, y) and w.ancestor(x, y) and w.ancestor(y, z),
    "separations": lambda w, x, y, z: w.invisible(x, z) and w.separated(x, y, {z}),
    "both": lambda w, x, y, z: w.separated(x, y, {z}) and w.ancestor(z, x),
    "form": lambda w, x, y, z: w.mediated(x, y) and not w.confounded(y, z),
}


@pytest.mark.parametrize("model", ["location-scale", "regression"])
def test_classes_count_as_each_form_run_on_its_own(model, monkeypatch):
    monkeypatch.setattr(Check, "own", False)  # one naming, as for the built-in claims

    def counting(name):
        @claim("Counts the forms that meet its premise.", name=name)
        def counts(world, x, y, z):
            premise(READERS[name](world, x, y, z))
            return True

        return counts

    fast, plain = (
        verify(map(counting, READERS), observed=3, examples=0, model=model, plain=plain)
        for plain in (False, True)
    )
    assert fast == plain
    for verdict in fast:
        assert (verdict.graphs, verdict.scope.observed) == (FORMS_UP_TO_THREE, 3)
        assert 0 < verdict.premise_held < verdict.graphs
        assert "any number of hidden" in verdict.summary


def test_every_labelled_projection_is_searched():
    tasks = set()

    def notes(world):
        place = world.oracle.variables.index
        edges = frozenset((place(x), place(y)) for x, y in world.admg.directed)
        pairs = frozenset(frozenset(map(place, pair)) for pair in world.admg.bidirected)
        tasks.add((len(world.variables), edges, pairs))
        return True

    assert "in every variable order" in check(notes, observed=3).summary
    assert len(tasks) == 1 + 1 + 3 * 2 + 25 * 8


@pytest.mark.parametrize(
    "function",
    [
        lambda world: len(world.dag.hidden) < 4,
        lambda world, x: len(world.oracle.kept_noise(Residual(x))) < 5,
    ],
)
def test_a_claim_that_reads_hidden_nodes_gets_graphs_in_place_of_forms(function):
    verdict = check(function, observed=2, nodes=3)
    assert (verdict.graphs, verdict.scope.observed, verdict.scope.forms) == (49, None, 0)
    assert "Forms do not cover it" in verdict.summary
    assert "any number" not in verdict.summary
    assert check(function, observed=2).verdict == "refuted"  # on the default five nodes


def test_a_model_that_does_more_gets_graphs_in_place_of_forms():
    own = NoiseModel("location-scale", lambda dag, residual: dag.nodes, monotone=True)
    verdict = check(lambda world: True, observed=2, nodes=2, model=own)
    assert (verdict.scope.observed, verdict.graphs) == (None, 9)
    assert "does more than set operations" in verdict.summary


def test_a_claim_that_reads_the_form_itself_is_covered_up_to_four_observed_nodes():
    reads = claim("Reads the form.")(lambda world, x, y: world.confounded(x, y) or True)
    model = MODELS["additive"]
    counted = Check(reads, model, nodes=0, observed=5, reads=0)
    tallies = check_shard([Examiner(reads)], model, 0, Shard(0, 5, 301, 302), 0)
    counted.add("forms", 5, tallies[reads.name])
    assert (counted.observed, counted.forms.graphs) == (4, 0)


def test_nodes_and_observed_together_try_both():
    verdict = check(lambda world: True, observed=2, nodes=3)
    assert verdict.graphs == 16 + 49
    assert "all 16 forms" in verdict.summary
    assert "all 49 graphs" in verdict.summary


def test_a_counterexample_shares_its_hidden_nodes():
    def no_fan(world, x, y, z):
        return not (world.ancestor(x, y) and world.ancestor(x, z) and world.invisible(y, z))

    def bare(world, x, y, z):
        return bool(world.admg.directed) or no_fan(world, x, y, z)

    assert len(check(bare, observed=3).counterexample.dag.hidden) == 1


def test_a_run_on_forms_resumes_and_refuses_another_scope(tmp_path):
    first = verify("theorem-2", observed=2, examples=0, out=tmp_path)
    assert verify("theorem-2", observed=2, examples=0, out=tmp_path) == first
    with pytest.raises(InputError, match="observed was 2, is now 3"):
        verify("theorem-2", observed=3, examples=0, out=tmp_path)


@pytest.mark.parametrize(("observed", "message"), [(0, "at least 1"), (6, "out of reach")])
def test_a_scope_out_of_reach_is_refused(observed, message):
    with pytest.raises(InputError, match=message):
        verify(observed=observed)


def test_an_algorithm_is_checked_on_forms():
    verdict = check_algorithm(lambda oracle: search(oracle, "paper"), observed=3)
    assert (verdict.verdict, verdict.graphs, verdict.scope.nodes) == ("holds", FORMS_UP_TO_THREE, 0)


def bow_free(dag):
    return dag.project().is_bow_free()


def ancestry(dag):
    return {(x, y) for y in dag.observed for x in dag.ancestors(y) - dag.hidden - {y}}


def test_a_feature_of_the_form_is_covered():
    verdict = identifiability(lambda dag: dag.project(), bow_free, observed=3)
    assert (verdict.verdict, verdict.graphs) == ("holds", FORMS_UP_TO_THREE)
    verdict = identifiability(ancestry, bow_free, observed=3)
    found = verdict.counterexample
    assert (verdict.scope.observed, len(found.dag.nodes), len(found.twin.nodes)) == (3, 3, 3)
    assert ancestry(found.dag) != ancestry(found.twin)


def swallows(dag):
    try:
        return len(dag.nodes) > 9
    except BaseException:
        return False


@pytest.mark.parametrize(
    "feature",
    [
        lambda dag: len(dag.hidden) > 9,
        lambda dag: len(dag.edges) > 9,
        lambda dag: "z" in dag.hidden,
        lambda dag: any(len(set(dag.ancestors(x))) > 9 for x in dag.observed),
        lambda dag: any(len(dag.noise_set(x)) > 9 for x in dag.observed),
        lambda dag: len(dag.to_networkx()) > 9,
        swallows,
    ],
)
def test_a_feature_that_reads_hidden_nodes_is_not(feature):
    for functions in [(feature,), (lambda dag: 0, lambda dag: not feature(dag))]:
        verdict = identifiability(*functions, observed=2, nodes=2)
        assert (verdict.verdict, verdict.scope.observed, verdict.graphs) == ("holds", None, 9)


@pytest.mark.parametrize("model", ["location-scale", "w-ri"])
@pytest.mark.parametrize("scope", [{"observed": 3}, {"nodes": 4}])
def test_separations_identify_more(model, scope):
    def screens(dag):
        triples = [(*pair, z) for z in dag.observed for pair in combinations(dag.observed, 2)]
        return {(x, y, z) for x, y, z in triples if z not in (x, y) and dag.d_separated(x, y, {z})}

    assert identifiability(screens, model=model, separations=True, **scope)
    if "observed" in scope:
        assert not identifiability(screens, model=model, **scope)
    found = identifiability(ancestry, model=model, separations=True, **scope).counterexample
    assert "same d-separations" in found.explanation


def test_the_listing_holds_each_form_once_up_to_isomorphism():
    def images(form):
        for order in permutations(form.observed):
            name = dict(zip(form.observed, order, strict=True)).__getitem__
            relations = form.direct, form.mediated, form.confounded
            yield Form(order, *([map(name, pair) for pair in each] for each in relations))

    orbits = [frozenset(images(form)) for form in all_forms(3)]
    assert sum(map(len, orbits)) == len(frozenset().union(*orbits)) == FORMS_UP_TO_THREE - 1


def test_a_graph_without_observed_nodes_has_a_form_too():
    assert check(lambda world: bool(world.variables), observed=1).counterexample.dag.nodes == ()


@pytest.mark.parametrize("model", MODELS)
def test_a_graph_and_its_form_agree(model):
    verify("forms-agree", nodes=4, examples=10, model=model)["forms-agree"].assert_holds()


def test_a_model_that_counts_hidden_nodes_does_not_respect_forms():
    def crowded(dag, residual):
        return dag.nodes if dag.hidden else {residual.variable}

    verdict = verify("forms-agree", nodes=3, examples=0, model=NoiseModel("crowded", crowded))
    assert [part.name for part in verdict["forms-agree"].parts if part.counterexample] == [
        "answers"
    ]
