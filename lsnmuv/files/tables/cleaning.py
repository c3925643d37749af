"""Which columns and rows are kept. Whatever is left out is named in a warning."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from lsnmuv.errors import InputError
from lsnmuv.files.tables.columns import Column
from lsnmuv.files.tables.gaps import note_gaps
from lsnmuv.files.text import listing, warn

_IDENTIFIER = re.compile(r"(.*[ _.])?id|index|timestamp|row|obs|#", re.IGNORECASE)
_LEAST_TO_COUNT = 5  # fewer values rise by chance
_LEAST_TO_RISE = 20


def clean(
    variables: list[Column], ids: list[Column], rows: pd.Index, unit: str, asked_for: bool
) -> pd.DataFrame:
    """Numbers and categories in complete rows, with each row's position as its index.

    A message calls a row by `unit` and its entry in `rows`. Columns that were `asked_for` by name
    are never left out: they are kept, or refused.
    """
    columns = _usable([*variables, *ids], asked_for)
    whole = [column for column in columns if all(column is not each for each in ids)]
    for name, count in Counter(column.name for column in columns).items():
        if count > 1:
            raise InputError(f"{count} columns are named {name!r}: give each its own name")
    for column in columns:
        _check_cells(column, rows, unit)

    gaps = np.array([np.isnan(column.values) for column in columns])
    complete = ~gaps.any(axis=0)
    if not complete.all():
        counts = Counter({c.name: int(gap.sum()) for c, gap in zip(columns, gaps, strict=True)})
        worst = ", ".join(f"{count:,} in {name!r}" for name, count in (+counts).most_common(5))
        if complete.sum() < 2:
            raise InputError(f"too few rows have no missing value ({worst}): --exclude a column")
        warn(f"dropped {np.sum(~complete):,} of {len(rows):,} rows with missing values: {worst}")
        columns = [replace(column, values=column.values[complete]) for column in columns]
        columns = _usable(columns, asked_for, counters=False)

    if not asked_for and (rising := [c.name for c in columns if _rises(c, _LEAST_TO_RISE)]):
        warn(f"the values of {listing(rising)} only rise: --exclude a column that is a clock")
    table = pd.DataFrame(
        {column.name: _cells(column) for column in columns}, index=np.flatnonzero(complete)
    )
    note_gaps(table, whole)
    return table


def without_repeats(table: pd.DataFrame) -> pd.DataFrame:
    repeats = table.duplicated().to_numpy()
    if repeats.any():
        warn(f"dropped {repeats.sum():,} of {len(table):,} rows, which repeat earlier ones")
    return table[~repeats]


def _cells(column: Column) -> object:
    if column.levels is None:
        return column.values
    labels = pd.Categorical.from_codes(column.values.astype(int), dtype=column.levels)
    return labels.remove_unused_categories()


def _usable(columns: list[Column], asked_for: bool, counters: bool = True) -> list[Column]:
    kept = []
    left_out: dict[str, list[str]] = {}
    for column in columns:
        flaw = _flaw(column, counters and not asked_for)
        if not flaw:
            kept.append(column)
        elif asked_for:
            raise InputError(f"column {column.name!r} is {flaw}: take it out of --columns")
        elif not (flaw == "empty" and not column.label.heading):
            left_out.setdefault(flaw, []).append(column.name)
    for flaw, names in left_out.items():
        warn(f"left out {flaw} column{'s' * (len(names) > 1)}: {listing(names)}")
    if not kept:
        raise InputError("no column is left that holds varying numbers")
    return kept


def _flaw(column: Column, counters: bool) -> str | None:
    numbers = column.numbers
    if column.is_text:
        return "text"
    if not len(numbers):
        return "empty"
    if not column.words and (numbers == numbers[0]).all() and np.isfinite(numbers[0]):
        return "constant"
    return "row-counter" if counters and _counts_rows(column) else None


def _counts_rows(column: Column) -> bool:
    numbers = column.numbers
    if (
        column.levels is not None
        or len(numbers) < _LEAST_TO_COUNT
        or not np.isfinite(numbers).all()
    ):
        return False
    whole = bool((numbers == np.round(numbers)).all())
    if column.label.is_index:  # which may have been shuffled, filtered or repeated
        return whole or _rises(column, _LEAST_TO_COUNT)
    if _IDENTIFIER.fullmatch(column.name):
        return (whole and len(np.unique(numbers)) == len(numbers)) or _rises(
            column, _LEAST_TO_COUNT
        )
    return whole and np.unique(np.diff(numbers)).tolist() in ([1], [-1])


def _rises(column: Column, least: int) -> bool:
    numbers = column.numbers
    return len(numbers) >= least and bool((numbers[1:] > numbers[:-1]).all())


def _check_cells(column: Column, rows: pd.Index, unit: str) -> None:
    def place(at: int) -> str:
        return f"{unit} {rows[at]}, column {column.name!r}"

    for at, word in column.words.items():
        ids = (column.numbers.round() == column.numbers).all() and len(set(column.numbers)) < len(
            column.numbers
        )
        raise InputError(
            f"{place(at)}: {word[:60]!r} is not a number: mend it, name it with --missing, "
            f"or --exclude the column{'; if it names subjects, give it to --group' * bool(ids)}"
        )
    for at in np.flatnonzero(np.isinf(column.values)).tolist():
        raise InputError(f"{place(at)}: the value is infinite: mend it, or use --missing inf")
