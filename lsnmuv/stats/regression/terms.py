"""The terms of a location or a log scale: a curve in one regressor, or a surface in two.

Each term is a set of functions whose coefficients have a plain ridge as their penalty. Nothing
goes unpenalised, so a term that is not needed shrinks to nothing. Functions are tabulated on a
regressor's distinct values, or on bins if there are very many, so that they cost little to store
and to apply however long the table is.
"""

from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.interpolate import BSpline

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Column, Index
from lsnmuv.stats.regression.kernels import (
    collect,
    collect_products,
    gather,
    spread,
    spread_products,
)

# A bin is an eight-thousandth of the range, far below any noise that a smooth curve can resolve.
BINS = 2**13
DEGREE = 3
# Splines of a curve; the prior does the smoothing. Past 1,000 rows they grow as the seventh root.
LOCATION_SPLINES, SCALE_SPLINES = 13, 9
LENGTH_SCALE = 0.3  # of a curve's prior, as a share of the knots: room for two or three turns
POLYNOMIALS = 5  # that stand for a regressor in screens and surfaces
DETAIL = 32  # splines of the finest term; with up to twice as many values, each has its own effect


class Term(Protocol):
    """Functions of one or two regressors. A regressor's rows are given by its `codes`."""

    regressors: tuple["Regressor", ...]
    sizes: tuple[int, ...]  # of the groups of functions that have a ridge each
    size: int  # their sum

    def fill(self, matrix: Array, *codes: Index) -> None:
        """With one row for each function, and one column for each code."""

    def add(self, coefficients: Array, out: Array, *codes: Index) -> None:
        """`out += coefficients @ matrix`, without the matrix."""

    def project(self, values: Array, *codes: Index) -> Array:
        """`matrix @ values`, without the matrix."""

    def leverage(self, rows: int) -> Array:
        """Roughly each of the first rows' share in the functions; its mean is their number."""


class Regressor:
    """A column as a cause: its bins, and its terms."""

    def __init__(self, column: Column) -> None:
        self.by_row, self._factor = column.values, column.factor
        # Far tails count as a few spreads only, or one outlier would draw half of the knots.
        values, median = column.distinct, np.median(column.values)
        squashed = np.arcsinh((values - median) / (3 * np.median(np.abs(values - median))))
        position = (_unit(column.shares) + _unit(squashed)) / 2
        bins = np.arange(len(values))
        if len(values) > BINS and not column.factor:
            bins = np.unique(np.rint(position * BINS), return_inverse=True)[1]
        # Numbered as the rows first meet them, so that a pass over the rows reads a table in order.
        first = np.full(bins[-1] + 1, len(column.level))
        np.minimum.at(first, bins[column.level], np.arange(len(column.level)))
        self._rising = first.argsort().argsort()
        bins = self._rising[bins]
        self.codes: Index = bins[column.level]
        counts = np.bincount(bins, column.counts)
        self.values: Array = np.bincount(bins, column.counts * values) / counts
        self._position = np.bincount(bins, column.counts * position) / counts
        self._squashed = np.bincount(bins, column.counts * squashed) / counts
        self.weights: Array = counts / len(self.codes)

    @cached_property
    def location(self) -> "Curve":
        """A straight line and a smooth curve, each with its own ridge: a line costs little."""
        if self._factor or len(self.values) == 2:
            return Curve(self, self._levels())
        line = self.values - self.weights @ self.values
        return Curve(self, line[None], self._splines(LOCATION_SPLINES))

    @cached_property
    def scale(self) -> "Curve":
        """No line, as a log scale should level off in a long tail."""
        return Curve(self, self._levels() if self._factor else self._splines(SCALE_SPLINES))

    @cached_property
    def detail(self) -> "Curve":
        """What is too fine for a smooth curve: an effect for each value, or many splines."""
        if len(self.values) <= 2 * DETAIL:
            return Curve(self, self._levels())
        return Curve(self, self._b_splines(DETAIL)[0].T)

    @cached_property
    def cells(self) -> Index:
        """Each row's cell, on the grid of `detail`: there are at most `2 * DETAIL`."""
        if len(self.values) <= 2 * DETAIL:
            return self.codes
        cells: Index = (self._position * DETAIL * (1 - 1e-9)).astype(np.intp)[self.codes]
        return cells

    @cached_property
    def polynomials(self) -> Array:
        """Orthonormal, bounded functions, smoothest first. Few values leave the last ones zero."""
        count = min(POLYNOMIALS, len(self.values) - 1)
        if self._factor:
            raw = self._levels()[np.argsort(-self.weights, kind="stable")[:count]].T
        else:
            raw = np.asarray(legvander(2 * self._position - 1, count)[:, 1:], dtype=float)
        root = np.sqrt(self.weights)[:, None]
        functions = np.linalg.qr(root * (raw - self.weights @ raw))[0] / root
        padded = np.zeros((POLYNOMIALS, len(self.values)))
        padded[:count] = functions.T
        return padded

    def _levels(self) -> Array:
        return np.eye(len(self.values)) - self.weights[:, None]

    def _b_splines(self, size: int) -> tuple[Array, Array]:
        """Centred, one column each, and the knots' positions.

        They are smooth in the column's values, as a cause acts. Ranks would add their own noise.
        """
        values = self._squashed
        along = np.linspace(0, 1, min(size - DEGREE, len(values) - 1) + 1)
        knots = np.interp(along, _unit(self._position[self._rising]), values[self._rising])
        knots = _with_ends_repeated(knots, DEGREE)
        splines = BSpline(knots, np.eye(len(knots) - DEGREE - 1), DEGREE)(values)
        return splines - self.weights @ splines, along

    def _splines(self, size: int) -> Array:
        """B-splines, mixed so that a ridge is a Matérn prior along the knots."""
        splines, along = self._b_splines(round(size * max(1, len(self.codes) / 1000) ** (1 / 7)))
        peaks = np.convolve(_with_ends_repeated(along, DEGREE - 1), np.ones(DEGREE), "valid")
        distance = np.sqrt(5) * np.abs(peaks[:, None] - peaks) / DEGREE / LENGTH_SCALE
        prior = splines @ np.linalg.cholesky((1 + distance + distance**2 / 3) * np.exp(-distance))
        variances, directions = np.linalg.eigh((prior.T * self.weights) @ prior)
        kept = variances > 1e-10 * variances[-1]  # a column with few values supports few functions
        functions: Array = (prior @ directions[:, kept]).T / np.sqrt(variances.sum())
        return functions


