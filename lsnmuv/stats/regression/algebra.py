"""The small dense algebra of a fit, compiled: at these sizes LAPACK's calls outweigh its sums.

Matrices are lower triangles. Group k of the coefficients, which share a ridge, runs from
`groups[k]` to `groups[k + 1]`; the first is the constant, which has no penalty. The functions share
a file because numba's cache notices changes file by file.
"""

from math import log, sqrt

import numpy as np

from lsnmuv.jit import compiled
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index

TILE_ROWS = 512  # of a design, few enough to stay in the processor's cache
# A ridge is a share of its term's information, so it carries over to another fit. Within these
# limits the system stays well conditioned, and a term that has shrunk can recover.
LEAST_RIDGE, MOST_RIDGE = 1e-10, 3.0

Four = tuple[float, float, float, float]


@compiled
def add_gram(first: Array, second: Array, weight: Array, out: Array, top: int, left: int) -> None:
    """Add `first * weight @ second.T` to `out[top:, left:]`, sure only of the lower triangle.

    Tiles of four by four stay in registers. For a few dozen functions that halves BLAS's time.
    """
    for start in range(0, len(weight), TILE_ROWS):
        rows = range(np.uintp(start), np.uintp(min(start + TILE_ROWS, len(weight))))
        for i in range(0, len(first), 4):
            for j in range(0, min(len(second), top + i + 4 - left), 4):
                p = q = r = s = (0.0, 0.0, 0.0, 0.0)
                for row in rows:
                    a, b, w = _four(first, i, row), _four(second, j, row), weight[row]
                    p, q = _plus(p, w * a[0], b), _plus(q, w * a[1], b)
                    r, s = _plus(r, w * a[2], b), _plus(s, w * a[3], b)
                for k in range(min(4, len(first) - i)):
                    for n in range(min(4, len(second) - j)):
                        out[top + i + k, left + j + n] += (p, q, r, s)[k][n]


@compiled
def invert(
    information: Array, groups: Index, ridges: Array, penalty: Array, inverse: Array
) -> None:
    """Fill `penalty`, and `inverse` with that of the penalised information's Cholesky factor.

    A ridge is a share of its group's information. A singular system leaves NaN.
    """
    matrix = information.copy()
    for group in range(1, len(ridges)):
        total = 0.0
        for at in range(groups[group], groups[group + 1]):
            total += information[at, at]
        for at in range(groups[group], groups[group + 1]):
            penalty[at] = ridges[group] * total
            matrix[at, at] += penalty[at]
    for i in range(len(matrix)):  # by bordering, which needs no factor and so one division a row
        row, given, pivot = inverse[i], matrix[i], matrix[i, i]
        row[:] = 0
        for k in range(i):
            above, weight = inverse[k], 0.0
            for j in range(k + 1):
                weight += above[j] * given[j]
            pivot -= weight * weight
            for j in range(k + 1):
                row[j] -= weight * above[j]
        row[i], scale = 1, 1 / sqrt(pivot)
        for j in range(i + 1):
            row[j] *= scale


@compiled
def newton(
    inverse: Array, gradient: Array, penalty: Array, coefficients: Array, move: Array
) -> float:
    """Fill `move` with Newton's step, and return the penalised log-likelihood's slope along it."""
    slope = 0.0
    for i in range(len(move)):
        whitened, move[i] = 0.0, 0.0
        for j in range(i + 1):
            whitened += inverse[i, j] * (gradient[j] - penalty[j] * coefficients[j])
        for j in range(i + 1):
            move[j] += whitened * inverse[i, j]
        slope += whitened * whitened
    return slope


@compiled
def update_ridges(
    inverse: Array, penalty: Array, coefficients: Array, groups: Index, fitted: Index, ridges: Array
) -> None:
    """Fellner and Schall's rule: a group's penalty is its freedom over its squared size."""
    variances = np.zeros(len(penalty))
    for row in range(len(penalty)):
        for at in range(row + 1):
            variances[at] += inverse[row, at] * inverse[row, at]
    for group in fitted:
        freedom, paid = 0.0, 1e-300
        for at in range(groups[group], groups[group + 1]):
            freedom += 1 - penalty[at] * variances[at]
            paid += penalty[at] * coefficients[at] * coefficients[at]
        ridges[group] = min(max(ridges[group] * freedom / paid, LEAST_RIDGE), MOST_RIDGE)


