import json
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app
from lsnmuv.experiment import read_trials

SMALL = ["--trials", "6", "--sizes", "40", "--variables", "5", "--causes", "1", "--jobs", "1"]
METHODS = """
import os, sys, time

calls = 0
print("loading")

def correlated(data):
    global calls
    calls += 1
    print("fitting")
    if calls == 4 and "STALL" in os.environ:
        print("stalled", file=sys.stderr, flush=True)
        time.sleep(600)
    return (data.corr() > 0.1).to_numpy()

def broken(data):
    return 1 / 0
"""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(METHODS)


def experiment(*arguments):
    return CliRunner().invoke(app, ["experiment", *arguments])


def test_the_oracle_is_right_by_definition_but_not_by_record():
    result = experiment("--trials", "4", "--sizes", "40", "--methods", "oracle", "--json", "-j1")
    (row,) = json.loads(result.stdout)["summary"]
    assert row["directed_precision"] == row["bidirected_by_definition_f1"] == 1
    assert row["bidirected_by_record_precision"] < row["bidirected_by_record_recall"] == 1
    assert "seconds" not in result.stdout
    assert "CPU seconds" in result.stderr


def test_a_single_batch_has_no_error_bar():
    result = experiment(*SMALL, "--batches", "1", "--methods", "mine.py:correlated", "--json")
    assert json.loads(result.stdout)["summary"][0]["directed_f1_sd"] is None


def test_failures_are_shown():
    result = experiment(*SMALL, "--methods", "mine.py:broken")
    assert result.stdout.splitlines()[2].split()[:4] == ["mine.py:broken", "40", "6", "6"]
    assert "6 of mine.py:broken's fits failed" in result.stderr
    assert "ZeroDivisionError" in result.stderr
    document = json.loads(experiment(*SMALL, "--methods", "mine.py:broken", "--json").stdout)
    assert [failure["seed"] for failure in document["failures"]] == list(range(6))


def test_a_killed_run_resumes_to_the_uninterrupted_result(tmp_path):
    arguments = [*SMALL, "--methods", "mine.py:correlated", "--json"]
    command = [sys.executable, "-m", "lsnmuv", "experiment", *arguments, "--out", "killed"]
    environment = {**os.environ, "STALL": "1"}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as run:
        assert "stalled\n" in run.stderr
        run.kill()
    assert run.returncode == -signal.SIGKILL

    resumed = experiment(*arguments, "--out", "killed")
    whole = experiment(*arguments)
    assert (resumed.stderr.count("fitting"), whole.stderr.count("fitting")) == (3, 6)
    assert resumed.stdout == whole.stdout
    assert list(read_trials("killed")["seed"]) == list(range(6))

    assert experiment("--from", "killed", "--json", "--plot", "a.svg").stdout == whole.stdout
    assert "mine.py:correlated (6 trials)" in (tmp_path / "a.svg").read_text()

    refused = experiment(*arguments, "--out", "killed", "--noise", "laplace")
    assert refused.exit_code == 2
    assert 'noise was "gaussian", is now "laplace"' in refused.stderr

    (tmp_path / "mine.py").write_text(METHODS.replace("calls = 0", "calls = 1"))
    assert "methods was" in experiment(*arguments, "--out", "killed").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--sizes", "200,many"], "whole numbers"),
        (["--sizes", ""], "at least one"),
        (["--sizes", "5"], "at least 20"),
        (["--methods", "pc"], "oracle"),
        (["--methods", ","], "at least one"),
        (["--methods", "absent.py:fit"], "cannot read absent.py"),
        (["--methods", "mine.py:calls"], "no function 'calls'"),
        (["--trials", "0"], "trials"),
        (["--jobs", "0"], "jobs"),
        (["--plot", "figure.bmp"], ".png"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_no_folder(tmp_path, arguments, message):
    result = experiment(*arguments, "--out", "run")
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "run").exists()


def test_showing_a_run_takes_no_settings():
    result = experiment("--from", "run", "--trials", "3")
    assert result.exit_code == 2
    assert "--trials does not apply" in result.stderr
