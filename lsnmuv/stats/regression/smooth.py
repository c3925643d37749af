"""A sum of penalised terms, and the Newton step that moves its coefficients and its ridges."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtri

from lsnmuv.errors import FitError
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.terms import Regressor, Term

BLOCK = 2**12  # rows of a design that are held at once; they fit the processor's cache
# A ridge is a share of its term's information, so it carries over to another fit. Within these
# limits the system stays well conditioned, and a term that has shrunk can recover.
RIDGES = 1e-10, 3.0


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
        self._matrix = self._build(slice(0, rows)) if rows <= BLOCK else None
        known = [
            start.terms.get(t) or (np.zeros(sum(t.sizes)), np.full(len(t.sizes), 2 / rows))
            for t in terms
        ]
        self.coefficients: Array = np.concatenate([[start.constant], *(c for c, _ in known)])
        self.ridges: Array = np.concatenate([[2 / rows], *(ridges for _, ridges in known)])

    def block(self, rows: slice) -> Array:
        return self._build(rows) if self._matrix is None else self._matrix

    def at(self, rows: Index, regressor: Regressor, moved: Index) -> Array:
        """On these rows, but with one regressor's values taken from the rows `moved`."""
        blocks = [
            term.at(*(r.codes[moved if r is regressor else rows] for r in term.regressors))
            for term in self.terms
        ]
        return np.concatenate([np.ones((1, len(rows))), *blocks])

    def values(self) -> Array:
        if self._matrix is not None:
            return self.coefficients @ self._matrix
        total = np.full(self._rows, self.coefficients[0])
        for (term, (own, _)), codes in zip(self.sum().terms.items(), self._codes, strict=True):
            total += term.combine(own, *codes)
        return total

    def project(self, values: Array) -> Array:
        if self._matrix is not None:
            return self._matrix @ values
        pairs = zip(self.terms, self._codes, strict=True)
        return np.concatenate([[values.sum()], *(t.project(values, *codes) for t, codes in pairs)])

    def sum(self) -> Sum:
        terms, first, group = {}, 1, 1
        for term in self.terms:
            size, groups = sum(term.sizes), len(term.sizes)
            terms[term] = self.coefficients[first:][:size], self.ridges[group:][:groups]
            first, group = first + size, group + groups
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
        first = group = 0
        for design in designs:  # each gets a view of its share
            size, groups = len(design.coefficients), len(design.ridges)
            design.coefficients = self._coefficients[first : first + size]
            design.ridges = self._ridges[group : group + groups]
            first, group = first + size, group + groups

    def gram(self, *factors: Array) -> Array:
        """Of the designs, the rows of each multiplied by its factor."""
        total, rows = np.zeros((len(self._coefficients),) * 2), len(factors[0])
        for start in range(0, rows, BLOCK):
            block = slice(start, min(start + BLOCK, rows))
            weighted, first = np.empty((len(total), block.stop - start)), 0
            for design, factor in zip(self._designs, factors, strict=False):
                last = first + len(design.coefficients)
                np.multiply(design.block(block), factor[block], out=weighted[first:last])
                first = last
            total += weighted @ weighted.T
        return total

    def step(self, information: Array, *scores: Array) -> float:
        """One Newton step and one Fellner-Schall update. Returns the log-likelihood it expects."""
        weights = np.add.reduceat(information.diagonal(), self._firsts)
        penalty = (self._ridges * weights).repeat(self._sizes)
        penalty[0] = 0
        root, failed = dpotrf(information + np.diag(penalty), overwrite_a=True)
        if failed:
            raise FitError("the spline fit met a singular system")
        self._state = root.diagonal()[1:].copy(), penalty[1:]
        self.inverse_root: Array = dtrtri(root, overwrite_c=True)[0]
        pairs = zip(self._designs, scores, strict=False)
        gradient = np.concatenate([design.project(score) for design, score in pairs])
        move = (gradient - penalty * self._coefficients) @ self.inverse_root
        self._coefficients += self.inverse_root @ move

        freedom = 1 - penalty * np.einsum("ij,ij->i", self.inverse_root, self.inverse_root)
        sizes = np.add.reduceat(self._coefficients**2, self._firsts) * weights
        ridges = np.add.reduceat(freedom, self._firsts) / (sizes + 1e-300)
        self._ridges[:] = np.minimum(np.maximum(ridges, RIDGES[0]), RIDGES[1])
        return float(move @ move) / 2

    def cost(self) -> float:
        """How far the marginal likelihood lies below the likelihood, by Laplace's method."""
        pivots, penalty = self._state
        return float(penalty @ self._coefficients[1:] ** 2 + np.log(pivots**2 / penalty).sum()) / 2

    def worth(self) -> dict[Term, float]:
        """Half of Wald's statistic for each term of the first design."""
        worth, first = {}, 1
        for term in self._designs[0].terms:
            own = slice(first, first + sum(term.sizes))
            root, coefficients = self.inverse_root[own], self._coefficients[own]
            worth[term] = float(coefficients @ dposv(root @ root.T, coefficients)[1]) / 2
            first = own.stop
        return worth
