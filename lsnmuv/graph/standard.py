"""Verma's latent projection, for tools that expect it. The paper's projection differs."""

from collections.abc import Set

import networkx as nx

from lsnmuv.graph.admg import ADMG
from lsnmuv.graph.masks import bits_of, members, pairs_in, union


def standard_projection(graph: nx.DiGraph, hidden: Set[str]) -> ADMG:
    """Join observed nodes along the paths whose inner nodes are all hidden non-colliders."""
    effects, confounded = standard_neighbours(graph, hidden)
    observed = tuple(effects)
    directed = ((cause, y) for cause in observed for y in members(effects[cause], observed))
    return ADMG(observed, frozenset(directed), pairs_in(confounded), projection="standard")


def standard_neighbours(
    graph: nx.DiGraph, hidden: Set[str]
) -> tuple[dict[str, int], dict[str, int]]:
    """For each observed node, as masks: its effects, and the nodes that share a hidden cause."""
    bit = bits_of(node for node in graph if node not in hidden)
    order = list(nx.topological_sort(graph))
    # The observed nodes that each node reaches with only hidden ones between.
    reach: dict[str, int] = {}
    for node in reversed(order):
        reach[node] = union(
            reach[child] if child in hidden else bit[child] for child in graph[node]
        )
    shared: dict[str, int] = {}
    for node in order:
        above = union(shared[parent] for parent in graph.predecessors(node) if parent in hidden)
        shared[node] = above | reach[node] if node in hidden else above
    return {node: reach[node] for node in bit}, {node: shared[node] for node in bit}
