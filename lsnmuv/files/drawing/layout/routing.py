"""A curve for each edge: the plainest one that stays clear of the nodes and of other edges."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from lsnmuv.files.drawing.layout import curves
from lsnmuv.files.drawing.layout.placement import Placement
from lsnmuv.files.drawing.layout.shapes import Link, Point, Points, sample

CELL = 2.0
CLEARANCE = 6.0  # between a node and the samples of a curve that passes it
STEP = 6.0  # the most between two samples
MARGIN = 120.0  # how far a curve may swing out past the nodes and lanes

# Costs, as the length of a detour that is just as bad.
INK = 2.0  # of each point of length on top of another edge
BEND = 0.25  # of each degree of bend
WINDING = 30.0  # of needing more than one arc


def route(
    placed: Placement, nodes: Collection[str], links: Sequence[Link]
) -> dict[Link, list[Point]]:
    if not links:
        return {}

    def turn_to_choose(link: Link) -> tuple[bool, float]:
        length = abs(placed.boxes[link.tail].middle - placed.boxes[link.head].middle)
        return link.is_bidirected, length

    sheet = Sheet(placed, nodes)
    routed = {}
    for link in sorted(links, key=turn_to_choose):
        spline = _best_curve(placed, sheet, link)
        sheet.draw(spline)
        routed[link] = [(point.real, point.imag) for point in spline.tolist()]
    return routed


def _best_curve(placed: Placement, sheet: "Sheet", link: Link) -> Points:
    tail, head, lanes = placed.boxes[link.tail], placed.boxes[link.head], placed.lanes[link]
    arcs, bends = curves.arcs(tail, head, link.is_bidirected)
    splines, costs = list(arcs), list(sheet.price(arcs, link) + BEND * bends)
    if len(lanes) > 2:
        winding = curves.winding(tail, head, lanes)
        splines += list(winding)
        costs += list(sheet.price(winding, link) + WINDING)
    if min(costs) == np.inf:
        safe = curves.safe(tail, head, lanes)
        splines, costs = list(safe), list(sheet.inked_length(_trace(safe)))
    return np.asarray(splines[np.argmin(costs)])


class Sheet:
    """A grid that knows which node is near each cell, and how much ink the cell holds."""

    FREE, BORDER = 0, -1

    def __init__(self, placed: Placement, nodes: Collection[str]) -> None:
        self.boxes = placed.boxes
        spots = [corner for box in self.boxes.values() for corner in box.corners]
        spots += [lane.rim(1) for lanes in placed.lanes.values() for lane in lanes]
        xs, ys = np.real(spots), np.imag(spots)
        self.origin = complex(xs.min() - MARGIN, ys.min() - MARGIN)
        shape = [int((np.ptp(values) + 2 * MARGIN) / CELL) for values in (xs, ys)]
        self.ink = np.zeros(shape, np.float32)
        self.owner = np.full(shape, self.BORDER, np.int16)
        self.owner[1:-1, 1:-1] = self.FREE
        self.numbers = {node: number for number, node in enumerate(nodes, start=1)}
        for node, number in self.numbers.items():
            box = self.boxes[node]
            across, up = (
                np.arange(-side / 2 - CLEARANCE, side / 2 + CLEARANCE) for side in box.size
            )
            around = box.middle + np.add.outer(across, 1j * up)
            self.owner[self._cells(around[box.distance(around) < CLEARANCE])] = number

    def price(self, splines: Points, link: Link) -> NDArray[np.float64]:
        """Infinite for a spline that nears another node, or cuts back into one of its own."""
        points = _trace(splines)
        ends = (link.tail, link.head)
        allowed = [self.FREE, *(self.numbers[end] for end in ends)]
        clear = np.isin(self.owner[self._cells(points)], allowed).all(axis=1)
        for end in ends:
            clear[clear] = self.boxes[end].distance(points[clear]).min(axis=1) > -0.01
        prices = np.full(len(splines), np.inf)
        prices[clear] = self.inked_length(points[clear])
        return prices

    def inked_length(self, points: Points) -> NDArray[np.float64]:
        ink = self.ink[self._cells(points[:, 1:])]
        return np.asarray((abs(np.diff(points)) * (1 + INK * ink)).sum(axis=1))

    def draw(self, spline: Points) -> None:
        points = _trace(spline)
        nib = CELL * np.add.outer([-1, 0, 1], [-1j, 0, 1j]).ravel()
        self.ink[self._cells(np.add.outer(points, nib))] += 1
        self.ink[self._cells(np.add.outer(points, 2 * nib))] += 0.3
        tips = points[np.minimum(abs(points - points[0]), abs(points - points[-1])) < 7]
        self.ink[self._cells(np.add.outer(tips, nib))] += 2  # keeps arrowheads apart

    def _cells(self, points: Points) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        scaled = (points - self.origin) / CELL
        columns, rows = self.ink.shape
        return (
            scaled.real.astype(np.intp).clip(0, columns - 1),
            scaled.imag.astype(np.intp).clip(0, rows - 1),
        )


def _trace(splines: Points) -> Points:
    """Samples at most STEP apart: a Bezier segment's speed is at most thrice its longest leg."""
    return sample(splines, 2 + int(3 * abs(np.diff(splines)).max() / STEP))
