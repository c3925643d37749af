import json

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app
from tests import own_models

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


def test_a_twin_may_have_any_size():
    output = identify("dag { u [latent] a -> u -> b }", "--nodes", 2).stdout
    assert "b -> a is not identifiable" in output
    assert "a hidden mediator from a to b is not identifiable" in output
    assert "undecided" not in output


def test_the_json_has_every_feature_and_each_twin_once():
    document = json.loads(identify(UNREACHABLE, "--json").stdout)
    assert len(document["features"]) == 3 * 7
    left = [each for each in document["features"] if each["verdict"] == "not identifiable"]
    assert [(each["kind"], each["twin"]) for each in left] == [("mediator", 0), ("hidden cause", 1)]
    assert (len(document["twins"]), document["complete"]) == (2, True)


def test_the_model_and_separations_change_what_is_settled():
    graph = "dag { u [latent] m [latent] a <- u -> b -> m -> c }"
    assert "not a -> c" not in identify(graph).stdout
    assert "not a -> c" in identify(graph, "--separations").stdout
    bow = "dag { u [latent] u -> a u -> c a -> c b -> c }"
    assert "a -> c is not identifiable" not in identify(bow).stdout
    assert "a -> c is not identifiable" in identify(bow, "--model", "additive").stdout


def test_a_copy_of_a_rule_in_a_file_gets_the_same_report():
    output = identify(UNREACHABLE, "--file", own_models.__file__, "--model", "copy").stdout
    assert output == identify(UNREACHABLE).stdout.replace("location-scale", "copy")


def test_a_different_model_gets_none_of_the_papers_results():
    output = identify(
        "dag { a -> b -> c }", "--file", own_models.__file__, "--model", "deep"
    ).stdout
    assert "a -> c is not identifiable" in output
    assert not any(words in output for words in ("Proposition", "Theorem", "regression"))


@pytest.mark.parametrize(("graph", "has_twin"), [(CONFOUNDED, True), (UNREACHABLE, False)])
def test_the_plot_shows_a_twin_if_there_is_one(tmp_path, graph, has_twin):
    assert identify(graph, "--plot", tmp_path / "plot.svg").exit_code == 0
    assert "What its answers show" in (tmp_path / "plot.svg").read_text()
    assert ("Its twin" in (tmp_path / "plot.svg").read_text()) == has_twin


@pytest.mark.parametrize(
    "arguments",
    [
        ["dag { a -> b -> a }"],
        [CONFOUNDED, "--plot", "x.bmp"],
        [CONFOUNDED, "--model", "regression"],
        [CONFOUNDED, "--file", own_models.__file__],
    ],
)
def test_bad_input_exits_2(arguments):
    result = identify(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
