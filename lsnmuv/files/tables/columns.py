"""The chosen columns, from cells to numbers."""

import re
import unicodedata
from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsnmuv.errors import InputError
from lsnmuv.files.delimited import Row
from lsnmuv.files.tables.numbers import MISSING, evident_mark, is_number, number
from lsnmuv.files.text import listing, warn

LONG = 2**53  # from here on, a float no longer tells whole numbers apart
_LIMIT = re.compile(r"(.+?) ?([<>]) ?(-?\d+\.?\d*(?:e[-+]?\d+)?)")
_ABSENT = MISSING - {"none"}  # among words it is one more: a treatment may be none, low or high


class Label(NamedTuple):
    at: int
    heading: str

    @property
    def name(self) -> str:
        return self.heading or f"column {self.at + 1}"

    @property
    def is_index(self) -> bool:
        """Whether it is headed as pandas and R head their row labels."""
        return self == (0, "") or bool(re.fullmatch(r"Unnamed: 0[.\d]*|\.\.\.1", self.heading))


@dataclass
class Column:
    """`values` has NaN for missing cells and for `words`, which holds the other cells by row.

    A column with words, or that was `declared` as categories, has all its cells in `labels`, and
    marks as `blank` those that are absent though the user did not call them gaps. If it is used
    as categories, its values are positions in `levels`.
    """

    label: Label
    values: NDArray[np.float64]
    words: dict[int, str] = field(default_factory=dict)
    labels: pd.Categorical | None = None
    declared: bool = False
    levels: pd.CategoricalDtype | None = None
    blank: NDArray[np.bool_] | None = None

    @property
    def name(self) -> str:
        return self.label.name

    @property
    def numbers(self) -> NDArray[np.float64]:
        gaps = np.isnan(self.values)
        return self.values[~gaps] if gaps.any() else self.values

    @property
    def is_text(self) -> bool:
        return len(self.words) > len(self.numbers)


class Gaps:
    """The user's codes for a missing value: CODE holds in all columns, and COLUMN=CODE in one.

    COLUMN>LIMIT and COLUMN<LIMIT stand for all numbers beyond the limit.
    """

    def __init__(self, codes: Sequence[str], headings: Sequence[str]) -> None:
        names = [Label(*each).name for each in enumerate(headings)]
        self._codes: list[tuple[str | None, str]] = []
        self._limits: list[tuple[str, str, float]] = []
        for text in [codes] if isinstance(codes, str) else map(str, codes):
            if (limit := _LIMIT.fullmatch(text)) and limit[1] in names:
                self._limits.append((limit[1], limit[2], float(limit[3])))
            elif limit:  # a word such as "n<5" may well mark a suppressed cell
                warn(f"--missing {text} is taken as a word, as {_no_column(limit[1], names)}")
            name, _, code = text.rpartition("=")
            if name and name not in names and is_number(code):
                raise InputError(f"--missing {text}: {_no_column(name, names)}")
            self._codes.append((name, code) if name in names else (None, text))

    def of(self, label: Label) -> set[str]:
        return {code for name, code in self._codes if name in (None, label.name)}

    def within_limits(self, column: Column) -> Column:
        for name, sign, limit in self._limits:
            if name == column.name:
                if column.levels is not None:
                    raise InputError(f"--missing {name}{sign}{limit:g}: {name!r} holds no numbers")
                beyond = column.values > limit if sign == ">" else column.values < limit
                column = replace(column, values=np.where(beyond, np.nan, column.values))
        return column


def choose(
    headings: list[str], columns: Sequence[str] | None, exclude: Sequence[str]
) -> list[Label]:
    """The columns asked for, in the order asked."""
    labels = [Label(at, heading) for at, heading in enumerate(headings)]
    names = [label.name for label in labels]

    def matching(wanted: Sequence[str]) -> list[Label]:
        found = []
        for name in [wanted] if isinstance(wanted, str) else map(str, wanted):
            name = name if name in names else unicodedata.normalize("NFC", name)
            if name not in names:
                raise InputError(_no_column(name, names))
            found += [label for label in labels if label.name == name]
        return found

    unwanted = set(matching(exclude))
    wanted = labels if columns is None else dict.fromkeys(matching(columns))
    return [label for label in wanted if label not in unwanted]


