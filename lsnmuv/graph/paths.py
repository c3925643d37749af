"""Unobserved causal paths (UCPs) and unobserved backdoor paths (UBPs).

    UCP:  x -> ... -> u -> y
    UBP:  x <- u <- ... <- v -> ... -> w -> y

Only `u` and `w`, the last nodes before an end, must be hidden; `u`, `v` and `w` may coincide.
A path visits no node twice. A walk of the UBP's shape that runs through `x` or `y` holds a UCP,
so this loses no pair.

Nothing here uses noise sets: Lemma 2 compares them with these paths.
"""

from collections import deque
from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass

import networkx as nx

# Each node that a walk reached, nearest first, with the node it was reached from.
Trail = dict[str, str | None]


@dataclass(frozen=True)
class UnobservedPath:
    """A witness that two observed nodes are invisible. Every edge points away from `source`."""

    nodes: tuple[str, ...]
    source: str

    @property
    def kind(self) -> str:
        return "UCP" if self.source == self.nodes[0] else "UBP"

    @property
    def edges(self) -> tuple[tuple[str, str], ...]:
        """The path's edges as (cause, effect)."""
        top = self.nodes.index(self.source)
        steps = enumerate(zip(self.nodes, self.nodes[1:], strict=False))
        return tuple((b, a) if at < top else (a, b) for at, (a, b) in steps)

    def __str__(self) -> str:
        top = self.nodes.index(self.source)
        return " -> ".join([" <- ".join(self.nodes[: top + 1]), *self.nodes[top + 1 :]])


def causal_path(
    graph: nx.DiGraph, hidden: Set[str], cause: str, effect: str
) -> UnobservedPath | None:
    """A shortest UCP from `cause` to `effect`, if there is one."""
    trail = _climb(graph, hidden, effect)
    if cause not in trail:
        return None
    return UnobservedPath((*_retrace(trail, cause), effect), source=cause)


def backdoor_path(graph: nx.DiGraph, hidden: Set[str], x: str, y: str) -> UnobservedPath | None:
    """A UBP between `x` and `y`, if there is one."""
    to_x = _climb(graph, hidden, x, avoid=y)
    to_y = _climb(graph, hidden, y, avoid=x)
    # Both legs are shortest, so they could only meet again at a node nearer to `x`.
    source = next((node for node in to_x if node in to_y), None)
    if source is None:
        return None
    nodes = (x, *reversed(_retrace(to_x, source)), *_retrace(to_y, source)[1:], y)
    return UnobservedPath(nodes, source)


def invisible_pairs(graph: nx.DiGraph, hidden: Set[str]) -> frozenset[frozenset[str]]:
    """Every pair of observed nodes with a UBP or UCP, in two walks for each node."""
    pairs: set[frozenset[str]] = set()
    for end in graph.nodes - hidden:
        uphill = _climb(graph, hidden, end)
        downhill = _walk(uphill, graph.successors)
        by_backdoor = {child for node in downhill if node in hidden for child in graph[node]}
        others = (uphill.keys() | by_backdoor) - hidden - {end}
        pairs.update(frozenset((end, other)) for other in others)
    return frozenset(pairs)


def _climb(graph: nx.DiGraph, hidden: Set[str], end: str, avoid: str | None = None) -> Trail:
    """Walk against the edges from `end`, with a hidden node as the first step."""
    first_steps = [parent for parent in graph.predecessors(end) if parent in hidden]
    return _walk(first_steps, graph.predecessors, avoid)


def _walk(
    starts: Iterable[str], steps: Callable[[str], Iterable[str]], avoid: str | None = None
) -> Trail:
    trail: Trail = dict.fromkeys(starts)
    queue = deque(trail)
    while queue:
        node = queue.popleft()
        for following in steps(node):
            if following not in trail and following != avoid:
                trail[following] = node
                queue.append(following)
    return trail


def _retrace(trail: Trail, node: str) -> list[str]:
    path = [node]
    while (previous := trail[path[-1]]) is not None:
        path.append(previous)
    return path
