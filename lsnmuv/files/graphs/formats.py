"""Graphs and results, read from and written to each format."""

import os
import re
from collections.abc import Callable
from pathlib import Path

import networkx as nx

from lsnmuv.errors import InputError, check_choice
from lsnmuv.files import limits
from lsnmuv.files.atomic import StrPath, write_file
from lsnmuv.files.graphs.dagitty import parse_dagitty, to_dagitty, to_dot
from lsnmuv.files.graphs.diagram import AnyGraph, Diagram
from lsnmuv.files.graphs.documents import json_text, parse_json_graph, parse_result, to_document
from lsnmuv.files.graphs.edge_list import has_edge_header, parse_edge_list
from lsnmuv.files.graphs.matrix import ROWS, find_matrix, parse_matrix, to_matrix
from lsnmuv.files.graphs.networks import (
    from_networkx,
    is_gml,
    is_xml,
    parse_gml,
    parse_graphml,
    to_gml,
    to_graphml,
)
from lsnmuv.files.graphs.old_dagitty import is_old_dagitty, parse_old_dagitty
from lsnmuv.files.graphs.tetrad import is_tetrad, parse_tetrad, to_tetrad
from lsnmuv.files.graphs.tikz import to_tikz
from lsnmuv.files.text import decode, naming, read_bytes
from lsnmuv.graph import LatentDAG
from lsnmuv.search import SearchResult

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
    ".gml": "gml",
    ".graphml": "graphml",
    ".tetrad": "tetrad",
}


def read_graph(source: object, *, matrix_rows: str | None = None) -> LatentDAG:
    """A graph from a file, its text, "-" for stdin, a networkx graph marked as in GML, or ours.

    The content tells the format: dagitty, DOT, JSON, Tetrad's text, GML, GraphML, an edge list or
    a labelled matrix. A bidirected edge becomes a hidden cause of its two ends. `matrix_rows` is
    "causes" or "effects", for a matrix whose corner cell does not say which way it points.
    """
    if matrix_rows is not None:
        check_choice("meaning of a matrix's rows", matrix_rows, ROWS)
    if isinstance(source, AnyGraph | nx.Graph):
        if matrix_rows:
            raise InputError("matrix_rows does not apply to a graph in memory: leave it out")
        if isinstance(source, nx.Graph):
            return from_networkx(source).to_dag()
        return source if isinstance(source, LatentDAG) else read_graph(graph_text(source, "json"))
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"a graph is read from a path or text, or from networkx, not {kind}")
    if isinstance(source, str) and _is_text(source):
        limits.check_limit(len(source), limits.GRAPH_BYTES, "characters")
        return _parse(source.lstrip("\ufeff"), matrix_rows).to_dag()
    with naming(source):
        return _parse(decode(read_bytes(source, limits.GRAPH_BYTES)), matrix_rows).to_dag()


def read_result(path: StrPath) -> SearchResult:
    """A result that was saved as JSON, with its evidence and warnings. The trace is not saved."""
    with naming(path):
        return parse_result(decode(read_bytes(path, limits.TABLE_BYTES)))


def graph_text(graph: AnyGraph, format: str = "dagitty") -> str:
    """A LatentDAG, ADMG or SearchResult as text.

    The format is "json", "dagitty", "dot", "tikz", "matrix", "tetrad", "gml" or "graphml".
    """
    check_choice("format", format, WRITERS)
    return WRITERS[format](graph).rstrip("\n") + "\n"


def write_graph(graph: AnyGraph, path: StrPath, format: str | None = None) -> None:
    """Save `graph_text`, by default in the format that the file's ending stands for."""
    write_file(path, graph_text(graph, format or format_of(path)))


def format_of(path: StrPath) -> str:
    if (ending := Path(path).suffix.lower()) not in _ENDINGS:
        raise InputError(f"cannot tell a format from {path}: end it in {', '.join(_ENDINGS)}")
    return _ENDINGS[ending]


def _is_text(source: str) -> bool:
    looks_like_text = re.search(r"[{\n]|^\s*(<|(graph\s*)?\[)", source) or _ARROW_OR_MARK.search(
        source
    )
    return not source.strip() or (bool(looks_like_text) and not os.path.exists(source))


def _parse(text: str, matrix_rows: str | None) -> Diagram:
    if text.startswith("```"):  # copied from Markdown, with its fence
        text = re.sub(r"(?m)^```\w*", "", text)
    parse = _parser_by_marks(text)
    if not parse and (matrix := find_matrix(text, expected=bool(matrix_rows))):
        return parse_matrix(text, matrix, matrix_rows)
    if matrix_rows:
        raise InputError("--matrix-rows does not apply, as this is no matrix: leave it out")
    if parse:
        return parse(text)
    if has_edge_header(text):
        return parse_edge_list(text)
    if _ARROW_OR_MARK.search(text):
        return parse_dagitty(text)
    return parse_old_dagitty(text) if is_old_dagitty(text) else parse_edge_list(text)


def _parser_by_marks(text: str) -> Callable[[str], Diagram] | None:
    """For the formats that say what they are. A name may look like a mark, so order matters."""
    marks: list[tuple[Callable[[str], object], Callable[[str], Diagram]]] = [
        (_JSON.match, parse_json_graph),
        (is_xml, parse_graphml),
        (_OPENING.match, parse_dagitty),
        (is_gml, parse_gml),
        (is_tetrad, parse_tetrad),
        (_OPENING.search, parse_dagitty),
    ]
    return next((parse for fits, parse in marks if fits(text)), None)


WRITERS: dict[str, Callable[[AnyGraph], str]] = {
    "json": lambda graph: json_text(to_document(graph)),
    "dagitty": lambda graph: to_dagitty(graph, separator="\n"),
    "dot": to_dot,
    "tikz": to_tikz,
    "matrix": to_matrix,
    "tetrad": to_tetrad,
    "gml": to_gml,
    "graphml": to_graphml,
}
