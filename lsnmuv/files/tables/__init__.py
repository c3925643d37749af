"""Tables as people save them, read into clean columns of numbers.

bytes -> rows of cells (sources) -> header and data (layout) -> numbers (columns) -> cleaning
"""

import os
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.files import limits
from lsnmuv.files.delimited import SAMPLE_ROWS
from lsnmuv.files.tables import sources
from lsnmuv.files.tables.cleaning import clean, without_repeats
from lsnmuv.files.tables.columns import (
    Column,
    Gaps,
    Label,
    choose,
    from_ids,
    from_rows,
    from_series,
)
from lsnmuv.files.tables.durations import with_durations
from lsnmuv.files.tables.frames import in_pandas
from lsnmuv.files.tables.labels import with_categories, with_ticks
from lsnmuv.files.tables.layout import split_header
from lsnmuv.files.tables.matrices import refuse_square, refuse_triangle
from lsnmuv.files.tables.plain import split_plain
from lsnmuv.files.tables.typed import format_of, read_typed
from lsnmuv.files.text import decode, naming, read_bytes

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
# The table; in its rows the text columns left out, as one may name subjects; and each row's line.
Loaded = tuple[pd.DataFrame, dict[str, pd.Categorical], pd.Index]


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
    categories: bool = False,
    group: str | None = None,
    drop_repeats: bool = False,
) -> pd.DataFrame:
    """The numeric columns and complete rows of a file, of "-" (stdin), a data frame or an array.

    Text, constant, empty and row-counter columns, and rows with missing values, are left out with
    a `DiscoveryWarning`. A stray word, an infinite value or a name used twice is an `InputError`.
    A DataFrame keeps its index; the rows of a file are numbered from 0 before any is dropped.

    Args:
        columns, exclude: the names of the columns to use, and not to use.
        missing: further words or numbers that stand for a missing value. "age=99" holds in the
            column age alone, and so do "age>120" and "age<0".
        header: the header's line, counted from 1, or 0 if there is none.
        delimiter: "comma", "semicolon", "tab", "bar", "space", or a character.
        decimal: "point" or "comma".
        encoding: of a text file, such as "cp1250".
        sheet: of a workbook, by name.
        categories: keep each text column of a few words, as a pandas Categorical.
        group: the column that names each row's subject. It is kept as a Categorical, and
            a text file's ids as text.
        drop_repeats: keep only the first of rows that agree in all the columns kept.
    """
    choice = Choice(columns, exclude, missing, categories, group, drop_repeats)
    return load_table(source, choice, header, delimiter, decimal, encoding, sheet)[0]


class Choice(NamedTuple):
    """What to keep of a table."""

    columns: Sequence[str] | None = None
    exclude: Sequence[str] = ()
    missing: Sequence[str] = ()
    categories: bool = False
    group: str | None = None
    drop_repeats: bool = False

    def labels(self, headings: list[str]) -> tuple[list[Label], list[Label]]:
        """Those of the variables, and that of the subjects if there are any."""
        subject = [] if self.group is None else choose(headings, [self.group], ())
        chosen = choose(headings, self.columns, self.exclude)
        return [label for label in chosen if label not in subject], subject


def load_table(
    source: object,
    choice: Choice,
    header: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Loaded:
    if decimal is not None:
        check_choice("decimal mark", decimal, _DECIMALS)
    if header is not None:
        check_count("header", header, least=0)
    mark = _DECIMALS.get(decimal or "")

    if not isinstance(source, str | os.PathLike):
        options = {"header": header, "delimiter": delimiter, "encoding": encoding, "sheet": sheet}
        _refuse("data in memory", **options)
        frame = _as_frame(source)
        table, text, rows = _from_frame(frame, choice, mark, frame.index)
        return table.set_axis(frame.index[table.index]), text, rows

    with naming(source):
        content = read_bytes(source, limits.TABLE_BYTES)
        middle = None
        if format := format_of(content):
            _refuse(format.name, header=header, delimiter=delimiter, sheet=sheet)
            frame = read_typed(content, format, encoding)
            return _from_frame(frame, choice, mark, frame.index + 1)
        if sources.is_workbook(content):
            _refuse("a workbook", delimiter=delimiter, encoding=encoding)
            rows = sources.workbook_rows(content, sheet)
        else:
            _refuse("a text file", sheet=sheet)
            decoded = decode(content, encoding, mend="save it as UTF-8 CSV, or give --encoding")
            refuse_triangle(decoded)
            delimiter = sources.choose_delimiter(decoded, delimiter)
            # An id is text, so a table with subjects is never plain numbers.
            may_be_plain = mark != "," and (header or 0) <= SAMPLE_ROWS and choice.group is None
            plain = split_plain(decoded, delimiter) if may_be_plain else None
            rows, middle = plain or (sources.text_rows(decoded, delimiter), None)
        headings, body = split_header(rows, header)
        gaps, (labels, subject) = Gaps(choice.missing, headings), choice.labels(headings)
        if middle and (found := middle.joined(labels, body, mark, gaps)):
            return _kept(found, [], gaps, choice, pd.Index(middle.numbered(body)), "line")
        body = middle.among(body) if middle else body
        found = from_rows(labels, body, delimiter, mark, gaps)
        ids = [
            from_ids(c, pd.Series([row.cells[c.at] for row in body]), gaps.of(c)) for c in subject
        ]
        return _kept(found, ids, gaps, choice, pd.Index([row.line for row in body]), "line")


def _from_frame(frame: pd.DataFrame, choice: Choice, mark: str | None, rows: pd.Index) -> Loaded:
    limits.check_limit(frame.shape[1], limits.COLUMNS, "columns", "give each variable a column")
    headings = list(map(str, frame.columns))
    gaps, (labels, subject) = Gaps(choice.missing, headings), choice.labels(headings)
    found = [from_series(c, frame.iloc[:, c.at], mark, gaps.of(c)) for c in labels]
    ids = [from_ids(c, frame.iloc[:, c.at], gaps.of(c)) for c in subject]
    return _kept(found, ids, gaps, choice, rows, "row")


def _kept(
    found: list[Column], ids: list[Column], gaps: Gaps, choice: Choice, rows: pd.Index, unit: str
) -> Loaded:
    refuse_square(found)
    asked_for = choice.columns is not None
    variables = with_durations(found, asked_for)
    if choice.categories:
        variables = with_ticks(with_categories(variables, asked_for), gaps)
    table = clean(list(map(gaps.within_limits, variables)), ids, rows, unit, asked_for)
    if choice.drop_repeats:
        table = without_repeats(table)
    text = (c for c in variables if c.labels is not None and c.name not in table)
    labels = {c.name: c.labels[table.index] for c in text if c.labels is not None}
    return table, labels, rows[table.index].to_flat_index().rename(unit)


def _as_frame(data: object) -> pd.DataFrame:
    if data is None or hasattr(data, "readline"):
        raise InputError(f"expected a path, a DataFrame or an array, not {type(data).__name__}")
    if (frame := in_pandas(data)) is not None:
        return frame
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"expected a path, a DataFrame or a 2-D array: {error}") from None
    return frame.add_prefix("x") if isinstance(frame.columns, pd.RangeIndex) else frame


def _refuse(kind: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"the option {name} does not apply to {kind}: leave it out")
