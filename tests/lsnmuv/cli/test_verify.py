import json
import runpy

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app
from proofs_checks.claims import CLAIMS

CONJECTURES = """
from proofs_checks import claim, premise

def related(world, x, y):
    return world.ancestor(x, y)

@claim("An invisible pair has no directed path.")
def unrelated(world, x, y):
    print("noise on standard output")
    premise(world.invisible(x, y))
    return not related(world, x, y)

@claim("A parent is an ancestor.")
def parents_are_ancestors(world, x, y):
    premise(world.parent(x, y))
    return related(world, x, y)
"""


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def verify(*arguments):
    """On three nodes and in this process, unless the arguments say otherwise."""
    return run("verify", "--nodes", 3, "--examples", 0, "--jobs", 1, *arguments)


@pytest.fixture
def conjectures(tmp_path):
    (tmp_path / "conjectures.py").write_text(CONJECTURES)
    return tmp_path / "conjectures.py"


def test_the_main_results_close_a_full_account_with_their_scope():
    result = verify("proposition-1", "Theorem 2")
    ending = " ".join(result.stdout.splitlines()[-5:])
    assert result.exit_code == 0
    assert (
        "Proposition 1 (residual-patterns): holds on all 49 graphs of up to 3 nodes, 22" in ending
    )
    assert "Theorem 2 (sound-complete): holds on all 49 graphs" in ending


def test_a_first_run_is_short_and_a_small_scope_raises_no_alarm():
    result = verify()
    lines = result.stdout.splitlines()
    assert result.exit_code == 0
    assert len(CLAIMS) < len(lines) <= 60
    assert lines[0].startswith("Proposition 1 (residual-patterns): holds on all 49 graphs")
    assert {claim.name for claim in CLAIMS} <= {line.split()[0] for line in lines}
    assert "vacuous" in result.stdout
    assert "dag {" not in result.stdout
    assert "dag {" in verify("--verbose").stdout


@pytest.mark.parametrize("scope", [["--nodes", 1], ["--nodes", 2], ["--observed", 2]])
def test_no_scope_is_too_small_for_the_built_in_claims(scope):
    readers = {"noise-independence", "forms-agree"}  # which would get five nodes in place of forms
    names = [claim.name for claim in CLAIMS if claim.name not in readers]
    assert run("verify", *names, *scope, "--examples", 0, "--jobs", 1).exit_code == 0


def test_a_vacuous_conjecture_of_ones_own_exits_1(conjectures):
    conjectures.write_text(CONJECTURES.replace("world.parent(x, y)", "False"))
    assert verify("parents-are-ancestors", "--file", conjectures).exit_code == 1


def test_a_premise_that_is_seldom_met_gets_a_warning(conjectures):
    conjectures.write_text(
        CONJECTURES.replace("world.parent(x, y)", "world.parent(x, y) and len(world.dag.nodes) < 3")
    )
    result = verify("parents-are-ancestors", "--file", conjectures, "--examples", 4)
    assert result.exit_code == 0
    assert "warning: parents-are-ancestors: only 0 of" in result.stderr


def test_the_list_separates_claims_from_assumptions():
    listed = json.loads(run("verify", "--list", "--json").stdout)
    expected = {claim["name"]: claim["expected"] for claim in listed["claims"]}
    assert (expected["sink-test"], expected["sound-complete"]) == ("refuted", "holds")
    assert {"Lemma 6", "Lemma 7", "Proposition 2"} <= {a["source"] for a in listed["assumed"]}
    assert "sink-test (lemma-8): Lemma 8" in run("verify", "--list").stdout


def test_an_expected_refutation_exits_0_and_its_graph_feeds_other_commands():
    result = verify("bow-parent", "--model", "additive", "--json")
    (claim,) = json.loads(result.stdout)["claims"]
    assert (result.exit_code, claim["verdict"], claim["expected"]) == (0, "refuted", "refuted")
    projected = json.loads(run("project", claim["counterexample"]["dagitty"], "--json").stdout)
    assert projected["directed"] == claim["counterexample"]["edges"] == [["a", "c"], ["b", "c"]]


def test_a_refutation_says_whether_it_was_expected(conjectures):
    output = " ".join(verify("unrelated", "subset-patterns", "--file", conjectures).stdout.split())
    assert output.index("This was NOT expected.") < output.index("This was expected.")


