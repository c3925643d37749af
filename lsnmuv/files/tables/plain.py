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
from lsnmuv.files.tables.columns import Column, Gaps, from_numbers
from lsnmuv.files.tables.numbers import evident_mark, is_number
from lsnmuv.files.tables.sources import text_rows

LEAST_CHARACTERS = 1_000_000
END_LINES = 2 * SAMPLE_ROWS


class Middle(NamedTuple):
    """The rows that follow line END_LINES, one a line."""

    values: NDArray[np.float64]

    def joined(
        self, ends: list[Column], lines: NDArray[np.int64], gaps: Gaps
    ) -> tuple[list[Column], NDArray[np.int64]]:
        """The whole columns and the line of each row, from those of the two ends."""
        cut, added = int(np.searchsorted(lines, END_LINES, side="right")), len(self.values)

        def whole(column: Column) -> Column:
            label = column.label
            middle = from_numbers(label, self.values[:, label.at], gaps.of(label)).values
            values = np.concatenate([column.values[:cut], middle, column.values[cut:]])
            words = {at + added * (at >= cut): word for at, word in column.words.items()}
            return Column(label, values, words)

        return list(map(whole, ends)), np.insert(lines, cut, END_LINES + 1 + np.arange(added))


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
    if not rows or not _has_decimal_points(rows + below, delimiter):
        return None
    width = len(rows[-1].cells)
    limits.check_limit(width * len(middle), limits.CELLS, "cells")
    # The rows that decide the table's width and header must be as plain as the rest.
    values = _numbers([*head[-SAMPLE_ROWS:], *middle], delimiter, width)
    if values is None:
        return None
    rows += [Row(line + len(head) + len(middle), cells) for line, cells in below]
    return rows, Middle(values[SAMPLE_ROWS:])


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


def _has_decimal_points(rows: list[Row], delimiter: str) -> bool:
    cells = [cell for row in rows for cell in row.cells]
    if any("," in cell and is_number(cell) for cell in cells):
        return False
    return delimiter != ";" or evident_mark(cells) == "."
