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

from lsnmuv.graph.masks import bits_of, union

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


def invisible_partners(graph: nx.DiGraph, hidden: Set[str]) -> dict[str, int]:
    """For each observed node, a mask of those with a UBP or UCP to it, and perhaps of itself."""
    bit = bits_of(node for node in graph if node not in hidden)
    order = list(nx.topological_sort(graph))
    # Where the paths down from a node end, if their last step is from a hidden node.
    down: dict[str, int] = {}
    for node in reversed(order):
        ends = union(bit.get(child, 0) for child in graph[node]) if node in hidden else 0
        down[node] = ends | union(down[child] for child in graph[node])
    # Where the walks up from a node end, and those that then turn down.
    up: dict[str, int] = {}
    over: dict[str, int] = {}
    for node in order:
        up[node] = bit.get(node, 0) | union(up[parent] for parent in graph.pred[node])
        over[node] = down[node] | union(over[parent] for parent in graph.pred[node])

    partners = {}
    for end in bit:
        first_steps = [parent for parent in graph.pred[end] if parent in hidden]
        causal = down[end] | union(up[step] for step in first_steps)
        backdoor = union(over[step] for step in first_steps)
        partners[end] = causal | backdoor
    return partners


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
