from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from lsnmuv import ADMG, InputError, LatentDAG, SearchResult
from lsnmuv.experiment import Score, score
from lsnmuv.experiment.metrics import score_edges
from lsnmuv.simulation import RandomGraph

# The record has b <-> c. By definition a <-> c too, through the path a -> b -> y -> c.
TRUTH = RandomGraph(
    LatentDAG([("a", "b"), ("b", "y"), ("y", "c"), ("a", "d")], {"y"}, nodes=list("abcd")),
    recorded=frozenset({frozenset("bc")}),
)
DIRECTED = frozenset({("a", "b"), ("d", "a"), ("c", "d")})
INVISIBLE = frozenset({frozenset("bc")})
MATRIX = np.array([[0, 0, 0, 1], [-0.5, 0, np.nan, 0], [0, 0, 0, 0], [0, 0, 1, 1]])


@pytest.mark.parametrize(
    "found",
    [
        SearchResult(tuple("abcd"), DIRECTED, INVISIBLE),
        ADMG(tuple("dcba"), DIRECTED, INVISIBLE),
        MATRIX,
        SimpleNamespace(adjacency_matrix_=MATRIX),
        SimpleNamespace(adjacency_matrix_=MATRIX[::-1, ::-1], feature_names_in_=list("dcba")),
        pd.DataFrame(MATRIX[::-1, ::-1], index=list("dcba"), columns=list("dcba")),
        pd.DataFrame(MATRIX),
    ],
)
def test_every_form_of_answer_gets_the_scores_worked_by_hand(found):
    assert score(found, TRUTH) == {
        "directed": pytest.approx(Score(1 / 3, 1 / 2, 0.4)),
        "bidirected_by_record": Score(1, 1, 1),
        "bidirected_by_definition": pytest.approx(Score(1, 1 / 2, 2 / 3)),
    }
    assert score(found, TRUTH).shd == 3  # a, d is reversed, c -> d is false and a <-> c is missed


@pytest.mark.parametrize(
    ("directed", "invisible", "shd"),
    [
        (["ab"], ["bc"], 0),
        (["ab", "bc"], ["bc"], 0),
        (["ba"], ["bc"], 1),
        (["ab", "ba"], ["bc"], 1),
        (["ab", "bc"], [], 1),
        ([], ["ab", "bc"], 1),
        (["ac"], [], 3),
    ],
)
def test_shd_counts_each_wrong_pair_once(directed, invisible, shd):
    found = ADMG(
        tuple("abc"), frozenset(map(tuple, directed)), frozenset(map(frozenset, invisible))
    )
    assert score(found, "dag { a -> b -> c  b <-> c }").shd == shd


def test_a_graph_of_ones_own_has_no_record():
    scores = score(MATRIX, TRUTH.dag)
    assert list(scores) == ["directed", "bidirected_by_definition"]
    assert scores["directed"] == score(MATRIX, TRUTH)["directed"]
    assert repr(scores).endswith("shd=3")


def test_empty_sets():
    assert score_edges(set(), {1}) == score_edges({1}, set()) == Score(0, 0, 0)
    assert score_edges(set(), set()) == Score(1, 1, 1)


@pytest.mark.parametrize(
    ("found", "message"),
    [
        (None, "not NoneType"),
        ("a -> b", "not str"),
        (np.zeros((3, 3)), r"not shape \(3, 3\)"),
        (ADMG(tuple("abcz"), frozenset(), frozenset()), "differ from the data's at 'd'"),
    ],
)
def test_an_unreadable_answer_is_refused(found, message):
    with pytest.raises(InputError, match=message):
        score(found, TRUTH)
