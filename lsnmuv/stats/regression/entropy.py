"""The differential entropy of a residual, so that a likelihood need not assume its law."""

import numpy as np

from lsnmuv.stats.arrays import Array

BANDWIDTH = 0.7  # times n^(-1/5), for values of unit spread
BINS_PER_BANDWIDTH = 3
_REACH = 4 * BINS_PER_BANDWIDTH
_KERNEL = np.exp(-0.5 * (np.arange(-_REACH, _REACH + 1) / BINS_PER_BANDWIDTH) ** 2)


def entropy(values: Array) -> float:
    """A binned kernel estimate. Tails are drawn in by arcsinh first, so one bandwidth serves."""
    rows = len(values)
    centred = values - values.sum() / rows
    spread = 2 * np.abs(centred).sum() / rows + 1e-12
    centred /= spread
    squashed = np.arcsinh(centred)
    step = BANDWIDTH * (squashed.std() + 1e-12) * rows**-0.2 / BINS_PER_BANDWIDTH

    # The grid hangs on the mean, so that mirrored values give the same estimate.
    half = int(np.abs(squashed).max() / step) + 2
    position = squashed / step + half
    below = position.astype(np.intp)
    upper = np.bincount(below, position - below, 2 * half + 1)
    mass = np.bincount(below, minlength=2 * half + 1) - upper
    mass[1:] += upper[:-1]
    density = np.convolve(mass, _KERNEL)[_REACH:-_REACH] / (_KERNEL.sum() * step * rows)
    log_stretch = np.log1p(centred**2).sum() / 2
    return float((log_stretch - mass @ np.log(density + 1e-300)) / rows + np.log(spread))
