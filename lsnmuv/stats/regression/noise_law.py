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

PIECES = (10, 24, 60)  # of the broken lines that are tried at 1,000 rows; more rows get more
# In spreads for each unit of normal score. Equal rows give equal residuals, and no spike.
LEAST_RUN = 1e-3
_LOG_ROOT_TWO_PI = log(2 * np.pi) / 2


def logistic_log_density(values: Array) -> Array:
    size = np.abs(values)
    result: Array = -size - 2 * np.log1p(np.exp(-size))
    return result


def best_law(rising: Array, logistic: bool = False) -> tuple[Array, int]:
    """The log densities of a sorted residual under its best law, and the number of its bends.

    With `logistic`, the standard logistic law is tried too.
    """
    centred = rising - rising.sum() / len(rising)
    spread = sqrt(centred @ centred / len(rising)) + 1e-300
    best, bends = centred * centred * (-0.5 / spread / spread) - log(spread), 0
    most = best.sum()
    if logistic and (other := logistic_log_density(rising) + _LOG_ROOT_TWO_PI).sum() > most:
        best, most = other, other.sum()
    for pieces in PIECES:
        ranks, scores = _knots(len(rising), pieces)
        bent = bent_normal(rising, ranks, scores, LEAST_RUN * spread)
        total = bent.sum() - len(ranks)
        if total < most:  # finer lines would only cost more
            break
        best, bends, most = bent, len(ranks), total
    return best - _LOG_ROOT_TWO_PI, bends


@lru_cache(maxsize=4 * len(PIECES))
def _knots(rows: int, pieces: int) -> tuple[Index, Array]:
    """Ranks at even steps of the normal score, the first and the last among them."""
    reach = -ndtri(1 / (rows + 1))
    steps = np.linspace(-reach, reach, round(pieces * (rows / 1000) ** (1 / 4)) + 1)
    ranks = np.unique(np.rint(ndtr(steps) * (rows + 1)).astype(np.intp)) - 1
    return ranks, ndtri((ranks + 1) / (rows + 1))
