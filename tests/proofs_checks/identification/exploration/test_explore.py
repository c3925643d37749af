import json
import runpy

import numpy as np
import pytest
from typer.testing import CliRunner

from lsnmuv import InputError
from lsnmuv.cli import app
from oracle import MODELS, NoiseModel
from proofs_checks import World, check_graph, explore, h, identify, load_claims, prove, verify
from proofs_checks.claims import CLAIMS
from proofs_checks.identification.exploration import run, scope
from proofs_checks.identification.exploration.vocabulary import BUILT_IN_NAMES
from proofs_checks.language.claim import PremiseFails
from proofs_checks.logic.many import ManyForms
from proofs_checks.logic.monotony import rule_of
from tests import own_models

OWN = """
def with_parents(dag):
    return {x for x in dag.observed if dag.observed_parents(x)}

def bow_free(dag):
    return dag.project().is_bow_free()
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("explore") / "run"


@pytest.fixture(scope="module")
def found(folder):
    return explore(observed=3, out=folder)


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.setattr(scope, "_SCREEN_FORMS_READ", 40)
    (tmp_path / "own.py").write_text(OWN)
    return tmp_path / "own.py"


@pytest.fixture
def unproved(monkeypatch):
    """A claim that opens the graph cannot be proved, and finding that out takes a while."""
    unknown = {"verdict": "unknown", "rests_on": [], "reason": "it was not tried"}
    monkeypatch.setattr(run, "_prove", lambda own, texts: {**unknown, "in_class": len(texts) > 1})


def command(*arguments):
    return CliRunner().invoke(app, ["explore", "--jobs", "1", *map(str, arguments)])


def test_it_finds_the_known_rules_again_and_proves_new_ones(found):
    assert len(found.known) == 5
    assert all(found.known.values())
    assert sum(rule.new and rule.verdict == "proved" for rule in found) >= 3
    for each in found.coverage:
        assert each.proved - each.before >= 0.8 * (each.identifiable - each.before) > 0


def test_each_rule_is_needed_in_its_graph_and_the_case_left_is_identifiable(found):
    for rule in found:
        assert rule.gives > 0
        assert {*rule.symbols} <= {*rule.needed_in.observed}
        assert check_graph(rule, rule.needed_in) is None
    (left,) = [each for each in found.coverage if each.left]
    assert identify(left.left).feature("ancestor", "x", "y")[3:5] == (False, "no path")


def test_the_written_claims_are_taken_by_verify_and_prove(found, tmp_path):
    found.write_claims(tmp_path / "rules.py")
    claims = load_claims(tmp_path / "rules.py")
    assert [each.statement for each in claims] == [rule.statement for rule in found]
    assert {each.verdict for each in verify(claims, observed=3, examples=0)} == {"holds"}
    assert prove(claims[3])[claims[3].name].verdict == "proved"


def test_a_finished_run_replays_without_the_prover(found, folder, monkeypatch):
    monkeypatch.setattr(run, "prove", None)
    assert json.loads(command("--out", folder, "--json").stdout) == found.to_dict()
    text = command("--out", folder).stdout
    assert "113 classes" in text
    assert all(meaning in text for meaning in ('"y itself" is', '"Without x" means'))
    assert "are visible" not in text
    assert "needed-regressor (rule-5, proved, new)" in text
    assert "proved rules give 100%" in text
    assert command("--out", folder, "--model", "additive").exit_code == 2


@pytest.mark.parametrize(("key", "name"), BUILT_IN_NAMES.items(), ids=BUILT_IN_NAMES.values())
def test_a_rule_has_the_premise_of_the_claim_that_it_is_named_after(key, name):
    def applies(world):
        try:
            claim.check(world, i="y", j="z", k="x")
        except PremiseFails:
            return False
        return True

    (claim,), model = [each for each in CLAIMS if each.name == name], MODELS["location-scale"]
    forms = ManyForms.random("xyz", 20, np.random.default_rng(0), rule_of(model))
    forms = forms.reordered()
    fires = forms.truth(forms.every(each.holds(forms) for each in key[0]))
    outcomes = set()
    for row in range(len(forms)):
        world = World(forms.form(row).graph(), model)
        if name != "ancestor-leaves-trace" or not world.ever_independent(h("y", {*"xz"}), h("x")):
            outcomes.add((applies(world), fires[row]))
    assert outcomes == {(True, True), (False, False)}


def test_proofs_are_stored_under_the_words_of_the_first_release(found, folder):
    names = [json.loads(file.read_text())["name"] for file in folder.glob("pieces/*")]
    assert any(name.startswith("If y and z are visible, and the residual of y") for name in names)


def test_a_copy_of_a_rule_gets_the_same_rules(found, folder):
    result = command("--file", own_models.__file__, "--model", "copy", "--out", folder, "--json")
    reworded = explore(model=NoiseModel("copy", own_models.ours_reworded), out=folder)
    assert json.loads(result.stdout) == reworded.to_dict() == {**found.to_dict(), "model": "copy"}


@pytest.mark.parametrize("name", ["deep", "exact"])
def test_rules_for_a_different_model_hold_under_it_as_written(name, tmp_path):
    options = "--premises", 1, "--json", "--write-claims", tmp_path / "r.py"
    result = json.loads(command("--file", own_models.__file__, "--model", name, *options).stdout)
    assert not any("visible" in rule["code"] for rule in result["rules"])
    claims = load_claims(tmp_path / "r.py")
    assert {each.model.name for each in claims} == {name}
    assert {each.verdict for each in verify(claims, nodes=4, examples=0)} == {"holds"}


def test_a_rule_that_the_prover_refutes_makes_way_for_others(found, monkeypatch):
    def refute_the_first(own, sources):
        verdict = "refuted" if found[0].statement in sources[0] else "proved"
        return {"verdict": verdict, "rests_on": [], "reason": None, "in_class": False}

    monkeypatch.setattr(run, "_prove", refute_the_first)
    again = explore()
    assert again.refuted == (found[0].statement,)
    assert found[0].statement not in [rule.statement for rule in again]
    assert any("x is no ancestor of y" in rule.statement for rule in again[:3])


def test_separations_give_further_rules(unproved):
    found = explore(separations=True, premises=1)
    assert found.classes == 122
    assert "If x and y are independent given z, then x is no parent of y." in [
        rule.statement for rule in found
    ]


@pytest.mark.parametrize("options", [["--feature", "with_parents"], ["--among", "bow_free"]])
def test_rules_for_an_own_feature_or_class_hold_as_written(own, options, unproved, tmp_path):
    result = command("--file", own, *options, "--premises", 1, "--write-claims", tmp_path / "r.py")
    assert "(unknown" in result.stdout
    claims = load_claims(tmp_path / "r.py")
    assert {each.verdict for each in verify(claims, nodes=4, examples=0)} == {"holds"}


def test_a_feature_of_the_whole_graph(own, unproved):
    found = explore(feature=runpy.run_path(str(own))["bow_free"])
    assert {each.kind: each.after == each.identifiable for each in found.coverage}[
        "bow_free is False"
    ]
    assert not any(rule.needed_in.project().is_bow_free() for rule in found if "False" in rule.code)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"observed": 5}, "reaches 4"),
        ({"observed": 2}, "at least 3"),
        ({"model": "regression"}, "location-scale, additive"),
        ({"model": NoiseModel("counts", own_models.counts_parents)}, "more than set operations"),
        ({"premises": 9}, "at most 4"),
        ({"feature": "colour"}, "unknown feature"),
        ({"feature": lambda dag: ("a", "b") in dag.edges}, "what the nodes are called"),
        ({"feature": lambda dag: dag.hidden}, "neither an observed node"),
        ({"feature": lambda dag: 0.5}, "not of a float"),
        ({"feature": lambda dag: 1 / 0}, "ZeroDivisionError"),
        ({"among": 3}, "must be a function"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        explore(**options)


def test_no_file_of_the_users_is_written_over(own):
    result = command("--write-claims", own)
    assert (result.exit_code, own.read_text()) == (2, OWN)
    assert "defines no function" in command("--file", own, "--among", "nothing").stderr
