"""The shapes of a layout: rounded boxes, and Bezier splines between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]
Points = NDArray[np.complex128]  # x + iy, which makes a turn a product

CORNER_RADIUS = 12.0  # a box twice as wide and high is a circle


class Link(NamedTuple):
    """An edge to draw. It points from `tail` to `head`, unless its kind says otherwise."""

    tail: str
    head: str
    kind: str = "directed"

    @property
    def is_bidirected(self) -> bool:
        """Whether neither end stands above the other."""
        return self.kind.endswith(("bidirected", "undirected"))


class Box(NamedTuple):
    centre: Point
    size: Point

    @property
    def middle(self) -> complex:
        return complex(*self.centre)

    @property
    def corners(self) -> tuple[complex, complex]:
        """Bottom left and top right."""
        return self.middle - complex(*self.size) / 2, self.middle + complex(*self.size) / 2

    def distance(self, points: Points) -> NDArray[np.float64]:
        """How far outside the outline each point lies; negative for one inside."""
        offsets = points - self.middle
        across = np.maximum(abs(offsets.real) - (self.size[0] / 2 - CORNER_RADIUS), 0)
        upward = np.maximum(abs(offsets.imag) - (self.size[1] / 2 - CORNER_RADIUS), 0)
        return np.asarray(np.hypot(across, upward) - CORNER_RADIUS)

    def outline(self, directions: Points) -> Points:
        """Where rays from the centre leave the box."""
        units = directions / abs(directions)
        points = self.middle + units * np.hypot(*self.size)
        while (gaps := self.distance(points)).max() > 0.05:
            points = points - units * gaps  # a step of this length cannot pass the outline
        return np.asarray(points)


def sample(splines: Points, spacing: float) -> Points:
    """Points at most `spacing` apart, along splines of 3k + 1 points each (the last axis)."""
    legs = abs(np.diff(splines)).reshape(-1, splines.shape[-1] // 3, 3)
    # A Bezier segment moves at most thrice as fast as its longest leg is long.
    counts = 2 + (3 * legs.max(axis=(0, 2)) / spacing).astype(int)
    segments = np.repeat(np.arange(len(counts)), counts)
    t = (np.arange(len(segments)) - (counts.cumsum() - counts)[segments]) / (counts[segments] - 1)
    weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]
    return np.asarray(sum(splines[..., 3 * segments + at] * w for at, w in enumerate(weights)))
