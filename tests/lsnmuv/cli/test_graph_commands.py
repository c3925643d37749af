"""project, simulate and discover, and the frame that all commands share."""

import json
import os
import re
import subprocess
import sys
from itertools import chain

import numpy as np
import pandas as pd
import pytest
from typer.main import get_command
from typer.testing import CliRunner

from lsnmuv import LSNMUV, simulate
from lsnmuv.cli import app
from lsnmuv.files import read_graph, read_result, read_table
from lsnmuv.simulation import Mechanisms, random_graph

GRAPH = "dag { u [latent] u -> a u -> b a -> c }"
MEDIATED = "dag { m [latent] x -> m -> y }"
COMMANDS = ["verify", "project", "discover", "identify", "simulate", "calibrate", "experiment"]


def run(*arguments, code=0, input=None):
    result = CliRunner().invoke(app, list(map(str, arguments)), input, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def document(*arguments, **options):
    found = json.loads(run(*arguments, "--json", **options).stdout)
    assert found["format"] == 1
    return found


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    a, noise, c = np.random.default_rng(0).normal(size=(3, 200))
    data = pd.DataFrame({"a": a, "b": a**2 + 0.3 * noise, "c": c})
    data.assign(site="north").to_csv("data.csv", index=False)
    return data


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(command):
    assert f"  lsnmuv {command}" in run(command, "--help").stdout


@pytest.mark.parametrize("command", ["discover", "simulate", "calibrate", "experiment"])
def test_a_long_help_lists_each_option_once_in_short_panels(command):
    text = run(command, "--help").stdout.partition("\nOptions:")[2]
    panels = [re.findall(r"^  (?:-\w, )?(--[\w-]+)", part, re.M) for part in text.split("\n\n")]
    flags = [each.opts[0] for each in get_command(app).commands[command].params]
    expected = [flag for flag in (*flags, "--help") if flag.startswith("--")]
    assert sorted(chain(*panels)) == sorted(expected)
    assert max(map(len, panels)) <= 12


def test_version():
    assert run("--version").stdout.startswith("lsnmuv 0.")


def test_help_loads_no_slow_library():
    def imported(*arguments):
        command = [sys.executable, "-X", "importtime", *arguments]
        imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        return {line.split("|")[-1].strip() for line in imports.splitlines()}

    # An older typer loads rich by itself.
    loaded = imported("-m", "lsnmuv", "--help") - imported("-c", "import typer")
    assert "lsnmuv.cli.common" in loaded
    assert loaded.isdisjoint({"numpy", "networkx", "hypothesis", "rich", "joblib"})


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        command = [sys.executable, "-m", "lsnmuv", "project", GRAPH]
        ended = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr) == (141, b"")


