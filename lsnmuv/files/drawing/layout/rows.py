"""Which row each node stands in."""

from collections import Counter
from collections.abc import Collection, Sequence
from math import ceil, sqrt
from statistics import fmean, median_high

import networkx as nx

from lsnmuv.files.drawing.layout.shapes import Link


def assign_rows(nodes: Collection[str], links: Sequence[Link]) -> dict[str, int]:
    """Rows count down from 0. An edge points down, unless it closes a cycle of earlier links."""
    arrows = nx.DiGraph()
    for tail, head, _ in (link for link in links if not link.is_bidirected):
        arrows.add_nodes_from((tail, head))
        if not nx.has_path(arrows, head, tail):
            arrows.add_edge(tail, head)
    generations = list(nx.topological_generations(arrows))
    rows = {node: row for row, generation in enumerate(generations) for node in generation}
    _shorten_edges(arrows, rows)
    _add_loose_nodes(nodes, links, rows)
    used = sorted(set(rows.values()))
    return {node: used.index(rows[node]) for node in nodes}


def _shorten_edges(arrows: nx.DiGraph, rows: dict[str, int]) -> None:
    """Each node starts as high as it can be. Let it sink to the median of its neighbours."""
    for node in reversed(rows):
        if children := [rows[child] - 1 for child in arrows.successors(node)]:
            parents = [rows[parent] + 1 for parent in arrows.predecessors(node)]
            rows[node] = max(rows[node], min(median_high(parents + children), *children))


def _add_loose_nodes(nodes: Collection[str], links: Sequence[Link], rows: dict[str, int]) -> None:
    """Put each node without a directed edge near its partners, in a row that has room."""
    partners = nx.Graph((link.tail, link.head) for link in links)
    partners.add_nodes_from(nodes)
    room = max(ceil(sqrt(len(nodes))), *Counter(rows.values()).values(), 0)
    for node in nodes:
        if node not in rows:
            counts = Counter(rows.values())
            aim = fmean([rows[other] for other in partners[node] if other in rows] or [0])
            free = (row for row in range(len(nodes)) if counts[row] < room)
            rows[node] = min((abs(row - aim), row) for row in free)[1]
