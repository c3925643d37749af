"""Six simulated tables, and the graphs that the authors' released code returns for them."""

import json
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

from lsnmuv import LSNMUV, DataTests, search

RUNS = Path(__file__).parent / "reference_runs"
EXPECTED = json.loads((RUNS / "expected.json").read_text())


def assert_equal(found, expected):
    assert found.directed == set(map(tuple, expected["directed"]))
    assert found.invisible == set(map(frozenset, expected["invisible"]))


@pytest.mark.parametrize("run", EXPECTED)
def test_the_authors_graphs_after_each_stage(run):
    tests = DataTests(pd.read_csv(RUNS / run), regressor="pygam", test="gamma")
    tests.p_value = cache(tests.p_value)  # the second search repeats the first stage
    assert_equal(search(tests, "reference", stages=1), EXPECTED[run]["stage1"])
    assert_equal(search(tests, "reference"), EXPECTED[run]["final"])


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_the_estimator_picks_the_authors_regression_and_test():
    found = LSNMUV(method="reference").fit(pd.read_csv(RUNS / "run6.csv")).result_
    assert_equal(found, EXPECTED["run6.csv"]["final"])
