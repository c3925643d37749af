"""Verma's latent projection, for tools that expect it. The paper's projection differs."""

from collections.abc import Set
from itertools import combinations

import networkx as nx

from lsnmuv.graph.admg import ADMG


def standard_projection(graph: nx.DiGraph, hidden: Set[str]) -> ADMG:
    """Join observed nodes along the paths whose inner nodes are all hidden non-colliders."""
    # The observed nodes that each node reaches with only hidden ones between.
    reach: dict[str, set[str]] = {}
    for node in reversed(list(nx.topological_sort(graph))):
        reach[node] = set().union(*(reach[c] if c in hidden else {c} for c in graph[node]))

    observed = tuple(node for node in graph if node not in hidden)
    # A hidden node reaches nothing that its hidden parent does not.
    sources = [node for node in hidden if hidden.isdisjoint(graph.predecessors(node))]
    return ADMG(
        observed,
        directed=frozenset((cause, effect) for cause in observed for effect in reach[cause]),
        bidirected=frozenset(
            frozenset(pair) for source in sources for pair in combinations(reach[source], 2)
        ),
        projection="standard",
    )
