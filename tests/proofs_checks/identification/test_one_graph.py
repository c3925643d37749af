"""`identify` takes polynomial short cuts. Here they meet the exponential definitions."""

import gc
import os
import signal
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest
import z3

from lsnmuv import InputError, LatentDAG, search
from lsnmuv.files import read_graph
from lsnmuv.graph import Form
from oracle import MODELS, NoiseModel, ResidualOracle
from proofs_checks import World, h, identifiability, identify
from proofs_checks.checking.answer_tables import answer_table
from proofs_checks.identification import twin_solver
from proofs_checks.identification.answers import STUDIED, Answers
from proofs_checks.identification.exploration.classes import Classes
from proofs_checks.logic import monotony
from proofs_checks.logic.many import ManyForms
from proofs_checks.logic.monotony import rule_of
from proofs_checks.small_graphs.questions import subsets
from tests import own_models
from tests.own_models import DIFFERENT, deep, exact, just_the_parents

KINDS = ["edge", "ancestor", "mediator", "hidden cause"]
SETTINGS = [(model, more) for model in STUDIED.values() for more in (False, True)]


@cache
def brute_force(nodes, model, separations):
    forms = ManyForms.ordered("abcd"[:nodes], rule_of(model))
    return forms, Classes.of(
        forms, np.array([*map(forms.table, twin_solver.RELATIONS.values())]), separations
    )


def sample(forms, count):
    return forms[np.random.default_rng(0).permutation(len(forms))[:count]]


def expected(classes, place, kind, x, y):
    at = KINDS.index(kind), x, y, place
    return True if classes.always[at] else False if classes.never[at] else None


def all_answers(dag, model, separations):
    names = sorted(dag.observed)
    separated = [
        dag.d_separated(x, y, given)
        for x, y in (combinations(names, 2) if separations else ())
        for given in subsets({*names} - {x, y})
    ]
    return answer_table(dag, model).tobytes(), *separated


def has(dag, kind, x, y):
    form = Form.of(dag)
    return {
        "edge": (x, y) in form.direct,
        "ancestor": x in dag.ancestors(y),
        "mediator": (x, y) in form.mediated,
        "hidden cause": {x, y} in form.confounded,
    }[kind]


def findings(found, *kinds):
    return [each for pair in found.pairs for each in pair.findings if each.kind in kinds]


def edges(found):
    return {(each.cause, each.effect) for each in found}


@pytest.fixture(scope="module")
def identified():
    rng = np.random.default_rng(0)
    arrays = [ManyForms.random("cadbe"[:nodes], 60, rng) for nodes in (3, 4, 5)]
    return [identify(forms.form(row).graph()) for forms in arrays for row in range(60)]


@pytest.mark.parametrize(
    ("nodes", "model", "separations"),
    [*((3, *each) for each in SETTINGS), (4, *SETTINGS[0]), (4, *SETTINGS[1])],
)
def test_it_decides_every_feature_as_brute_force_does(nodes, model, separations):
    every, classes = brute_force(nodes, model, separations)
    for forms in (sample(classes.smallest, 20 if separations else 120), sample(every, 10)):
        for row, place in enumerate(classes.places(forms)):
            found = identify(forms.form(row).graph(), model=model, separations=separations)
            assert len(found.features) == 7 * nodes * (nodes - 1) // 2
            for each in found.features:
                x, y = map("abcd".index, (each.cause, each.effect))
                assert each.value == expected(classes, place, each.kind, x, y)
                assert each.verdict != "undecided"
                assert separations or each.by != "solver"


def test_the_number_of_classes():
    counts = [len(brute_force(nodes, *each)[1]) for nodes in (3, 4) for each in SETTINGS[:2]]
    assert counts == [113, 122, 20_496, 25_108]


@pytest.mark.parametrize(
    ("model", "separations"), [*((each, False) for each in DIFFERENT), (exact, True)]
)
def test_the_solver_alone_decides_a_different_rule_as_brute_force_does(model, separations):
    _, classes = brute_force(3, model, separations)
    forms = sample(classes.smallest, 8)
    for row, place in enumerate(classes.places(forms)):
        found = identify(forms.form(row).graph(), model=model, separations=separations)
        assert {each.by for pair in found.pairs for each in pair.findings} <= {"solver"}
        for each in found.features:
            assert each.value == expected(classes, place, each.kind, *map("abc".index, each[1:3]))
            assert (each.by == "solver") != bool(each.twin)


