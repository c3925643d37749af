"""Tetrad's text graphs, which causal-learn prints too.

    Graph Nodes:
    a;b;(u)

    Graph Edges:
    1. u --> a

Both tools pass over later sections, so the projection, the leans and the open pairs stand in one.
"""

import re

from lsnmuv.errors import InputError
from lsnmuv.files.graphs.diagram import MEANINGS, NO_ARROW, AnyGraph, Diagram
from lsnmuv.files.text import listing, warn
from lsnmuv.search.result import MARKS

_NODES = re.compile(r"(?im)(?:^|\r)[ \t]*Graph\s+Nodes\s*:")
_EDGES = re.compile(r"(?im)(?:^|\r)[ \t]*Graph\s+Edges\s*:")
_EDGE = re.compile(r"(?:\d+\.\s+)?(\S.*?)\s([<o-]-[>o-]|-/-|\.\.\.)\s+(\S.*)")
# After an edge: its properties, or the shares of a bootstrap.
_REMARKS = re.compile(r"(\s(dd|nl|pd|pl))*(\s\[.*)?$")
_SECTION = re.compile(r"[A-Za-z][^<>]*:")
_LEAN = "undecided, leans:"
_ARROWS = {"-->": "->", "<--": "<-", "<->": "<->"}
_WRITTEN = {"->": "-->", "<->": "<->", NO_ARROW: "-/-"}


def is_tetrad(text: str) -> bool:
    return bool(_NODES.search(text) or _EDGES.search(text))


def parse_tetrad(text: str) -> Diagram:
    if len(_EDGES.findall(text)) != 1 or len(_NODES.findall(text)) > 1:
        raise InputError('expected one graph: "Graph Nodes:" and its names, then "Graph Edges:"')
    diagram, section = Diagram(), ""
    lines = [" ".join(line.split()) for line in re.split(r"\r\n|\r|\n", text)]
    leans = [_edge(line.removeprefix(_LEAN).strip()) for line in lines if line.startswith(_LEAN)]
    undecided = {frozenset((x, y)) for x, _, y in leans}
    declared = bool(_NODES.search(text))
    for number, line in enumerate(lines, start=1):
        if heading := _NODES.match(line) or _EDGES.match(line):
            section, line = heading[0].lower().split()[1][:5], line[heading.end() :].strip()
        elif section == "edges" and _SECTION.match(line) and not _EDGE.match(line):
            section = ""
        try:
            if line and section == "nodes":
                _add_nodes(diagram, line)
            elif line and section == "edges":
                _add_edge(diagram, line, declared, undecided)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    for x, arrow, y in leans:
        diagram.add_edge(x, _ARROWS.get(arrow, NO_ARROW), y, undecided=True)
    return diagram


def _add_nodes(diagram: Diagram, line: str) -> None:
    for word in filter(None, map(str.strip, line.split(";" if ";" in line else ","))):
        brackets = word[0] + word[-1]
        name = word[1:-1].strip() if brackets in ("()", "[]") else word
        if brackets == "[]":
            warn(f"the model has no selection, so the brackets of {word} have no effect")
        diagram.add_node(name)
        diagram.nodes[name] |= brackets == "()"


def _edge(line: str) -> tuple[str, str, str]:
    if not (found := _EDGE.fullmatch(line)):
        raise InputError(f"expected an edge such as 1. a --> b, but found {line[:40]!r}")
    return found[1], found[2], found[3]


def _add_edge(diagram: Diagram, line: str, declared: bool, undecided: set[frozenset[str]]) -> None:
    x, arrow, y = _edge(line)
    y = y if y in diagram.nodes else _REMARKS.sub("", y, count=1)
    x, y = (_as_declared(diagram, name) if declared else name for name in (x, y))
    if arrow in _ARROWS:
        diagram.add_edge(x, _ARROWS[arrow], y)
    elif arrow == "...":  # a bootstrap lists the pairs that only some samples joined
        diagram.add_node(x)
        diagram.add_node(y)
    elif frozenset((x, y)) not in undecided:
        raise InputError(f"{x} {arrow} {y} is no edge of a DAG: orient it as -->, <-- or <->")


def _as_declared(diagram: Diagram, name: str) -> str:
    for spelling in (name, name.removeprefix("(").removesuffix(")")):
        if spelling in diagram.nodes:
            return spelling
    raise InputError(f"{name!r} is not among the graph's nodes: mend its name, or list it")


def to_tetrad(graph: AnyGraph) -> str:
    diagram = Diagram.of(graph)
    name = _plain_names(diagram)
    nodes = (f"({name[node]})" if hidden else name[node] for node, hidden in diagram.nodes.items())
    edges, attributes = [], []
    if diagram.projection:
        attributes.append(f"projection: {diagram.projection} ({MEANINGS[diagram.projection]})")
    for x, y, arrow, found in diagram.lines():
        edge = f"{name[x]} {_WRITTEN[arrow]} {name[y]}"
        if found:
            attributes.append(f"{_LEAN} {edge}")
            edge = f"{name[found.x]} {MARKS[found.kind]} {name[found.y]}"
        if not (found and found.kind == "open"):
            edges.append(edge)
    attributes += [
        f"open, so not an edge above: {name[x]} ? {name[y]}" for x, y, _ in diagram.open_pairs
    ]
    lines = ["Graph Nodes:", ";".join(nodes), "", "Graph Edges:"]
    lines += [f"{number}. {edge}" for number, edge in enumerate(dict.fromkeys(edges), start=1)]
    return "\n".join([*lines, *(["", "Graph Attributes:", *attributes] if attributes else [])])


def _plain_names(diagram: Diagram) -> dict[str, str]:
    """The format has no quotes."""
    unfit = re.compile(r"[\s;,\x00-\x1f\x7f]|^[(\[]")
    name = {node: unfit.sub("_", node) for node in diagram.nodes}
    if changed := [node for node in name if name[node] != node]:
        problem = f"Tetrad cannot read the blanks, commas or brackets in {listing(changed)}"
        if len(set(name.values())) < len(name):
            raise InputError(f"{problem}: rename them, or choose another format")
        warn(f"{problem}, so they are written as _")
    return name