@compiled
def laplace(inverse: Array, penalty: Array, coefficients: Array) -> float:
    """How far the marginal log-likelihood lies below the log-likelihood, by Laplace's method."""
    total = 0.0
    for at in range(1, len(penalty)):
        total += penalty[at] * coefficients[at] ** 2 - log(penalty[at] * inverse[at, at] ** 2)
    return total / 2


@compiled
def wald(inverse: Array, coefficients: Array, first: int, end: int) -> float:
    """Wald's statistic for a run of coefficients, whose covariance is `inverse.T @ inverse`."""
    size = end - first
    root = np.zeros((size + 1, size + 1))
    for row in range(first, len(inverse)):
        for i in range(size):
            for j in range(i + 1):
                root[i, j] += inverse[row, first + i] * inverse[row, first + j]
    for j in range(size):
        root[size, j] = coefficients[first + j]
    _factor_rows(root, range(size + 1))  # the last row, but for its pivot, whitens the coefficients
    statistic = 0.0
    for j in range(size):
        statistic += root[size, j] ** 2
    return statistic


@compiled
def explained_shares(gram: Array, overlap: Array, candidates: Array, precision: Array) -> Array:
    """For each candidate, the share of a score that its functions explain beyond some fixed ones.

    `gram` is that of the fixed functions and, last, the score. `overlap` holds the candidates'
    products with those. Rows weigh by `precision`. One Cholesky factor runs through the fixed
    functions, a candidate's, and the score; its first part serves every candidate.
    """
    count, size, fixed = len(overlap), overlap.shape[1], len(gram) - 1
    last = fixed + size
    root, shares = np.zeros((last + 1, last + 1)), np.zeros(count)
    # Ridges, as a regressor with few values has functions that are zero, or that repeat another's.
    for i in range(fixed):
        for j in range(i + 1):
            root[i, j] = gram[i, j]
        root[i, i] += 1e-8 * gram[0, 0]
    _factor_rows(root, range(fixed))
    for which in range(count):
        for i in range(size):
            for j in range(fixed):
                root[fixed + i, j], root[last, j] = overlap[which, i, j], gram[fixed, j]
            for j in range(i + 1):
                total = 0.0
                for row in range(len(precision)):
                    total += candidates[which, i, row] * candidates[which, j, row] * precision[row]
                root[fixed + i, fixed + j] = total
            root[fixed + i, fixed + i] += 1e-6 * gram[0, 0]
            root[last, fixed + i] = overlap[which, i, fixed]
        root[last, last] = gram[fixed, fixed] * (1 + 1e-12) + 1e-300
        _factor_rows(root, range(fixed, last + 1))
        for j in range(fixed, last):
            shares[which] += root[last, j] ** 2
        shares[which] /= shares[which] + root[last, last] ** 2
    return shares


@compiled
def _factor_rows(matrix: Array, rows: range) -> None:
    """Continue a lower Cholesky factor in place, through these rows."""
    for j in range(rows.stop):
        for i in range(max(rows.start, j), rows.stop):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = sqrt(rest) if i == j else rest / matrix[j, j]


@compiled
def _four(matrix: Array, first: int, column: int) -> Four:
    """Past the matrix's end, its last row is repeated."""
    last = len(matrix) - 1
    return (
        matrix[first, column],
        matrix[min(first + 1, last), column],
        matrix[min(first + 2, last), column],
        matrix[min(first + 3, last), column],
    )


@compiled
def _plus(sums: Four, factor: float, b: Four) -> Four:
    s = sums
    return s[0] + factor * b[0], s[1] + factor * b[1], s[2] + factor * b[2], s[3] + factor * b[3]
