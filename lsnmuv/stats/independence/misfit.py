"""What a smooth fit leaves behind where the noise is tiny, and how a test gets past it.

A spline cannot follow a scale that dips to nothing, and its own error may dwarf the noise. Such
misfit is a function of the regressors, so it shows among rows that are neighbours in one of them.
The residual is centred and scaled once more within those neighbourhoods. Where that moves it by
more than chance, finer misfit is likely to remain, so those rows are trusted less.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.independence.covariances import Ranks

TAIL_DEGREES = 6.0  # of the t likelihood that weighs a row, so that no outlier moves its neighbours
BIN_ROWS = 10  # at 1,000 rows or fewer. Beyond, bins grow in size and in number alike
CHANCE = 2.0  # the mean of a neighbourhood's chi-square, which has two degrees of freedom
DOUBT = 10.0  # the chi-square from which trust falls: chance passes it once in 150 times
NORMAL_QUARTILE = 0.6745
MAX_LOG_SCALE = 4.0  # of one correction: a neighbourhood may be all ties

_WINDOW = np.array([1, 4, 6, 4, 1]) / 16
_WINDOW_SQUARES = float(_WINDOW @ _WINDOW)  # a neighbourhood is worth 1 / this many bins
_WIDE_WINDOW = np.convolve(_WINDOW, _WINDOW)


class Levelled(NamedTuple):
    values: Array
    trust: Array  # from 0 to 1, for each row

    def trusted(self, features: Array) -> Array:
        """Centred, and shrunk in the rows that are in doubt."""
        centred: Array = features - self.trust @ features / self.trust.sum()
        centred *= self.trust[:, None]
        return centred


class _Correction(NamedTuple):
    """For each bin of one regressor."""

    shift: Array
    log_scale: Array
    misfit: Array


def level(residual: Array, regressors: Sequence[Ranks]) -> Levelled:
    values, trust = robustly_standardised(residual), np.ones(len(residual))
    binned = list(map(_bins, regressors))
    if len(binned) > 1:  # the worst first, so that their order as given cannot matter
        bounded = np.tanh(values)
        binned.sort(key=lambda bins: -np.square(np.bincount(bins, bounded)).sum())
    for bins in binned:
        shift, log_scale, misfit = _correction(values, bins)
        real = 1 - CHANCE / np.maximum(misfit, CHANCE)  # James and Stein's share
        values = (values - (real * shift)[bins]) * np.exp(-real * log_scale)[bins]
        trust = np.minimum(trust, ((DOUBT / np.maximum(misfit, DOUBT)) ** 2)[bins])
    return Levelled(values, trust)


def robustly_standardised(values: Array) -> Array:
    """Normal values come out standard. Those tied at the median say nothing of the spread."""
    centred = values - _median(values)
    sizes = np.abs(centred)
    sizes = sizes[sizes > 1e-12 * sizes.max()]
    return centred / _median(sizes) * NORMAL_QUARTILE if len(sizes) else centred


def _median(values: Array) -> float:
    """As `np.median`, which takes several times as long on a thousand rows."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def _bins(ranks: Ranks) -> Ranks:
    """Tied rows share a bin, and the bins of a mirrored regressor are the mirrored bins."""
    rows = len(ranks)
    size = BIN_ROWS * max(1.0, rows / 1000) ** 0.5
    half = int(rows / size / 2)
    bins: Ranks = np.rint((ranks - (rows - 1)) * ((half + 0.5) / rows)).astype(np.intp)
    return bins + half


def _correction(values: Array, bins: Ranks) -> _Correction:
    """One step towards each neighbourhood's own location, and one towards its scale."""

    def near(terms: Array | None) -> Array:
        return _smooth(np.bincount(bins, terms), _WINDOW) + 1e-12

    counts = near(None)
    weights = 1 / (TAIL_DEGREES + values * values)
    pull = weights * values
    pulls, masses = near(pull), near(weights)
    location = pulls / masses
    squares = np.square(values - location[bins])
    shares = squares / (TAIL_DEGREES + squares)
    total = shares.sum() + 1e-12
    # One step of Newton's: a row's share s moves with the log scale at the rate 2 s (1 - s).
    rate = 2 * (1 - shares @ shares / total)
    log_scale = np.log(near(shares) / counts * (len(values) / total)) / rate
    log_scale = np.maximum(np.minimum(log_scale, MAX_LOG_SCALE), -MAX_LOG_SCALE)
    shift = location - pulls.sum() / masses.sum()
    # One row's variance in each estimate, under the residual's own law.
    of_shift = pull.var() / weights.mean() ** 2 + 1e-12
    of_scale = shares.var() * (len(values) / total / rate) ** 2 + 1e-12
    chi_square = counts * (shift * shift / of_shift + log_scale**2 / of_scale) / _WINDOW_SQUARES
    return _Correction(shift, log_scale, _smooth(chi_square, _WIDE_WINDOW))


def _smooth(by_bin: Array | Ranks, window: Array) -> Array:
    return np.convolve(by_bin[_mirrored(len(by_bin), len(window) // 2)], window, mode="valid")


@cache
def _mirrored(bins: int, reach: int) -> Ranks:
    return np.pad(np.arange(bins), reach, mode="symmetric")
