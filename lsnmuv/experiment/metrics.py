"""Precision, recall, F1 and structural Hamming distance of a discovered graph."""

from collections.abc import Hashable, Set
from typing import NamedTuple

import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.files import read_graph
from lsnmuv.graph import ADMG
from lsnmuv.search import SearchResult
from lsnmuv.simulation import RandomGraph

EDGE_KINDS = ("directed", "bidirected_by_record", "bidirected_by_definition")


class Score(NamedTuple):
    precision: float
    recall: float
    f1: float


def score_edges(found: Set[Hashable], true: Set[Hashable]) -> Score:
    """Finding nothing scores 0, unless there was nothing to find, which scores 1."""
    if not found and not true:
        return Score(1.0, 1.0, 1.0)
    hits = len(found & true)
    if not hits:
        return Score(0.0, 0.0, 0.0)
    return Score(hits / len(found), hits / len(true), 2 * hits / (len(found) + len(true)))


class Scores(dict[str, Score]):
    """A `Score` for each kind of edge, and the structural Hamming distance as `shd`."""

    shd: int

    def __repr__(self) -> str:
        return f"{super().__repr__()} with shd={self.shd}"


def score(found: object, truth: object) -> Scores:
    """Score an answer, in any form that `as_graph` takes, against the true graph.

    That is a `RandomGraph`, or whatever `read_graph` takes. A directed edge counts only in its true
    direction. The true bidirected pairs are all that the paper's definitions of unobserved paths
    give or, of a `RandomGraph`, also those that its construction recorded, as in the paper's study.
    `shd` counts the pairs that are read wrongly: a reversed edge counts once, and an edge within an
    invisible pair does not count.
    """
    dag = truth.dag if isinstance(truth, RandomGraph) else read_graph(truth)
    graph, admg = as_graph(found, dag.observed), dag.project()
    scores = Scores(directed=score_edges(graph.directed, admg.directed))
    if isinstance(truth, RandomGraph):
        scores["bidirected_by_record"] = score_edges(graph.bidirected, truth.recorded)
    scores["bidirected_by_definition"] = score_edges(graph.bidirected, admg.bidirected)
    edges = set(map(frozenset, graph.directed ^ admg.directed)) - admg.bidirected
    scores.shd = len(edges | (graph.bidirected ^ admg.bidirected))
    return scores


def as_graph(found: object, variables: tuple[str, ...]) -> ADMG:
    """The edges in a `SearchResult`, an `ADMG`, a matrix, or a model with `adjacency_matrix_`.

    A matrix is read as in lingam: a nonzero [i, j] is x_j -> x_i, and NaN is an invisible pair. Its
    columns are in the order of `variables`, unless it or its model calls them by those names.
    """
    if isinstance(found, SearchResult):
        found = ADMG(found.variables, found.directed, found.invisible)
    if not isinstance(found, ADMG):
        names = tuple(map(str, getattr(found, "feature_names_in_", getattr(found, "columns", ()))))
        order = variables if set(names).isdisjoint(variables) else names
        found = _from_matrix(getattr(found, "adjacency_matrix_", found), order)
    if strange := set(found.observed) ^ set(variables):
        raise InputError(f"the answer's variables differ from the data's at {min(strange)!r}")
    return found


def _from_matrix(found: object, variables: tuple[str, ...]) -> ADMG:
    size = len(variables)
    try:
        matrix = np.asarray(found, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (size, size):
        given = f"shape {matrix.shape}" if matrix.ndim == 2 else type(found).__name__
        raise InputError(
            f"an answer must be a {size} by {size} matrix, a SearchResult or an ADMG, not {given}"
        )

    def pairs(marked: np.ndarray) -> list[tuple[str, str]]:
        return [(variables[j], variables[i]) for i, j in np.argwhere(marked) if i != j]

    invisible = np.isnan(matrix)
    directed = frozenset(pairs((matrix != 0) & ~invisible))
    return ADMG(variables, directed, frozenset(map(frozenset, pairs(invisible))))
