"""Text columns that are variables, such as sex or site, and the column that names the subject."""

import numpy as np
import pandas as pd

from lsnmuv.files.tables.columns import Column

FEW_WORDS = 12
MOST_WORDS = 100  # in a column that was asked for by name, or declared as categories
_MOST_GAPS = 0.2  # a sparser column, such as one of remarks, would cost too many rows
_LEAST_ROWS = 3  # of the second commonest word


def with_categories(columns: list[Column], asked_for: bool) -> list[Column]:
    """The same columns, with codes for words in each that holds a few words many times."""
    result = list(columns)
    for at, column in enumerate(columns):
        labels = column.labels
        if labels is None or not (column.declared or column.is_text):
            continue
        wanted = asked_for or column.declared
        counts = np.sort(labels.value_counts().to_numpy())
        if not 2 <= len(counts) <= min(MOST_WORDS if wanted else FEW_WORDS, len(labels) / 2):
            continue
        found = coded(column)
        # A sex in words beside a sex in numbers adds nothing, and would be refused as a copy.
        if wanted or (
            counts[-2] >= _LEAST_ROWS
            and labels.isna().mean() <= _MOST_GAPS
            and not any(_same_split(found, other) for other in result if not other.words)
        ):
            result[at] = found
    return result


def coded(column: Column) -> Column:
    """The column as categories, whatever it holds."""
    labels = pd.Categorical(column.values) if column.labels is None else column.labels
    codes = np.where(labels.codes < 0, np.nan, labels.codes)
    return Column(column.label, codes, levels=labels.dtype)


def _same_split(first: Column, second: Column) -> bool:
    both = pd.DataFrame({0: first.values, 1: second.values}).dropna()
    return bool(1 < both[0].nunique() == both[1].nunique() == len(both.drop_duplicates()))
