"""Columns that remember the rows above them, as series and trends do.

Sorting a table also makes neighbouring rows alike, but only through the columns that it is sorted
by. So what those explain is taken out first.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from lsnmuv.stats.arrays import Array, standardised, twice_ranks
from lsnmuv.stats.diagnostics.derived import is_clock
from lsnmuv.stats.table import FEW_VALUES, Table

# Bartlett: two series with autocorrelations r(k) raise the variance of their correlation by the
# share 2 * sum(r(k)^2). Below this share, a test at level 0.01 stays under 0.02.
LEAST_INFLATION = 0.2
_BLOCK = 40  # rows, over which a column is taken to be quadratic in the one it is sorted by
_MOST_LAGS = 24


def normal_scores(values: Array) -> Array:
    scores: Array = special.ndtri(
        (twice_ranks(values / (np.abs(values).max() or 1)) + 1) / (2 * len(values))
    )
    scores -= scores.mean()
    return scores


def serial_p_values(table: Table) -> tuple[dict[str, float], list[str]]:
    """For each column, the p-value of "no row tells of a later one"; and the sort keys."""
    keys = _sort_keys(table)
    scores = {name: normal_scores(x) for name, x in table.columns.items()}
    if not keys:
        # The second series shows spells of high and low spread.
        both = {name: (z, np.abs(z)) for name, z in scores.items()}
        return {name: 2 * min(map(_p_value, both[name])) for name in both}, keys
    clocks = [name for name, x in table.columns.items() if is_clock(x)]
    others = [name for name in scores if name not in keys]
    matrix = np.array([scores[name] for name in others]).reshape(-1, table.rows).T
    left = _beyond_keys(matrix, [table.columns[key] for key in keys])
    p_values = dict(zip(others, map(_p_value, left.T), strict=True))
    return p_values | {name: 0.0 for name in clocks if name in others and keys[-1] in clocks}, keys


def _sort_keys(table: Table) -> list[str]:
    """The columns by which the rows are sorted, the coarsest first."""
    keys: list[str] = []
    tied = np.ones(table.rows - 1, dtype=bool)  # with the next row, in all keys so far
    sizes = {name: len(np.unique(x)) for name, x in table.columns.items()}

    def is_sorted(name: str) -> bool:
        values = table.columns[name]
        steps = np.diff(values)[tied]
        if not steps.any():
            return False
        if name in table.levels or sizes[name] <= FEW_VALUES:  # in any order of the levels
            runs = np.append(0, np.cumsum(~tied))
            cells = len(np.unique(runs * sizes[name] + np.unique(values, return_inverse=True)[1]))
            few = np.count_nonzero(steps) < len(steps) / 2
            return bool(few and np.count_nonzero(steps) == cells - runs[-1] - 1)
        return bool(steps.min() >= 0 or steps.max() <= 0)

    while tied.sum() >= 10 and (
        key := next(filter(is_sorted, sorted(sizes, key=sizes.__getitem__)), None)
    ):
        keys.append(key)
        tied &= np.diff(table.columns[key]) == 0
    return keys


def _beyond_keys(scores: Array, keys: list[Array]) -> Array:
    """What the keys leave of each column, at one spread throughout."""
    *outer, last = keys
    rows = len(last)
    breaks = (
        np.any([np.diff(key) != 0 for key in outer], axis=0) if outer else np.zeros(rows - 1, bool)
    )
    starts = [0]
    for row in np.flatnonzero(breaks | (np.diff(last) != 0)).tolist():
        if breaks[row] or row + 1 - starts[-1] >= _BLOCK:
            starts.append(row + 1)
    left = np.zeros_like(scores)
    for start, stop in pairwise([*starts, rows]):
        key = last[start:stop] - last[start]
        design = np.vander(key / (np.abs(key).max() or 1), 3)
        block = scores[start:stop]
        block = block - design @ np.linalg.lstsq(design, block, rcond=None)[0]
        spread = block.std(axis=0)
        # A score is known to within a few ranks, so less than that says nothing.
        left[start:stop] = block / np.where(spread > 15 / rows, spread, np.inf)
    return left


def _p_value(series: Array) -> float:
    """Lag 1, any other lag (a season) and runs of lags (a trend) share the level equally."""
    series = series - series.mean()
    if series.std() < 1e-9:
        return 1.0
    lags = min(len(series) // 4, 1024)
    series = series / np.linalg.norm(series)
    # Each product's own square estimates its variance, whatever the tails and the spells.
    r, variance = _lagged_products(series, lags), _lagged_products(series**2, lags) + 1e-15
    single = np.where(2 * r**2 > LEAST_INFLATION, special.ndtr(-r / np.sqrt(variance)), 1)
    # Twice the sum up to lag k, plus 1, estimates a spectral density, so it is chi-squared.
    k = 2 ** np.arange(1, int(np.log2(lags)) + 1)
    total, freedom = np.cumsum(r)[k - 1], 1 / (2 * np.cumsum(variance)[k - 1])
    tail = special.chdtrc(freedom, freedom * np.maximum(1 + 2 * total, 0))
    runs = np.where(2 * total**2 / k > LEAST_INFLATION, tail, 1)
    return float(3 * min(single[0], lags * single.min(), len(k) * runs.min()))


def _lagged_products(series: Array, lags: int) -> NDArray[np.float64]:
    size = fft.next_fast_len(len(series) + lags, real=True)
    products: Array = fft.irfft(np.abs(fft.rfft(series, size)) ** 2, size)[1 : lags + 1]
    return products


def lags_for(rows: int) -> int:
    return int(np.clip(rows // 25, 1, _MOST_LAGS))


def innovations(values: Array) -> Array:
    """What the rows above and a cubic trend do not predict, without the first `lags_for` rows."""
    lags = lags_for(len(values))
    if np.ptp(values) == 0:
        return np.zeros(len(values) - lags)
    past = np.lib.stride_tricks.sliding_window_view(standardised(values)[:-1], lags)
    design = np.hstack([past, np.vander(np.linspace(-1, 1, len(past)), 4)])
    present = values[lags:] - values.mean()
    left: Array = present - design @ np.linalg.lstsq(design, present, rcond=None)[0]
    return left
