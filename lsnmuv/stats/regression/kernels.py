"""The loops of a fit that numpy would spread over many calls.

Two designs can move together, so what is known of the rows comes in two layers: `scores` has the
log-likelihood's slope along each design's values, and `bends` its curvature along the first, across
the two, and along the second. Where there is no second design, its values are zero.
"""

from math import log, sqrt

import numpy as np

from lsnmuv.jit import compiled
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index

LONGEST_STEP = 1.5  # in Newton steps; the curvature is local, and holds no further
TILE_ROWS = 512  # of a design, few enough to stay in the processor's cache

Four = tuple[float, float, float, float]


@compiled
def gather(table: Array, codes: Index, out: Array) -> None:
    """`table[:, codes]`."""
    for function in range(len(table)):
        for row in range(len(codes)):
            out[function, row] = table[function, np.uintp(codes[row])]  # unsigned: no test of sign


@compiled
def spread(table: Array, codes: Index, out: Array) -> None:
    """`out += table[codes]`."""
    for row in range(len(codes)):
        out[row] += table[np.uintp(codes[row])]


@compiled
def collect(values: Array, codes: Index, bins: int) -> Array:
    """The sum of the values of each code."""
    sums = np.zeros(bins)
    for row in range(len(codes)):
        sums[np.uintp(codes[row])] += values[row]
    return sums


@compiled
def spread_products(first: Array, second: Array, left: Index, right: Index, out: Array) -> None:
    """`out += (first[:, left] * second[:, right]).sum(axis=0)`."""
    for k in range(len(first)):
        for row in range(len(out)):
            out[row] += first[k, np.uintp(left[row])] * second[k, np.uintp(right[row])]


@compiled
def collect_products(values: Array, first: Array, left: Index, right: Index, bins: int) -> Array:
    """For each function of `first[:, left] * values`, its sum over each code in `right`."""
    sums = np.zeros((len(first), bins))
    for k in range(len(first)):
        for row in range(len(values)):
            sums[k, np.uintp(right[row])] += first[k, np.uintp(left[row])] * values[row]
    return sums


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


@compiled
def student_pulls(values: Array, location: Array, scale: Array, degrees: float) -> Array:
    """The three parts of `Pulls` under Student's law."""
    pulls = np.empty((3, len(location)))
    for row in range(len(location)):
        residual = (values[row] - location[row]) / scale[row]
        weight = (degrees + 1) / (degrees + residual * residual)
        pulls[0, row] = weight * residual
        pulls[1, row] = weight * ((degrees + 1) / (degrees + 3))
        pulls[2, row] = weight * residual * residual - 1
    return pulls


@compiled
def along_location(pulls: Array, scale: Array, g: Array, scores: Array, bends: Array) -> None:
    """Fill `scores` and `bends` for f and m, where the location is f + g m."""
    for row in range(len(scale)):
        precision = 1 / scale[row]
        scores[0, row] = pulls[0, row] * precision
        bends[0, row] = pulls[1, row] * precision * precision
    for row in range(len(scale)):
        scores[1, row] = scores[0, row] * g[row]
        bends[1, row] = bends[0, row] * g[row]
        bends[2, row] = bends[1, row] * g[row]


@compiled
def along_scale(
    pulls: Array, information: float, lever: Array, free: Array, scores: Array, bends: Array
) -> float:
    """Fill `scores` and `bends` for log g and log s, and return a row's mean information.

    g multiplies m too, so log g moves the location by `lever` scales. Only `free` rows follow it.
    """
    rows, mean_pull, leverage = len(lever), 0.0, 0.0
    for row in range(rows):
        mean_pull += pulls[0, row] * lever[row]
        leverage += pulls[1, row] * lever[row] * lever[row]
    mean_pull /= rows
    for row in range(rows):
        scores[1, row] = pulls[2, row] * free[row]
        scores[0, row] = scores[1, row] + pulls[0, row] * lever[row] - mean_pull
    for row in range(rows):
        # Newton's curvature, but at least half of Fisher's: it vanishes with the residual.
        bends[1, row] = bends[2, row] = information * max(pulls[2, row] + 1, 0.5)
        bends[0, row] = bends[1, row] + pulls[1, row] * lever[row] * lever[row]
    return information + leverage / rows


