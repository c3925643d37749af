"""Penalised cubic B-splines for one regressor, rotated so that the penalty is a plain ridge.

Knots follow a blend of the column's ranks and values, so heavy tails and ties leave no interval
starved of data. The splines themselves are in the column's own units: a straight line is fitted
exactly, which data with little noise need.

The penalty is the inverse of a prior covariance of the coefficients: a smooth curve along the
knots, plus a straight line. Nothing goes unpenalised, so a useless regressor shrinks to nothing.
"""

import numpy as np
from scipy.interpolate import BSpline

from lsnmuv.stats.arrays import Array

DEGREE = 3
LENGTH_SCALE = 0.45  # of the smooth curve, as a share of the knots


class SplineBasis:
    """`design` has one row for each basis function, smoothest first, and one column a value.

    `size` is the number of B-splines. `line` weighs the straight line in the prior; leave it out
    for a log scale, which should level off in a long tail.
    """

    def __init__(self, column: Array, size: int, line: float = 1.0) -> None:
        knots = _knots(column, size)
        splines = BSpline.design_matrix(column, knots, DEGREE).toarray()
        splines -= splines.mean(axis=0)
        root = np.linalg.cholesky(_prior(knots, line, float(column.std())))
        variances, directions = np.linalg.eigh(root.T @ (splines.T @ splines) @ root)
        # A column with few values supports fewer functions.
        kept = np.flatnonzero(variances > 1e-10 * variances[-1])[::-1]
        rotation = root @ directions[:, kept] * np.sqrt(len(column) / variances.sum())
        self.design: Array = rotation.T @ splines.T


def _prior(knots: Array, line: float, spread: float) -> Array:
    intervals = len(knots) - 2 * DEGREE - 1
    along = _at_peaks(np.pad(np.linspace(0, 1, intervals + 1), DEGREE, mode="edge"))
    distance = np.sqrt(5) * np.abs(along[:, None] - along) / LENGTH_SCALE
    matern = (1 + distance + distance**2 / 3) * np.exp(-distance)
    straight = _at_peaks(knots - knots.mean()) / spread
    prior: Array = matern + 0.1 * line * np.outer(straight, straight)
    return prior


def _at_peaks(knots: Array) -> Array:
    """Where each B-spline sits: its Greville abscissa."""
    return np.convolve(knots[1:-1], np.ones(DEGREE) / DEGREE, mode="valid")


def _knots(column: Array, size: int) -> Array:
    values, counts = np.unique(column, return_counts=True)
    ranks = np.cumsum(counts) - counts / 2
    # Far tails count as a few spreads only, or one outlier would draw half of the knots.
    median = np.median(column)
    squashed = np.arcsinh((values - median) / (3 * np.median(np.abs(values - median))))
    position = (_unit(ranks) + _unit(squashed)) / 2
    intervals = min(size - DEGREE, len(values) - 1)
    inner = np.interp(np.linspace(0, 1, intervals + 1), position, values)
    inner[[0, -1]] = values[[0, -1]]
    return np.pad(inner, DEGREE, mode="edge")


def _unit(increasing: Array) -> Array:
    result: Array = (increasing - increasing[0]) / (increasing[-1] - increasing[0])
    return result
