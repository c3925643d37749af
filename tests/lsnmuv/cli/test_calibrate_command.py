import json

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app
from proofs_checks import verify
from proofs_checks.calibration.checks import CHECKS

GRAPH = "dag { u [latent] u -> a u -> c a -> b b -> c }"
SMALL = ["--sizes", "40,80", "--models", "2", "--jobs", "1"]


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, ["calibrate", *SMALL, *map(str, arguments)], input=stdin)


def document(*arguments, stdin=None):
    result = run(*arguments, "--json", stdin=stdin)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def report():
    return verify(["regression-complete", "printed-search-set"], nodes=4, examples=0).to_dict()


def test_the_table_shows_each_check_and_why_pairs_were_wrong():
    result = run("--sizes", 40)
    assert result.exit_code == 0, result.output
    left_out = {name for name, check in CHECKS.items() if check.title not in result.stdout}
    assert left_out == {"counterexample", "rows-needed", "scaled-recovery", "cancellations"}
    assert "too little power" in result.stdout
    assert "low power, as with seed" in result.stdout
    assert "too weak to see in the true noises" in result.stdout


def test_the_plot_has_a_panel_for_each_check(tmp_path):
    run(GRAPH, "--checks", "lemma-2,completeness,recovery", "--plot", tmp_path / "rates.svg")
    picture = (tmp_path / "rates.svg").read_text()
    for text in (CHECKS["lemma-2"].title, CHECKS["completeness"].title, "other graphs", "n = 80"):
        assert text in picture
    assert CHECKS["recovery"].title in picture


def test_the_counter_models_are_shown_with_what_they_break():
    shown = document("--checks", "counter-models")["counter_models"]
    assert [each["keeps"] for each in shown] == [["u", "y"], ["y"], ["b", "c", "u"], ["b", "c"]]
    text = run("--checks", "counter-models").stdout
    for each in shown:
        parts = ["equations", "refutes", "axioms", "assumption_2_holds_for"]
        assert all(item in text for part in parts for item in each[part])
        assert each["graph"] in text
    assert shown[0]["twin"]["noise"] in text


def test_a_graph_is_searched_for_cancellations():
    mediator = "dag { u [latent] a -> u -> b }"
    text = run(mediator, "--checks", "cancellations", "--families", "power").stdout
    assert "b = u**2 + u**2 * e_b\n  Some residual (b | a) is free of e_a." in text


def test_a_rule_from_a_file_is_tried_against_functions_and_data(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from oracle import NoiseModel\n"
        "mine = NoiseModel('mine', lambda dag, residual: {residual.variable})\n"
    )
    own = ["dag { a -> b }", "--file", tmp_path / "mine.py"]
    checks = ["--checks", "cancellations,oracle-independent", "--families", "tanh"]
    text = run(*own, "--model", "mine", *checks).stdout
    assert "No residual b is free of e_a." in text
    assert "  mine  estimable" in text
    assert "with --model" in run(*own).stderr


def test_a_graph_is_told_its_rows_by_default():
    text = run(GRAPH, "--sizes", 40, "--models", 1).stdout
    assert CHECKS["rows-needed"].title in text
    assert "the graph is not estimable" in text


def test_rows_beyond_what_can_be_worked_out_are_a_bound(monkeypatch):
    monkeypatch.setattr("lsnmuv.simulation.SampledModel.rows_needed", lambda *_: 4e6)
    assert "over 300,000" in run("dag { a -> b }", "--checks", "rows-needed").stdout


def test_scaled_recovery_is_tabled_and_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr("lsnmuv.simulation.SampledModel.rows_needed", lambda *_: 5)
    pair = "dag { u [latent] a <- u -> b }"
    text = run(pair, "--checks", "scaled-recovery", "--plot", tmp_path / "plot.svg").stdout
    assert "Models searched: 2." in text
    assert "paper, a and b: a <-> b was reported as" in text
    assert "Exact recovery of 2 estimable models" in (tmp_path / "plot.svg").read_text()


def test_the_help_names_every_check():
    text = "".join(CliRunner().invoke(app, ["calibrate", "--help"]).stdout.split())
    assert all(name in text for name in CHECKS)


def test_json_and_the_run_folder_hold_the_same_result(tmp_path):
    options = ["--checks", "completeness,lemma-2", "--noise", "laplace", "--method", "guided"]
    found = document(GRAPH, *options, "--out", tmp_path)
    assert found == json.loads((tmp_path / "calibration.json").read_text())
    assert found["settings"]["checks"] == ["lemma-2", "completeness"]
    assert found["settings"]["mechanisms"]["noise"] == "laplace"
    assert {rate["graphs"] for rate in found["rates"]} == {"all", "other"}
    assert {rate["n"] for rate in found["rates"]} == {40, 80}


def test_random_graphs_take_the_shape_asked_for():
    shape = ["--variables", 3, "--causes", 0, "--mediators", 0]
    rates = document("--checks", "lemma-2", *shape)["rates"]
    assert {(rate["case"], rate["cases"]) for rate in rates} == {("visible pair", 6)}


def test_a_check_without_cases_is_named(tmp_path):
    result = run("dag { a b }", "--checks", "proposition-2-true", "--plot", tmp_path / "none.png")
    assert result.exit_code == 0, result.output
    assert "No model had a case for proposition-2-true" in result.stdout


def test_a_failed_check_exits_1():
    deaf = ["--hidden-location", "constant", "--hidden-scale", "constant"]
    result = run(GRAPH, "--checks", "noise-sets", *deaf)
    assert result.exit_code == 1
    assert "unexpected: noise-sets, in the set, is inconsistent" in result.stderr


def test_a_counterexample_goes_in_as_a_report_a_part_of_one_or_dagitty_text(report, tmp_path):
    [verdict] = (claim for claim in report["claims"] if claim["name"] == "regression-complete")
    found = verdict["counterexample"]
    (tmp_path / "report.json").write_text(json.dumps(report))
    checks = ["--checks", "counterexample"]
    picked = document(tmp_path / "report.json", "--claim", "regression-complete", *checks)
    assert picked["settings"]["graph"] == found["dagitty"]
    assert len(picked["settings"]["answers"]) == len(found["answers"]) > 0
    assert document("-", *checks, stdin=json.dumps({**report, "claims": [verdict]})) == picked
    assert document(json.dumps(verdict), *checks) == picked
    assert document(json.dumps(found), *checks) == picked
    bare = document("-", "--checks", "lemma-2", stdin=found["dagitty"])
    assert bare["settings"]["graph"] == found["dagitty"]


def test_a_report_with_several_counterexamples_needs_a_choice(report):
    assert "with --claim" in run(json.dumps(report)).stderr
    assert "unknown refuted claim" in run(json.dumps(report), "--claim", "lemma-2").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (['{"claims": []}'], "no counterexample"),
        (['{"claims": [3]}'], "not what `lsnmuv verify --json` prints"),
        (['{"answers": []}'], "it lacks 'edges'"),
        (['{"format": 2, "claims": []}'], "upgrade"),
        (["missing.json"], "cannot be read"),
        ([GRAPH, "--claim", "sink-test"], "which this is not"),
        (["--claim", "sink-test"], "does not apply"),
        ([GRAPH, "--variables", "5"], "does not apply"),
        (["--sizes", "many"], "whole numbers"),
        (["--checks", "lemma-3"], "unknown check"),
        (["--families", "tanh"], "does not apply"),
        (["--checks", "cancellations", "--families", "cubic"], "unknown function family"),
        (["--plot", "rates.gif"], ".png"),
    ],
)
def test_bad_input_exits_2(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
