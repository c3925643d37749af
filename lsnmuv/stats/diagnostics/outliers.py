"""Rows far beyond the tail of a column, as a slip of the unit or of the decimal point puts them.

A long tail is no fault. In a Pareto tail, the longest that data commonly have, k times the
logarithm of the k-th largest distance over the next is exponential with one mean for all k
(Rényi). So the first gaps are tested against the mean of those that follow, Hill's estimate.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsnmuv.files.tables.wording import exact, names, option
from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.table import Table

LEVEL = 0.005  # of a false alarm, for a table of Pareto tails
MOST_ROWS = 0.02  # as a share: more are a population of their own
_TAIL = 50  # gaps that give the mean; fewer in a short table, whose tail is soon its bulk
_LEAST_RATIO = 2  # of an outlier's distance from the median to that of the furthest other value
_NORMAL_REACH = 6  # in median distances: four standard deviations of a normal law
_LEAST_STEPS = 5  # between them, in the column's finest step: a rare count is no slip


def outlying_rows(table: Table) -> tuple[list[Diagnostic], NDArray[np.bool_]]:
    """The diagnostic, if any, and its rows."""
    numbers = table.numbers
    far = {name: _outliers(x, LEVEL / len(numbers)) for name, x in numbers.items()}
    far = {name: rows for name, rows in far.items() if rows.any()}
    named, mends = np.zeros(table.rows, dtype=bool), []
    if not far:
        return [], named
    for name in sorted(far, key=lambda name: -far[name].sum()):
        if (far[name] & ~named).any():
            mends += _as_missing(name, numbers[name], far[name])
            named |= far[name]
    first = max(far, key=lambda name: far[name].sum())
    values, rest = numbers[first][far[first]], numbers[first][~far[first]]
    worst = values[np.abs(values - rest.mean()).argmax()]
    they, lie, them = ("they", "lie", "them") if named.sum() > 1 else ("it", "lies", "it")
    message = (
        f"{_rows(table.index[named])} {lie} far outside the other rows in {names(list(far))}: "
        f"{first} is {worst:g}, and otherwise {rest.min():g} to {rest.max():g}. Outliers bend the "
        f"fits and leave pairs undecided. If {they} cannot be right, correct {them} or drop {them} "
        f"with {' '.join(mends)}"
    )
    return [Diagnostic("outlying-rows", tuple(far), message)], named


def _outliers(values: Array, level: float) -> NDArray[np.bool_]:
    distances = np.abs(values - np.median(values))
    most, tail = max(2, int(MOST_ROWS * len(values))), int(min(_TAIL, 2 * len(values) ** 0.5))
    top = np.sort(distances[distances > 0])[::-1][: most + tail + 1]
    if len(top) <= most + tail:
        return np.zeros(len(values), dtype=bool)
    step = np.diff(np.unique(values)).min()
    gaps = -np.diff(np.log(top)) * np.arange(1, len(top))
    k = np.arange(1, most + 1)
    # Ties hide the gaps within a step.
    following = np.maximum(np.cumsum(gaps)[tail:] - np.cumsum(gaps)[:most], step / top[k])
    p_values = (1 + gaps[:most] / following) ** -float(tail)
    apart = top[k - 1] > np.maximum(_LEAST_RATIO * top[k], top[k] + _LEAST_STEPS * step)
    # A short table gives that test little power, but shows when the rest has no long tail at all.
    plain = (top[k] < _NORMAL_REACH * np.median(distances)) & (top[k - 1] > 3 * top[k])
    count = k[apart & (plain | (p_values * k * (k + 1) < level))].max(initial=0)
    return distances > float(top[count])


def _rows(index: pd.Index) -> str:
    """By the first level of the index, as "rows 3 and 7" or "line 5"."""
    labels = index.get_level_values(0)
    unit = labels.name or "row"
    return (
        f"{unit}{'s' * (len(labels) > 1 and unit in ('row', 'line'))} {names([*map(str, labels)])}"
    )


def _as_missing(name: str, values: Array, far: NDArray[np.bool_]) -> list[str]:
    """The options that take these values for gaps."""
    rest, codes = values[~far], []
    for sign, limit, beyond in ((">", rest.max(), np.greater), ("<", rest.min(), np.less)):
        if len(found := np.unique(values[beyond(values, limit)])):
            codes.append(
                f"={exact(found[0])}" if len(found) == 1 else sign + _between(limit, found)
            )
    return [option("missing", name + code) for code in codes]


def _between(limit: float, beyond: Array) -> str:
    """A round number that parts them."""
    nearest = beyond[np.abs(beyond - limit).argmin()]
    rounded = (float(f"{(limit + nearest) / 2:.{digits}g}") for digits in range(1, 18))
    return exact(next(x for x in rounded if min(limit, nearest) < x < max(limit, nearest)))
