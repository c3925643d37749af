import json

import pytest

from lsnmuv import DataTests, LatentDAG, search
from lsnmuv.simulation import Mechanisms, SampledModel
from proofs_checks.calibration import calibrate, needs
from proofs_checks.calibration.fixed_graphs import CONFOUNDED_CHAIN, CONFOUNDED_PAIR, EDGE


@pytest.fixture(autouse=True)
def few_rows(monkeypatch):
    monkeypatch.setattr(needs, "MOST_NEEDED", 1000)


def test_recovery_rises_with_the_rows_and_the_level_falls():
    result = calibrate(EDGE, checks=["scaled-recovery"], models=8)
    recovery, weakest = result.scaled_recovery, result.rows_needed["by_model"]
    searched = sum(rows is not None and rows <= 1000 for rows in weakest)
    assert recovery["models"] == searched >= 4
    assert recovery["left_out"] == {"needing over 1,000 rows": 8 - searched}
    for method in ("paper", "guided"):
        first, *_, last = (rate for rate in recovery["rates"] if rate["method"] == method)
        assert (first["alpha"], last["alpha"], last["multiple"]) == (0.01, 0.001, 10)
        assert last["rate"] >= max(0.8, first["rate"])
    assert result.rates == ()


def test_a_model_that_stays_wrong_is_explained_and_can_be_run_again():
    def unfitted(y, _):
        return y

    result = calibrate(EDGE, checks=["scaled-recovery"], models=3, regressor=unfitted)
    pair = next(p for p in result.scaled_recovery["wrong_pairs"] if p["method"] == "paper")
    model = SampledModel(EDGE, seed=pair["seed"])
    assert pair["n"] == 10 * model.rows_needed("a", "b")
    assert (pair["found"], pair["cause"]) == ("a <-> b", "false rejection")
    tests = DataTests(model.sample(pair["n"], pair["seed"]).data, 0.001, unfitted)
    assert pair["explanation"] in map(str, search(tests, "paper").trace)


@pytest.mark.parametrize(
    ("dag", "why"),
    [(CONFOUNDED_CHAIN, "not estimable"), (LatentDAG(nodes=["a", "b"]), "without a link")],
)
def test_a_model_that_says_nothing_of_the_theorem_is_left_out(dag, why):
    recovery = calibrate(dag, checks=["scaled-recovery"], models=1).scaled_recovery
    assert (recovery["models"], recovery["left_out"], recovery["rates"]) == (0, {why: 1}, [])


def test_a_graph_is_told_the_rows_that_are_enough_for_most_of_its_models():
    needed = calibrate(CONFOUNDED_PAIR, checks=["rows-needed"], models=4).rows_needed
    assert needed["links"] == [{"link": "a <-> b", **needed["weakest"]}]
    assert list(needed["weakest"].values()) == sorted(needed["by_model"])


def test_no_number_of_rows_is_null_in_json():
    result = calibrate(EDGE, checks=["rows-needed"], models=1, mechanisms=Mechanisms(form="linear"))
    needed = json.loads(json.dumps(result.to_dict(), allow_nan=False))["rows_needed"]
    assert needed["weakest"]["half"] is None
