"""A sum of penalised terms, and the Newton step that moves its coefficients and its ridges."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from math import isfinite
from typing import NamedTuple

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.algebra import add_gram, invert, laplace, newton, update_ridges, wald
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.kernels import advance
from lsnmuv.stats.regression.terms import Regressor, Term

HELD_ROWS = 2**14  # a longer design is not held as a matrix, but applied through its terms' tables
# The information of a table with more rows than this comes from a sample. That moves the median
# score by 0.2 at 10,000 rows, where a link costs 15.
SAMPLE_ROWS, ROWS_PER_FUNCTION = 4000, 24


class Sum(NamedTuple):
    """A constant, and each term with its coefficients and ridges."""

    constant: float
    terms: Mapping[Term, tuple[Array, Array]]


NOTHING = Sum(0.0, {})


class Design:
    """A row of ones and some terms' functions, on the first `rows` of a table.

    `coefficients`, `ridges` and `values` are views into those of the `Smooth` that holds it.
    """

    def __init__(
        self, terms: Sequence[Term], start: Sum, coefficients: Array, ridges: Array, values: Array
    ) -> None:
        self.terms, self.values = terms, values
        self.coefficients, self.ridges = coefficients, ridges
        self._rows = rows = len(values)
        self.spans = spans([term.size for term in terms], 1)
        self._groups = spans([len(term.sizes) for term in terms], 1)
        self._codes = [[r.codes[:rows] for r in term.regressors] for term in terms]
        self.matrix = self._build(self._codes, rows) if rows <= HELD_ROWS else None
        coefficients[0] = start.constant
        for term, own, group in zip(terms, self.spans, self._groups, strict=True):
            if term in start.terms:
                coefficients[own], ridges[group] = start.terms[term]
        self.combine(coefficients, values)

    def at(self, rows: Index, moved: Mapping[Regressor, Index] | None = None) -> Array:
        """On these rows. A regressor in `moved` takes its values from other rows."""
        codes = [
            [r.codes[(moved or {}).get(r, rows)] for r in term.regressors] for term in self.terms
        ]
        return self._build(codes, len(rows))

    def values_given(self, regressor: Regressor, row: int) -> Array:
        """Its values if every row had this row's value of the regressor."""
        values, same = self.values.copy(), np.full(self._rows, regressor.codes[row])
        for term, codes, own in zip(self.terms, self._codes, self.spans, strict=True):
            if regressor in term.regressors:
                pairs = zip(term.regressors, codes, strict=True)
                given = [same if r is regressor else actual for r, actual in pairs]
                term.add(self.coefficients[own], values, *given)
                term.add(-self.coefficients[own], values, *codes)
        return values

    def combine(self, coefficients: Array, out: Array) -> None:
        if self.matrix is not None:
            np.dot(coefficients, self.matrix, out)
            return
        out[:] = coefficients[0]
        for term, codes, own in zip(self.terms, self._codes, self.spans, strict=True):
            term.add(coefficients[own], out, *codes)

    def project(self, values: Array, out: Array) -> None:
        if self.matrix is not None:
            np.dot(self.matrix, values, out)
            return
        out[0] = values.sum()
        for term, codes, own in zip(self.terms, self._codes, self.spans, strict=True):
            out[own] = term.project(values, *codes)

    def sum(self) -> Sum:
        parts = zip(self.terms, self.spans, self._groups, strict=True)
        terms = {term: (self.coefficients[own], self.ridges[group]) for term, own, group in parts}
        return Sum(float(self.coefficients[0]), terms)

    def _build(self, codes: Sequence[Sequence[Index]], rows: int) -> Array:
        matrix = np.empty((len(self.coefficients), rows))
        matrix[0] = 1
        for term, own_codes, own in zip(self.terms, codes, self.spans, strict=True):
            term.fill(matrix[own], *own_codes)
        return matrix


