"""The curves that an edge could take. Each function returns one spline a row."""

from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from lsnmuv.files.drawing.layout.placement import ROW_GAP, Lane
from lsnmuv.files.drawing.layout.shapes import Box, Points

ARC = 22  # the paper's bend for a bidirected edge, in degrees
ANGLES = (0, 11, ARC, 34, 48, 64, 82)
# How far off the straight line a curve leaves its tail and reaches its head.
TURNS = np.array(
    [
        (side * out, side * back)
        for side, out, back in product((1, -1), ANGLES, ANGLES)
        if abs(out - back) <= 42
    ]
)


def arcs(tail: Box, head: Box, bidirected: bool) -> tuple[Points, NDArray[np.float64]]:
    """A fan of single arcs, and how far each is from the ideal edge, counted in degrees."""
    turns = TURNS[abs(TURNS).sum(axis=1) >= 2 * ARC] if bidirected else TURNS
    line = (head.middle - tail.middle) / abs(head.middle - tail.middle)
    out = line * np.exp(1j * np.radians(turns[:, 0]))
    back = -line * np.exp(-1j * np.radians(turns[:, 1]))
    start, end = tail.outline(out), head.outline(back)
    handle = np.minimum(0.36 * abs(end - start), 130)
    splines = np.stack([start, start + handle * out, end + handle * back, end], axis=1)

    # A short arc needs more bend to show as one.
    ideal = (ARC if abs(head.middle - tail.middle) > 80 else 34) if bidirected else 0
    lopsided = abs(turns[:, 0] - turns[:, 1])
    against_the_flow = ((out.imag * line.imag < 0) | (back.imag * line.imag > 0)) & (not bidirected)
    grazing = np.minimum(tail.distance(start + 8 * out), head.distance(end + 8 * back)) < 3
    flaws = lopsided / 4 + 90 * against_the_flow + 60 * grazing
    return splines, abs(abs(turns) - ideal).sum(axis=1) + flaws


def winding(tail: Box, head: Box, lanes: list[Lane]) -> Points:
    """Smooth splines through the lanes, each cutting the corners more than the one before."""
    stops = np.array([complex(lane.x, (lane.top + lane.bottom) / 2) for lane in lanes])
    splines = []
    for _ in range(4):
        ends = stops.copy()
        ends[0] = tail.outline(stops[1:2] - stops[0])[0]
        ends[-1] = head.outline(stops[-2:-1] - stops[-1])[0]
        legs = np.diff(ends)
        # At a lane, the steeper of its two legs sets the heading.
        headings = legs[:-1] / abs(legs[:-1]) ** 2 + legs[1:] / abs(legs[1:]) ** 2
        headings = np.array([legs[0], *headings, legs[-1]])
        headings /= abs(headings)
        handles = np.minimum(abs(legs) / 3, abs(legs.imag) * 0.7)
        controls = [ends[:-1] + handles * headings[:-1], ends[1:] - handles * headings[1:]]
        splines.append([ends[0], *np.stack([*controls, ends[1:]], axis=1).ravel()])
        stops.real[1:-1] += np.diff(stops.real, 2) / 6
    return np.array(splines)


def safe(tail: Box, head: Box, lanes: list[Lane]) -> Points:
    """Splines that are upright within each row and turn only between rows, where no node is."""
    first, last = lanes[0], lanes[-1]
    splines = []
    for slant in (0, 0.3, -0.3, 0.6, -0.6):
        if first.top == last.top:  # both ends in one row: arch over it, or under it
            splines += [_safe(tail, head, lanes, slant, side, side) for side in (1, -1)]
        else:
            side = -1 if first.top > last.top else 1
            splines.append(_safe(tail, head, lanes, slant, side, -side))
    return np.array(splines)


def _safe(
    tail: Box, head: Box, lanes: list[Lane], slant: float, out: int, back: int
) -> list[complex]:
    """Leave the tail by its top (`out` = 1) or bottom (-1), and reach the head by side `back`."""
    start = tail.outline(np.array([slant + 1j * out]))[0]
    end = head.outline(np.array([slant + 1j * back]))[0]
    lanes = [lanes[0]._replace(x=start.real), *lanes[1:-1], lanes[-1]._replace(x=end.real)]
    points = _line(start, lanes[0].rim(out))
    for lane, following in pairwise(lanes):
        leave, enter = lane.rim(out), following.rim(back)
        handle = 0.8 * ROW_GAP if out == back else abs((enter - leave).imag) / 2
        points += [leave, leave + 1j * out * handle, enter + 1j * back * handle]
        points += _line(enter, end if following is lanes[-1] else following.rim(out))
    return [*points, end]


def _line(start: complex, end: complex) -> list[complex]:
    """A straight segment, less its last point."""
    return [start + (end - start) * third / 3 for third in range(3)]
