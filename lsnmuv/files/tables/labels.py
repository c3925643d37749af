"""Text columns that are variables, such as sex, site or treatment."""

import re
import unicodedata

import numpy as np
import pandas as pd

from lsnmuv.files.tables.columns import Column, Gaps, coded
from lsnmuv.files.text import warn

FEW_WORDS = 12
MOST_WORDS = 100  # in a column that was asked for by name, or declared as categories
_MOST_GAPS = 0.2  # a sparser column, such as one of remarks, would cost too many rows
_LEAST_ROWS = 3  # of the second commonest word
_LEAST_FILLED = 0.05  # a sparser column holds remarks, and not a treatment
_REMARKS = re.compile(r"(.*[ _.])?(remark|note|comment)s?", re.IGNORECASE)
BLANK = "(blank)"


def with_categories(columns: list[Column], asked_for: bool) -> list[Column]:
    """The same columns, with codes for words in each that holds a few words many times."""
    result = list(columns)
    for at, column in enumerate(columns):
        labels = column.labels
        if labels is None or not (column.declared or column.is_text):
            continue
        wanted = asked_for or column.declared
        spellings = {} if column.declared else _other_spellings(labels)
        if spellings:
            labels = pd.Categorical(pd.Series(labels, dtype=object).replace(spellings))
        if blanks := _blank_level(column, labels):
            labels = labels.set_categories(list(dict.fromkeys([BLANK, *labels.categories])))
            labels[column.blank] = BLANK
        counts = np.sort(labels.value_counts().to_numpy())
        if not 2 <= len(counts) <= min(MOST_WORDS if wanted else FEW_WORDS, len(labels) / 2):
            continue
        found = coded(column.label, labels)
        # A sex in words beside a sex in numbers adds nothing, and would be refused as a copy.
        if wanted or (
            counts[-2] >= _LEAST_ROWS
            and labels.isna().mean() <= _MOST_GAPS
            and not any(_same_split(found, other) for other in result if not other.words)
        ):
            result[at] = found
            if spellings:
                merged = ", ".join(f"{other!r} as {usual!r}" for other, usual in spellings.items())
                warn(f"in column {column.name!r}, read {merged}")
            if blanks:
                warn(
                    f"in column {column.name!r}, read the {blanks:,} blank cells as a level of "
                    f"their own: if they are gaps, give --missing '{column.name}='"
                )
    return result


def with_ticks(columns: list[Column], gaps: Gaps) -> list[Column]:
    """The same columns, with 0 for blank in each that holds only 1, as a ticked box does."""
    result = list(columns)
    for at, column in enumerate(columns):
        if column.words or column.levels is not None or gaps.of(column.label):
            continue
        ticks, blanks = column.values == 1, np.isnan(column.values)
        least = max(_LEAST_ROWS, _LEAST_FILLED * len(ticks))
        if (ticks | blanks).all() and min(ticks.sum(), blanks.sum()) >= least:
            result[at] = Column(column.label, ticks.astype(float))
            warn(
                f"in column {column.name!r}, which holds only 1, read the {blanks.sum():,} blank "
                f"cells as 0: if they are gaps, --exclude it"
            )
    return result


def _blank_level(column: Column, labels: pd.Categorical) -> int:
    """The number of blank cells if they are a level, as the controls of a treatment are, else 0.

    A few are gaps. A level has at least half the rows of an average word, or is the only contrast.
    """
    if column.blank is None or labels.ordered or _REMARKS.fullmatch(column.name):
        return 0
    counts, blanks = labels.value_counts().to_numpy(), int(column.blank.sum())
    if counts.sum() <= _LEAST_FILLED * len(labels):
        return 0
    common = len(counts) == 1 or 2 * blanks >= counts.mean()
    return blanks if common and min(blanks, np.median(counts)) >= _LEAST_ROWS else 0


def _other_spellings(labels: pd.Categorical) -> dict[str, str]:
    """The commonest form of each word that has several, as north has in North and "north.".

    In short codes the case may matter, as in the genotypes AA, Aa and aa.
    """
    if len(labels.categories) > 3 * MOST_WORDS:
        return {}
    usual: dict[str, str] = {}
    spellings = {}
    for word in labels.value_counts().sort_values(ascending=False, kind="stable").index:
        key = unicodedata.normalize("NFKC", word).rstrip(".")
        if len(key) != 2 and key in (key.lower(), key.upper(), key.title(), key.capitalize()):
            key = key.casefold()
        if usual.setdefault(key, word) != word:
            spellings[word] = usual[key]
    return spellings


def _same_split(first: Column, second: Column) -> bool:
    both = pd.DataFrame({0: first.values, 1: second.values}).dropna()
    return bool(1 < both[0].nunique() == both[1].nunique() == len(both.drop_duplicates()))
