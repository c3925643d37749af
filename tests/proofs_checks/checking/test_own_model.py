"""A user's rule on forms: reduced as far as is exact, and no further."""

import json

import pytest

from lsnmuv import InputError
from oracle import NoiseModel
from proofs_checks import claim, identifiability, verify
from proofs_checks.checking.answer_tables import answer_table
from proofs_checks.checking.check import Check
from proofs_checks.checking.model_reads import model_reads
from proofs_checks.small_graphs import observed_dags
from proofs_checks.small_graphs.form_classes import form_classes
from proofs_checks.small_graphs.reads import ANCESTRY, FORM


def copy(dag, residual):
    node, given = residual
    return dag.noise_set(node) if dag.observed_parents(node) <= given else dag.ancestors(node)


def if_estimable(dag, residual):
    node = residual.variable
    entangled = dag.noise_set(node) & dag.ancestors(*dag.observed_parents(node))
    return dag.ancestors(node) if entangled else copy(dag, residual)


def on_an_ancestor(dag, residual):
    node, given = residual
    return dag.noise_set(node) if given & dag.ancestors(node) else dag.ancestors(node)


def on_a_mediated_cause(dag, residual):
    node, given = residual
    return dag.noise_set(node) if given & dag.noise_set(node) else dag.ancestors(node)


RULES = {copy: 0, if_estimable: 0, on_an_ancestor: ANCESTRY, on_a_mediated_cause: FORM}


def answers_by_class(model, reads):
    return [
        {answer_table(form.graph(), model).tobytes() for form in each.split(FORM)}
        for base in observed_dags(3)
        for each in form_classes(base, reads)
    ]


@pytest.mark.parametrize(("rule", "reads"), RULES.items())
def test_the_forms_of_a_class_give_the_same_answers_and_those_of_a_wider_one_do_not(rule, reads):
    model = NoiseModel("mine", rule)
    assert model_reads(model) == reads
    assert {len(tables) for tables in answers_by_class(model, reads)} == {1}
    if reads:
        wider = ANCESTRY if reads == FORM else 0
        assert max(map(len, answers_by_class(model, wider))) > 1


@pytest.mark.parametrize("rule", [on_an_ancestor, on_a_mediated_cause])
def test_the_reduced_run_equals_the_plain_one(rule):
    names, model = ["lemma-9", "parent-leaves-trace"], NoiseModel("mine", rule)
    fast, plain = (
        verify(names, observed=3, nodes=4, examples=0, model=model, plain=plain)
        for plain in (False, True)
    )
    for one, other in zip(fast, plain, strict=True):
        assert (one.verdict, one.scope.observed) == (other.verdict, 3)
        assert not one or (one.graphs, one.premise_held) == (other.graphs, other.premise_held)


def test_a_copy_of_a_built_in_rule_gets_its_verdicts():
    names = ["proposition-1", "theorem-2", "theorem-3"]
    built_in, own = (
        [
            (v.verdict, v.graphs, v.premise_held, v.scope.observed)
            for v in verify(names, observed=3, examples=0, model=model)
        ]
        for model in ("location-scale", NoiseModel("mine", copy, monotone=True))
    )
    assert own == built_in


def test_twins_may_differ_in_their_invisible_pairs():
    def nothing_cancels(dag, residual):
        return dag.ancestors(residual.variable)

    def invisible_pairs(dag):
        return len(dag.project().bidirected) * (len(dag.observed) == 4)

    model = NoiseModel("nothing cancels", nothing_cancels, monotone=True)
    assert identifiability(invisible_pairs, model=model, observed=4).verdict == "refuted"


def test_a_rule_that_reads_the_form_itself_is_covered_up_to_four_observed_nodes():
    statement = claim("True.")(lambda world: True)
    counted = Check(statement, NoiseModel("mine", on_a_mediated_cause), 0, 5, reads=FORM)
    assert counted.observed == 4
    assert "its model reads the form" in counted.not_covered


def test_a_wrong_monotone_flag_is_refused_with_a_graph():
    def overfits(dag, residual):
        return dag.ancestors(residual.variable, *residual.given)

    with pytest.raises(InputError, match=r"not monotone.*dag \{"):
        verify("theorem-2", nodes=2, model=NoiseModel("overfits", overfits, monotone=True))


def test_a_folder_of_an_earlier_release_goes_on_as_it_began(tmp_path, monkeypatch):
    options = {"observed": 2, "nodes": 3, "examples": 0, "model": NoiseModel("mine", copy)}
    with monkeypatch.context() as earlier:
        earlier.setattr("proofs_checks.checking.model_reads.read_rule", lambda model: None)
        first = verify("theorem-2", out=tmp_path, **options)
    run = json.loads((tmp_path / "run.json").read_text())
    del run["settings"]["every_order"], run["defaults"]["every_order"]
    (tmp_path / "run.json").write_text(json.dumps(run))
    assert verify("theorem-2", out=tmp_path, **options) == first
    assert verify("theorem-2", **options)["theorem-2"].scope.observed == 2
