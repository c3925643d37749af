"""Lengths of time, which are read as seconds."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsnmuv.files.tables.columns import Column
from lsnmuv.files.text import listing, warn

_CLOCK = r"\d+:[0-5]\d:[0-5]\d(\.\d+)?"
_ISO = r"P(\d+D)?T(?=\d)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?"
_UNITS = r"(\d+(\.\d+)? ?(d|days?|h|hours?|m|min|minutes?|s|sec|seconds?|ms) ?)+"
_DURATION = re.compile(rf"-?\d+ days?(,? \+?{_CLOCK})?|-?{_CLOCK}|{_ISO}|{_UNITS}")
_HOUR = 3600


def with_durations(columns: list[Column], asked_for: bool) -> list[Column]:
    """The same columns, with seconds in each whose cells are like 0:12:30, 1h 5min or PT5M."""
    result, names = list(columns), []
    for at, column in enumerate(columns):
        if (seconds := _seconds(column, asked_for)) is not None:
            result[at] = Column(column.label, seconds)
            names.append(column.name)
    if names:
        warn(f"read the durations in {listing(names)} as seconds")
    return result


def _seconds(column: Column, asked_for: bool) -> NDArray[np.float64] | None:
    if column.labels is None or column.declared or not column.words:
        return None
    written = column.labels.categories
    # A bare 5m may be metres, or millions.
    if not all(map(_DURATION.fullmatch, written)) or written.str.fullmatch(r"[\d. ]+m").all():
        return None
    try:
        seconds = pd.to_timedelta(written).total_seconds().to_numpy()
    except (ValueError, OverflowError):
        return None
    # What reaches into the working day but never past midnight is rather the time of day.
    if (
        not asked_for
        and re.fullmatch(_CLOCK, written[0])
        and 7 * _HOUR <= seconds.max() < 24 * _HOUR
    ):
        return None
    return np.where(column.labels.codes < 0, np.nan, seconds[column.labels.codes])
