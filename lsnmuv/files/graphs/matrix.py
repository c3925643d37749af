"""A graph as an adjacency matrix with named rows and columns."""

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.delimited import (
    Row,
    cell_name,
    csv_text,
    is_comment,
    likely_delimiters,
    split_rows,
)
from lsnmuv.files.graphs.diagram import NO_ARROW, AnyGraph, Diagram
from lsnmuv.files.text import warn

ROWS = ("causes", "effects")

_KEY = "row = effect / column = cause / 1 = directed / 2 = bidirected / 3 = both"
_DIRECTED, _BIDIRECTED, _UNDECIDED = 1, 2, 4
_CORNERS = {
    "causes": re.compile(r"rows? ?= ?causes?\b.*|(from|cause) ?[/\\] ?(to|effect)"),
    "effects": re.compile(r"rows? ?= ?effects?\b.*|(to|effect) ?[/\\] ?(from|cause)"),
}
_WORDS = {"": 0.0, "true": 1.0, "x": 1.0, "false": 0.0, "-": 0.0, ".": 0.0, "na": math.nan}


class Matrix(NamedTuple):
    """Where a text has one: its delimiter, and its header cut into the corner and the names."""

    delimiter: str
    line: int
    corner: str
    names: list[str]
    row_labels: bool


def to_matrix(graph: AnyGraph) -> str:
    diagram = Diagram.of(graph)
    if diagram.hidden:
        raise InputError("a matrix cannot mark hidden nodes: export a projection of the graph")
    limits.check_size(len(diagram.nodes) ** 2, "cells", limits.CELLS, 5, "choose another format")
    place = {node: at for at, node in enumerate(diagram.nodes)}
    rows = {effect: bytearray(len(place)) for effect in place}
    for x, y, arrow, undecided in diagram.lines():
        both_ways = _BIDIRECTED * (arrow == "<->") | _UNDECIDED * bool(undecided)
        rows[y][place[x]] |= both_ways | _DIRECTED * (arrow == "->")
        rows[x][place[y]] |= both_ways
    corner = _KEY + " / plus 4 = undecided and leaning so" * bool(diagram.undecided)
    corner += f" / projection = {diagram.projection}" if diagram.projection else ""
    body = ([effect, *row] for effect, row in rows.items())
    return csv_text([[corner, *rows]]) + csv_text(body)


def find_matrix(text: str, expected: bool) -> Matrix | None:
    """A header, perhaps under a title, whose names come back as the labels of rows of numbers.

    Where one is `expected`, the first row will do, so that reading it names what is wrong.
    """
    likely = likely_delimiters(text)
    for delimiter, sample in likely.items():
        rows = [row for row in sample if not is_comment(row) or row.cells[0] == "#"]
        for at, header in enumerate(rows[:10]):
            if (found := _under(header, rows[at + 1 :], delimiter)) is not None:
                return found
    for delimiter, (first, *_) in likely.items() if expected else ():
        return Matrix(delimiter, first.line, "", list(map(cell_name, first.cells[1:])), True)
    return None


def _under(header: Row, rows: list[Row], delimiter: str) -> Matrix | None:
    cells = _trimmed(header.cells)
    corner = cells[0].lower()
    if any(pattern.fullmatch(corner) for pattern in _CORNERS.values()):
        return Matrix(delimiter, header.line, corner, list(map(cell_name, cells[1:])), True)
    # R leaves the corner out, and pandas can leave the labels out.
    for names, labelled in ((cells[1:], True), (cells, True), (cells, False)):
        body, names = rows[: len(names)], list(map(cell_name, names))
        if len(names) < 2 or len(body) < min(len(names), 100) or not all(names):
            continue
        labels = [cell_name(row.cells[0]) for row in body]
        values = [row.cells[labelled:] for row in body]
        if any(len(_trimmed(row)) > len(names) or len(row) < len(names) for row in values):
            continue
        if any(_number(cell) is None for row in values for cell in row):
            continue
        named = labelled and len(set(labels)) == len(labels) and set(labels) <= set(names)
        counted = not labelled or _counts(labels)
        hollow = all(_number(row[at]) == 0 for at, row in enumerate(values))
        worded = not corner or any(_number(name) is None for name in names)
        if worded and (named or (counted and hollow)):
            return Matrix(delimiter, header.line, "", names, labelled)
    return None


