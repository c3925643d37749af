"""A column as an effect: its values on a scale h, each a point or an interval.

In a column with ties a value stands for all that lies nearer to it than to its neighbours, and a
tie at either end for all beyond, as at a detection limit. Its likelihood is then a probability,
which no fit can raise above 1.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expit, logit, ndtr, ndtri, stdtrit

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Column
from lsnmuv.stats.regression.kernels import interval_pulls, student_pulls
from lsnmuv.stats.regression.noise_law import logistic_log_density

IDENTITY = "identity"
TIED_SHARE = 0.02  # of the rows; fewer ties than that arise from storing floats, and earn nothing
FAR = 1e4  # an open end, in standard deviations
LOG_OFFSETS = (0.02, 0.15, 1.0)  # of a logarithm's origin below the least value, in lower ranges
SCORE_KNOTS = 9  # few, as the score does not charge for them one by one

# Inverse degrees of freedom, in which Student's quantiles are nearly straight; for each, the median
# size of a residual, and the ratio of the ninth decile to that.
_TAILS = 1 / np.array([12, 8, 5, 3, 2, 1.5])
_T_MIDDLE = stdtrit(1 / _TAILS, 0.75)
_T_RATIO = stdtrit(1 / _TAILS, 0.95) / _T_MIDDLE

Transformation = Callable[[Array], tuple[Array, Array]]  # to h and its slope


# For each row, in three layers: the location's score and information, and the log scale's score.
Pulls = Array


class Points:
    """A column without ties. Its working law is Student's, with tails to match the residual's."""

    has_scale, logistic = True, False

    def __init__(self, name: str, column: Column, h: Transformation) -> None:
        self.name, self._column, self._h, self.rows = name, column, h, len(column.level)

    def pulls(self, location: Array, scale: Array, degrees: float) -> Pulls:
        """For as many first rows as `location` has."""
        return student_pulls(self._mapped[0], location, scale, degrees)

    def information(self, degrees: float) -> float:
        """Fisher's, of the log scale, in one row."""
        return 2 * degrees / (degrees + 3)

    def match(self, location: Array, scale: Array, degrees: float) -> tuple[float, float]:
        """The degrees that two quantiles of the residual call for, and a shift of the log scale."""
        sizes = np.abs(self._mapped[0][: len(location)] - location) / scale
        half, most = len(sizes) // 2, len(sizes) * 9 // 10
        sizes.partition(most)  # one rank at a time is several times as fast as two at once
        far = sizes[most] + 1e-12
        sizes[: most + 1].partition(half)
        middle = sizes[half] + 1e-12
        tails = float(np.interp(far / middle, _T_RATIO, _TAILS))
        return 1 / tails, math.log(middle / np.interp(tails, _TAILS, _T_MIDDLE))

    def residual(self, location: Array, scale: Array) -> tuple[Array, Array]:
        """The residual, and what turns its log density into that of the row."""
        values, log_slope = self._mapped
        return (values - location) / scale, log_slope - np.log(scale)

    def back(self, values: Array) -> Array:
        """The inverse of h."""
        if self.name == IDENTITY:
            return values
        return np.interp(values, self._h(self._column.distinct)[0], self._column.distinct)

    @cached_property
    def _mapped(self) -> tuple[Array, Array]:
        """Each row's h, and the logarithm of its slope. Many a scale is never fitted."""
        values, slopes = self._h(self._column.distinct)
        return values[self._column.level], np.log(slopes)[self._column.level]


