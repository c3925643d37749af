"""A sum of penalised terms, and the Newton step that moves its coefficients and its ridges."""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtri

from lsnmuv.errors import FitError
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.terms import Regressor, Term

BLOCK = 2**14  # rows of a design that are held at once
# A ridge is a share of its term's information, so it carries over to another fit. Within these
# limits the system stays well conditioned, and a term that has shrunk can recover.
RIDGES = 1e-10, 3.0
LONGEST_STEP = 1.5  # in Newton steps

Curvature = Callable[..., float]


class Sum(NamedTuple):
    """A constant, and each term with its coefficients and ridges."""

    constant: float
    terms: Mapping[Term, tuple[Array, Array]]


NOTHING = Sum(0.0, {})


class Design:
    """A row of ones and some terms' functions, on the first `rows` of a table."""

    def __init__(self, terms: Sequence[Term], rows: int, start: Sum) -> None:
        self.terms, self._rows = terms, rows
        self._codes = [[r.codes[:rows] for r in term.regressors] for term in terms]
        self.sizes = [1, *(size for term in terms for size in term.sizes)]
        self.spans = spans([sum(term.sizes) for term in terms], 1)
        self._matrix = self._build(slice(0, rows)) if rows <= BLOCK else None
        known = [
            start.terms.get(t) or (np.zeros(sum(t.sizes)), np.full(len(t.sizes), 1 / rows))
            for t in terms
        ]
        self.coefficients: Array = np.concatenate([[start.constant], *(c for c, _ in known)])
        self.ridges: Array = np.concatenate([[1 / rows], *(ridges for _, ridges in known)])
        self.values = self.combine(self.coefficients)

    def block(self, rows: slice) -> Array:
        return self._build(rows) if self._matrix is None else self._matrix

    def at(self, rows: Index, regressor: Regressor, moved: Index) -> Array:
        """On these rows, but with one regressor's values taken from the rows `moved`."""
        blocks = [
            term.at(*(r.codes[moved if r is regressor else rows] for r in term.regressors))
            for term in self.terms
        ]
        return np.concatenate([np.ones((1, len(rows))), *blocks])

    def combine(self, coefficients: Array) -> Array:
        if self._matrix is not None:
            return coefficients @ self._matrix
        total = np.full(self._rows, coefficients[0])
        for term, codes, own in zip(self.terms, self._codes, self.spans, strict=True):
            total += term.combine(coefficients[own], *codes)
        return total

    def project(self, values: Array) -> Array:
        if self._matrix is not None:
            return self._matrix @ values
        pairs = zip(self.terms, self._codes, strict=True)
        return np.concatenate([[values.sum()], *(t.project(values, *codes) for t, codes in pairs)])

    def sum(self) -> Sum:
        groups = spans([len(term.sizes) for term in self.terms], 1)
        parts = zip(self.terms, self.spans, groups, strict=True)
        terms = {term: (self.coefficients[own], self.ridges[group]) for term, own, group in parts}
        return Sum(float(self.coefficients[0]), terms)

    def _build(self, rows: slice) -> Array:
        pairs = zip(self.terms, self._codes, strict=True)
        blocks = [term.at(*(own[rows] for own in codes)) for term, codes in pairs]
        return np.concatenate([np.ones((1, rows.stop - rows.start)), *blocks])


class Smooth:
    """Designs whose coefficients move together. The first one's constant has no penalty."""

    def __init__(self, *designs: Design) -> None:
        self._designs = designs
        self._sizes = np.array([size for design in designs for size in design.sizes])
        self._firsts = self._sizes.cumsum() - self._sizes
        self._coefficients = np.concatenate([design.coefficients for design in designs])
        self._ridges = np.concatenate([design.ridges for design in designs])
        self._least, self._most = np.outer(RIDGES, np.ones(len(self._ridges)))
        self._spans = spans([len(design.coefficients) for design in designs])
        groups = spans([len(design.ridges) for design in designs])
        for design, own, group in zip(designs, self._spans, groups, strict=True):
            design.coefficients, design.ridges = self._coefficients[own], self._ridges[group]
            self._least[group.start] = self._most[group.start] = design.ridges[0]  # a constant's

    def gram(self, *factors: Array) -> Array:
        """Of the designs, the rows of each multiplied by its factor."""
        total, rows = np.zeros((len(self._coefficients),) * 2), len(factors[0])
        for start in range(0, rows, BLOCK):
            block = slice(start, min(start + BLOCK, rows))
            weighted = np.empty((len(total), block.stop - start))
            for design, own, factor in zip(self._designs, self._spans, factors, strict=False):
                np.multiply(design.block(block), factor[block], out=weighted[own])
            total += weighted @ weighted.T
        return total

    def step(self, information: Array, scores: Sequence[Array], curvature: Curvature) -> float:
        """One Newton step and one Fellner-Schall update. Returns the log-likelihood it expects.

        `information` only sets the step's direction, so it may be rough or old. The step's length
        comes from `curvature`, which is given what the whole step would add to each design's values.
        """
        weights = np.add.reduceat(information.diagonal(), self._firsts)
        penalty = (self._ridges * weights).repeat(self._sizes)
        penalty[0] = 0
        system = information.copy()
        system.ravel()[:: len(system) + 1] += penalty
        root, failed = dpotrf(system.T, overwrite_a=True)
        if failed:
            raise FitError("the spline fit met a singular system")
        self._state = root.diagonal()[1:].copy(), penalty[1:]
        self.inverse_root: Array = dtrtri(root, overwrite_c=True)[0]

        gradient = -penalty * self._coefficients
        for design, own, score in zip(self._designs, self._spans, scores, strict=False):
            gradient[own] += design.project(score)
        move = self.inverse_root @ (gradient @ self.inverse_root)
        changes = [d.combine(move[own]) for d, own in zip(self._designs, self._spans, strict=True)]
        slope = float(gradient @ move)
        length = min(slope / (curvature(*changes) + penalty @ move**2 + 1e-300), LONGEST_STEP)
        self._coefficients += length * move
        for design, change in zip(self._designs, changes, strict=True):
            design.values += length * change

        freedom = 1 - penalty * np.einsum("ij,ij->i", self.inverse_root, self.inverse_root)
        sizes = np.add.reduceat(self._coefficients**2, self._firsts) * weights
        ridges = np.add.reduceat(freedom, self._firsts) / (sizes + 1e-300)
        np.minimum(np.maximum(ridges, self._least), self._most, out=self._ridges)
        return length * slope / 2

    def cost(self) -> float:
        """How far the marginal likelihood lies below the likelihood, by Laplace's method."""
        pivots, penalty = self._state
        return float(penalty @ self._coefficients[1:] ** 2 + np.log(pivots**2 / penalty).sum()) / 2

    def worth(self) -> dict[Term, float]:
        """Half of Wald's statistic for each term of the first design."""
        worth, design = {}, self._designs[0]
        for term, own in zip(design.terms, design.spans, strict=True):
            root, coefficients = self.inverse_root[own], self._coefficients[own]
            worth[term] = float(coefficients @ dposv(root @ root.T, coefficients)[1]) / 2
        return worth


def spans(sizes: Sequence[int], first: int = 0) -> list[slice]:
    return list(starmap(slice, pairwise(accumulate(sizes, initial=first))))