@pytest.mark.parametrize(
    ("keeps", "name"),
    [
        (own_models.same_as_ours, "location-scale"),
        (own_models.ours_reworded, "location-scale"),
        (own_models.additive_reworded, "additive"),
    ],
)
def test_a_copy_of_a_rule_is_identified_as_the_rule_is(keeps, name, simulation_figure):
    found = identify(simulation_figure, model=NoiseModel("copy", keeps)).to_dict()
    assert found == {**identify(simulation_figure, model=name).to_dict(), "model": "copy"}


def test_trials_alone_do_not_make_a_rule_a_copy(monkeypatch):
    monkeypatch.setattr(monotony, "agrees", lambda kept, keeps: True)
    assert not monotony.same_rule.__wrapped__(deep, MODELS["location-scale"])


def test_a_rule_that_does_more_is_refused_and_the_mend_works():
    model = NoiseModel("counts", own_models.counts_parents)
    with pytest.raises(InputError, match="try `identifiability` with nodes"):
        identify(LatentDAG(nodes=["a"]), model=model)
    found = identifiability(lambda dag: dag.project().bidirected, model=model, nodes=3, jobs=1)
    assert found.verdict == "holds"


def test_a_model_goes_by_its_rule_and_not_by_its_name():
    dag = read_graph("dag { a -> b -> c }")
    impostor = NoiseModel("location-scale", deep.keeps, monotone=True)
    assert identify(dag).feature("edge", "a", "c").value is False
    assert identify(dag, model=impostor).feature("edge", "a", "c").twin


@pytest.mark.parametrize(("model", "separations"), [*SETTINGS, (deep, False)])
def test_a_twin_gives_every_answer_alike_and_differs_in_its_feature(model, separations):
    forms = ManyForms.random("abcde", 6, np.random.default_rng(1))
    seen = 0
    for dag in (forms.form(row).graph() for row in range(len(forms))):
        found = identify(dag, model=model, separations=separations)
        answers = all_answers(dag, model, separations)
        assert all(all_answers(twin, model, separations) == answers for twin in found.twins[::4])
        for each in found.features:
            assert each.value in (None, has(dag, *each[:3]))
            assert each.value is not None or has(each.twin, *each[:3]) != has(dag, *each[:3])
        seen += len(found.twins)
    assert seen > 10


@pytest.mark.parametrize(("model", "separations"), [*SETTINGS, (exact, False)])
def test_the_short_comparison_of_answers_is_the_long_one(model, separations):
    forms = sample(ManyForms.ordered("abc"), 24)
    graphs = [forms.form(row).graph() for row in range(len(forms))]
    answers = {dag: all_answers(dag, model, separations) for dag in graphs}
    outcomes = {
        (answers[one] == answers[other], not any(Answers(one, model, separations).missed_by(other)))
        for one, other in combinations(graphs, 2)
    }
    assert outcomes == {(True, True), (False, False)}


def test_a_solver_that_misreads_the_rule_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(twin_solver, "rule_of", lambda model: rule_of(exact))
    with pytest.raises(AssertionError, match="the solver and the plain oracle disagree"):
        identify(read_graph("dag { a -> b c }"), model=deep)


