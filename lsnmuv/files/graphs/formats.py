"""Graphs and results, read from and written to each format."""

import os
import re
from collections.abc import Callable
from pathlib import Path

import networkx as nx

from lsnmuv.errors import InputError, check_choice
from lsnmuv.files import limits
from lsnmuv.files.atomic import StrPath, write_file
from lsnmuv.files.delimited import csv_text
from lsnmuv.files.graphs.dagitty import parse_dagitty, to_dagitty, to_dot
from lsnmuv.files.graphs.diagram import AnyGraph, Diagram
from lsnmuv.files.graphs.documents import json_text, parse_json_graph, parse_result, to_document
from lsnmuv.files.graphs.edge_list import has_edge_header, parse_edge_list
from lsnmuv.files.graphs.tikz import to_tikz
from lsnmuv.files.text import decode, naming, read_bytes
from lsnmuv.graph import LatentDAG
from lsnmuv.search import SearchResult

_MATRIX_KEY = "row = effect / column = cause / 1 = directed / 2 = bidirected / 3 = both"
_JSON = re.compile(r'(?:\s*+//.*+)*+\s*+(\[|\{\s*+("(?:[^"\\]|\\.)*+"\s*+:|\}))')
_OPENING = re.compile(r"\b(dag|digraph|graph|mag|pag|pdag)\b[^{\n]{0,200}+\s*+\{", re.IGNORECASE)
_ARROW_OR_MARK = re.compile(r"->|<-|[\u2190\u2192\u2194]|\[latent")

_ENDINGS = {
    ".json": "json",
    ".dagitty": "dagitty",
    ".dag": "dagitty",
    ".txt": "dagitty",
    ".dot": "dot",
    ".gv": "dot",
    ".tex": "tikz",
    ".tikz": "tikz",
    ".csv": "matrix",
}


def read_graph(source: StrPath) -> LatentDAG:
    """A graph in dagitty, DOT, JSON or as an edge list: a file, its text, or "-" for stdin.

    The content tells the format. A bidirected edge becomes a hidden cause of its two ends.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a graph is read from a path or text, not {type(source).__name__}")
    if isinstance(source, str) and _is_text(source):
        limits.check_limit(len(source), limits.GRAPH_BYTES, "characters")
        return _parse(source.lstrip("\ufeff")).to_dag()
    with naming(source):
        return _parse(decode(read_bytes(source, limits.GRAPH_BYTES))).to_dag()


def read_result(path: StrPath) -> SearchResult:
    """A result that was saved as JSON, with its evidence and warnings. The trace is not saved."""
    with naming(path):
        return parse_result(decode(read_bytes(path, limits.TABLE_BYTES)))


def graph_text(graph: AnyGraph, format: str = "dagitty") -> str:
    """A LatentDAG, ADMG or SearchResult as "json", "dagitty", "dot", "tikz" or "matrix"."""
    check_choice("format", format, WRITERS)
    return WRITERS[format](graph).rstrip("\n") + "\n"


def write_graph(graph: AnyGraph, path: StrPath, format: str | None = None) -> None:
    """Save `graph_text`, by default in the format that the file's ending stands for."""
    write_file(path, graph_text(graph, format or format_of(path)))


def to_networkx(graph: AnyGraph) -> nx.MultiDiGraph:
    """Nodes have "hidden", edges "kind" and the graph "projection" (None for a latent DAG).

    A bidirected edge runs both ways, so a bow is three edges.
    """
    diagram = Diagram.of(graph)
    result = nx.MultiDiGraph(projection=diagram.projection)
    result.add_nodes_from((node, {"hidden": hidden}) for node, hidden in diagram.nodes.items())
    result.add_edges_from(diagram.directed, kind="directed")
    for x, y in diagram.bidirected:
        result.add_edges_from([(x, y), (y, x)], kind="bidirected")
    return result


def format_of(path: StrPath) -> str:
    if (ending := Path(path).suffix.lower()) not in _ENDINGS:
        raise InputError(f"cannot tell a format from {path}: end it in {', '.join(_ENDINGS)}")
    return _ENDINGS[ending]


def _is_text(source: str) -> bool:
    looks_like_text = re.search(r"[{\n]|^\s*\[", source) or _ARROW_OR_MARK.search(source)
    return not source.strip() or (bool(looks_like_text) and not os.path.exists(source))


def _parse(text: str) -> Diagram:
    if text.startswith("```"):  # copied from Markdown, with its fence
        text = re.sub(r"(?m)^```\w*", "", text)
    if text.startswith(_MATRIX_KEY):
        raise InputError("a matrix is not read back: export the graph as dagitty, DOT or JSON")
    if _JSON.match(text):
        return parse_json_graph(text)
    if _OPENING.search(text) or (_ARROW_OR_MARK.search(text) and not has_edge_header(text)):
        return parse_dagitty(text)
    return parse_edge_list(text)


def _to_matrix(graph: AnyGraph) -> str:
    diagram = Diagram.of(graph)
    if diagram.hidden:
        raise InputError("a matrix cannot mark hidden nodes: export a projection of the graph")
    rows = {effect: dict.fromkeys(diagram.nodes, 0) for effect in diagram.nodes}
    for cause, effect in diagram.directed:
        rows[effect][cause] += 1
    for x, y in diagram.bidirected:
        rows[x][y] += 2
        rows[y][x] += 2
    corner = _MATRIX_KEY + (f" / projection = {diagram.projection}" if diagram.projection else "")
    return csv_text([[corner, *rows], *([effect, *row.values()] for effect, row in rows.items())])


WRITERS: dict[str, Callable[[AnyGraph], str]] = {
    "json": lambda graph: json_text(to_document(graph)),
    "dagitty": lambda graph: to_dagitty(graph, separator="\n"),
    "dot": to_dot,
    "tikz": to_tikz,
    "matrix": _to_matrix,
}
