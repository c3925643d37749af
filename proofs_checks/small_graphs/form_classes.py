"""Forms in classes, of which one graph can stand for all.

Five observed nodes have 7 × 10^10 labelled forms, but under the monotone models the answers depend
on the projection alone: An(i) is the union of N_k over i and its ancestors by direct edges.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsnmuv.graph import Form
from proofs_checks.small_graphs.compiled import Masks, classify_forms, graph_of_form
from proofs_checks.small_graphs.enumeration import equal_rows
from proofs_checks.small_graphs.forms import labelled_masks
from proofs_checks.small_graphs.masks import MaskDAG
from proofs_checks.small_graphs.names import node_names
from proofs_checks.small_graphs.reads import ANCESTRY, FORM, SEPARATIONS

# The columns of a class's row. The first four tell it from the other classes.
_INVISIBLE, _COUNT, _COST, _MEDIATED, _CONFOUNDED = 0, 4, 5, 6, 7
_COLUMNS = {ANCESTRY: 1, SEPARATIONS: 2, FORM: 3}

Base = tuple[int, ...]
Rows = NDArray[np.int64]


class FormClass(NamedTuple):
    """The forms with the direct edges of `base` that agree in the projection and in `known`."""

    base: Base
    known: int
    row: list[int]

    @property
    def size(self) -> int:
        """The number of labelled forms: those on `base`, and their like on its other labellings."""
        return self.row[_COUNT] * _labellings(self.base)

    @property
    def invisible_pairs(self) -> int:
        return self.row[_INVISIBLE].bit_count()

    @property
    def cost(self) -> int:
        """Rises with the hidden nodes of `graph`, and then with their links."""
        return self.row[_COST]

    def graph(self) -> MaskDAG:
        """A graph of the class with few hidden nodes."""
        size = len(self.base)
        mediated = labelled_masks(size)[self.row[_MEDIATED]]
        cliques = _cliques(size)[self.row[_CONFOUNDED]]
        return MaskDAG(graph_of_form(np.array(self.base, np.int16), mediated, cliques), size)

    def split(self, reads: int) -> list["FormClass"]:
        """The classes within this one that agree in `reads` too. The first has the same graph."""
        known = self.known | reads
        rows = _parts(self.base, self.known, known)[tuple(self.row[:_COUNT])]
        return [FormClass(self.base, known, row) for row in rows.tolist()]


def form_classes(base: Masks, reads: int = 0) -> Iterator[FormClass]:
    """The classes of the forms with these direct edges, fewest hidden nodes first."""
    direct = tuple(base.tolist())
    return (FormClass(direct, reads, row.tolist()) for row in _rows(direct, reads))


def _rows(base: Base, reads: int) -> Rows:
    size = len(base)
    rows = classify_forms(np.array(base, np.int16), labelled_masks(size), _cliques(size), reads)
    return rows[np.lexsort(rows[:, [_CONFOUNDED, _MEDIATED, _COST]].T)]


@lru_cache(maxsize=8)
def _parts(base: Base, coarse: int, fine: int) -> dict[tuple[int, ...], Rows]:
    """The rows of the finer classes, by the coarser class that holds them."""
    rows = _rows(base, fine)
    keys = rows[:, :_COUNT].copy()
    keys[:, [column for bit, column in _COLUMNS.items() if not coarse & bit]] = 0
    return {tuple(keys[places[0]].tolist()): rows[places] for places in equal_rows(keys)}


@cache
def _labellings(base: Base) -> int:
    return len(MaskDAG(np.array(base, np.int16), len(base)).distinct_orders())


@cache
def _cliques(size: int) -> Masks:
    """For each set of confounded pairs, the children of the fewest hidden causes that give it."""
    names = node_names(size, 0)
    pairs = list(combinations(names, 2))
    cliques = np.zeros((1 << len(pairs), len(pairs) + 1), np.int16)  # a zero ends a row
    for chosen, row in enumerate(cliques):
        dag = Form(names, confounded=[x for at, x in enumerate(pairs) if chosen >> at & 1]).graph()
        for at, cause in enumerate(sorted(dag.hidden)):
            row[at] = sum(1 << names.index(child) for node, child in dag.edges if node == cause)
    return cliques
