import numpy as np
import pandas as pd
import pytest

from lsnmuv import LSNMUV, DataTests, DiscoveryWarning, Knowledge, search
from lsnmuv.stats.contradictions import contradictions


def chain(seed, bend=np.square):
    a, b, c = np.random.default_rng(seed).normal(size=(3, 500))
    return pd.DataFrame({"a": a, "b": bend(a) + b / 2, "c": c})


@pytest.fixture(scope="module")
def tables():
    return [DataTests(chain(seed)) for seed in range(6)]


def warned(known, tests):
    return " ".join(contradictions(known, search(tests, knowledge=known), tests))


@pytest.mark.parametrize(
    ("known", "named"),
    [
        (Knowledge(tiers=[["b"], ["a"]]), "the tier of b comes before that of a"),
        (Knowledge(forbidden=[("a", "b")]), "a -> b is forbidden"),
        (Knowledge(required=[("b", "a")]), "b -> a is required"),
        (Knowledge(unlinked=[("a", "b")]), "a and b have no link"),
        (Knowledge(required=[("a", "c")]), "requires a -> c, but the data show no link"),
    ],
)
def test_wrong_knowledge_is_named(tables, known, named):
    assert sum(named in warned(known, tests) for tests in tables) >= 5


def test_true_knowledge_gets_no_warning(tables):
    known = Knowledge([("b", "a")], [("a", "b")], [["a"], ["b", "c"]], [("a", "c")])
    assert sum(bool(warned(known, tests)) for tests in tables) <= 1


def test_knowledge_may_settle_what_the_data_leave_open():
    lines = [DataTests(chain(seed, np.positive)) for seed in range(6)]
    for tiers in ("ab", "ba"):
        assert sum(bool(warned(Knowledge(tiers=map(list, tiers)), each)) for each in lines) <= 1


@pytest.mark.parametrize("method", ["guided", "paper"])
def test_a_fit_warns_and_still_obeys(method):
    with pytest.warns(DiscoveryWarning) as caught:
        found = LSNMUV(prior_knowledge=[(0, 1)], method=method).fit(chain(0)).result_
    assert "contradict the prior knowledge that a -> b is forbidden" in found.warnings[0]
    assert found.warnings[0] in [str(each.message) for each in caught]
    assert ("a", "b") not in found.directed
