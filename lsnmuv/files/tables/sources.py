"""From the bytes of a text file or a workbook to rows of cells."""

import io
import math
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import islice

import pandas as pd

from lsnmuv.errors import InputError, check_choice
from lsnmuv.files import limits
from lsnmuv.files.delimited import DELIMITERS, SAMPLE_ROWS, Row, likely_delimiters, split_rows
from lsnmuv.files.tables.numbers import is_number
from lsnmuv.files.text import listing

# XML takes about five times the room of the same table as text.
_UNPACKED_BYTES = 5 * limits.TABLE_BYTES
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Each sheet by its name: a function that gives the values of its rows.
Sheets = dict[str, Callable[[], Iterable[Iterable[object]]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


@contextmanager
def reading(kind: str, package: str) -> Iterator[None]:
    """Turn whatever another library's reader raises into a message."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except ImportError:
        raise InputError(f"to read this {kind}, install {package}: pip install {package}") from None
    except Exception as error:  # a damaged file fails anywhere
        raise InputError(f"it is no readable {kind} ({error!s:.200}): save it as CSV") from error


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
    with _opened(content) as sheets:
        sheet = _only_table(sheets) if sheet is None else sheet
        check_choice("sheet", sheet, sheets)
        rows = _within_limits(_sheet_rows(sheets[sheet]()))
    width = max((len(row.cells) for row in rows), default=0)
    limits.check_limit(width * len(rows), limits.CELLS, "cells")
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


@contextmanager
def _opened(content: bytes) -> Iterator[Sheets]:
    kind, package = ".xls workbook", "xlrd"
    if content.startswith(_ZIP):
        kind, package = ".xlsx workbook", "openpyxl"
        with reading(kind, package), zipfile.ZipFile(io.BytesIO(content)) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
        limits.check_limit(sum(sizes.values()), _UNPACKED_BYTES, "bytes when unpacked")
        if "content.xml" in sizes:
            kind, package = ".ods workbook", "odfpy"
        elif "xl/workbook.bin" in sizes:
            kind, package = ".xlsb workbook", "pyxlsb"
    # openpyxl warns of styles and extensions that it skips.
    with reading(kind, package), warnings.catch_warnings(action="ignore", category=UserWarning):
        if package != "openpyxl":
            options = {"header": None, "dtype": object, "na_filter": False}
            pages = pd.read_excel(io.BytesIO(content), sheet_name=None, **options)
            yield {name: page.to_numpy for name, page in pages.items()}
            return
        from openpyxl import load_workbook

        # Row by row, so that a limit is met before the whole sheet is in memory.
        with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
            for page in book.worksheets:
                page.reset_dimensions()  # some programs state a size that cuts the table short
            yield {p.title: partial(p.iter_rows, values_only=True) for p in book.worksheets}


def _only_table(sheets: Sheets) -> str:
    def has_table(name: str) -> bool:
        rows = islice(_sheet_rows(sheets[name]()), SAMPLE_ROWS)
        return sum(sum(map(is_number, row.cells)) > 1 for row in rows) > 1

    tables = list(filter(has_table, sheets))
    if len(tables) > 1:
        raise InputError(f"the sheets {listing(tables)} all hold numbers: choose one with --sheet")
    return next(iter(tables or sheets))


def _sheet_rows(page: Iterable[Iterable[object]]) -> Iterator[Row]:
    for line, values in enumerate(page, start=1):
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
    if isinstance(value, timedelta):  # with its days, which no time of day has
        return str(pd.Timedelta(value))
    return "" if value is None else str(value).strip()


def _within_limits(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells)
        limits.check_limit(len(row.cells), limits.COLUMNS, "columns", "give each variable a column")
        limits.check_limit(cells, limits.CELLS, "cells")
        kept.append(row)
    return kept
