"""One joint fit of y = location(x) + scale(x) * noise, with additive location and log scale.

The fit maximises a penalised Student-t likelihood, which bounds what one outlier can do. It
alternates a weighted least-squares step for the location with Fisher scoring for the log scale,
and after each sets every term's ridge by the Fellner-Schall update.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtri

from lsnmuv.errors import FitError
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.splines import SplineBasis

TAIL_DEGREES = 6.0  # of the t likelihood
TOLERANCE = 1.0  # in log-likelihood
MAX_ROUNDS = 40
LOG_SCALE_RANGE = 4.0  # how far the log scale may stray from its mean
MIN_LOG_SCALE = -12.0  # of a standardised variable; reached when the regressors determine it


class Smooth(NamedTuple):
    """A sum of spline terms. The intercept is the first coefficient."""

    coefficients: Array
    ridges: Array
    degrees_of_freedom: float
    importance: Array  # for each term, about how much log-likelihood dropping it would lose


class Fit(NamedTuple):
    location: Smooth
    log_scale: Smooth

    def predict(
        self, location_designs: Sequence[Array], scale_designs: Sequence[Array], rows: int
    ) -> tuple[Array, Array]:
        """The location and the scale, from each basis's `design`."""
        location = self.location.coefficients @ stack(location_designs, rows)
        log_scale = _log_scale(self.log_scale.coefficients, stack(scale_designs, rows))
        return location, np.exp(log_scale)


def fit_location_scale(
    y: Array,
    location_bases: Sequence[SplineBasis],
    scale_bases: Sequence[SplineBasis],
    start: Fit | None = None,
) -> Fit:
    """Fit a standardised `y`. `start` is a fit on a prefix of each list of bases."""
    nu, rows = TAIL_DEGREES, len(y)
    location = _Terms(location_bases, rows, start.location if start else None)
    scale = _Terms(scale_bases, rows, start.log_scale if start else None)
    scale_information = 2 * nu / (nu + 3) * (scale.design @ scale.design.T)
    error = y - location.coefficients @ location.design
    variance = np.exp(2 * _log_scale(scale.coefficients, scale.design))
    weighted = np.empty_like(location.design)
    previous = -math.inf
    for _ in range(MAX_ROUNDS):
        root_weight = np.sqrt((nu + 1) / (nu * variance + error * error))
        np.multiply(location.design, root_weight, out=weighted)
        location.step(weighted @ weighted.T, weighted @ (root_weight * error))
        error = y - location.coefficients @ location.design
        square = error * error

        # Fisher scoring lowers the scale slowly, so its overall level is set directly.
        level = (nu + 1) * (square / (nu * variance + square)).sum() / rows
        shift = max(math.log(level + 1e-300) / 2, MIN_LOG_SCALE - scale.coefficients[0])
        scale.coefficients[0] += shift
        pull = (nu + 1) * square / (nu * math.exp(2 * shift) * variance + square)
        scale.step(scale_information, scale.design @ (pull - 1))
        log_scale = _log_scale(scale.coefficients, scale.design)
        variance = np.exp(2 * log_scale)

        likelihood = nu * log_scale.sum() - (nu + 1) / 2 * np.log(nu * variance + square).sum()
        if abs(likelihood - previous) < TOLERANCE:
            break
        previous = likelihood
    return Fit(location.smooth(), scale.smooth())


def stack(designs: Sequence[Array], rows: int) -> Array:
    """The designs under a row of ones."""
    return np.concatenate([np.ones((1, rows)), *designs])


def _log_scale(coefficients: Array, design: Array) -> Array:
    mean = float(coefficients[0])
    values: Array = coefficients @ design
    return np.minimum(np.maximum(values, mean - LOG_SCALE_RANGE), mean + LOG_SCALE_RANGE)


class _Terms:
    """The location or the log scale while it is being fitted. Term 0 is the intercept."""

    def __init__(self, bases: Sequence[SplineBasis], rows: int, start: Smooth | None) -> None:
        self.design = stack([basis.design for basis in bases], rows)
        self._sizes = np.array([1, *(len(basis.design) for basis in bases)])
        self._firsts = self._sizes.cumsum() - self._sizes
        self.coefficients = np.zeros(len(self.design))
        # Each ridge is a share of its term's information, so it carries over to another fit.
        self._ridges = np.full(len(self._sizes), 1 / 500)
        self._freedom = np.ones(1)
        if start:
            self.coefficients[: len(start.coefficients)] = start.coefficients
            self._ridges[: len(start.ridges)] = start.ridges

    def step(self, information: Array, gradient: Array) -> None:
        """One penalised Newton step, and one update of the ridges."""
        weights = np.add.reduceat(information.diagonal(), self._firsts)
        penalty = (self._ridges * weights).repeat(self._sizes)
        penalty[0] = 0
        root, failed = dpotrf(information + np.diag(penalty), overwrite_a=True)
        if failed:
            raise FitError("the spline fit met a singular system")
        inverse_root = dtrtri(root, overwrite_c=True)[0]
        self.coefficients += inverse_root @ (
            (gradient - penalty * self.coefficients) @ inverse_root
        )

        self._inverse_root = inverse_root
        self._freedom = 1 - penalty * np.einsum("ij,ij->i", inverse_root, inverse_root)
        sizes = np.add.reduceat(self.coefficients**2, self._firsts) * weights
        ridges = np.add.reduceat(self._freedom, self._firsts) / (sizes + 1e-300)
        # Within these limits the system stays well conditioned, and a shrunken term can recover.
        self._ridges = np.minimum(np.maximum(ridges, 1e-10), 1)

    def smooth(self) -> Smooth:
        wald = []
        for first, size in zip(self._firsts[1:], self._sizes[1:], strict=True):
            root, own = (
                self._inverse_root[first : first + size],
                self.coefficients[first : first + size],
            )
            wald.append(own @ dposv(root @ root.T, own)[1] / 2)
        return Smooth(self.coefficients, self._ridges, float(self._freedom.sum()), np.array(wald))
