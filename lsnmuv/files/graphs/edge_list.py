"""A graph as rows of cause and effect."""

import re
import unicodedata
from collections import defaultdict
from itertools import chain

from lsnmuv.errors import InputError
from lsnmuv.files.delimited import Row, cell_name, is_comment, likely_delimiters, split_rows
from lsnmuv.files.graphs.diagram import Diagram
from lsnmuv.files.text import listing, warn

_HEADINGS = {
    "cause": ("cause", "from", "source", "src", "parent", "tail"),
    "effect": ("effect", "to", "target", "dst", "child", "head"),
    "type": ("type", "direction", "kind"),
}
_ARROWS = {
    **dict.fromkeys(("", "->", "-->", "directed"), "->"),
    **dict.fromkeys(("<-", "<--"), "<-"),
    **dict.fromkeys(("<->", "bidirected"), "<->"),
}
# What networkx writes after an edge: a weight, or a dictionary of attributes.
_EDGE_DATA = re.compile(r"-?\d[\d.e+-]*|\{.*\}")


def has_edge_header(text: str) -> bool:
    return any(_columns(row) for rows in likely_delimiters(text).values() for row in rows[:10])


def parse_edge_list(text: str) -> Diagram:
    likely = likely_delimiters(text)
    headed = (delimiter for delimiter, rows in likely.items() if any(map(_columns, rows)))
    rows = list(split_rows(text, next(headed, next(iter(likely), ","))))
    header = next((row for row in rows[:10] if _columns(row)), None)
    if header:
        above = [row for row in rows if row.line < header.line and not is_comment(row)]
        if any(all(row.cells[:2]) and len(row.cells) == len(header.cells) for row in above):
            warn(f"line {header.line} was read as the header, and the lines above it as a title")
    columns = _columns(header) if header else {}
    diagram = Diagram()
    for row in rows:
        if is_comment(row) or (header and (row.line < header.line or row.cells == header.cells)):
            continue
        try:
            if header and any(row.cells[len(header.cells) :]):
                raise InputError('it has more cells than the header: put "..." round a name')
            _add(diagram, *(_by_heading(row, columns) if header else _by_position(row)))
        except InputError as error:
            raise InputError(f"line {row.line}: {error}") from None
    _warn_of_slips(diagram, headed=bool(header))
    return diagram


def _warn_of_slips(diagram: Diagram, headed: bool) -> None:
    """A list declares no nodes, so a header of its own or a slip in a name would become one."""
    edges = diagram.directed
    if not headed and len(edges) > 1 and set(edges[0]).isdisjoint(chain(*edges[1:])):
        warn(f"the first line was read as {' -> '.join(edges[0])}: a header must say cause,effect")
    ends = {effect for _, effect in edges[: len(diagram.nodes)]} - {cause for cause, _ in edges}
    if not headed and len(marks := sorted(ends & set("EOAU"))) > 1 and edges[0][1] in {*marks, "1"}:
        warn(f"{listing(marks)} were read as nodes: dagitty's old format needs its blank line")
    spellings = defaultdict(list)
    for node in diagram.nodes:
        spellings[unicodedata.normalize("NFKC", node).casefold().strip(".")].append(node)
    if alike := [node for nodes in spellings.values() if len(nodes) > 1 for node in nodes]:
        warn(f"these are spelt almost alike, but were read as different nodes: {listing(alike)}")


def _columns(row: Row) -> dict[str, int]:
    """Where a header has the cause, the effect and perhaps the type. Empty for any other row."""
    words = [re.sub(r"^#\s*|[ _]?(node|name|variable)$", "", cell.lower()) for cell in row.cells]
    found = {
        role: min((at for at, word in enumerate(words) if word in headings), default=-1)
        for role, headings in _HEADINGS.items()
    }
    return found if min(found["cause"], found["effect"]) >= 0 else {}


def _by_heading(row: Row, columns: dict[str, int]) -> list[str]:
    if len(row.cells) <= max(columns["cause"], columns["effect"]):
        raise InputError("expected a cause and an effect; a node by itself ends in a delimiter")
    return [row.cells[at] if 0 <= at < len(row.cells) else "" for at in columns.values()]


def _by_position(row: Row) -> list[str]:
    rest = " ".join(row.cells[2:]).strip()
    if len(row.cells) < 2 or not all(row.cells[:2]) or (rest and not _EDGE_DATA.fullmatch(rest)):
        raise InputError(
            "this is no graph: expected dag { ... }, DOT, JSON, Tetrad's text, GML, GraphML, a "
            "matrix with the same names along its top and its side, or two names a line, "
            "best under the header cause,effect"
        )
    return [*row.cells[:2], ""]


def _add(diagram: Diagram, cause: str, effect: str, kind: str) -> None:
    cause, effect, kind = cell_name(cause), cell_name(effect), kind.lower()
    if cause and effect:
        if kind not in _ARROWS:
            raise InputError(f"unknown type of edge {kind!r}: use directed or bidirected")
        diagram.add_edge(cause, _ARROWS[kind], effect)
    elif kind in ("", "latent", "hidden"):
        diagram.add_node(cause or effect)
        diagram.nodes[cause or effect] |= bool(kind)
    else:
        raise InputError(f"one end of the edge is missing, or {kind!r} should be latent")
