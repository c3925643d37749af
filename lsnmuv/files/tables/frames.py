"""The data frames of polars, pyarrow and others, as those of pandas."""

from importlib import import_module
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
from narwhals.exceptions import NarwhalsError

from lsnmuv.errors import InputError


def in_pandas(data: object) -> pd.DataFrame | None:
    """Any library's data frame with its names and types, or None for what is no data frame."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, dict) or (isinstance(data, np.ndarray) and data.dtype.names):
        try:
            return pd.DataFrame(data)
        except ValueError as error:
            raise InputError(f"the columns make no table: {error}") from None
    if type(data).__name__ in ("RecordBatch", "RecordBatchReader"):  # narwhals takes whole tables
        data = import_module("pyarrow").table(data)
    try:
        frame: Any = nw.from_native(data, pass_through=True)
        frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    except NarwhalsError as error:
        raise InputError(f"the data frame cannot be read: {error}") from None
    if not isinstance(frame, nw.DataFrame):
        return None
    # Column by column: `to_pandas` needs pyarrow, and rounds long ids if one of them is missing.
    return pd.DataFrame({column.name: _cells(column) for column in frame.iter_columns()})


def _cells(column: Any) -> object:
    if column.dtype.is_numeric() and not column.null_count():
        return column.to_numpy()
    if column.dtype.is_nested():
        return [None if cell is None else str(cell) for cell in column.to_list()]
    if column.dtype not in (nw.Categorical, nw.Enum):
        return pd.array(column.to_list())
    if nw.is_ordered_categorical(column):
        levels = column.cat.get_categories().to_list()
        return pd.Categorical(column.to_list(), levels, ordered=True)
    return pd.Categorical(column.to_list())
