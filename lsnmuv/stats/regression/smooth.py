"""A sum of penalised terms, and the Newton step that moves its coefficients and its ridges."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from lsnmuv.errors import FitError
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.kernels import add_gram, advance, penalised, update_ridges, wald
from lsnmuv.stats.regression.terms import Regressor, Term

HELD_ROWS = 2**14  # a longer design is not held as a matrix, but applied through its terms' tables
# A longer table's information comes from a sample. Its log determinant, and so a fit's score, is
# then off by about 1 in 100 for each coefficient that the data determine.
SAMPLE_ROWS, ROWS_PER_FUNCTION = 4000, 24
# A ridge is a share of its term's information, so it carries over to another fit. Within these
# limits the system stays well conditioned, and a term that has shrunk can recover.
RIDGES = np.array([[1e-10], [3.0]])


class Sum(NamedTuple):
    """A constant, and each term with its coefficients and ridges."""

    constant: float
    terms: Mapping[Term, tuple[Array, Array]]


NOTHING = Sum(0.0, {})


class Design:
    """A row of ones and some terms' functions, on the first `rows` of a table.

    Its `coefficients`, `ridges` and `values` are views into those of the `Smooth` that holds it.
    """

    coefficients: Array
    ridges: Array
    values: Array

    def __init__(self, terms: Sequence[Term], rows: int) -> None:
        self.terms, self._rows = terms, rows
        self.sizes = [1, *(size for term in terms for size in term.sizes)]
        self.spans = spans([sum(term.sizes) for term in terms], 1)
        self._codes = [[r.codes[:rows] for r in term.regressors] for term in terms]
        self.matrix = self._build(self._codes, rows) if rows <= HELD_ROWS else None

    def start(self, known: Sum) -> list[tuple[Array, Array]]:
        """Coefficients and ridges, the constant's first. What is new gets one row's worth."""
        return [(np.array([known.constant]), np.array([1 / self._rows]))] + [
            known.terms.get(t) or (np.zeros(sum(t.sizes)), np.full(len(t.sizes), 1 / self._rows))
            for t in self.terms
        ]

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
        groups = spans([len(term.sizes) for term in self.terms], 1)
        parts = zip(self.terms, self.spans, groups, strict=True)
        terms = {term: (self.coefficients[own], self.ridges[group]) for term, own, group in parts}
        return Sum(float(self.coefficients[0]), terms)

    def _build(self, codes: Sequence[Sequence[Index]], rows: int) -> Array:
        matrix = np.empty((sum(self.sizes), rows))
        matrix[0] = 1
        for term, own_codes, own in zip(self.terms, codes, self.spans, strict=True):
            term.fill(matrix[own], *own_codes)
        return matrix


class Smooth:
    """One or two designs whose coefficients move together. The first constant has no penalty."""

    def __init__(self, rows: int, *parts: tuple[Sequence[Term], Sum]) -> None:
        """Each part is a design's terms, and the sum that it starts from."""
        self.designs = [Design(terms, rows) for terms, _ in parts]
        starts = [pair for d, p in zip(self.designs, parts, strict=True) for pair in d.start(p[1])]
        self._coefficients, self._ridges = map(np.concatenate, zip(*starts, strict=True))
        self._groups = np.array([0, *accumulate(size for d in self.designs for size in d.sizes)])
        self._limits = RIDGES.repeat(len(self._ridges), axis=1)
        self._penalty, self._gradient = np.zeros((2, len(self._coefficients)))
        self.values, self._changes = np.zeros((2, 2, rows))
        self._spans = spans([sum(design.sizes) for design in self.designs])
        groups = spans([len(design.sizes) for design in self.designs])
        for design, own, group, values in zip(
            self.designs, self._spans, groups, self.values, strict=False
        ):
            design.coefficients, design.ridges = self._coefficients[own], self._ridges[group]
            design.values = values
            design.combine(design.coefficients, values)
            self._limits[:, group.start] = design.ridges[0]  # a constant's ridge stays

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
        coefficients, penalty, gradient = self._coefficients, self._penalty, self._gradient
        system = penalised(information, self._groups, self._ridges, penalty)
        root, failed = dpotrf(system.T, overwrite_a=True)
        if failed:
            raise FitError("the spline fit met a singular system")
        self.inverse_root: Array = dtrtri(root, overwrite_c=True)[0]
        inverse = self.inverse_root.T

        for layer, own in enumerate(self._spans):
            self.designs[layer].project(scores[layer], gradient[own])
        whitened = inverse.dot(gradient - penalty * coefficients)
        move, slope = whitened.dot(inverse), float(whitened.dot(whitened))
        for layer, own in enumerate(self._spans):
            self.designs[layer].combine(move[own], self._changes[layer])
        length = advance(self.values, self._changes, bends, slope, penalty, move)
        coefficients += length * move
        update_ridges(inverse, penalty, coefficients, self._groups, self._limits, self._ridges)
        return length * slope / 2

    def cost(self) -> float:
        """How far the marginal likelihood lies below the likelihood, by Laplace's method."""
        penalty, shrinkage = self._penalty[1:], self.inverse_root.diagonal()[1:] ** 2
        return float(penalty @ self._coefficients[1:] ** 2 - np.log(penalty * shrinkage).sum()) / 2

    def worth(self) -> dict[Term, float]:
        """Half of Wald's statistic for each term of the first design."""
        design, inverse = self.designs[0], self.inverse_root.T
        return {
            term: wald(inverse, self._coefficients, own.start, own.stop) / 2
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


def spans(sizes: Sequence[int], first: int = 0) -> list[slice]:
    return list(starmap(slice, pairwise(accumulate(sizes, initial=first))))
