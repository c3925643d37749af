"""The differential entropy of a residual, so that a likelihood need not assume its law."""

import numpy as np

from lsnmuv.stats.arrays import Array, compiled

BINS_PER_BANDWIDTH = 3
BANDWIDTH = 0.7  # times n^(-1/5), for values of unit spread


@compiled
def entropy(values: Array) -> float:
    """A binned kernel estimate. Tails are drawn in by arcsinh first, so one bandwidth serves."""
    centred = values - np.median(values)
    spread = 2 * np.abs(centred).mean() + 1e-12
    stretch = np.sqrt(1 + (centred / spread) ** 2)
    squashed = np.log(np.abs(centred) / spread + stretch) * np.sign(centred)
    step = BANDWIDTH * (squashed.std() + 1e-12) * len(values) ** -0.2 / BINS_PER_BANDWIDTH

    # The grid hangs on the median, so that mirrored values give the same estimate.
    reach = 4 * BINS_PER_BANDWIDTH
    half = int(np.abs(squashed).max() / step) + 2
    mass = np.zeros(2 * half + 1)
    for position in squashed / step + half:
        below = int(position)
        mass[below] += (below + 1 - position) / len(values)
        mass[below + 1] += (position - below) / len(values)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / BINS_PER_BANDWIDTH) ** 2)
    density = np.convolve(mass, kernel / (kernel.sum() * step))[reach:-reach]
    return float(-(mass * np.log(density + 1e-300)).sum() + np.log(spread * stretch).mean())