@pytest.mark.parametrize(
    "call", ["Z3_solver_assert", "Z3_solver_check_assumptions", "Z3_dec_ref", "Z3_del_context"]
)
def test_ctrl_c_within_z3_ends_the_run_and_leaves_no_call_half_done(call, monkeypatch):
    def interrupted(*arguments):
        monkeypatch.undo()
        os.kill(os.getpid(), signal.SIGINT)
        done.append(real(*arguments))
        return done[0]

    dag, real, done = read_graph("dag { u [latent] a -> b -> u -> c }"), getattr(z3, call), []
    rule_of(deep)
    gc.collect()
    monkeypatch.setattr(z3.z3, call, interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            identify(dag, model=deep)
    finally:
        signal.signal(signal.SIGINT, before)
    assert done


def test_findings_are_what_the_three_stages_find(identified):
    for found in identified:
        result = search(ResidualOracle(found.dag), "paper", stages=3)
        assert edges(findings(found, "edge")) == result.directed | result.bow_edges.keys()
        assert edges(findings(found, "ancestor")) == result.ancestors.keys()
        assert edges(findings(found, "no edge")) == result.non_parents.keys()
        assert {*map(frozenset, edges(findings(found, "invisible")))} == result.invisible
        for x, y in permutations(found.dag.observed, 2):
            assert (x, y) not in result.non_ancestors or found.feature(
                "ancestor", x, y
            ).value is False


def test_a_regression_reaches_a_visible_pair_just_when_some_sets_do(identified):
    outcomes = set()
    for found in identified:
        world = World(found.dag, MODELS["regression"], fast=True)
        for each in findings(found, "edge", "non-edge"):
            other = each.through or each.cause
            assert each.regression == world.ever_independent(h(other), h(each.effect))
            outcomes.add(each.regression)
    assert outcomes == {True, False}


def test_the_papers_example_3(overview_figure):
    (report,) = [pair for pair in identify(overview_figure).pairs if {*pair.pair} == {"x3", "x5"}]
    assert {str(each): each.by for each in report.findings} == {
        "invisible": "Proposition 1",
        "x5 -> x3": "bow-parent",
        "x5 is an ancestor of x3": "Lemma 4",
        "not x3 -> x5": "acyclicity",
    }


@pytest.mark.parametrize(
    ("edges", "feature", "value", "by"),
    [
        ("c -> b a <- u -> b", ("edge", "b", "a"), False, "parent-leaves-trace"),
        ("c -> b a <- u -> b", ("ancestor", "b", "a"), False, "ancestor-leaves-trace"),
        ("a -> c -> b c <- u -> b", ("edge", "c", "b"), True, "needed-regressor"),
        ("a -> c -> b c <- u -> b", ("ancestor", "a", "b"), True, "transitivity"),
        ("a -> c -> b c <- u -> b", ("mediator", "c", "b"), False, "mediator-leaves-trace"),
        ("a -> c -> b c <- u -> b", ("hidden cause", "b", "c"), True, "hidden-cause-or-mediator"),
        ("a -> b -> u -> c", ("ancestor", "b", "c"), True, "screening-ancestor"),
        ("a -> b -> u -> c", ("edge", "a", "c"), False, "separation"),
    ],
)
def test_each_rule_is_named(edges, feature, value, by):
    found = identify(read_graph(f"dag {{ u [latent] {edges} }}"), separations=True)
    assert found.feature(*feature)[3:5] == (value, by)


def test_past_its_size_it_applies_the_rules_and_says_so():
    names = [f"x{at}" for at in range(80)]
    dense = [(x, y) for at, x in enumerate(names) for y in names[at + 1 : at + 30]]
    found = identify(LatentDAG(dense, hidden=names[5::10]))
    assert len(found.pairs) == 72 * 71 // 2
    assert not found.complete
    assert "past 40 observed nodes only the rules" in found.caveats[0]
    assert {each.verdict for each in found.features} == {"identifiable", "undecided"}


def test_a_solver_that_runs_out_of_steps_leaves_the_feature_undecided(
    monkeypatch, simulation_figure
):
    monkeypatch.setattr(twin_solver, "MOST_STEPS", 1)
    found = identify(simulation_figure, separations=True)
    assert "gave up" in found.caveats[0]
    assert len(found.caveats) == sum(each.verdict == "undecided" for each in found.features)


def test_limits_are_stated():
    with pytest.raises(InputError, match="limit is 1,000"):
        identify(LatentDAG(nodes=map(str, range(1_001))))
    with pytest.raises(InputError, match="at most 6 nodes"):
        identify(LatentDAG(nodes=["a"]), nodes=7)
    with pytest.raises(InputError, match="location-scale, additive"):
        identify(LatentDAG(nodes=["a"]), model="regression")
    with pytest.raises(InputError, match="more than set operations"):
        identify(LatentDAG(nodes=["a"]), model=MODELS["regression"])
    with pytest.raises(InputError, match="limit is 12"):
        identify(LatentDAG(nodes=map(str, range(13))), model=deep)
    with pytest.raises(InputError, match="not monotone"):
        identify(LatentDAG(nodes=["a", "b"]), model=NoiseModel("wrong", just_the_parents, True))
