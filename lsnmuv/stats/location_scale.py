"""One joint fit of y = location(x) + scale(x) * noise, with additive location and log scale.

The fit maximises a penalised Student-t likelihood, which bounds what one outlier can do. It
alternates a weighted least-squares step for the location with Fisher scoring for the log scale,
and after each sets every term's ridge by the Fellner-Schall update.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.stats.arrays import Array, Indices, compiled
from lsnmuv.stats.splines import SplineBasis

TAIL_DEGREES = 8.0  # of the t likelihood
TOLERANCE = 0.1  # in log-likelihood
MAX_ROUNDS = 40
LOG_SCALE_RANGE = 4.0  # how far the log scale may stray from its mean
MIN_LOG_SCALE = -12.0  # of a standardised variable; reached when the regressors determine it


class Smooth(NamedTuple):
    """A sum of spline terms. The intercept is the first coefficient."""

    coefficients: Array
    ridges: Array
    degrees_of_freedom: float

    def on(self, designs: Sequence[Array], rows: int) -> Array:
        return self.coefficients @ stack(designs, rows)


class Fit(NamedTuple):
    location: Smooth
    log_scale: Smooth

    def predict(
        self, location_designs: Sequence[Array], scale_designs: Sequence[Array], rows: int
    ) -> tuple[Array, Array]:
        """The location and the scale, from `SplineBasis.design` or `SplineBasis.at`."""
        log_scale = _bounded(self.log_scale.on(scale_designs, rows), self.log_scale.coefficients[0])
        return self.location.on(location_designs, rows), np.exp(log_scale)


def fit_location_scale(
    y: Array,
    location_bases: Sequence[SplineBasis],
    scale_bases: Sequence[SplineBasis],
    start: Fit | None = None,
    tail_degrees: float = TAIL_DEGREES,
) -> Fit:
    """Fit a standardised `y`. `start` is a fit on a prefix of each list of bases."""
    location = _Terms(location_bases, len(y), start.location if start else None)
    log_scale = _Terms(scale_bases, len(y), start.log_scale if start else None)
    try:
        degrees = _alternate(y, *location.arrays, *log_scale.arrays, tail_degrees, TOLERANCE)
    except np.linalg.LinAlgError as error:
        raise FitError(f"the spline fit broke down ({error})") from error
    return Fit(location.smooth(degrees[0]), log_scale.smooth(degrees[1]))


def stack(designs: Sequence[Array], rows: int) -> Array:
    """The designs under a row of ones."""
    return np.concatenate([np.ones((1, rows)), *designs])


class _Terms:
    """The arrays that the compiled loop updates in place, for the location or the log scale."""

    def __init__(self, bases: Sequence[SplineBasis], rows: int, start: Smooth | None) -> None:
        design = stack([basis.design for basis in bases], rows)
        bounds = np.cumsum([1, *(len(basis.design) for basis in bases)])
        self._coefficients, self._ridges = np.zeros(len(design)), np.zeros(len(bases))
        if start:
            self._coefficients[: len(start.coefficients)] = start.coefficients
            self._ridges[: len(start.ridges)] = start.ridges
        self.arrays = design, bounds, self._coefficients, self._ridges

    def smooth(self, degrees_of_freedom: float) -> Smooth:
        return Smooth(self._coefficients, self._ridges, degrees_of_freedom)


@compiled
def _alternate(
    y: Array,
    design: Array,
    bounds: Indices,
    beta: Array,
    ridges: Array,
    scale_design: Array,
    scale_bounds: Indices,
    gamma: Array,
    scale_ridges: Array,
    nu: float,
    tolerance: float,
) -> tuple[float, float]:
    """Update coefficients and ridges in place, and return both degrees of freedom."""
    scale_information = 2 * nu / (nu + 3) * (scale_design @ scale_design.T)
    precision = np.exp(-_bounded(gamma @ scale_design, gamma[0]))
    error = y - beta @ design
    previous = -np.inf
    for _ in range(MAX_ROUNDS):
        root_weight = precision * np.sqrt((nu + 1) / (nu + (error * precision) ** 2))
        weighted = design * root_weight
        gradient = weighted @ (root_weight * error)
        degrees = _step(weighted @ weighted.T, gradient, bounds, beta, ridges)
        error = y - beta @ design

        # Fisher scoring lowers the scale slowly, so its overall level is set directly.
        pull = _pull(error * precision, nu)
        shift = max(0.5 * np.log(pull.mean() + 1e-300), MIN_LOG_SCALE - gamma[0])
        gamma[0] += shift
        pull = _pull(error * precision * np.exp(-shift), nu)
        gradient = scale_design @ (pull - 1)
        scale_degrees = _step(scale_information, gradient, scale_bounds, gamma, scale_ridges)
        log_scale = _bounded(gamma @ scale_design, gamma[0])
        precision = np.exp(-log_scale)

        likelihood = -log_scale.sum() - (nu + 1) / 2 * np.log1p((error * precision) ** 2 / nu).sum()
        if abs(likelihood - previous) < tolerance:
            break
        previous = likelihood
    return degrees, scale_degrees


@compiled
def _step(
    information: Array, gradient: Array, bounds: Indices, coefficients: Array, ridges: Array
) -> float:
    """One penalised Newton step and one update of the ridges. Returns the degrees of freedom."""
    penalty = np.zeros(len(coefficients))
    for term in range(len(ridges)):
        # Within these limits the system stays well conditioned, and a shrunken term can recover.
        weight = np.diag(information)[bounds[term] : bounds[term + 1]].sum()
        ridges[term] = (
            min(max(ridges[term], 1e-9 * weight), weight) if ridges[term] else weight / 500
        )
        penalty[bounds[term] : bounds[term + 1]] = ridges[term]
    covariance = np.linalg.inv(information + np.diag(penalty))
    coefficients += covariance @ (gradient - penalty * coefficients)
    freedom = 1 - penalty * np.diag(covariance)
    for term in range(len(ridges)):
        own = slice(bounds[term], bounds[term + 1])
        ridges[term] = max(freedom[own].sum(), 1e-6) / ((coefficients[own] ** 2).sum() + 1e-30)
    return float(freedom.sum())


@compiled
def _pull(residual: Array, nu: float) -> Array:
    """How hard each row pulls the scale up: its square, levelling off for outliers."""
    return (nu + 1) * residual**2 / (nu + residual**2)


@compiled
def _bounded(log_scale: Array, mean: float) -> Array:
    return np.minimum(np.maximum(log_scale, mean - LOG_SCALE_RANGE), mean + LOG_SCALE_RANGE)
