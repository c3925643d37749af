import json
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from lsnmuv import LSNMUV, DataTests, DiscoveryWarning, InputError, LatentDAG, falsify
from lsnmuv.cli import app
from lsnmuv.files import read_graph
from lsnmuv.stats.falsification import check_pairs, holm
from oracle import ResidualOracle
from tests import ordinary

TRUE = "dag { u [latent] u -> {a b} a -> c d }"


def table(seed, rows=400):
    u, a, b, c, d = np.random.default_rng(seed).normal(size=(5, rows))
    a = u + a / 2
    return pd.DataFrame({"a": a, "b": u**2 + b / 2, "c": np.abs(a + 0.5) + c / 4, "d": d})


def verdicts(pairs):
    return {"".join(sorted(pair[:2])): pair.verdict for pair in pairs}


@pytest.fixture(scope="module")
def tables():
    return [DataTests(table(seed)) for seed in range(12)]


@pytest.mark.parametrize(
    ("graph", "pair", "verdict"),
    [
        (TRUE, "ac", "agrees"),
        (TRUE, "bc", "agrees"),
        ("dag { a <-> b c -> a d }", "ac", "contradicted"),
        ("dag { a <-> b c d }", "ac", "contradicted"),
        ("dag { a -> c b d }", "ab", "contradicted"),
        ("dag { a <-> b a -> c -> d }", "cd", "open"),
        ("dag { a <-> b <-> d a -> c }", "bd", "open"),
        ("dag { a <-> b a <-> c d }", "ac", "open"),
    ],
)
def test_each_kind_of_mistake_gets_its_verdict(tables, graph, pair, verdict):
    found = [verdicts(check_pairs(read_graph(graph), tests))[pair] for tests in tables]
    assert found.count(verdict) >= 10


def test_a_true_graph_is_seldom_contradicted(tables):
    found = [verdicts(check_pairs(read_graph(TRUE), tests)).values() for tests in tables]
    assert sum("contradicted" in each for each in found) <= 1


def test_the_level_holds_for_all_pairs_together():
    empty = LatentDAG(nodes=[f"x{n}" for n in range(8)])
    tables = np.random.default_rng(0).normal(size=(30, 60, 8))
    alarms = [verdicts(check_pairs(empty, DataTests(x, 0.1))).values() for x in tables]
    assert sum("contradicted" in each for each in alarms) <= 8  # 28 without a correction


def test_holm_steps_down():
    assert holm({"a": 0.04, "b": 0.01, "c": 0.03, "d": 0.6}) == pytest.approx(
        {"b": 0.04, "c": 0.09, "a": 0.09, "d": 0.6}
    )


class PerfectFit(ResidualOracle):
    """What the regressions and tests converge to."""

    alpha, factors = 0.01, ()

    def p_value(self, *residuals):
        return float(self.independent(*residuals))


def test_with_endless_rows_no_true_graph_is_contradicted_and_an_estimable_one_agrees():
    pairs = list(combinations("abc", 2))
    links = [[], ["->"], ["<->"], ["-> m ->"], ["->", "<->"]]
    for chosen in product(links, repeat=3):
        text = "a b c"
        for (x, y), marks in zip(pairs, chosen, strict=True):
            text += "".join(f" {x} {mark.replace('m', f'm{x}{y}')} {y}" for mark in marks)
            text += f" m{x}{y} [latent]" * (marks == ["-> m ->"])
        dag = read_graph(f"dag {{ {text} }}")
        found = set(verdicts(check_pairs(dag, PerfectFit(dag, "regression"))).values())
        assert found == {"agrees"} if dag.is_estimable() else "contradicted" not in found, text


def test_a_pair_that_no_fit_can_answer_is_open():
    found = falsify("dag { a -> b -> c a <-> c }", table(0)).to_frame().set_index(["x", "y"])
    assert found.loc[("b", "c"), ["claimed", "verdict"]].tolist() == ["edge", "open"]
    assert "ties the noise of c to its parents" in found.reason["b", "c"]
    assert found.p_value.notna().to_dict() == {("a", "b"): 1, ("a", "c"): 0, ("b", "c"): 0}


def test_a_factor_can_be_tested_only_as_a_cause():
    level, noise = np.random.default_rng(0).integers(3, size=400), table(0)["d"]
    data = pd.DataFrame({"site": np.array(list("nse"))[level], "x": level + noise})
    assert falsify("site -> x", data, 1e-4).pairs[0].verdict == "agrees"
    assert falsify("dag { site x }", data).contradicted
    (pair,) = falsify("x -> site", data).pairs
    assert (pair.verdict, pair.p_value) == ("open", None)


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_dependent_rows_contradict_no_true_graph():
    series = [ordinary.time_series(np.random.default_rng(seed))[0] for seed in range(5)]
    alarms = [
        [bool(falsify("dag { x0 x1 x2 }", x, independent_rows=naive).contradicted) for x in series]
        for naive in (False, True)
    ]
    assert sum(alarms[0]) <= 1
    assert sum(alarms[1]) >= 4
    with pytest.warns(DiscoveryWarning, match="--prewhiten"):
        assert falsify("dag { x0 x1 }", series[0]).diagnostics[0].kind == "dependent-rows"


def test_a_result_is_tested_on_other_rows_and_other_columns_are_not_read():
    found = LSNMUV().fit(table(0)[["a", "c"]]).result_
    held_out = table(1).assign(b=np.nan, id=np.arange(400) // 2)
    assert falsify(found, held_out, groups="id").pairs[0][:3] == ("a", "c", "edge")


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ("a -> q", {}, r"no column 'q'.*\[latent\]"),
        ("dag { u [latent] u -> a }", {}, "no pair to test"),
        ("a -> b", {"groups": "a"}, "names the subjects"),
        ("a -> b", {"alpha": 2}, "alpha must lie"),
    ],
)
def test_bad_input_is_refused(graph, options, message):
    with pytest.raises(InputError, match=message):
        falsify(graph, table(0), **options)


def test_the_command_exits_1_on_a_contradiction(tmp_path):
    table(0).assign(sparse=[1.5, None] * 200).to_csv(path := tmp_path / "t.csv", sep=";")

    def run(graph, *more):
        return CliRunner().invoke(app, ["falsify", graph, str(path), *more], catch_exceptions=False)

    fits = run(TRUE, "--json", "--alpha", "0.0001")
    document = json.loads(fits.stdout)
    assert (fits.exit_code, document["format"], document["rows"]) == (0, 1, 400)
    claims = {pair["x"] + pair["y"]: pair["claimed"] for pair in document["pairs"]}
    assert claims == dict.fromkeys(["ad", "bc", "bd", "cd"], "no link") | {
        "ab": "hidden path",
        "ac": "edge",
    }
    wrong = run("c -> a", "--delimiter", "semicolon")
    assert wrong.exit_code == 1
    assert "Contradicted: 1\n  c -> a: (a | c) depends on c" in wrong.stdout
    unknown = run("q -> a")
    assert unknown.exit_code == 2
    assert "mark it as hidden" in unknown.stderr
