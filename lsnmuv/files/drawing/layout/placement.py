"""Where the nodes stand, and the lanes that edges can take between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from lsnmuv.files.drawing.layout.rows import assign_rows
from lsnmuv.files.drawing.layout.shapes import Box, Link, Point

NODE_GAP = 30.0
LANE_GAP = 14.0  # between a node and a lane
LANE_WIDTH = 6.0
ROW_GAP = 28.0
SNAP = 4.0  # a node this near to lining up with a neighbour does so


@dataclass(eq=False)
class Slot:
    """A place in a row: a node, or a lane, which has no width."""

    row: int
    width: float = 0
    x: float = 0
    ties: list[tuple["Slot", float]] = field(default_factory=list)  # along edges, with weights

    def towards(self, step: int) -> list[tuple[float, float]]:
        """The x and weight of each tie to the row above (-1), the same row (0) or below (1)."""
        return [(other.x, weight) for other, weight in self.ties if other.row == self.row + step]


class Lane(NamedTuple):
    """Where a link can cross a row. No node reaches into the gap between two rows."""

    x: float
    top: float
    bottom: float

    def rim(self, side: int) -> complex:
        """The point just above the row (1) or just below it (-1)."""
        return complex(self.x, self.top + 3 if side > 0 else self.bottom - 3)


class Placement(NamedTuple):
    boxes: dict[str, Box]
    lanes: dict[Link, list[Lane]]  # one in each row from the tail's to the head's


def place(sizes: Mapping[str, Point], links: Sequence[Link]) -> Placement:
    nodes = {node: Slot(row, sizes[node][0]) for node, row in assign_rows(sizes, links).items()}
    chains = {link: _chain(nodes[link.tail], nodes[link.head], link) for link in links}
    rows: list[list[Slot]] = [[] for _ in {slot.row for slot in nodes.values()}]
    for slot in [*nodes.values(), *(lane for chain in chains.values() for lane in chain[1:-1])]:
        rows[slot.row].append(slot)

    rows = _order(rows)
    _space(rows)
    heights = [max(sizes[node][1] for node in nodes if nodes[node] in row) for row in rows]
    bands = _stack(rows, heights)
    return Placement(
        {
            node: Box((slot.x, sum(bands[slot.row]) / 2), sizes[node])
            for node, slot in nodes.items()
        },
        {
            link: [Lane(slot.x, *bands[slot.row]) for slot in chain]
            for link, chain in chains.items()
        },
    )


def _chain(tail: Slot, head: Slot, link: Link) -> list[Slot]:
    """Tie the ends of a link together, through a new lane in each row between them."""
    step = 1 if tail.row < head.row else -1
    chain = [tail, *(Slot(row) for row in range(tail.row + step, head.row, step)), head]
    weight = 0.4 if link.is_bidirected else 1  # directed edges carry the structure
    for one, other in pairwise(chain):
        one.ties.append((other, weight))
        other.ties.append((one, weight))
    return chain


def _order(rows: list[list[Slot]]) -> list[list[Slot]]:
    """The order with the fewest crossings that sweeps from several starts reach."""
    shuffle = Random(0).shuffle
    tried = []
    for _ in range(_repeats(rows, most=12)):
        for row in rows:
            _number(row)
        tried.append((_untidiness(rows), [list(row) for row in rows]))
        for side in (-1, 1, -1):
            for row in rows[::-side]:
                row.sort(key=lambda slot: _mean(slot.towards(side) or [(slot.x, 1)]))
                _number(row)
            for row in rows[::-side] * _repeats(rows, most=6):
                _swap_neighbours(row)
            tried.append((_untidiness(rows), [list(row) for row in rows]))
        for row in rows:
            shuffle(row)
    return min(tried, key=lambda attempt: attempt[0])[1]


def _repeats(rows: list[list[Slot]], most: int) -> int:
    """A large graph gets fewer repeats, which bounds the time."""
    return max(1, min(most, 200 * most // (1 + sum(map(len, rows)))))


def _number(row: list[Slot]) -> None:
    for position, slot in enumerate(row):
        slot.x = position - len(row) / 2


def _mean(weighted: list[tuple[float, float]]) -> float:
    return sum(x * weight for x, weight in weighted) / sum(weight for _, weight in weighted)


def _swap_neighbours(row: list[Slot]) -> None:
    """Swap even where it gains nothing: a long edge can change sides only one row at a time."""
    for at in range(len(row) - 1):
        left, right = row[at : at + 2]
        if _tangle(right, left) <= _tangle(left, right):
            row[at : at + 2] = right, left
            left.x, right.x = right.x, left.x


def _tangle(left: Slot, right: Slot) -> float:
    """The weight of crossings between the edges of two slots, if they stood in this order."""
    crossed = sum(
        weight * other_weight
        for end, weight in left.ties
        for other_end, other_weight in right.ties
        if end.x > other_end.x and end.row == other_end.row != left.row
    )
    # An arc within the row has to leap over the other slot.
    leaps = [weight for x, weight in left.towards(0) if x > max(left.x, right.x)]
    leaps += [weight for x, weight in right.towards(0) if x < min(left.x, right.x)]
    return crossed + sum(leaps)


def _untidiness(rows: list[list[Slot]]) -> float:
    """Crossings, and a little for the distance that edges run sideways."""
    slots = (slot for row in rows for slot in row)
    sideways = sum(weight * abs(x - slot.x) for slot in slots for x, weight in slot.towards(1))
    return sum(map(_crossings, rows)) + sideways / 24


def _crossings(row: list[Slot]) -> float:
    """The weight of crossings below the row, and of slots that its arcs leap over."""
    down = np.array([(slot.x, *tie) for slot in row for tie in slot.towards(1)]).reshape(-1, 3)
    top, bottom, weights = down.T
    crossed = weights @ (np.less.outer(top, top) & np.greater.outer(bottom, bottom)) @ weights
    leaps = sum(weight * max(0, x - slot.x - 1) for slot in row for x, weight in slot.towards(0))
    return float(crossed + leaps)


def _space(rows: list[list[Slot]]) -> None:
    """Give each slot its x, so that edges are short and, where they can be, upright."""
    offsets = [[0.0, *accumulate(_distance(*pair) for pair in pairwise(row))] for row in rows]
    for row, packed in zip(rows, offsets, strict=True):
        for slot, offset in zip(row, packed, strict=True):
            slot.x = offset - packed[-1] / 2
    sweeps = 10 + _repeats(rows, most=50)
    for sweep in range(sweeps):
        # A pull that grows with length centres a node; one that does not lines it up.
        slack = 100 * 0.005 ** (sweep / sweeps)
        for row, packed in list(zip(rows, offsets, strict=True))[:: (-1) ** sweep]:
            _settle(row, packed, slack)
    for node in (slot for row in rows for slot in row if slot.width):
        above = (other.x for other, _ in node.ties if other.width and other.row < node.row)
        node.x = next((x for x in above if abs(x - node.x) < SNAP), node.x)


def _distance(left: Slot, right: Slot) -> float:
    gap = (LANE_WIDTH, LANE_GAP, NODE_GAP)[bool(left.width) + bool(right.width)]
    return (left.width + right.width) / 2 + gap


def _settle(row: list[Slot], packed: list[float], slack: float) -> None:
    """Move a row towards its ties, keeping order and distances: an isotonic regression."""
    blocks: list[tuple[float, float, int]] = []  # shift, weight and length of slots that touch
    for slot, offset in zip(row, packed, strict=True):
        pulls = [(other.x, weight * _pull(slot, other, slack)) for other, weight in slot.ties]
        pulls = pulls or [(0, 1e-6)]
        shift, weight, length = _mean(pulls) - offset, sum(pull for _, pull in pulls), 1
        while blocks and blocks[-1][0] > shift:
            before, its_weight, its_length = blocks.pop()
            shift = _mean([(shift, weight), (before, its_weight)])
            weight, length = weight + its_weight, length + its_length
        blocks.append((shift, weight, length))
    shifts = (shift for shift, _, length in blocks for _ in range(length))
    for slot, offset, shift in zip(row, packed, shifts, strict=True):
        slot.x = offset + shift


def _pull(slot: Slot, other: Slot, slack: float) -> float:
    """Lanes give way to nodes: their edges can bend."""
    return (8 if slot.width and other.width else 1) / (slack + abs(other.x - slot.x))


def _stack(rows: list[list[Slot]], heights: list[float]) -> list[tuple[float, float]]:
    """The top and bottom of each row. Many edges, or ones that run far sideways, widen a gap."""
    bands, top = [], 0.0
    for row, height in zip(rows, heights, strict=True):
        bands.append((top, top - height))
        reaches = [abs(x - slot.x) for slot in row for x, _ in slot.towards(1)]
        extra = (max([60, *reaches]) - 60) / 6 + 2 * max(0, len(reaches) - 5)
        top -= height + min(ROW_GAP + extra, 4 * ROW_GAP)
    return bands
