"""Panels drawn side by side, under a title and over a legend."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch, Polygon
from matplotlib.path import Path

from lsnmuv.files.drawing import style
from lsnmuv.files.drawing.blocks import Block, column, row
from lsnmuv.files.drawing.labels import Label, name_label, node_size
from lsnmuv.files.drawing.layout import CORNER_RADIUS, Layout, Link, lay_out_alike
from lsnmuv.files.drawing.layout.shapes import Box, Points, sample
from lsnmuv.files.drawing.panel import Panel

ARROW = 7.0  # the length of an arrowhead
CIRCLE = 2.4  # the radius of a circle at a line's end
KEY = 26.0  # the length of a line in the legend
MARKS, LINES, NODES, DISCS = 0, 1, 2, 2.5  # from back to front; text is at 3


def paint(panels: Sequence[Panel], title: str, legend: Mapping[str, str]) -> Figure:
    """`legend` names kinds of edge, "marked node" and "marked edge". Those in use are listed."""
    labels = {node: name_label(node) for panel in panels for node in panel.nodes}
    sizes = {node: node_size(label) for node, label in labels.items()}
    layouts = lay_out_alike(sizes, [(panel.nodes, _links(panel)) for panel in panels])
    spreads = [_spread(layout, labels) for layout in layouts]
    # One height for all panels keeps a node level with itself.
    heights = np.concatenate(spreads).imag
    columns = []
    for panel, layout, spread in zip(panels, layouts, spreads, strict=True):
        low = complex(spread.real.min(), heights.min())
        high = complex(spread.real.max(), heights.max())
        graph = Block.around(_graph(panel, layout, labels), low, high)
        columns.append(column([_text(panel.caption, 10), graph], gap=12))
    body = row(columns, gap=44)
    letters = max(40, int(body.width / 7))
    heading = column([_text(line, 12, letters) for line in title.splitlines()], gap=0)
    return column([heading, body, _legend(panels, legend, body.width)], gap=14).to_figure()


def _links(panel: Panel) -> list[Link]:
    """In a fixed order, as the same graph must give the same picture."""
    return [Link(*edge, kind) for kind, edges in panel.edges.items() for edge in sorted(edges)]


def _spread(layout: Layout, labels: Mapping[str, Label]) -> Points:
    """Points that mark out how far a graph reaches."""
    boxes = (Box(centre, node_size(labels[node])) for node, centre in layout.centres.items())
    corners = [corner for box in boxes for corner in box.corners] or [0j]
    curves = (sample(_complex(curve), spacing=20) for curve in layout.curves.values())
    return np.concatenate([corners, *curves])


def _graph(panel: Panel, layout: Layout, labels: Mapping[str, Label]) -> list[Artist]:
    artists: list[Artist] = []
    for link, curve in layout.curves.items():
        if not link.is_bidirected and (link.tail, link.head) in panel.marked_edges:
            artists.append(_highlight(_complex(curve)))
        artists += _arrow(
            _complex(curve), style.PLAIN if panel.monochrome else style.EDGES[link.kind]
        )
    for node, centre in layout.centres.items():
        box = Box(centre, node_size(labels[node]))
        artists.append(_node(box, hidden=node in panel.hidden, marked=node in panel.marked_nodes))
        artists += labels[node].centred(*centre)
    return artists


def _node(box: Box, hidden: bool = False, marked: bool = False) -> Artist:
    look = (style.HIDDEN if hidden else style.OBSERVED) | (style.MARKED if marked else {})
    radius = min(CORNER_RADIUS, box.size[1] / 2)
    outline = _rounded_box(box, radius)
    return PathPatch(outline, zorder=NODES, **look)


def _rounded_box(box: Box, radius: float) -> Path:
    """matplotlib's own rounded box has parabolas for corners, and so is never a circle."""
    across, up = np.array(box.size) / 2 - radius
    middles = [(across, up), (-across, up), (-across, -up), (across, -up)]
    corners = [np.asarray(Path.arc(turn, turn + 90, 1).vertices) for turn in (0, 90, 180, 270)]
    points = np.concatenate(radius * np.array(corners) + np.array(middles)[:, None]) + box.centre
    codes = [Path.LINETO, Path.CURVE4, Path.CURVE4, Path.CURVE4] * 4
    return Path([*points, points[0]], [Path.MOVETO, *codes[1:], Path.CLOSEPOLY])


