"""Tables as people save them, read into clean columns of numbers.

bytes -> rows of cells (sources) -> header and data (layout) -> numbers (columns) -> cleaning
"""

import os
from collections.abc import Sequence

import pandas as pd

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.files import limits
from lsnmuv.files.tables import sources
from lsnmuv.files.tables.cleaning import clean
from lsnmuv.files.tables.columns import choose, from_rows, from_series
from lsnmuv.files.tables.layout import split_header
from lsnmuv.files.text import decode, naming, read_bytes

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def read_table(
    source: object,
    *,
    columns: Sequence[str] | None = None,
    exclude: Sequence[str] = (),
    missing: Sequence[str] = (),
    header: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """The numeric columns and complete rows of a file, of "-" (stdin), a DataFrame or an array.

    Text, constant, empty and row-counter columns, and rows with missing values, are left out with
    a `DiscoveryWarning`. A stray word, an infinite value or a name used twice is an `InputError`.
    A DataFrame keeps its index; the rows of a file are numbered from 0 before any is dropped.

    Args:
        columns, exclude: the names of the columns to use, and not to use.
        missing: further words or numbers that stand for a missing value.
        header: the header's line, counted from 1, or 0 if there is none.
        delimiter: "comma", "semicolon", "tab", "bar", "space", or a character.
        decimal: "point" or "comma".
        encoding: of a text file, such as "cp1250".
        sheet: of a workbook, by name.
    """
    if decimal is not None:
        check_choice("decimal mark", decimal, _DECIMALS)
    if header is not None:
        check_count("header", header, least=0)
    mark = _DECIMALS.get(decimal or "")
    gaps = {missing} if isinstance(missing, str) else set(map(str, missing))

    if not isinstance(source, str | os.PathLike):
        options = {"header": header, "delimiter": delimiter, "encoding": encoding, "sheet": sheet}
        _refuse("data in memory", **options)
        frame = _as_frame(source)
        chosen = choose(list(map(str, frame.columns)), columns, exclude)
        found = [from_series(label, frame.iloc[:, label.at], mark, gaps) for label in chosen]
        return clean(found, frame.index, "row", asked_for=columns is not None)

    with naming(source):
        content = read_bytes(source, limits.TABLE_BYTES)
        if sources.is_workbook(content):
            _refuse("a workbook", delimiter=delimiter, encoding=encoding)
            rows = sources.workbook_rows(content, sheet)
        else:
            _refuse("a text file", sheet=sheet)
            text = decode(content, encoding, mend="save it as UTF-8 CSV, or give --encoding")
            delimiter = sources.choose_delimiter(text, delimiter)
            rows = sources.text_rows(text, delimiter)
        headings, body = split_header(rows, header)
        found = from_rows(choose(headings, columns, exclude), body, delimiter, mark, gaps)
        lines = pd.Index([row.line for row in body])
        table = clean(found, lines, "line", asked_for=columns is not None)
        return table.set_axis(lines.get_indexer(table.index))


def _as_frame(data: object) -> pd.DataFrame:
    if data is None or hasattr(data, "readline"):
        raise InputError(f"expected a path, a DataFrame or an array, not {type(data).__name__}")
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"expected a path, a DataFrame or a 2-D array: {error}") from None
    limits.check_limit(frame.shape[1], limits.COLUMNS, "columns", "give each variable a column")
    numbered = isinstance(frame.columns, pd.RangeIndex) and not isinstance(data, pd.DataFrame)
    return frame.add_prefix("x") if numbered else frame


def _refuse(kind: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"the option {name} does not apply to {kind}: leave it out")
