"""The checks that data must pass. Nothing is dropped here: a result lines up with its input."""

from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd

from lsnmuv.errors import InputError
from lsnmuv.stats.arrays import Array, standardised

MIN_ROWS = 20
MAX_VARIABLES = 1_000
FEW_VALUES = 10


def checked_columns(data: object) -> dict[str, Array]:
    """The columns of a DataFrame or a 2-D array, by name. An array's are x0, x1, ..."""
    frame = _as_frame(data)
    names = [str(name) for name in frame.columns]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"two columns are named {repeated[0]!r}: rename one")
    if not 2 <= len(names) <= MAX_VARIABLES:
        raise InputError(f"the data need 2 to {MAX_VARIABLES:,} variables, not {len(names):,}")
    if len(frame) < MIN_ROWS:
        raise InputError(f"too few rows: the tests need at least {MIN_ROWS}, not {len(frame)}")
    columns = {name: _numbers(name, frame.iloc[:, at]) for at, name in enumerate(names)}
    _refuse_copies(columns)
    return columns


def table_caveats(columns: dict[str, Array]) -> tuple[str, ...]:
    counts = {name: len(np.unique(values)) for name, values in columns.items()}
    few = [f"{name} ({count})" for name, count in counts.items() if count <= FEW_VALUES]
    if not few:
        return ()
    return (
        f"few distinct values in {', '.join(few)}: the model is for continuous variables, so "
        "treat their edges with care",
    )


def _as_frame(data: object) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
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


def _numbers(name: str, column: pd.Series) -> Array:
    if column.dtype.kind in "cmM":
        raise InputError(f"column {name!r} holds {column.dtype}, not real numbers: leave it out")
    numeric = column if column.dtype.kind in "biuf" else column.astype(object)
    values: Array = pd.to_numeric(numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    missing = column.isna().to_numpy()
    for rows, problem in (
        (np.isnan(values) & ~missing, "is not a number: mend it, or leave the column out"),
        (missing, "is missing: drop such rows, as with DataFrame.dropna()"),
        (np.isinf(values), "is infinite: mend it, or drop the row"),
    ):
        if rows.any():
            at = int(rows.argmax())
            cell = str(column.iloc[at])
            raise InputError(f"column {name!r}, row {column.index[at]}: {cell!r} {problem}")
    if np.ptp(values) <= 1e-14 * np.abs(values).max():
        raise InputError(f"column {name!r} is constant: leave it out")
    return np.ascontiguousarray(values)


def _refuse_copies(columns: dict[str, Array]) -> None:
    scaled = np.array([standardised(values) for values in columns.values()])
    correlation = scaled @ scaled.T / scaled.shape[1]
    for (i, first), (j, second) in combinations(enumerate(columns), 2):
        if abs(correlation[i, j]) > 1 - 1e-10:
            # One huge outlier in both columns gives such a correlation too; their order tells.
            ranks = pd.DataFrame({0: columns[first], 1: columns[second]}).corr("spearman")
            if abs(ranks.iloc[0, 1]) > 0.999:
                raise InputError(
                    f"column {second!r} is a copy of {first!r}, up to units: leave one out"
                )