def _no_column(name: str, names: list[str]) -> str:
    close = get_close_matches(name, names, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"choose from {listing(names)}"
    return f"there is no column {name!r}: {hint}"


def from_rows(
    labels: list[Label], rows: list[Row], delimiter: str | None, mark: str | None, gaps: Gaps
) -> list[Column]:
    """A column's decimal mark is the one given, or that its cells show, or that the others do."""
    cells = {label: [row.cells[label.at] for row in rows] for label in labels}
    marks = {label: mark or evident_mark(cells[label]) for label in labels}
    shown = set(marks.values()) - {None}
    columns = []
    for label, own in marks.items():
        if not own and len(shown) == 1:
            [own] = shown
        if not own:
            # Beside semicolons or decimal commas, a point may well group thousands.
            _refuse_unclear(label, rows, {",", "."} if delimiter == ";" or shown else {","})
        columns.append(_from_cells(label, cells[label], own or ".", gaps.of(label)))
    return columns


def from_series(label: Label, series: pd.Series, mark: str | None, gaps: Set[str]) -> Column:
    kind = series.dtype.kind
    if kind in "bf" or (kind in "iu" and not (series.abs() >= LONG).any()):
        return from_numbers(label, series.to_numpy(float, na_value=np.nan), gaps)
    cells = _as_text(series)
    column = _from_cells(label, cells, mark or evident_mark(cells) or ".", gaps)
    if isinstance(series.dtype, pd.CategoricalDtype):
        labels = series.mask([cell in gaps for cell in cells]).array
        column.labels, column.declared = labels.remove_unused_categories(), True
        column.blank = series.isna().to_numpy() & ("" not in gaps)
    return column


def from_ids(label: Label, ids: pd.Series, gaps: Set[str]) -> Column:
    """The subjects, as they are written: 007 is not 7, and no id is rounded."""
    codes, written = pd.factorize(pd.Series(_as_text(ids)))
    coded_gaps = {
        value for code in gaps if (value := number(code, ".")) is not None and value < LONG
    }
    absent = [t.lower() in _ABSENT or t in gaps or number(t, ".") in coded_gaps for t in written]
    labels = pd.Categorical(ids).copy()
    labels[np.array(absent, dtype=bool)[codes]] = np.nan
    return coded(label, labels)


def coded(label: Label, labels: pd.Categorical) -> Column:
    return Column(label, np.where(labels.codes < 0, np.nan, labels.codes), levels=labels.dtype)


def _as_text(series: pd.Series) -> list[str]:
    pairs = zip(series.astype(object), series.isna(), strict=True)
    return ["" if missing else str(cell).strip() for cell, missing in pairs]


def from_numbers(label: Label, values: NDArray[np.float64], gaps: Set[str]) -> Column:
    return _without(gaps, ".", Column(label, values))


def _refuse_unclear(label: Label, rows: list[Row], signs: Set[str]) -> None:
    for line, cells in rows:
        if not signs.isdisjoint(cell := cells[label.at]) and is_number(cell):
            raise InputError(
                f"line {line}, column {label.name!r}: {cell!r} could be a fraction or in the "
                "thousands: say which with --decimal point or --decimal comma"
            )


def _from_cells(label: Label, written: list[str], mark: str, gaps: Set[str]) -> Column:
    cells = ["nan" if cell.lower() in MISSING or cell in gaps else cell for cell in written]
    column = _parsed(label, cells, mark)
    if _rounds_ids(cells, column.numbers):
        words = {at: cell for at, cell in enumerate(cells) if cell != "nan"}
        column = Column(label, np.full(len(cells), np.nan), words)
    if column.words:
        absent = np.array([cell.lower() in _ABSENT for cell in written])
        named = np.array([cell in gaps for cell in written])
        column.labels = pd.Categorical(pd.Series(written, dtype=object).mask(absent | named))
        column.blank = absent & ~named & ("" not in gaps)
    return _without(gaps, mark, column)


def _parsed(label: Label, cells: list[str], mark: str) -> Column:
    # Most columns are plain numbers. But Python would also read the label 1_2 as twelve.
    if not re.search("_" if mark == "." else "[_.]", "".join(cells)):
        with suppress(ValueError):
            return Column(label, np.array([cell.replace(mark, ".") for cell in cells], dtype=float))
    column = Column(label, np.full(len(cells), np.nan))
    read = {cell: number(cell, mark) for cell in set(cells)}
    for at, cell in enumerate(cells):
        if cell == "nan":
            continue
        if (value := read[cell]) is None:
            column.words[at] = cell
        else:
            column.values[at] = value
    return column


def _rounds_ids(cells: list[str], numbers: NDArray[np.float64]) -> bool:
    """Whether the cells are strings of digits, some of which differ but are the same float."""
    if not (np.abs(numbers) >= LONG).any():
        return False
    ids = set(cells) - {"nan"}
    return all(cell.removeprefix("-").isdecimal() for cell in ids) and len(
        np.unique(numbers)
    ) < len(ids)


def _without(gaps: Set[str], mark: str, column: Column) -> Column:
    """The code -999 stands for -999.0 too, and inf for both infinities."""
    # A decimal point will do where the column's own mark gives no number.
    read = (number(text, "." if number(text, mark) is None else mark) for text in gaps)
    codes = [code for code in read if code is not None]
    if codes:
        absent = np.isin(np.where(np.isinf(column.values), np.inf, column.values), codes)
        column.values = np.where(absent, np.nan, column.values)
    return column
