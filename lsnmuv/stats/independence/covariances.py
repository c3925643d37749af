"""The statistic behind every test here: the squared covariances of two sets of features.

Under independence it is a sum of chi-squares, weighted by the products of the two sets' principal
variances. The traces of their covariances' powers multiply in the same way, so the law of a query
costs next to nothing once each side is summarised.
"""

from math import copysign, erfc, log, log1p, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincc

from lsnmuv.stats.arrays import Array

Ranks = NDArray[np.intp]  # as `twice_ranks` gives them

NO_VARIANCE = 1e-12


class Features(NamedTuple):
    """One row for each row of data, and the spectrum of their covariance."""

    values: Array
    mean: Array
    traces: tuple[float, ...]  # of the covariance's first four powers


class ChiSquare(NamedTuple):
    """A statistic, scaled to the mean and variance of a chi-square with these degrees of freedom.

    The p-value comes from the statistic's own law, whose tail is longer.
    """

    statistic: float
    degrees: float
    p_value: float


def summarise(values: Array) -> Features:
    mean = np.full(len(values), 1 / len(values)) @ values
    covariance = values.T @ values / len(values) - np.outer(mean, mean)
    square = covariance @ covariance
    traces = (
        covariance.trace(),
        square.trace(),
        np.vdot(square, covariance),
        np.vdot(square, square),
    )
    return Features(values, mean, tuple(map(float, traces)))


def squared_covariances(x: Features, y: Features) -> tuple[float, list[float]]:
    """The statistic, and the sums of the first four powers of the weights in its law."""
    rows = len(x.values)
    covariance = x.values.T @ y.values / rows - x.mean[:, None] * y.mean
    sums = [a * b for a, b in zip(x.traces, y.traces, strict=True)]
    return (rows - 1) * float(np.vdot(covariance, covariance)), sums


def chi_square(x: Features, y: Features, design_effect: float = 1.0) -> ChiSquare:
    """Dependent rows inflate the statistic by their `design_effect` at most (Rao and Scott)."""
    statistic, sums = squared_covariances(x, y)
    if sums[0] < NO_VARIANCE:  # a constant is independent of everything
        return ChiSquare(0.0, 0.0, 1.0)
    unit = sums[1] / sums[0]
    statistic /= unit * design_effect
    degrees, _, third, fourth = (total / unit**power for power, total in enumerate(sums, start=1))
    return ChiSquare(statistic, degrees, _tail(statistic, degrees, third, fourth))


def _tail(statistic: float, degrees: float, third: float, fourth: float) -> float:
    """For weights whose sum and sum of squares are both `degrees`.

    Two chi-squares stand in for the many, with the same four cumulants: Gauss's quadrature on the
    weights. Their saddlepoint solves a quadratic, and Barndorff-Nielsen's r* gives the tail.
    """
    variance = third / degrees - 1
    if variance < 1e-6 or statistic < 1e-9:
        return float(gammaincc(degrees / 2, statistic / 2))
    lean = (fourth / degrees - 1 - 3 * variance) / variance / 2
    gap = sqrt(lean**2 + variance)
    high, low = 1 + lean + gap, max(1 + lean - gap, 1e-9)
    high_mean = degrees * (1 - low) / (high - low)
    low_mean = degrees - high_mean

    # At the saddlepoint s / 2, the means tilted by 1 / (1 - weight * s) add up to the statistic.
    linear = statistic * (high + low) - high_mean * low - low_mean * high
    excess = statistic - degrees
    s = 2 * excess / (linear + sqrt(linear**2 - 4 * statistic * high * low * excess))
    if abs(s) < 1e-4:  # r* is 0 / 0 at the mean, and this is its limit
        root = excess / sqrt(2 * degrees) + 8 * third / (2 * degrees) ** 1.5 / 6
    else:
        parts = (high_mean, high), (low_mean, low)
        deviance = s * statistic + sum(mean / weight * log1p(-weight * s) for mean, weight in parts)
        curvature = sum(mean * weight / (1 - weight * s) ** 2 for mean, weight in parts)
        root = copysign(sqrt(deviance), s)
        root += log(s * sqrt(curvature / 2) / root) / root
    return erfc(root / sqrt(2)) / 2
