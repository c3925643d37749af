"""A layered layout in which no edge runs through a node. Lengths are in points, and y points up.

1. `rows` puts each cause in a row above its effects.
2. `placement` orders each row for few crossings and spaces it for upright edges. An edge gets a
   lane of its own in each row that it passes.
3. `routing` gives each edge the plainest curve that stays clear of the nodes. A curve along its
   lanes always does.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.files.drawing.layout.placement import place
from lsnmuv.files.drawing.layout.routing import route
from lsnmuv.files.drawing.layout.shapes import CORNER_RADIUS, Link, Point
from lsnmuv.files.drawing.limits import check_drawable

__all__ = ["CORNER_RADIUS", "Layout", "Link", "lay_out", "lay_out_alike"]


class Layout(NamedTuple):
    """A curve is a cubic Bezier spline of 3k + 1 points, from the tail's outline to the head's."""

    centres: dict[str, Point]
    curves: dict[Link, list[Point]]


def lay_out(sizes: Mapping[str, Point], links: Sequence[Link]) -> Layout:
    """Lay out rounded boxes, given the width and height of each. Links may form cycles."""
    return lay_out_alike(sizes, [(sizes, links)])[0]


def lay_out_alike(
    sizes: Mapping[str, Point], graphs: Sequence[tuple[Collection[str], Sequence[Link]]]
) -> list[Layout]:
    """Lay out several (nodes, links), so that a node has the same place in all that hold it."""
    for nodes, links in graphs:
        check_drawable(len(nodes), len(links))
        for tail, head, _ in links:
            if tail == head or tail not in nodes or head not in nodes:
                raise InputError(
                    f"cannot draw an edge from {tail!r} to {head!r}: "
                    "its ends must be two different nodes of the graph"
                )
    placed = place(sizes, list(dict.fromkeys(link for _, links in graphs for link in links)))
    return [
        Layout({node: placed.boxes[node].centre for node in nodes}, route(placed, nodes, links))
        for nodes, links in graphs
    ]
