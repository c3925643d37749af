import json

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app

CONFOUNDED = "dag { u [latent] u -> a u -> b }"
UNREACHABLE = "dag { u [latent] a -> b -> c a <- u -> c }"


def identify(*arguments):
    return CliRunner().invoke(app, ["identify", *map(str, arguments)])


def test_each_finding_names_its_result_and_whether_a_regression_reaches_it():
    rows = [" ".join(line.split()) for line in identify(UNREACHABLE).stdout.splitlines()]
    assert "a, b a -> b Proposition 1 yes" in rows
    assert "b, c b -> c Proposition 1 no" in rows
    assert "a is an ancestor of c Lemma 4, through b no" in rows


def test_an_open_edge_comes_with_its_twin():
    assert "a -> b is not identifiable  twin 1" in identify(CONFOUNDED).stdout
    document = json.loads(identify(CONFOUNDED, "--json").stdout)
    (pair,) = document["pairs"]
    assert document["format"] == 1
    assert [each["edge"] for each in pair["open"]] == [["a", "b"], ["b", "a"]]
    assert all(each["edge"] in each["twin"]["edges"] for each in pair["open"])


def test_without_a_twin_an_edge_is_undecided():
    assert "b -> a is undecided" in identify("dag { u [latent] a -> u -> b }", "--nodes", 2).stdout


@pytest.mark.parametrize(("graph", "has_twin"), [(CONFOUNDED, True), (UNREACHABLE, False)])
def test_the_plot_shows_a_twin_if_there_is_one(tmp_path, graph, has_twin):
    assert identify(graph, "--plot", tmp_path / "plot.svg").exit_code == 0
    assert ("Its twin" in (tmp_path / "plot.svg").read_text()) == has_twin


@pytest.mark.parametrize("arguments", [["dag { a -> b -> a }"], [CONFOUNDED, "--plot", "x.bmp"]])
def test_bad_input_exits_2(arguments):
    result = identify(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
