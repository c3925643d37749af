"""Features for the question that is left after a fit: does the residual's shape change?

An error in the fitted location moves the mean of a feature f(r) in proportion to E f'(r), and an
error in the scale in proportion to E r f'(r). Both are zero for the features here, so their
covariances have the same law, to first order, as if the true noise had been observed.

To second order such errors blur the noise's law. That matters where it has a sharp edge, as bounded
noise has, so a feature counts for less the more a blur would move it.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.independence.covariances import Features, Ranks, summarise
from lsnmuv.stats.independence.misfit import Levelled, robustly_standardised

# Each pair of features, one odd and one even, weighs a fixed share of the pair before it. These
# four constants trade power for level: tests/benchmarks/independence.py shows what each does.
SHAPE_WEIGHTS = np.repeat(0.5 ** np.arange(4), 2)
TREND_WEIGHTS = np.repeat(0.55 ** np.arange(5), 2)
REACH = 2.3  # in standard deviations: beyond it the features level off
BLUR = 30.0  # how much the fit's squared error varies over the rows, times their number, squared

_DEGREE = len(SHAPE_WEIGHTS) + 2
_EXPONENTS = np.arange(1, _DEGREE + 1)


def shapes(residual: Levelled) -> Features:
    """Skew, weight of the tails and finer traits: polynomials of the squashed residual."""
    r, rows = robustly_standardised(residual.values), len(residual.values)
    inverse = 1 / (REACH**2 + r * r)
    root = np.sqrt(inverse)
    squashed, slope = r * root, REACH**2 * inverse * root
    powers = np.ones((_DEGREE + 1, rows))
    for exponent in range(_DEGREE):
        np.multiply(powers[exponent], squashed, out=powers[exponent + 1])

    # For each power f, the means of f' and of f'' times 1, r and r², by the chain rule.
    weight = residual.trust * slope / residual.trust.sum()
    weights = np.array([weight, weight * r, weight * r * r])
    moved = weights[:2] @ powers[:-1].T * _EXPONENTS
    blurred = (weights * (-3 * r * inverse)) @ powers[:-1].T * _EXPONENTS
    blurred[:, 1:] += (weights * slope) @ powers[:-2].T * (_EXPONENTS[1:] * _EXPONENTS[:-1])

    # The first two powers cancel what location and scale do to each of the others.
    mixing = np.eye(_DEGREE, _DEGREE - 2, k=-2)
    mixing[:2] = -np.linalg.solve(moved[:, :2] + 1e-14 * np.eye(2), moved[:, 2:])
    features, blurred = residual.trusted(powers[1:].T @ mixing), blurred @ mixing
    uncertainty = (features.T @ features + BLUR * blurred.T @ blurred) / rows
    return summarise(features @ (_whitening(uncertainty) * np.sqrt(SHAPE_WEIGHTS)))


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


def _whitening(covariance: Array) -> Array:
    """Gram-Schmidt. The ridge silences features that few distinct values cannot tell apart."""
    root = dpotrf(covariance + 1e-13 * np.eye(len(covariance)))[0]
    inverse: Array = dtrtri(root)[0]
    return inverse


@lru_cache(maxsize=2)
def _trends_by_rank(rows: int) -> Array:
    angles = np.pi * np.arange(1, 2 * rows) / (2 * rows)
    waves: Array = np.cos(np.outer(angles, 1 + np.arange(len(TREND_WEIGHTS))))
    waves *= np.sqrt(2 * TREND_WEIGHTS)
    return waves
