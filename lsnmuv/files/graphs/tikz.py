"""A graph as a TikZ picture, laid out as in the plots. It needs no TikZ library."""

import re

from lsnmuv.files.graphs.diagram import MEANINGS, NO_ARROW, AnyGraph, Diagram
from lsnmuv.files.graphs.tex import lacking_letters, to_tex
from lsnmuv.files.text import listing, warn

_SIZE = 24  # of a round node, in pt
_STYLES = rf"""\begin{{tikzpicture}}[x=1pt, y=1pt, >=stealth, inner sep=0pt,
    observed/.style={{draw, rounded corners={_SIZE // 2}pt, minimum height={_SIZE}pt}},
    hidden/.style={{observed, dashed}},
    directed/.style={{->}},
    bidirected/.style={{<->, dashed}}]"""
_DOUBT = r"""  \tikzset{undecided/.style={gray, densely dotted, thick},
    doubt/.style={midway, circle, fill=white, text=black, font=\scriptsize}}"""
_KINDS = {"->": "directed", "<->": "bidirected", NO_ARROW: "unlinked"}


def to_tikz(graph: AnyGraph) -> str:
    from lsnmuv.files.drawing.layout import Link, lay_out

    diagram = Diagram.of(graph)
    links = {Link(x, y, _KINDS[arrow]): undecided for x, y, arrow, undecided in diagram.lines()}
    sizes = {node: (_width(node), _SIZE) for node in diagram.nodes}
    layout = lay_out(sizes, list(links))
    if lacking := list(filter(lacking_letters, diagram.nodes)):
        warn(
            f"pdfLaTeX has no font for some letters of {listing(lacking)}, and shows their "
            "numbers: LuaLaTeX or XeLaTeX shows the letters, given a font that has them"
        )

    lines = [_STYLES, _DOUBT] if diagram.undecided else [_STYLES]
    if diagram.projection:
        lines.insert(0, f"% projection {diagram.projection}: {MEANINGS[diagram.projection]}")
    for node, hidden in diagram.nodes.items():
        style = f"{'hidden' if hidden else 'observed'}, minimum width={sizes[node][0]}pt"
        lines.append(rf"  \node[{style}] at {_point(*layout.centres[node])} {{{to_tex(node)}}};")
    for link, undecided in links.items():
        start, *rest = (_point(x, y) for x, y in layout.curves[link])
        steps = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
        path = [f" .. controls {first} and {second} .. {end}" for first, second, end in steps]
        styles = [link.kind] * (link.kind != "unlinked") + ["undecided"] * undecided
        path[len(path) // 2] += " node[doubt] {?}" * undecided
        lines.append(rf"  \draw[{', '.join(styles)}] {start}{''.join(path)};")
    return "\n".join([*lines, r"\end{tikzpicture}"])


def _width(name: str) -> int:
    """Generous for 10 pt type, since TeX is not here to measure."""
    letters = sum(6 if re.match("[a-ln-vx-z0-9 ._]", letter) else 10 for letter in name)
    return max(_SIZE, letters + 14 * len(lacking_letters(name)) + 8)


def _point(x: float, y: float) -> str:
    return f"({x:.1f}, {y:.1f})"
