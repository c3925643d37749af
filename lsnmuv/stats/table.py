"""The checks that data must pass. Nothing is dropped here: a result lines up with its input."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import issparse

from lsnmuv.errors import InputError
from lsnmuv.files.tables.frames import in_pandas
from lsnmuv.stats.arrays import Array, standardised

MIN_ROWS = 20
MAX_VARIABLES = 1_000
MAX_LEVELS = 100
FEW_VALUES = 10


@dataclass(frozen=True)
class Table:
    """Checked data, as numbers.

    A column of labels holds each label's position in its `levels`. The `factors` among those have
    more than two levels and no order, so they can only be causes. `index` names the rows.
    """

    columns: dict[str, Array]
    levels: Mapping[str, tuple[Hashable, ...]] = field(default_factory=dict)
    factors: frozenset[str] = frozenset()
    index: pd.Index = field(kw_only=True)

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def numbers(self) -> dict[str, Array]:
        """The columns that hold no labels."""
        return {name: values for name, values in self.columns.items() if name not in self.levels}

    def take(self, rows: NDArray[np.bool_]) -> Table:
        columns = {name: x[rows] for name, x in self.columns.items()}
        return replace(self, columns=columns, index=self.index[rows])

    @property
    def caveats(self) -> tuple[str, ...]:
        counts = {name: len(np.unique(values)) for name, values in self.numbers.items()}
        few = [f"{name} ({count})" for name, count in counts.items() if count <= FEW_VALUES]
        if not few:
            return ()
        return (
            f"few distinct values in {', '.join(few)}: the model is for continuous variables, so "
            "treat their edges with care",
        )

    def frame(self) -> pd.DataFrame:
        """The data again, with their labels."""
        frame = pd.DataFrame(self.columns)
        for name, levels in self.levels.items():
            codes = self.columns[name].astype(int)
            frame[name] = pd.Categorical.from_codes(codes, levels, name not in self.factors)
        return frame


class _NoNumberError(InputError, TypeError):
    """scikit-learn expects a TypeError of a cell such as a dict."""


def checked_table(data: object) -> Table:
    """A data frame, or a 2-D array whose columns are named x0, x1, ... Durations are seconds."""
    if isinstance(data, Table):
        return data
    frame = as_frame(data)
    names = [str(name) for name in frame.columns]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"two columns are named {repeated[0]!r}: rename one")
    # The wording about features and samples is what scikit-learn's checks look for.
    if any(dtype.kind == "c" for dtype in frame.dtypes):
        name = names[[dtype.kind for dtype in frame.dtypes].index("c")]
        raise InputError(f"Complex data not supported: those of {name!r} are not real numbers")
    if len(names) < 2:
        raise InputError(
            f"the data need 2 to {MAX_VARIABLES:,} variables, not {len(names)} feature(s) "
            f"(shape={frame.shape}) while a minimum of 2 is required."
        )
    if len(names) > MAX_VARIABLES:
        raise InputError(f"the data need 2 to {MAX_VARIABLES:,} variables, not {len(names):,}")

    columns, levels, factors = {}, {}, set()
    for at, name in enumerate(names):
        column = frame.iloc[:, at]
        if (labels := _labels(column)) is None:
            columns[name] = _numbers(name, column)
            continue
        blank = f"{_MISSING}, or if blank is a level, name it with fillna"
        _refuse_cells(name, column, column.isna().to_numpy(), blank)
        columns[name], levels[name] = labels.codes.astype(float), tuple(labels.categories)
        if len(labels.categories) > 2 and not labels.ordered:
            factors.add(name)
    if (rows := len(frame)) < MIN_ROWS:
        raise InputError(f"too few rows: the tests need at least {MIN_ROWS}, not {rows} sample(s)")
    for name, values in columns.items():
        if np.ptp(values) <= 1e-14 * np.abs(values).max():
            raise InputError(f"column {name!r} is constant: leave it out")
    if rows == len(names) and np.allclose(square := list(columns.values()), np.transpose(square)):
        raise InputError(
            "the data are a symmetric matrix, as of covariances: give the rows of data"
        )
    _refuse_copies(columns)
    return Table(columns, levels, frozenset(factors), index=frame.index)


def as_frame(data: object) -> pd.DataFrame:
    if issparse(data):
        raise InputError("sparse data are not supported: convert them with .toarray()")
    if (frame := in_pandas(data)) is not None:
        return frame
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise InputError(f"the data are no table: {error}") from error
    if array.ndim != 2:
        raise InputError(
            f"the data must be a DataFrame or a 2-D array, rows by variables, not "
            f"{type(data).__name__} with {array.ndim} dimensions"
        )
    if isinstance(data, np.ma.MaskedArray):  # a masked cell is missing, whatever lies under it
        array = np.where(np.ma.getmaskarray(data), np.nan, array)
    names = getattr(data, "columns", [f"x{index}" for index in range(array.shape[1])])
    return pd.DataFrame(array, columns=list(names))


def _labels(column: pd.Series) -> pd.Categorical | None:
    """The column as categories, unless it is to be read as numbers."""
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    if not declared and pd.api.types.infer_dtype(column) != "string":
        return None
    labels = pd.Categorical(column).remove_unused_categories()
    count = len(labels.categories)
    if not (1 if declared else 2) <= count <= min(MAX_LEVELS, len(column) / 2):
        return None
    numbers = pd.to_numeric(column.astype(object), errors="coerce").notna()
    if declared:  # numbers that are ordered, or two, need no coding
        return None if numbers.all() and (labels.ordered or count == 2) else labels
    return None if numbers.mean() >= 0.5 else labels  # a word among numbers is a slip


_MISSING = "is missing (NaN): drop such rows, as lsnmuv.files.read_table does"


def _numbers(name: str, column: pd.Series) -> Array:
    if pd.api.types.infer_dtype(column) in ("timedelta", "timedelta64"):
        column = pd.to_timedelta(column).dt.total_seconds()
    if column.dtype.kind == "M":
        raise InputError(f"column {name!r} holds {column.dtype}, not real numbers: leave it out")
    numeric = column if column.dtype.kind in "biuf" else column.astype(object)
    values: Array = pd.to_numeric(numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    missing = column.isna().to_numpy()
    if (words := np.isnan(values) & ~missing).any():
        if not isinstance(cell := column.iloc[int(words.argmax())], Hashable):
            raise _NoNumberError(
                f"column {name!r}: {cell!r} is not a number, and each cell of the argument must "
                "be a string or a number"
            )
        mend = "mend it, or leave the column out"
        if words.all() and column.nunique() > MAX_LEVELS:
            mend = f"a variable has at most {MAX_LEVELS} labels, and subjects go in groups="
        _refuse_cells(name, column, words, f"is not a number: {mend}")
    _refuse_cells(name, column, missing, _MISSING)
    _refuse_cells(name, column, np.isinf(values), "is infinite: mend it, or drop the row")
    return values.copy()  # a fitted model keeps it


def _refuse_cells(name: str, column: pd.Series, rows: NDArray[np.bool_], problem: str) -> None:
    if rows.any():
        at = int(rows.argmax())
        cell = str(column.iloc[at])
        raise InputError(f"column {name!r}, row {column.index[at]}: {cell!r} {problem}")


def _refuse_copies(columns: dict[str, Array]) -> None:
    names = list(columns)
    scaled = np.array([standardised(values) for values in columns.values()])
    correlation = scaled @ scaled.T / scaled.shape[1]
    for i, j in np.argwhere(np.triu(np.abs(correlation) > 1 - 1e-10, 1)):
        first, second = names[i], names[j]
        # One huge outlier in both columns gives such a correlation too; their order tells.
        ranks = pd.DataFrame({0: columns[first], 1: columns[second]}).corr("spearman")
        if abs(ranks.iloc[0, 1]) > 0.999:
            raise InputError(
                f"column {second!r} is a copy of {first!r}, up to units: leave one out"
            )