def _arrow(spline: Points, look: style.EdgeStyle) -> list[Artist]:
    artists: list[Artist] = []
    for _ in range(look.heads):
        tip = spline[-1]
        spline = _shorten(spline, 0.7 * ARROW)
        back = (spline[-1] - tip) / abs(spline[-1] - tip)
        corners = tip + back * (1 + ARROW * np.array([0, 0.9 + 0.33j, 0.62, 0.9 - 0.33j]))
        fill = "white" if look.hollow else look.colour
        artists.append(
            Polygon(
                _plane(corners), facecolor=fill, edgecolor=look.colour, linewidth=0.7, zorder=NODES
            )
        )
        spline = spline[::-1]
    for _ in range(look.circles):
        spline = _shorten(spline, CIRCLE + 1)
        artists.append(_disc(spline[-1], CIRCLE, look.colour, look.width))
        spline = spline[::-1]
    line = PathPatch(
        _path(spline),
        fill=False,
        edgecolor=look.colour,
        linewidth=look.width,
        linestyle=look.dashes,
        zorder=LINES,
    )
    return [line, *artists, *(_question_mark(spline, look.colour) if look.doubt else [])]


def _question_mark(spline: Points, colour: str) -> list[Artist]:
    points = sample(spline, spacing=1)
    lengths = np.cumsum(abs(np.diff(points)))
    middle = points[np.searchsorted(lengths, lengths[-1] / 2)]
    return [_disc(middle, 4.2, colour, 0.5), *Label("?", 7, 1).centred(middle.real, middle.imag)]


def _disc(centre: complex, radius: float, colour: str, width: float) -> Artist:
    place = centre.real, centre.imag
    return Circle(place, radius, facecolor="white", edgecolor=colour, linewidth=width, zorder=DISCS)


def _shorten(spline: Points, length: float) -> Points:
    """Cut off the end of a spline, so that the line stops inside its arrowhead."""
    while abs(spline[-4] - spline[-1]) < length and len(spline) > 4:
        length -= abs(spline[-4] - spline[-1])
        spline = spline[:-3]
    points = sample(spline[-4:], spacing=0.5)
    t = np.argmax(abs(points - spline[-1]) <= length) / (len(points) - 1)
    kept, controls = [], spline[-4:]
    while len(controls):  # de Casteljau's split at t
        kept.append(controls[0])
        controls = controls[:-1] + t * np.diff(controls)
    return np.concatenate([spline[:-4], kept])


def _highlight(spline: Points) -> Artist:
    return PathPatch(
        _path(spline), fill=False, edgecolor=style.MARK, linewidth=style.MARK_WIDTH, zorder=MARKS
    )


def _legend(panels: Sequence[Panel], names: Mapping[str, str], width: float) -> Block:
    line = np.linspace(0, KEY, 4, dtype=np.complex128)
    samples = {
        kind: _arrow(line, style.EDGES[kind])
        for panel in panels
        for kind in panel.edges
        if panel.edges[kind]
    }
    if any(panel.marked_nodes for panel in panels):
        samples["marked node"] = [_node(Box((KEY - 7, 0), (13, 13)), marked=True)]
    if any(panel.marked_edges for panel in panels):
        samples["marked edge"] = [_highlight(line)]
    keys = [
        row([Block.around(samples[kind], -6j, KEY + 6j), _text(name, 9)], gap=6)
        for kind, name in names.items()
        if kind in samples
    ]
    per_line = max(2, int(width / max([115, *(key.width for key in keys)])))
    lines = [row(keys[at : at + per_line], gap=16) for at in range(0, len(keys), per_line)]
    return column(lines, gap=3)


def _text(text: str, size: float, columns: int = 40) -> Block:
    label = Label(text, size, columns)
    return Block(label.width, label.height, [(line, 0) for line in label.centred(0, 0)])


def _path(spline: Points) -> Path:
    return Path(_plane(spline), [Path.MOVETO] + [Path.CURVE4] * (len(spline) - 1))


def _complex(points: Sequence[tuple[float, float]]) -> Points:
    return np.array([complex(*point) for point in points])


def _plane(points: Points) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points]
