"""A `LatentDAG` that answers the frequent questions from bit masks."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import permutations
from typing import Self

import networkx as nx
import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.graph import ADMG, LatentDAG
from proofs_checks.small_graphs.compiled import Masks, ancestor_masks, d_connected, invisible_masks
from proofs_checks.small_graphs.names import node_names


class _NameSets(dict[int, frozenset[str]]):
    """The set of names for each mask, made on first use."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.position = _Positions((name, at) for at, name in enumerate(names))

    def __missing__(self, mask: int) -> frozenset[str]:
        self[mask] = frozenset(name for at, name in enumerate(self.names) if mask >> at & 1)
        return self[mask]


class _Positions(dict[str, int]):
    def __missing__(self, name: str) -> int:
        raise InputError(f"the graph has no node {name!r}")


_name_sets = lru_cache(maxsize=256)(_NameSets)


class MaskDAG(LatentDAG):
    """The graph in a row of parent masks, whose first `observed` nodes are observed.

    Whatever is not overridden here runs the code of `LatentDAG`, on a networkx graph that is built
    when it is first needed.
    """

    MOST_NODES = 15  # the bits of an int16

    def __init__(self, masks: Masks, observed: int, names: tuple[str, ...] = ()) -> None:
        self.masks = masks
        self._names = names or node_names(observed, len(masks) - observed)
        self._observed = self._names[:observed]
        self._sets = _name_sets(self._names)
        self._position = self._sets.position
        self._seen = (1 << observed) - 1
        self._hidden = self._sets[(1 << len(masks)) - 1 - self._seen]
        self._parents: list[int] = masks.tolist()
        self._ancestor_masks = ancestor_masks(masks)
        self._ancestors: list[int] = self._ancestor_masks.tolist()
        self._noise_sets: dict[str, frozenset[str]] = {}

    @classmethod
    def of(cls, dag: LatentDAG) -> Self:
        names = (*dag.observed, *sorted(dag.hidden))
        masks = [sum(1 << names.index(parent) for parent in dag.parents(name)) for name in names]
        return cls(np.array(masks, np.int16), len(dag.observed), names)

    def renumbered(self, order: tuple[int, ...]) -> Self:
        """The same graph, with the first name given to the observed node `order[0]`, and so on."""
        masks = np.array(self.renumbered_masks(order), np.int16)
        return type(self)(masks, len(self._observed), self._names)

    def renumbered_masks(self, order: tuple[int, ...]) -> tuple[int, ...]:
        order, images = _renumbering(order, len(self._names))
        masks, seen = self._parents, self._seen
        return tuple([images[masks[node] & seen] | masks[node] & ~seen for node in order])

    def distinct_orders(self) -> dict[int, tuple[int, ...]]:
        """One of each set of orders that a symmetry exchanges, by its place among all orders."""
        firsts: dict[tuple[int, ...], tuple[int, tuple[int, ...]]] = {}
        for at, order in enumerate(permutations(range(len(self._observed)))):
            firsts.setdefault(self.renumbered_masks(order), (at, order))
        return dict(firsts.values())

    @property
    def nodes(self) -> tuple[str, ...]:
        return self._names

    @property
    def observed(self) -> tuple[str, ...]:
        return self._observed

    @property
    def edges(self) -> tuple[tuple[str, str], ...]:
        return tuple(sorted((cause, name) for name in self._names for cause in self.parents(name)))

    def parents(self, node: str) -> frozenset[str]:
        return self._sets[self._parents[self._position[node]]]

    def observed_parents(self, node: str) -> frozenset[str]:
        return self._sets[self._parents[self._position[node]] & self._seen]

    def ancestors(self, *nodes: str) -> frozenset[str]:
        mask = 0
        for node in nodes:
            mask |= self._ancestors[self._position[node]]
        return self._sets[mask]

    def noise_set(self, node: str) -> frozenset[str]:
        if node not in self._noise_sets:
            self._noise_sets[node] = super().noise_set(node)
        return self._noise_sets[node]

    def d_separated(self, x: str, y: str, given: Iterable[str] = ()) -> bool:
        separator = 0
        for node in given:
            separator |= 1 << self._position[node]
        start, end = self._position[x], self._position[y]
        if start == end or separator & (1 << start | 1 << end):
            return super().d_separated(x, y, self._sets[separator])  # which refuses it
        return not d_connected(self.masks, start, separator) >> end & 1

    @cached_property
    def _projection(self) -> ADMG:
        observed = self._observed
        invisible = invisible_masks(self.masks, self._ancestor_masks, len(observed)).tolist()
        directed = [(cause, name) for name in observed for cause in self.observed_parents(name)]
        bidirected = [
            self._sets[1 << end | 1 << other]
            for end, others in enumerate(invisible)
            if others
            for other in range(end)
            if others >> other & 1
        ]
        return ADMG(observed, frozenset(directed), frozenset(bidirected))

    @cached_property
    def _graph(self) -> nx.DiGraph:
        graph = nx.DiGraph()
        graph.add_nodes_from(self._names)
        graph.add_edges_from(self.edges)
        return graph

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.masks, len(self._observed), self._names)


@lru_cache(maxsize=1024)
def _renumbering(order: tuple[int, ...], size: int) -> tuple[tuple[int, ...], list[int]]:
    """The order with the hidden nodes left in place, and what it makes of each observed mask."""
    images = [
        sum(1 << place for place, node in enumerate(order) if mask >> node & 1)
        for mask in range(1 << len(order))
    ]
    return (*order, *range(len(order), size)), images