class Intervals:
    """A column with ties. Its methods mean what those of `Points` do.

    Its working law is the logistic, which gives an interval's probability in closed form.
    """

    logistic = True

    def __init__(self, name: str, column: Column, h: Transformation) -> None:
        self.name, self._column, self._h, self.rows = name, column, h, len(column.level)
        self.has_scale = len(column.distinct) > 2  # one cut cannot tell a scale from a location

    def pulls(self, location: Array, scale: Array, degrees: float) -> Pulls:
        return interval_pulls(self._bounds, location, scale)

    def information(self, degrees: float) -> float:
        return (3 + math.pi**2) / 9

    def match(self, location: Array, scale: Array, degrees: float) -> tuple[float, float]:
        level = 1 + float(self.pulls(location, scale, degrees)[2].mean())
        return degrees, math.log(max(level, 1e-4)) / 2

    def residual(self, location: Array, scale: Array) -> tuple[Array, Array]:
        """Drawn from the fitted law within the interval, so that it is continuous."""
        low, high, width = self._standardised(location, scale)
        log_mass = np.log(-np.expm1(-width)) - np.logaddexp(0, low) - np.logaddexp(0, -high)
        # The lower tail keeps its digits, so an interval in the upper one is mirrored.
        side = np.where(low + high > 0, -1.0, 1.0)
        near, far = np.minimum(side * low, side * high), np.maximum(side * low, side * high)
        shift = np.minimum(far + 30, 0)  # beyond that the tail is exponential
        start, end = expit(near - shift), expit(far - shift)
        draws = (1 - side) / 2 + side * self._draws
        residual = side * (logit(start + draws * (end - start)) + shift)
        return residual, log_mass - logistic_log_density(residual)

    def back(self, values: Array) -> Array:
        result: Array = self._column.distinct[np.searchsorted(self._cuts, values)]
        return result

    def _standardised(self, location: Array, scale: Array) -> tuple[Array, Array, Array]:
        low, high = (self._bounds[:, : len(location)] - location) / scale
        return low, high, high - low + 1e-12

    @cached_property
    def _cuts(self) -> Array:
        return self._h(_midpoints(self._column.distinct))[0]

    @cached_property
    def _bounds(self) -> Array:
        """Each row's lower and upper one."""
        column = self._column
        ends = self._h(column.distinct[[0, -1]])[0]
        ends = np.where(column.counts[[0, -1]] > 1, [-FAR, FAR], 2 * ends - self._cuts[[0, -1]])
        bounds = np.concatenate([ends[:1], self._cuts, ends[1:]])
        return np.array([bounds[column.level], bounds[column.level + 1]])

    @cached_property
    def _draws(self) -> Array:
        return self._column.draws()


Response = Points | Intervals


def responses(column: Column) -> Iterator[Response]:
    """The column as it is, and then on each other scale that is worth a try."""
    tied = len(column.distinct) < (1 - TIED_SHARE) * len(column.values)
    for name, h in _transformations(column):
        yield (Intervals if tied else Points)(name, column, h)


def _transformations(column: Column) -> Iterator[tuple[str, Transformation]]:
    yield IDENTITY, lambda values: (values, np.ones_like(values))
    if len(column.distinct) < 3:
        return
    yield "normal scores", _normal_scores(column)
    low, median, high = np.quantile(column.values, [0.01, 0.5, 0.99])
    least = column.distinct[0]
    if high - median > 1.5 * (median - low) > 0:
        for offset in LOG_OFFSETS:
            yield "logarithm", _logarithm(column, least - offset * (median - least))


def _logarithm(column: Column, origin: float) -> Transformation:
    logs = np.log(column.values - origin)
    mean, spread = logs.mean(), logs.std()
    return lambda x: ((np.log(x - origin) - mean) / spread, 1 / ((x - origin) * spread))


def _normal_scores(column: Column) -> Transformation:
    """Smooth, as ranks would add their own noise. A heap keeps both its cuts, and so its mass."""
    below = np.cumsum(column.counts)[:-1] / len(column.values)
    reach = -ndtri(min(0.05, 5 / len(column.values)))
    after = np.searchsorted(below, ndtr(np.linspace(-reach, reach, SCORE_KNOTS)) + 1e-9)
    heavy = np.flatnonzero(column.counts > TIED_SHARE * len(column.values) + 1)
    chosen = np.unique(np.clip([*after, *heavy, *(heavy - 1)], 0, len(below) - 1))
    knots = np.concatenate(
        [column.distinct[:1], _midpoints(column.distinct)[chosen], column.distinct[-1:]]
    )
    scores = ndtri(np.concatenate([column.shares[:1], below[chosen], column.shares[-1:]]))
    # A little of the identity keeps the slope from vanishing at the ends.
    curve = PchipInterpolator(knots, scores + 0.02 * knots)
    return lambda x: (curve(x) + 0.01 * x, np.maximum(curve(x, 1), 0) + 0.01)


def _midpoints(values: Array) -> Array:
    return (values[1:] + values[:-1]) / 2