def parse_matrix(text: str, matrix: Matrix, rows_are: str | None) -> Diagram:
    stated = next((way for way, form in _CORNERS.items() if form.fullmatch(matrix.corner)), None)
    if stated and rows_are and stated != rows_are:
        raise InputError(f"its corner cell says that the rows are {stated}, not {rows_are}")
    if not (rows_are := stated or rows_are):
        raise InputError(
            "this is an adjacency matrix, and tools differ in which way one points: write "
            "`row = cause` (networkx, bnlearn) or `row = effect` (lingam) in its corner cell, "
            "or give --matrix-rows to `lsnmuv project`"
        )
    diagram = Diagram()
    for name in matrix.names:
        if name in diagram.nodes:
            raise InputError(f"line {matrix.line}: two columns are named {name!r}")
        diagram.add_node(name)
    limits.check_limit(len(matrix.names) ** 2, limits.CELLS, "cells", "use a list of edges")
    cells: dict[tuple[str, str], float] = {}
    for row, column, value in _entries(text, matrix):
        cells[(row, column) if rows_are == "causes" else (column, row)] = value
        limits.check_limit(len(cells), 2 * limits.EDGES, "entries other than 0")
    (_add_coded if matrix.corner.startswith(_KEY) else _add_weighted)(diagram, cells)
    return diagram


def _entries(text: str, matrix: Matrix) -> Iterator[tuple[str, str, float]]:
    """The row, column and value of each cell that is not 0."""
    names, known = matrix.names, set(matrix.names)
    below = (row for row in split_rows(text, matrix.delimiter) if row.line > matrix.line)
    body = (row for row in below if not is_comment(row) or cell_name(row.cells[0]) in known)
    rows = list(islice(body, len(names) + 1))
    if len(rows) != len(names):
        count = "more" if len(rows) > len(names) else len(rows)
        raise InputError(f"the matrix has {len(names)} columns but {count} rows: it must be square")
    labels = [cell_name(row.cells[0]) for row in rows]
    if not matrix.row_labels or (set(labels) != known and _counts(labels)):
        labels = names
    if absent := known.difference(labels):
        raise InputError(
            f"the matrix has a column for {min(absent)!r}, but no row: each row starts with the "
            "name of a column, spelt alike"
        )
    # pandas writes NaN as an empty cell. A person who leaves cells empty writes no 0.
    empty = math.nan if any(_number(cell) == 0 for row in rows for cell in row.cells if cell) else 0
    for label, row in zip(labels, rows, strict=True):
        cells = row.cells[matrix.row_labels :]
        if len(cells) < len(names) or any(cells[len(names) :]):
            raise InputError(f"line {row.line} must have {len(names)} numbers, one a column")
        for name, cell in zip(names, cells, strict=False):
            if cell == "0":
                continue
            if (value := _number(cell) if cell else empty * (name != label)) is None:
                raise InputError(f"line {row.line}: {cell!r} is not a number")
            if value and not (name == label and math.isnan(value)):
                yield label, name, value


def _add_coded(diagram: Diagram, cells: dict[tuple[str, str], float]) -> None:
    for (cause, effect), value in cells.items():
        mirror = cells.get((effect, cause), 0)
        if value not in range(8) or mirror not in range(8) or int(value) >> 1 != int(mirror) >> 1:
            raise InputError(f"the cells of {cause} and {effect} do not follow the corner's key")
        undecided = bool(int(value) & _UNDECIDED)
        for code, arrow in ((_DIRECTED, "->"), (_BIDIRECTED, "<->"), (_UNDECIDED, NO_ARROW)):
            if int(value) & code:
                diagram.add_edge(cause, arrow, effect, undecided)


def _add_weighted(diagram: Diagram, cells: dict[tuple[str, str], float]) -> None:
    for (cause, effect), value in cells.items():
        mirror = cells.get((effect, cause), 0)
        if math.isnan(value) != math.isnan(mirror):
            raise InputError(f"one cell of {cause} and {effect} is empty or NaN: write 0 or 1")
        if mirror and not math.isnan(value):
            raise InputError(
                f"the matrix joins {cause} and {effect} both ways, but a DAG needs one arrow: "
                "codes for the ends of edges, as in causal-learn and pcalg, are not read"
            )
        diagram.add_edge(cause, "<->" if math.isnan(value) else "->", effect)
    if diagram.bidirected:
        warn("a pair whose two cells are empty or NaN is read as bidirected, as lingam means it")


def _number(cell: str) -> float | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    try:
        value = _WORDS[word] if (word := cell.lower()) in _WORDS else float(word.replace(",", "."))
    except ValueError:
        return None
    return None if math.isinf(value) else value


def _counts(labels: list[str]) -> bool:
    return any(labels == [str(first + at) for at in range(len(labels))] for first in (0, 1))


def _trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells that a spreadsheet adds at the end."""
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]