class Curve:
    def __init__(self, regressor: Regressor, *groups: Array) -> None:
        self.regressors: tuple[Regressor, ...] = (regressor,)
        self.sizes = tuple(map(len, groups))
        self.size = sum(self.sizes)
        self._table = np.ascontiguousarray(np.concatenate(groups))

    def fill(self, matrix: Array, *codes: Index) -> None:
        gather(self._table, codes[0], matrix)

    def add(self, coefficients: Array, out: Array, *codes: Index) -> None:
        spread(coefficients @ self._table, codes[0], out)

    def project(self, values: Array, *codes: Index) -> Array:
        return self._table @ collect(values, codes[0], self._table.shape[1])

    def leverage(self, rows: int) -> Array:
        return self._leverage[self.regressors[0].codes[:rows]]

    @cached_property
    def _leverage(self) -> Array:
        squares = self._table**2
        result: Array = 1 / (squares @ self.regressors[0].weights + 1e-300) @ squares
        return result


class Surface:
    """The products of two regressors' polynomials, up to a total degree. Rough ones weigh less."""

    def __init__(self, first: Regressor, second: Regressor, degree: int) -> None:
        self.regressors: tuple[Regressor, ...] = (first, second)
        self._first, self._second = first.polynomials, second.polynomials
        i, j = np.indices((POLYNOMIALS, POLYNOMIALS)) + 1
        exists = np.outer(self._first.any(axis=1), self._second.any(axis=1))
        self._used = np.nonzero(exists & (i + j <= degree))
        weights = 1 / (i * i + j * j)[self._used]
        self._weights = weights / np.linalg.norm(weights)
        self.sizes: tuple[int, ...] = (len(weights),)
        self.size = len(weights)

    def fill(self, matrix: Array, *codes: Index) -> None:
        first, second = self._first.take(codes[0], axis=1), self._second.take(codes[1], axis=1)
        for row, i, j, weight in zip(matrix, *self._used, self._weights, strict=True):
            np.multiply(weight * first[i], second[j], out=row)

    def add(self, coefficients: Array, out: Array, *codes: Index) -> None:
        mixing = np.zeros((POLYNOMIALS, POLYNOMIALS))
        mixing[self._used] = coefficients * self._weights
        spread_products(self._first, mixing @ self._second, codes[0], codes[1], out)

    def project(self, values: Array, *codes: Index) -> Array:
        sums = collect_products(values, self._first, codes[0], codes[1], self._second.shape[1])
        result: Array = (sums @ self._second.T)[self._used] * self._weights
        return result

    def leverage(self, rows: int) -> Array:
        """Even: the functions are bounded, and the two curves already mark the rare values."""
        return np.full(rows, float(len(self._weights)))


def _with_ends_repeated(values: Array, times: int) -> Array:
    return values.take(np.arange(-times, len(values) + times), mode="clip")


def _unit(increasing: Array) -> Array:
    result: Array = (increasing - increasing[0]) / (increasing[-1] - increasing[0])
    return result
