"""All of an oracle's answers about a graph, as one table."""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain, combinations, groupby, permutations, product

import numpy as np
from numpy.typing import NDArray

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle import NoiseModel, Relation, w_ri
from proofs_checks.language.claim import IdentifiabilityClaim
from proofs_checks.small_graphs.questions import residuals

Table = NDArray[np.uint8]
Labelling = tuple[int, ...]

_RELATIONS = {relation: code for code, relation in enumerate(Relation, start=1)}
_SEPARATED = 8  # a bit above those codes


def answer_table(dag: LatentDAG, model: NoiseModel | None, separations: bool = False) -> Table:
    """Whether each residual is independent of each other one. Without a model, W_RI's answers.

    A residual is independent of a group just when it is independent of each member, so the table
    settles every query. With `separations`, the entry of (i, S) and (j, S) also says whether S
    d-separates i from j.
    """
    names = tuple(sorted(dag.observed))
    if separations:
        table = answer_table(dag, model)
        if model is None:  # each variable's answers stand in all of its rows
            table = np.kron(table, np.ones((2 ** len(names) // 2,) * 2, np.uint8))
        for one, other, x, y, given in _separation_entries(names):
            if dag.d_separated(x, y, given):
                table[one, other] |= _SEPARATED
                table[other, one] |= _SEPARATED
        return table
    if model is None:
        rows = [[x != y and _RELATIONS[w_ri(dag, x, y)] for y in names] for x in names]
        return np.array(rows, np.uint8)
    bits = {node: 1 << at for at, node in enumerate(dag.nodes)}
    noises = [frozenset(model.keeps(dag, residual)) for residual in residuals(names)]
    masks = {kept: sum(bits.setdefault(n, 1 << len(bits)) for n in kept) for kept in set(noises)}
    column = np.array([masks[kept] for kept in noises], np.int64)
    return np.asarray(column[:, np.newaxis] & column == 0, np.uint8)


def answers_of(claim: IdentifiabilityClaim, model: NoiseModel, dag: LatentDAG) -> Table:
    return answer_table(dag, None if claim.pairs_only else model, claim.separations)


def same(one: object, other: object) -> bool:
    """Equality of tables, and of features, which may be arrays too."""
    if isinstance(one, np.ndarray):
        return np.array_equal(one, np.asarray(other), equal_nan=one.dtype.kind == "f")
    return bool(one == other)


def canonical_answers(table: Table, variables: int) -> tuple[bytes, list[Labelling]]:
    """The table in a form that no labelling changes, and the labellings that give that form."""
    if not variables:
        return b"", [()]
    forms: dict[bytes, list[Labelling]] = {}
    for labelling in _sorting_labellings(table, variables):
        rows = _rows(labelling, per_set=len(table) > variables)
        forms.setdefault(table[rows][:, rows].tobytes(), []).append(labelling)
    return min(forms.items())


def _sorting_labellings(table: Table, variables: int) -> Iterator[Labelling]:
    """The labellings that sort the variables by a summary of their rows."""
    summaries = np.sort(table.sum(axis=1).reshape(variables, -1)).tolist()
    ranked = sorted(range(variables), key=summaries.__getitem__)
    ties = [permutations(tied) for _, tied in groupby(ranked, key=summaries.__getitem__)]
    return (tuple(chain(*choice)) for choice in product(*ties))


@cache
def _separation_entries(names: tuple[str, ...]) -> list[tuple[int, int, str, str, frozenset[str]]]:
    pairs = combinations(enumerate(residuals(names)), 2)
    return [(row, at, x, y, given) for (row, (x, given)), (at, (y, own)) in pairs if given == own]


@lru_cache(maxsize=8192)
def _rows(labelling: Labelling, per_set: bool) -> NDArray[np.intp]:
    """For each row of the relabelled table, the row that it comes from."""
    if not per_set:
        return np.array(labelling)
    old = {str(new): str(node) for new, node in enumerate(labelling)}
    asked = residuals(tuple(old))
    row = {residual: at for at, residual in enumerate(asked)}
    return np.array([row[Residual(old[x], map(old.__getitem__, given))] for x, given in asked])