def test_a_false_conjecture_exits_1_with_the_same_result_on_workers(conjectures):
    options = ["--file", conjectures, "--json", "--examples", 10, "--observed", 3]
    result = verify(*options)
    claims = json.loads(result.stdout)["claims"]
    assert result.exit_code == 1
    assert [claim["verdict"] for claim in claims] == ["refuted", "holds"]
    assert verify(*options, "--jobs", 2).stdout == result.stdout


def test_an_edited_file_does_not_resume_an_old_run(conjectures, tmp_path):
    options = ["parents-are-ancestors", "--file", conjectures, "--out", tmp_path / "run"]
    assert verify(*options).exit_code == verify(*options).exit_code == 0
    conjectures.write_text(CONJECTURES.replace("world.ancestor(x, y)", "False"))
    result = verify(*options)
    assert result.exit_code == 2
    assert "other settings" in result.stderr


def test_counterexamples_become_tests_that_can_fail(conjectures, tmp_path):
    target = tmp_path / "test_found.py"
    names = ["unrelated", "bow-parent-additive", "admg-identifiability-with-bows"]
    verify(*names, "--file", conjectures, "--write-tests", target)

    def tests():
        return [test for name, test in runpy.run_path(target).items() if name.startswith("test_")]

    assert [test() for test in tests()] == [None] * 3
    conjectures.write_text(CONJECTURES.replace("world.ancestor(x, y)", "False"))
    with pytest.raises(AssertionError):
        tests()[0]()


MODEL = """
from oracle import NoiseModel

def rule(dag, residual):
    left_out = dag.observed_parents(residual.variable) - residual.given
    return dag.noise_set(residual.variable) | dag.ancestors(*left_out)

variable = NoiseModel("mine", rule, monotone=True)
"""


@pytest.mark.parametrize("name", ["mine", "variable"])
def test_a_file_may_give_the_model_alone(name, conjectures, tmp_path):
    conjectures.write_text(MODEL)
    options = ["--file", conjectures, "--model", name, "--write-tests", tmp_path / "test_found.py"]
    (claim,) = json.loads(verify("bow-parent", *options, "--json").stdout)["claims"]
    assert (claim["model"], claim["verdict"]) == ("mine", "refuted")
    runpy.run_path(tmp_path / "test_found.py")["test_1_bow_parent_is_refuted"]()


@pytest.mark.parametrize("command", ["verify", "prove"])
@pytest.mark.parametrize(
    ("more", "arguments", "message"),
    [
        ("", ["--model", "rule"], "choose from mine, location-scale"),
        ("", ["--model", "additive"], "defines no claim"),
        ("", ["regression-sound", "--model", "mine"], "names its own model"),
        ("other = NoiseModel('mine', rule)", ["--model", "mine"], "two models are named"),
    ],
)
def test_a_model_that_cannot_be_meant_exits_2(command, more, arguments, message, conjectures):
    conjectures.write_text(MODEL + more)
    result = run(command, "--file", conjectures, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_report_is_written(tmp_path):
    assert verify("bow-parent-additive", "--report", tmp_path / "page.html").exit_code == 0
    assert "<svg" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = (", "SyntaxError"),
        ("import nothing_of_this_name", "conjectures.py, line 1"),
        ("x = 1", "defines no claim"),
        (CONJECTURES.replace("world.ancestor(x, y)", "1 / 0"), "no refutation: ZeroDivisionError"),
    ],
)
def test_a_broken_file_exits_2(conjectures, source, message):
    conjectures.write_text(source)
    result = verify("--file", conjectures)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--nodes", 9], "out of reach"),
        (["--observed", 6], "out of reach"),
        (["nonsense"], "unknown claim"),
        (["--file", "absent.py"], "no such file"),
        (["--model", "linear"], "unknown oracle model"),
        (["--model", "axioms"], "use `lsnmuv prove --model axioms`"),
        (["regression-sound", "--model", "additive"], "names its own model"),
        (["--report", "absent/page.html"], "folder does not exist"),
    ],
)
def test_bad_input_exits_2_before_any_work(arguments, message):
    result = verify(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_tests_written_by_hand_are_not_replaced(conjectures):
    assert "did not write it" in verify("--write-tests", conjectures).stderr
    (empty := conjectures.with_name("__init__.py")).touch()
    assert "did not write it" in verify("--write-tests", empty).stderr
    assert conjectures.read_text() == CONJECTURES
