"""Latent DAGs up to isomorphism.

They are grown from their observed part, one hidden node at a time. So the graphs that share an
observed DAG come together, which is what lets a run be cut into pieces and streamed.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsnmuv.graph import LatentDAG
from proofs_checks.small_graphs.compiled import Masks, extensions, signatures
from proofs_checks.small_graphs.masks import MaskDAG
from proofs_checks.small_graphs.reads import DAG, FORM, SEPARATIONS
from proofs_checks.small_graphs.sizes import check_reach

_BITS_SET = np.array([mask.bit_count() for mask in range(256)], np.int8)


def all_latent_dags(nodes: int) -> Iterator[LatentDAG]:
    """Each latent DAG of 1 to `nodes` nodes once, up to isomorphism, by rising number of nodes."""
    check_reach(nodes)
    return (
        MaskDAG(masks, observed)
        for size in range(1, nodes + 1)
        for observed in range(size, -1, -1)
        for base in observed_dags(observed)
        for masks in completions(base, size)
    )


@cache
def observed_dags(nodes: int) -> Masks:
    """The DAGs of exactly this many nodes, fewest edges first."""
    if nodes == 0:
        return np.empty((1, 0), np.int16)
    return _by_edges(extensions(observed_dags(nodes - 1), nodes).reshape(-1, nodes))


def completions(base: Masks, nodes: int) -> Masks:
    """The latent DAGs of this many nodes whose observed part is `base`, fewest edges first."""
    graphs = base[np.newaxis]
    for size in range(len(base) + 1, nodes + 1):
        graphs = extensions(graphs, len(base)).reshape(-1, size)
    return _by_edges(graphs)


def lookalike_groups(base: Masks, nodes: int, separations: bool) -> Iterator[Masks]:
    """The completions, grouped so that a group has one projection and gives one set of answers.

    That holds for the location-scale and additive models, and with `separations` for the
    regression model too. Within a group, and from group to group, fewer edges come first.
    """
    return _groups(completions(base, nodes), len(base), SEPARATIONS if separations else 0)


class Lookalikes(NamedTuple):
    """Graphs with one observed part that agree in the projection, the answers and `known`."""

    graphs: Masks
    observed: int
    known: int

    @property
    def size(self) -> int:
        return len(self.graphs)

    def graph(self) -> MaskDAG:
        return MaskDAG(self.graphs[0], self.observed)

    def split(self, reads: int) -> list["Lookalikes"]:
        """The groups within this one that agree in `reads` too. The first has the same graph."""
        known = self.known | reads
        groups = _groups(self.graphs, self.observed, known)
        return [Lookalikes(group, self.observed, known) for group in groups]


def _groups(graphs: Masks, observed: int, reads: int) -> Iterator[Masks]:
    if len(graphs) == 1 or reads & (FORM | DAG):
        return iter(graphs[:, np.newaxis])
    return (graphs[places] for places in equal_rows(signatures(graphs, observed, reads)))


def equal_rows(keys: NDArray[np.int64]) -> list[NDArray[np.intp]]:
    """The places of the rows, in groups that are equal. Both keep the order of the rows."""
    order = np.lexsort(keys.T)
    changes = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
    groups = (order[start:stop] for start, stop in pairwise([0, *changes.tolist(), len(keys)]))
    return sorted(groups, key=itemgetter(0))


def _by_edges(graphs: Masks) -> Masks:
    if len(graphs) == 1:
        return graphs
    return graphs[np.argsort(_BITS_SET[graphs].sum(axis=1), kind="stable")]
