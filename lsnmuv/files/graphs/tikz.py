"""A graph as a TikZ picture, laid out as in the plots. It needs no TikZ library."""

import re

from lsnmuv.files.graphs.diagram import MEANINGS, AnyGraph, Diagram

_SIZE = 24  # of a round node, in pt
_STYLES = rf"""\begin{{tikzpicture}}[x=1pt, y=1pt, >=stealth, inner sep=0pt,
    observed/.style={{draw, rounded corners={_SIZE // 2}pt, minimum height={_SIZE}pt}},
    hidden/.style={{observed, dashed}},
    directed/.style={{->}},
    bidirected/.style={{<->, dashed}}]"""
_SPECIAL = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
    }
)


def to_tikz(graph: AnyGraph) -> str:
    from lsnmuv.files.drawing.layout import Link, lay_out

    diagram = Diagram.of(graph)
    links = [Link(x, y, "directed") for x, y in diagram.directed]
    links += [Link(x, y, "bidirected") for x, y in diagram.bidirected]
    sizes = {node: (_width(node), _SIZE) for node in diagram.nodes}
    layout = lay_out(sizes, links)

    lines = [_STYLES]
    if diagram.projection:
        lines.insert(0, f"% projection {diagram.projection}: {MEANINGS[diagram.projection]}")
    for node, hidden in diagram.nodes.items():
        style = f"{'hidden' if hidden else 'observed'}, minimum width={sizes[node][0]}pt"
        lines.append(rf"  \node[{style}] at {_point(*layout.centres[node])} {{{_text(node)}}};")
    for link in links:
        start, *rest = (_point(x, y) for x, y in layout.curves[link])
        steps = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
        path = "".join(
            f" .. controls {first} and {second} .. {end}" for first, second, end in steps
        )
        lines.append(rf"  \draw[{link.kind}] {start}{path};")
    return "\n".join([*lines, r"\end{tikzpicture}"])


def _text(name: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]", " ", name).translate(_SPECIAL)


def _width(name: str) -> int:
    """Generous for 10 pt type, since TeX is not here to measure."""
    letters = sum(6 if re.match("[a-ln-vx-z0-9 ._]", letter) else 10 for letter in name)
    return max(_SIZE, letters + 8)


def _point(x: float, y: float) -> str:
    return f"({x:.1f}, {y:.1f})"