@compiled
def penalised(information: Array, groups: Index, ridges: Array, penalty: Array) -> Array:
    """Fill `penalty`, and return the information with it on its diagonal.

    Group k runs from `groups[k]` to `groups[k + 1]`. Its ridge is a share of its information.
    """
    system = information.copy()
    for group in range(1, len(ridges)):  # the first is the constant
        total = 0.0
        for at in range(groups[group], groups[group + 1]):
            total += information[at, at]
        for at in range(groups[group], groups[group + 1]):
            penalty[at] = ridges[group] * total
            system[at, at] += penalty[at]
    return system


@compiled
def advance(
    values: Array, changes: Array, bends: Array, slope: float, penalty: Array, move: Array
) -> float:
    """Add to `values` the best multiple of `changes`, which `move` makes, and return it."""
    curvature = 1e-300
    for at in range(len(move)):
        curvature += penalty[at] * move[at] * move[at]
    for row in range(values.shape[1]):
        u, v = changes[0, row], changes[1, row]
        curvature += bends[0, row] * u * u + 2 * bends[1, row] * u * v + bends[2, row] * v * v
    length = min(slope / curvature, LONGEST_STEP)
    for layer in range(2):
        for row in range(values.shape[1]):
            values[layer, row] += length * changes[layer, row]
    return length


@compiled
def update_ridges(
    inverse: Array, penalty: Array, coefficients: Array, groups: Index, limits: Array, ridges: Array
) -> None:
    """Fellner and Schall's rule: a group's penalty is its freedom over its squared size.

    `inverse` is that of the system's lower Cholesky factor.
    """
    variances = np.zeros(len(penalty))
    for row in range(len(penalty)):
        for at in range(row + 1):
            variances[at] += inverse[row, at] * inverse[row, at]
    for group in range(1, len(ridges)):
        freedom, paid = 0.0, 1e-300
        for at in range(groups[group], groups[group + 1]):
            freedom += 1 - penalty[at] * variances[at]
            paid += penalty[at] * coefficients[at] * coefficients[at]
        ridges[group] = min(max(ridges[group] * freedom / paid, limits[0, group]), limits[1, group])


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
    _factor_rows(root, np.intp(0), size + 1)  # its last row is then the whitened coefficients
    statistic = 0.0
    for j in range(size):
        statistic += root[size, j] ** 2
    return statistic


@compiled
def bent_normal(rising: Array, ranks: Index, scores: Array, least_run: float) -> Array:
    """Log densities, less the normal constant, where `rising[ranks]` have these normal scores."""
    densities = np.empty(len(rising))
    for piece in range(len(ranks) - 1):
        first, last = ranks[piece], ranks[piece + 1]
        rise, run = scores[piece + 1] - scores[piece], rising[last] - rising[first]
        log_slope, slope = log(rise / (run + least_run * rise)), rise / (run + 1e-300)
        for row in range(first, last + 1):
            score = scores[piece] + slope * (rising[row] - rising[first])
            densities[row] = log_slope - score * score / 2
    return densities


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
    _factor_rows(root, np.intp(0), fixed)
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
        _factor_rows(root, fixed, last + 1)
        for j in range(fixed, last):
            shares[which] += root[last, j] ** 2
        shares[which] /= shares[which] + root[last, last] ** 2
    return shares


@compiled
def _factor_rows(matrix: Array, first: int, end: int) -> None:
    """Continue a lower Cholesky factor in place, through these rows."""
    for i in range(first, end):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = sqrt(rest) if i == j else rest / matrix[j, j]
