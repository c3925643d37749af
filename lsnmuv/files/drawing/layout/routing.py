"""A curve for each edge: the plainest one that stays clear of the nodes and of other edges."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from lsnmuv.files.drawing.layout import curves
from lsnmuv.files.drawing.layout.placement import Lane, Placement
from lsnmuv.files.drawing.layout.shapes import Box, Link, Point, Points, sample

CELL = 2.0
CLEARANCE = 6.0  # between a node and the samples of a curve that passes it
STEP = 6.0  # the most between two samples
MARGIN = 120.0  # how far a curve may swing out past the nodes and lanes

# These two bound the time that a large graph takes.
MOST_EDGES_TO_REVISE = 200
MOST_ROWS_FOR_AN_ARC = 14

# Costs, as the length of a detour that is just as bad.
INK = 4.0  # of each point of length on top of another edge
BEND = 0.4  # of each degree of bend
NOT_IDEAL = 25.0  # of being anything but straight, or the paper's arc
WINDING = 90.0  # of needing more than one arc


def route(
    placed: Placement, nodes: Collection[str], links: Sequence[Link]
) -> dict[Link, list[Point]]:
    if not links:
        return {}

    sheet = Sheet(placed, nodes)
    splines: dict[Link, Points] = {}
    in_turn = sorted(links, key=lambda link: (link.is_bidirected, len(placed.lanes[link])))
    # In a second round, each edge chooses again with all the others in sight.
    for link in in_turn * (2 if len(links) <= MOST_EDGES_TO_REVISE else 1):
        if link in splines:
            sheet.draw(splines[link], amount=-1)
        tail, head = placed.boxes[link.tail], placed.boxes[link.head]
        splines[link] = _best_curve(sheet, link, tail, head, placed.lanes[link])
        sheet.draw(splines[link])
    return {link: [(z.real, z.imag) for z in splines[link].tolist()] for link in links}


def _best_curve(sheet: "Sheet", link: Link, tail: Box, head: Box, lanes: list[Lane]) -> Points:
    splines, costs = [], []
    if len(lanes) <= MOST_ROWS_FOR_AN_ARC:
        arcs, bends = curves.arcs(tail, head, link.is_bidirected)
        splines += list(arcs)
        costs += list(sheet.price(arcs, link) + BEND * bends + NOT_IDEAL * (bends > 0))
    if len(lanes) > 2:
        winding = curves.winding(tail, head, lanes)
        splines += list(winding)
        costs += list(sheet.price(winding, link) + WINDING)
    if min(costs) == np.inf:
        safe = curves.safe(tail, head, lanes)
        splines, costs = list(safe), list(sheet.inked_length(sample(safe, STEP)))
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
        points = sample(splines, STEP)
        ends = (link.tail, link.head)
        allowed = [self.FREE, *(self.numbers[end] for end in ends)]
        clear = np.asarray(np.isin(self.owner[self._cells(points)], allowed).all(axis=1))
        for end in ends:
            clear[clear] = self.boxes[end].distance(points[clear]).min(axis=1) > -0.01
        prices = np.full(len(splines), np.inf)
        prices[clear] = self.inked_length(points[clear])
        # Length counts from the centres, or edges would crowd the corners of a wide box.
        tail, head = (self.boxes[end].middle for end in ends)
        return np.asarray(prices + abs(splines[:, 0] - tail) + abs(splines[:, -1] - head))

    def inked_length(self, points: Points) -> NDArray[np.float64]:
        ink = self.ink[self._cells(points[:, 1:])]
        return np.asarray((abs(np.diff(points)) * (1 + INK * ink)).sum(axis=1))

    def draw(self, spline: Points, amount: float = 1) -> None:
        points = sample(spline, STEP)
        nib = CELL * np.add.outer([-1, 0, 1], [-1j, 0, 1j]).ravel()
        self.ink[self._cells(np.add.outer(points, nib))] += amount
        self.ink[self._cells(np.add.outer(points, 2 * nib))] += amount / 4
        tips = points[np.minimum(abs(points - points[0]), abs(points - points[-1])) < 7]
        self.ink[self._cells(np.add.outer(tips, nib))] += amount  # keeps arrowheads apart

    def _cells(self, points: Points) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        scaled = (points - self.origin) / CELL
        columns, rows = self.ink.shape
        return (
            scaled.real.astype(np.intp).clip(0, columns - 1),
            scaled.imag.astype(np.intp).clip(0, rows - 1),
        )
