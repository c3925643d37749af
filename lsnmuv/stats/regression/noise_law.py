"""The law of a residual, estimated so that a likelihood need not assume it.

A law is the normal one, bent: a broken line through some of the residual's order statistics and
their normal scores. The slopes come from the spacings between those, which are close in the tails,
so a hard bound or a skew is seen as it is. Each bend costs one unit of log-likelihood, as in AIC.
"""

from functools import lru_cache
from math import log, sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.kernels import bent_normal

PIECES = (10, 24, 60)  # of the broken lines that are tried at 1,000 rows
_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


def logistic_log_density(values: Array) -> Array:
    size = np.abs(values)
    result: Array = -size - 2 * np.log1p(np.exp(-size))
    return result


def best_law(rising: Array, logistic: bool = False) -> tuple[Array, int]:
    """The log densities of a sorted residual under its best law, and the number of its bends.

    With `logistic`, the standard logistic law is tried too.
    """
    scores = rising - rising.sum() / len(rising)
    spread = sqrt(scores @ scores / len(scores)) + 1e-300
    laws = [((scores / spread) ** 2 / -2 - (log(spread) + _LOG_ROOT_TWO_PI), 0)]
    if logistic:
        laws.append((logistic_log_density(rising), 0))
    totals = [densities.sum() for densities, _ in laws]
    for pieces in PIECES:
        laws.append(_bent(rising, spread, *_knots(len(rising), pieces)))
        totals.append(laws[-1][0].sum() - laws[-1][1])
        if totals[-1] < max(totals):  # finer lines would only cost more
            break
    return laws[totals.index(max(totals))]


def _bent(rising: Array, spread: float, ranks: Index, scores: Array) -> tuple[Array, int]:
    # Equal rows give equal residuals, and those must not make a spike.
    return bent_normal(rising, ranks, scores, 1e-3 * spread) - _LOG_ROOT_TWO_PI, len(ranks)


@lru_cache(maxsize=4 * len(PIECES))
def _knots(rows: int, pieces: int) -> tuple[Index, Array]:
    """Ranks at even steps of the normal score, the first and the last among them."""
    reach = -ndtri(1 / (rows + 1))
    steps = np.linspace(-reach, reach, round(pieces * (rows / 1000) ** (1 / 4)) + 1)
    ranks = np.unique(np.rint(ndtr(steps) * (rows + 1)).astype(np.intp)) - 1
    return ranks, ndtri((ranks + 1) / (rows + 1))
