"""Features for the question that is left after a fit: does the residual's shape change?

An error in the fitted location moves the mean of a feature f(r) in proportion to E f'(r), and an
error in the scale in proportion to E r f'(r). Both are zero for the features here, so their
covariances have the same law, to first order, as if the true noise had been observed.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.polynomial.legendre import legder, legvander
from scipy.linalg.lapack import dpotrf, dtrtri

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.independence.covariances import Features, Ranks, summarise
from lsnmuv.stats.independence.misfit import Levelled, robustly_standardised

# Each pair of features, one odd and one even, weighs a fixed share of the pair before it.
SHAPE_WEIGHTS = np.repeat(0.4 ** np.arange(3), 2)
TREND_WEIGHTS = np.repeat(0.5 ** np.arange(4), 2)
REACH = 1.7  # in standard deviations: beyond it the features level off

_DEGREE = len(SHAPE_WEIGHTS) + 2
_DERIVATIVES = legder(np.eye(_DEGREE + 1))[:, 1:]


def shapes(residual: Levelled) -> Features:
    """Skew, weight of the tails and finer traits: polynomials of the squashed residual."""
    values, trust = robustly_standardised(residual.values), residual.trust
    inverse = 1 / np.sqrt(REACH**2 + values * values)
    polynomials = legvander(values * inverse, _DEGREE)
    slope = trust * inverse**3
    moved = np.stack([slope, slope * values]) @ polynomials[:, :-1] @ _DERIVATIVES
    # The first two polynomials cancel what location and scale do to each of the others.
    cancelling = np.linalg.lstsq(moved[:, :2], moved[:, 2:], rcond=None)[0]
    features = residual.trusted(polynomials[:, 3:] - polynomials[:, 1:3] @ cancelling)
    return summarise(features @ (_whitening(features) * np.sqrt(SHAPE_WEIGHTS)))


def trends(ranks: Ranks) -> Features:
    """The ways in which a shape may change along a variable: slow waves in its rank."""
    return summarise(_trends_by_rank(len(ranks)).take(ranks, axis=0))


def joint(group: Sequence[Features]) -> Features:
    """The members' own trends, and for each two of them the products of their slowest."""
    if len(group) == 1:
        return group[0]
    products = [
        first.values[:, [0, 0, 1, 1]] * second.values[:, [0, 1, 0, 1]] / 2
        for first, second in combinations(group, 2)
    ]
    return summarise(np.hstack([*(member.values for member in group), *products]))


def _whitening(centred: Array) -> Array:
    """Gram-Schmidt. The ridge silences features that few distinct values cannot tell apart."""
    covariance = centred.T @ centred / len(centred)
    root = dpotrf(covariance + 1e-8 * np.eye(len(covariance)))[0]
    inverse: Array = dtrtri(root)[0]
    return inverse


@lru_cache(maxsize=2)
def _trends_by_rank(rows: int) -> Array:
    angles = np.pi * np.arange(1, 2 * rows) / (2 * rows)
    waves: Array = np.cos(np.outer(angles, 1 + np.arange(len(TREND_WEIGHTS))))
    waves *= np.sqrt(2 * TREND_WEIGHTS)
    return waves