def test_ctrl_c_ends_quietly(monkeypatch):
    def interrupt(source, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("lsnmuv.files.read_graph", interrupt)
    assert run("project", GRAPH, code=130).stderr == "interrupted\n"


def test_names_are_neither_markup_nor_control_codes():
    printed = run("project", 'dag { "[red]x" -> "\x1b[2Jy" }').stdout
    assert r"[red]x -> \x1b[2Jy" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["project", "dag { a -> }"], "line 1, column 12"),
        (["project", GRAPH, "--projection", "verma"], "lsnm-uv, standard"),
        (["project", GRAPH, "--json", "--format", "dot"], "--json does not apply"),
        (["project", GRAPH, "--export", "graph.doc"], "cannot tell a format"),
        (["simulate", GRAPH, "--density", 0], "--density does not apply"),
        (["simulate", "--form", "additive", "--scale", "log"], "--scale does not apply"),
        (["simulate", "--rows", 10**9], "ask for fewer rows"),
        (["simulate", "--out", "data.xlsx"], "--out takes"),
        (["discover"], "either a TABLE or --oracle"),
        (["discover", "data.csv", "--oracle", GRAPH], "either a TABLE or --oracle"),
        (["discover", "absent.csv"], "absent.csv: cannot be read"),
        (["discover", "data.csv", "--export", "./data.csv"], "is also the input"),
        (["discover", "data.csv", "--model", "additive"], "--model does not apply"),
        (["discover", "data.csv", "--max-set-size", 2], "--max-set-size does not apply"),
        (["discover", "data.csv", "--seed", 0], "--seed does not apply without --bootstrap"),
        (["discover", "data.csv", "--jobs", 2], "--jobs does not apply"),
        (["discover", "data.csv", "--forbid", "a<->b"], "not one directed edge"),
        (["discover", "data.csv", "--columns", "a,b", "--tier", "c"], "'c', which is not a"),
        (["discover", "data.csv", "--columns", "a,b", "--alpha", 2], "between 0 and 1"),
        (["discover", "--oracle", GRAPH, "--alpha", 0.1], "--alpha does not apply"),
        (["discover", "--oracle", GRAPH, "--header", 0], "--header does not apply"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(arguments, message):
    result = run(*arguments, code=2)
    [line] = result.stderr.splitlines()
    assert line.startswith("error: ")
    assert message in line
    assert not result.stdout


def test_project():
    found = document("project", "-", input="dag { u [latent] u -> a u -> b a -> b }")
    assert found["directed"] == found["bidirected"] == found["bows"] == [["a", "b"]]
    assert found["noise_sets"] == {"a": ["a", "u"], "b": ["b", "u"]}
    assert [witness["path"] for witness in found["witnesses"]] == [["a", "u", "b"]]
    assert document("project", json.dumps(found)) == found
    assert "a <-> b  UBP: a <- u -> b" in run("project", GRAPH).stdout


def test_project_offers_both_projections():
    assert document("project", MEDIATED)["bidirected"] == [["x", "y"]]
    standard = document("project", MEDIATED, "--projection", "standard")
    assert (standard["directed"], standard["bidirected"]) == ([["x", "y"]], [])


def test_project_says_when_it_leaves_out_witnesses():
    result = run("project", "dag { u [latent] u -> {a b c} }", "--witnesses", 1)
    assert (result.stdout.count("<->"), result.stdout.count("UBP")) == (3, 1)
    assert "only 1 of 3 pairs" in result.stderr


def test_exports_and_plots(tmp_path):
    printed = run("project", GRAPH, "--format", "dot", "--export", "g.dot", "--plot", "g.svg")
    assert printed.stdout == (tmp_path / "g.dot").read_text()
    run("discover", "--oracle", GRAPH, "--plot", "found.pdf")
    assert "<svg" in (tmp_path / "g.svg").read_text()
    assert (tmp_path / "found.pdf").read_bytes().startswith(b"%PDF")


def test_a_graph_too_large_to_draw_is_still_printed():
    path = " -> ".join(f"x{n}" for n in range(150))
    assert "x148 -> x149" in run("project", path, "--plot", "g.png", code=2).stdout


def test_simulate_prints_exactly_what_python_gives():
    printed = run("simulate", GRAPH, "-n", 30, "--seed", 4, "--noise", "laplace").stdout
    header, *rows = (line.split(",") for line in printed.splitlines())
    data = pd.DataFrame(np.array(rows, dtype=float), columns=header)
    assert data.equals(simulate(read_graph(GRAPH), 30, 4, Mechanisms(noise="laplace")))


@pytest.mark.parametrize("seed", range(5))
def test_simulate_gives_the_truth_by_record_and_by_definition(seed):
    truth = document(
        "simulate", "--seed", seed, "--out", "x.tsv", "--truth", "truth.json", "-n", 30
    )
    drawn = random_graph(seed)
    assert read_graph("truth.json") == drawn.dag
    assert set(map(frozenset, truth["recorded"])) == drawn.recorded
    assert set(map(frozenset, truth["bidirected"])) == drawn.dag.project().bidirected
    assert read_table("x.tsv").equals(simulate(drawn.dag, 30, seed))


def test_simulated_names_are_no_formulas_and_read_back(tmp_path):
    run("simulate", 'dag { "=a" -> "b, c" }', "--out", "x.csv", "-n", 30)
    assert (tmp_path / "x.csv").read_text().startswith("'=a,")
    assert list(read_table("x.csv")) == ["=a", "b, c"]


def test_discover_with_an_oracle():
    found = document("discover", "--oracle", GRAPH, "--method", "paper", "--model", "additive")
    assert (found["directed"], found["invisible"]) == ([["a", "c"]], [["a", "b"]])
    assert found["model"] == "additive"


def test_discover_gives_what_the_estimator_gives(table):
    options = {"method": "paper", "alpha": 0.05, "regressor": "additive", "test": "gamma"}
    flags = [f"--{name}={value}" for name, value in options.items()]
    result = run("discover", "data.csv", *flags, "--verbose", "--export", "found.json")
    expected, saved = LSNMUV(**options).fit(table).result_, read_result("found.json")
    assert saved.evidence == expected.evidence
    assert saved.warnings == ("left out text column: 'site'", *expected.warnings)
    assert result.stderr.count("warning: left out text column: 'site'") == 1
    assert expected.directed
    for edge in expected.directed:
        evidence = re.escape(str(expected.evidence[frozenset(edge)]))
        assert re.search(f"{' -> '.join(edge)} .*\n +{evidence}", result.stdout)


def test_discover_reads_standard_input(table):
    piped = document("discover", "-", input=table.to_csv(sep=";", decimal=",", index=False))
    assert piped == document("discover", "data.csv", "--exclude", "site")
    assert piped["directed"] == [["a", "b"]]


def test_prior_knowledge_by_name():
    assert ["a", "b"] in document("discover", "data.csv")["directed"]
    assert ["a", "b"] not in document("discover", "data.csv", "--forbid", "a->b")["directed"]
    assert ["a", "b"] not in document("discover", "data.csv", "--tier=b,c", "--tier=a")["directed"]
    assert ["c", "a"] in document("discover", "data.csv", "--require", "a <- c")["directed"]


def test_bootstrap_resumes(tmp_path):
    arguments = ("discover", "data.csv", "--bootstrap", 3, "--out", "run", "--jobs", 1)
    stability = document(*arguments)["stability"]
    assert stability["directed"][0]["edge"] == ["a", "b"]
    assert len(list((tmp_path / "run" / "pieces").iterdir())) == 3
    assert "share of 3 random halves" in run(*arguments).stdout
    assert "other settings" in run(*arguments, "--seed", 1, code=2).stderr
