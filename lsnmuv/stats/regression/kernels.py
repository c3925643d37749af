"""A fit's passes over the rows, compiled: numpy would spread each over many calls.

Two designs can move together, so what is known of the rows comes in two layers: `scores` has the
log-likelihood's slope along each design's values, and `bends` its curvature along the first, across
the two, and along the second. Where there is no second design, its values are zero.
"""

from math import exp, expm1, log

import numpy as np

from lsnmuv.jit import compiled
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index

LONGEST_STEP = 1.5  # in Newton steps; the curvature is local, and holds no further
LOG_SCALE_RANGE = 4.5  # how far a log scale may stray from its mean: a factor of 90
MAX_STRETCH = 7.0  # a row further out, as 1 in 1,500 is, pulls no harder on the scale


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
def bounded(log_scale: Array, level: float) -> Array:
    """Less its level, and within its range."""
    result = np.empty(len(log_scale))
    for row in range(len(log_scale)):
        result[row] = min(max(log_scale[row] - level, -LOG_SCALE_RANGE), LOG_SCALE_RANGE)
    return result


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
def interval_pulls(bounds: Array, location: Array, scale: Array) -> Array:
    """The same under the logistic law, for rows that lie between two bounds."""
    pulls = np.empty((3, len(location)))
    for row in range(len(location)):
        low = (bounds[0, row] - location[row]) / scale[row]
        high = (bounds[1, row] - location[row]) / scale[row]
        below, above, width = 1 / (1 + exp(-low)), 1 / (1 + exp(high)), high - low + 1e-12
        pulls[0, row] = below - above
        # Newton's weights, but no less than reweighted least squares would give a row far outside.
        pulls[1, row] = below * max(1 - below, 1 / (2 + abs(low))) + 1e-6
        pulls[1, row] += above * max(1 - above, 1 / (2 + abs(high)))
        pulls[2, row] = min(low * below - high * above - width / expm1(width), MAX_STRETCH)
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
    pulls: Array, information: float, lever: Array, log_g: Array, scores: Array, bends: Array
) -> float:
    """Fill `scores` and `bends` for log g and log s, and return a row's mean information.

    g multiplies m too, so log g moves the location by `lever` scales. Rows at its bound stay there.
    """
    rows, mean_pull, leverage = len(lever), 0.0, 0.0
    for row in range(rows):
        mean_pull += pulls[0, row] * lever[row]
        leverage += pulls[1, row] * lever[row] * lever[row]
    mean_pull /= rows
    for row in range(rows):
        scores[1, row] = pulls[2, row] * (abs(log_g[row]) < LOG_SCALE_RANGE)
        scores[0, row] = scores[1, row] + pulls[0, row] * lever[row] - mean_pull
    for row in range(rows):
        # Newton's curvature, but at least half of Fisher's: it vanishes with the residual.
        bends[1, row] = bends[2, row] = information * max(pulls[2, row] + 1, 0.5)
        bends[0, row] = bends[1, row] + pulls[1, row] * lever[row] * lever[row]
    return information + leverage / rows


@compiled
def advance(
    values: Array,
    changes: Array,
    bends: Array,
    slope: float,
    penalty: Array,
    move: Array,
    coefficients: Array,
) -> float:
    """Go the best length along `move`, which adds `changes` to the values, and return it."""
    curvature = 1e-300
    for at in range(len(move)):
        curvature += penalty[at] * move[at] * move[at]
    for row in range(values.shape[1]):
        u, v = changes[0, row], changes[1, row]
        curvature += bends[0, row] * u * u + 2 * bends[1, row] * u * v + bends[2, row] * v * v
    length = min(slope / curvature, LONGEST_STEP)
    for at in range(len(move)):
        coefficients[at] += length * move[at]
    for layer in range(2):
        for row in range(values.shape[1]):
            values[layer, row] += length * changes[layer, row]
    return length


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
