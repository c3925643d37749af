"""Rectangles of artists, which stack into a figure of just their size. Lengths are in points."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

MARGIN = 12.0


@dataclass(frozen=True)
class Block:
    """Each artist comes with the shift, x + iy, that puts the block's centre at the origin."""

    width: float
    height: float
    artists: Sequence[tuple[Artist, complex]]

    @classmethod
    def around(cls, artists: Iterable[Artist], low: complex, high: complex) -> "Block":
        """The block with these opposite corners, in the artists' own coordinates."""
        size = high - low
        return cls(size.real, size.imag, [(artist, -(low + high) / 2) for artist in artists])

    def to_figure(self) -> Figure:
        width, height = self.width + 2 * MARGIN, self.height + 2 * MARGIN
        figure = Figure((width / 72, height / 72), facecolor="white")
        figure.set_layout_engine("none")
        # Axes, so that the picture scales with the figure and notebooks do not take it as empty.
        axes = figure.add_axes(
            (0, 0, 1, 1), xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2)
        )
        axes.set_axis_off()
        for artist, shift in self.artists:
            artist.set_transform(Affine2D().translate(shift.real, shift.imag) + axes.transData)
            artist.set_clip_on(False)
            axes.add_artist(artist)
        return figure


def row(blocks: Sequence[Block], gap: float) -> Block:
    width, artists = _line_up([(block, block.width) for block in blocks], gap, direction=1)
    return Block(width, max((block.height for block in blocks), default=0), artists)


def column(blocks: Sequence[Block], gap: float) -> Block:
    height, artists = _line_up([(block, block.height) for block in blocks], gap, direction=-1j)
    return Block(max((block.width for block in blocks), default=0), height, artists)


def _line_up(
    blocks: list[tuple[Block, float]], gap: float, direction: complex
) -> tuple[float, list[tuple[Artist, complex]]]:
    blocks = [(block, length) for block, length in blocks if block.artists]
    total = max(0, sum(length + gap for _, length in blocks) - gap)
    artists, start = [], -total / 2
    for block, length in blocks:
        move = direction * (start + length / 2)
        artists += [(artist, shift + move) for artist, shift in block.artists]
        start += length + gap
    return total, artists