class Smooth:
    """One or two designs whose coefficients move together. The first constant has no penalty."""

    def __init__(self, rows: int, *parts: tuple[Sequence[Term], Sum]) -> None:
        """Each part is a design's terms, and the sum that it starts from."""
        sizes = [[1, *(size for term in terms for size in term.sizes)] for terms, _ in parts]
        ends = list(accumulate((size for own in sizes for size in own), initial=0))
        self._groups, self._spans = np.array(ends), spans(map(sum, sizes))
        self._coefficients, self._penalty, self._gradient, self._move = np.zeros((4, ends[-1]))
        self._inverse = np.zeros((ends[-1], ends[-1]))
        self._ridges = np.full(len(ends) - 1, 1 / rows)  # until it is fitted: one row's worth
        self.values, self._changes = np.zeros((2, 2, rows))
        groups = spans(map(len, sizes))
        fitted = [at for own in groups for at in range(own.start + 1, own.stop)]  # no constant's
        self._fitted = np.array(fitted, np.intp)
        views = zip(parts, self._spans, groups, self.values, strict=False)
        self.designs = [
            Design(terms, start, self._coefficients[own], self._ridges[group], values)
            for (terms, start), own, group, values in views
        ]

    @property
    def inverse_root(self) -> Array:
        """A root of the coefficients' posterior covariance, as of the last step."""
        return self._inverse.T

    def information(self, bends: Array) -> Array:
        """The lower triangle of the designs' Gram matrix, with rows weighted by `bends`."""
        size = len(self._coefficients)
        wanted = max(SAMPLE_ROWS, ROWS_PER_FUNCTION * size)
        matrices = [design.matrix for design in self.designs if design.matrix is not None]
        if matrices and bends.shape[1] < 1.5 * wanted:  # a sample would save less than it costs
            return self._gram(matrices, bends)
        rows, chances = self._sample(bends[0], wanted)
        total = np.zeros((size, size))
        for start in range(0, len(rows), SAMPLE_ROWS):
            some = rows[start : start + SAMPLE_ROWS]
            matrices = [design.at(some) for design in self.designs]
            total += self._gram(matrices, bends.take(some, axis=1) / chances[some])
        return total

    def step(self, information: Array, scores: Array, bends: Array) -> float:
        """One Newton step and one update of the ridges. Returns the log-likelihood it expects.

        `information` only sets the step's direction, so it may be rough or old. The step's length
        comes from the rows' `bends`.
        """
        coefficients, penalty, move = self._coefficients, self._penalty, self._move
        gradient, inverse = self._gradient, self._inverse
        for layer, own in enumerate(self._spans):
            self.designs[layer].project(scores[layer], gradient[own])
        invert(information, self._groups, self._ridges, penalty, inverse)
        slope = newton(inverse, gradient, penalty, coefficients, move)
        if not isfinite(slope):
            raise FitError("the spline fit met a singular system")
        for layer, own in enumerate(self._spans):
            self.designs[layer].combine(move[own], self._changes[layer])
        length = advance(self.values, self._changes, bends, slope, penalty, move, coefficients)
        update_ridges(inverse, penalty, coefficients, self._groups, self._fitted, self._ridges)
        return length * slope / 2

    def cost(self) -> float:
        """Of its freedom, in log-likelihood."""
        return laplace(self._inverse, self._penalty, self._coefficients)

    def worth(self) -> dict[Term, float]:
        """Half of Wald's statistic for each term of the first design."""
        design = self.designs[0]
        return {
            term: wald(self._inverse, self._coefficients, own.start, own.stop) / 2
            for term, own in zip(design.terms, design.spans, strict=True)
        }

    def _gram(self, matrices: Sequence[Array], bends: Array) -> Array:
        gram = np.zeros((len(self._coefficients),) * 2)
        for i, top in enumerate(self._spans):
            for j, left in enumerate(self._spans[: i + 1]):
                add_gram(matrices[i], matrices[j], bends[i + j], gram, top.start, left.start)
        return gram

    def _sample(self, weight: Array, wanted: int) -> tuple[Index, Array]:
        """About so many rows, and every row's chance to be among them.

        A row that much hangs on is sure of its place: a rare level, an outlier, a tiny scale.
        """
        importance = self._leverage * (1 + weight / weight.mean())
        chances = np.minimum(importance * (wanted / importance.sum()), 1)
        # Systematic, from an offset that sums of equal chances do not meet.
        passed = (chances.cumsum() + 1 / np.pi).astype(np.intp)
        return np.flatnonzero(np.diff(passed, prepend=0)), chances

    @cached_property
    def _leverage(self) -> Array:
        rows = self.values.shape[1]
        terms = (term for design in self.designs for term in design.terms)
        return sum((term.leverage(rows) for term in terms), np.ones(rows))


def spans(sizes: Iterable[int], end: int = 0) -> list[slice]:
    """One after the other, from `end` on."""
    return [slice(end, end := end + size) for size in sizes]
