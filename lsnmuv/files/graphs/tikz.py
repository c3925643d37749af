"""A graph as a TikZ picture, laid out as in the plots. It needs no TikZ library."""

import re

from lsnmuv.files.graphs.diagram import MEANINGS, AnyGraph, Diagram
from lsnmuv.files.graphs.tex import lacking_letters, to_tex
from lsnmuv.files.text import listing, warn

_SIZE = 24  # of a round node, in pt
_STYLES = rf"""\begin{{tikzpicture}}[x=1pt, y=1pt, >=stealth, inner sep=0pt,
    observed/.style={{draw, rounded corners={_SIZE // 2}pt, minimum height={_SIZE}pt}},
    hidden/.style={{observed, dashed}},
    directed/.style={{->}},
    bidirected/.style={{<->, dashed}}]"""
# The marks of undecided pairs. TikZ has no circle among its arrow tips without a library.
_DOUBT = r"""  \tikzset{half directed/.style={->}, undirected/.style={gray},
    undecided/.style={circle, draw, fill=white, minimum size=4pt}}"""
_KINDS = {"->": "directed", "<->": "bidirected"}
_UNDECIDED = {"edge or hidden path": "half directed", "link": "undirected"}


def to_tikz(graph: AnyGraph) -> str:
    from lsnmuv.files.drawing.layout import Link, lay_out

    diagram = Diagram.of(graph)
    links = [Link(x, y, _KINDS[arrow]) for x, y, arrow, found in diagram.lines() if not found]
    links += [Link(x, y, _UNDECIDED[kind]) for x, y, kind in diagram.findings if kind != "open"]
    sizes = {node: (_width(node), _SIZE) for node in diagram.nodes}
    layout = lay_out(sizes, links)
    if lacking := list(filter(lacking_letters, diagram.nodes)):
        warn(
            f"pdfLaTeX has no font for some letters of {listing(lacking)}, and shows their "
            "numbers: LuaLaTeX or XeLaTeX shows the letters, given a font that has them"
        )

    lines = [_STYLES, _DOUBT] if diagram.undecided else [_STYLES]
    if diagram.open_pairs:
        lines.insert(0, f"% open pairs, not drawn: {len(diagram.open_pairs):,}")
    if diagram.projection:
        lines.insert(0, f"% projection {diagram.projection}: {MEANINGS[diagram.projection]}")
    for node, hidden in diagram.nodes.items():
        style = f"{'hidden' if hidden else 'observed'}, minimum width={sizes[node][0]}pt"
        lines.append(rf"  \node[{style}] at {_point(*layout.centres[node])} {{{to_tex(node)}}};")
    for link in links:
        start, *rest = (_point(x, y) for x, y in layout.curves[link])
        steps = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
        path = [f" .. controls {first} and {second} .. {end}" for first, second, end in steps]
        start += " node[undecided] {}" * (link.kind in _UNDECIDED.values())
        path[-1] += " node[undecided] {}" * (link.kind == "undirected")
        lines.append(rf"  \draw[{link.kind}] {start}{''.join(path)};")
    return "\n".join([*lines, r"\end{tikzpicture}"])


def _width(name: str) -> int:
    """Generous for 10 pt type, since TeX is not here to measure."""
    letters = sum(6 if re.match("[a-ln-vx-z0-9 ._]", letter) else 10 for letter in name)
    return max(_SIZE, letters + 14 * len(lacking_letters(name)) + 8)


def _point(x: float, y: float) -> str:
    return f"({x:.1f}, {y:.1f})"
