"""What a smooth fit leaves behind where the noise is tiny, and how a test gets past it.

A spline cannot follow a scale that dips to nothing, and its own error may dwarf the noise. Such
misfit is a function of the regressors, so it shows among rows that are neighbours in one of them.
The residual is centred and scaled once more within those neighbourhoods. Where that moves it by
more than chance, finer misfit is likely to remain, so those rows are trusted less.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.independence.covariances import Ranks

TAIL_DEGREES = 6.0  # of the t likelihood that weighs a row, so that no outlier moves its neighbours
BIN_ROWS = 10  # at 1,000 rows or fewer. Beyond, bins grow in size and in number alike
CHANCE = 2.0  # the mean of a neighbourhood's chi-square, which has two degrees of freedom
DOUBT = 4.0  # the misfit from which trust falls
NORMAL_QUARTILE = 0.6745
MAX_LOG_SCALE = 4.0  # of one correction: a neighbourhood may be all ties

_WINDOW = np.array([1, 4, 6, 4, 1]) / 16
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
        binned.sort(key=lambda bins: -_correction(values, bins).misfit.sum())
    for bins in binned:
        shift, log_scale, misfit = _correction(values, bins)
        real = 1 - CHANCE / np.maximum(misfit, CHANCE)  # James and Stein's share
        values = (values - (real * shift)[bins]) * np.exp(-real * log_scale)[bins]
        trust = np.minimum(trust, ((DOUBT / np.maximum(misfit, DOUBT)) ** 2)[bins])
    return Levelled(values, trust)


def robustly_standardised(values: Array) -> Array:
    """Normal values come out standard. Those tied at the median say nothing of the spread."""
    centred = values - np.median(values)
    sizes = np.abs(centred)
    sizes = sizes[sizes > 1e-12 * sizes.max()]
    return centred / np.median(sizes) * NORMAL_QUARTILE if len(sizes) else centred


def _bins(ranks: Ranks) -> Ranks:
    """Tied rows share a bin, and the bins of a mirrored regressor are the mirrored bins."""
    rows = len(ranks)
    size = BIN_ROWS * max(1.0, rows / 1000) ** 0.5
    half = int(rows / size / 2)
    return np.rint((ranks - (rows - 1)) * ((half + 0.5) / rows)).astype(np.intp) + half


def _correction(values: Array, bins: Ranks) -> _Correction:
    """One step towards each neighbourhood's own location, and one towards its scale."""

    def near(terms: Array | None) -> Array:
        return _smooth(np.bincount(bins, terms), _WINDOW) + 1e-12

    counts = near(None)
    weights = 1 / (TAIL_DEGREES + values * values)
    overall = weights @ values / weights.sum()
    shift = near(weights * (values - overall)) / near(weights)
    squares = (values - (overall + shift)[bins]) ** 2
    pull = squares / (TAIL_DEGREES + squares)
    # Scoring: the pull moves with the log scale at the rate 2 pull (1 - pull).
    rate = 2 * (pull @ (1 - pull) + 1e-12) / (pull.sum() + 1e-12)
    log_scale = np.log(near(pull) / counts / (pull.mean() + 1e-12)) / rate
    log_scale = np.clip(log_scale, -MAX_LOG_SCALE, MAX_LOG_SCALE)
    rows = counts / (_WINDOW @ _WINDOW)
    return _Correction(
        shift, log_scale, _smooth(rows * (shift**2 + 1.4 * log_scale**2), _WIDE_WINDOW)
    )


def _smooth(by_bin: Array, window: Array) -> Array:
    reach = len(window) // 2
    return np.convolve(np.pad(by_bin, reach, mode="symmetric"), window, mode="valid")
