"""From the bytes of a text file or a workbook to rows of cells."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from decimal import Decimal
from itertools import islice
from typing import Any

from lsnmuv.errors import InputError, check_choice
from lsnmuv.files import limits
from lsnmuv.files.delimited import DELIMITERS, SAMPLE_ROWS, Row, likely_delimiters, split_rows
from lsnmuv.files.tables.numbers import is_number
from lsnmuv.files.text import listing

_OTHER_FORMATS = {b"\xd0\xcf\x11\xe0": "an .xls or an encrypted workbook", b"PAR1": "Parquet"}
# XML takes about five times the room of the same table as text.
_UNPACKED_BYTES = 5 * limits.TABLE_BYTES


def is_workbook(content: bytes) -> bool:
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"it is {kind}: save it as plain .xlsx or as CSV")
    return content.startswith(b"PK\x03\x04")


def choose_delimiter(text: str, given: str | None) -> str:
    """The one given, or else the one that leaves most of the text in cells that are numbers."""
    if given is not None:
        given = "\t" if given == r"\t" else given
        if len(given) != 1 or given in '"\r\n':
            check_choice("delimiter", given, DELIMITERS)
        return DELIMITERS.get(given, given)
    scores: dict[str, float] = {
        delimiter: sum(len(cell) for row in rows for cell in row.cells[:50] if is_number(cell))
        for delimiter, rows in likely_delimiters(text).items()
    }
    if " " in scores:
        scores[" "] /= 2  # blanks also split a label such as "plot 12" into a word and a number
    return max(scores, key=scores.__getitem__, default=",")


def text_rows(text: str, delimiter: str) -> list[Row]:
    return _within_limits(split_rows(text, delimiter))


def workbook_rows(content: bytes, sheet: str | None) -> list[Row]:
    """The rows of the named sheet, or of the only one that holds a table of numbers."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_limit(unpacked, _UNPACKED_BYTES, "bytes when unpacked")
        # openpyxl warns of styles and extensions that it skips.
        with (
            warnings.catch_warnings(action="ignore", category=UserWarning),
            closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book,
        ):
            sheets = {page.title: page for page in book.worksheets}
            sheet = _only_table(sheets) if sheet is None else sheet
            check_choice("sheet", sheet, sheets)
            rows = _within_limits(_sheet_rows(sheets[sheet]))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails anywhere in zipfile, XML or openpyxl
        raise InputError(f"it is no readable .xlsx workbook ({error}): save it as CSV") from error
    width = max((len(row.cells) for row in rows), default=0)
    limits.check_limit(width * len(rows), limits.CELLS, "cells")
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _only_table(sheets: dict[str, Any]) -> str:
    def has_table(page: Any) -> bool:
        rows = islice(_sheet_rows(page), SAMPLE_ROWS)
        return sum(sum(map(is_number, row.cells)) > 1 for row in rows) > 1

    tables = [name for name, page in sheets.items() if has_table(page)]
    if len(tables) > 1:
        raise InputError(f"the sheets {listing(tables)} all hold numbers: choose one with --sheet")
    return next(iter(tables or sheets))


def _sheet_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    for line, values in enumerate(page.iter_rows(values_only=True), start=1):
        cells = list(map(_cell, values))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def _cell(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value) and not value.is_integer():
        # 2.85 becomes 285e-2, which is the same under the decimal mark of any cell stored as text.
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    return "" if value is None else str(value).strip()


def _within_limits(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells)
        limits.check_limit(len(row.cells), limits.COLUMNS, "columns", "give each variable a column")
        limits.check_limit(cells, limits.CELLS, "cells")
        kept.append(row)
    return kept
