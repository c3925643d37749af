"""A short cut for long tables of plain numbers.

Titles, units, totals and notes stand near the two ends of a file. So only those are read cell by
cell, and the lines between them in one go, provided that they hold nothing but numbers.
"""

import struct
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.delimited import SAMPLE_ROWS, Row
from lsnmuv.files.tables.columns import LONG, Column, Gaps, Label, from_numbers, from_rows
from lsnmuv.files.tables.numbers import evident_mark, is_number
from lsnmuv.files.tables.sources import text_rows

LEAST_CHARACTERS = 1_000_000
END_LINES = 2 * SAMPLE_ROWS


class Middle(NamedTuple):
    """The rows that follow line END_LINES, one a line."""

    lines: list[str]
    delimiter: str
    values: NDArray[np.float64]

    def joined(
        self, labels: list[Label], ends: list[Row], mark: str | None, gaps: Gaps
    ) -> list[Column] | None:
        """The whole columns, or None if the way in which a cell is written matters in one."""
        cells = (row.cells[label.at] for label in labels for row in ends)
        if self.delimiter == ";" and not mark and evident_mark(cells) != ".":
            return None  # a point may group thousands
        columns, cut = from_rows(labels, ends, self.delimiter, mark, gaps), _cut(ends)
        for column in columns:
            label, values = column.label, column.values
            middle = from_numbers(label, self.values[:, label.at], gaps.of(label)).values
            column.values = np.concatenate([values[:cut], middle, values[cut:]])
            if column.words or (np.abs(column.values) >= LONG).any():
                return None
        return columns

    def numbered(self, ends: list[Row]) -> NDArray[np.int64]:
        """The line of each row of the whole table."""
        between = END_LINES + 1 + np.arange(len(self.lines))
        return np.insert([row.line for row in ends], _cut(ends), between)

    def among(self, ends: list[Row]) -> list[Row]:
        """All rows, cell by cell."""
        rows = text_rows("\n" * END_LINES + "\n".join(self.lines), self.delimiter)
        return [*ends[: _cut(ends)], *rows, *ends[_cut(ends) :]]


def _cut(ends: list[Row]) -> int:
    return sum(row.line <= END_LINES for row in ends)


def split_plain(text: str, delimiter: str) -> tuple[list[Row], Middle] | None:
    """The rows at both ends and the numbers between them, or None if the table is not so plain."""
    if len(text) < LEAST_CHARACTERS:
        return None
    lines = text.split("\n")
    head, middle, tail = lines[:END_LINES], lines[END_LINES:-END_LINES], lines[-END_LINES:]
    if not middle or any("\r" in line[:-1] for line in head):  # which would end a line too
        return None
    try:
        rows = text_rows("\n".join(head), delimiter)
        below = text_rows("\n".join(tail), delimiter)
    except InputError:  # perhaps a quoted cell was cut
        return None
    if not rows or any("," in c and is_number(c) for row in rows + below for c in row.cells):
        return None
    width = len(rows[-1].cells)
    if any(len(row.cells) == width - 1 for row in rows):
        return None  # R's header, if the first cells of all rows differ
    limits.check_limit(width * len(middle), limits.CELLS, "cells")
    # The rows that decide the table's width and header must be as plain as the rest.
    values = _numbers([*head[-SAMPLE_ROWS:], *middle], delimiter, width)
    if values is None:
        return None
    rows += [Row(line + len(head) + len(middle), cells) for line, cells in below]
    return rows, Middle(middle, delimiter, values[SAMPLE_ROWS:])


def _numbers(lines: list[str], delimiter: str, width: int) -> NDArray[np.float64] | None:
    # Of the quick readers, orjson rounds as Python does. That of pandas is off in the last digit.
    import orjson

    if set(map(str.count, lines, repeat(delimiter))) != {width - 1}:
        return None
    values = np.empty((len(lines), width), order="F")
    step = max(1, 10_000 // width)
    for start in range(0, len(lines), step):
        cells = delimiter.join(lines[start : start + step])
        # JSON would read true and false as numbers, and a decimal comma as a delimiter.
        if any(sign in cells for sign in {"t", "f", ","} - {delimiter}):
            return None
        try:
            numbers = orjson.loads(f"[{cells.replace(delimiter, ',')}]")
            packed = struct.pack(f"{len(numbers)}d", *numbers)
            values[start : start + step] = np.frombuffer(packed).reshape(-1, width)
        except (ValueError, struct.error):
            return None
    return values
