"""Whether a residual's skew or tails change with a regressor.

Under an edge, a parent moves only the location and the scale. Behind a hidden path the child is a
mixture whose weights follow the other end, so its shape moves too. HSIC gives that little weight.
"""

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.special import ndtri

from lsnmuv.stats.arrays import Array, twice_ranks
from lsnmuv.stats.regression.location_scale import TAIL_DEGREES


def shape_gain(residual: Array, regressor: Array) -> float:
    """About the log-likelihood that a changing shape would add: half a score statistic.

    It has four degrees of freedom, so it averages 2 where the shape is fixed.
    """
    ones, pull = np.ones(len(residual)), residual / (TAIL_DEGREES + residual**2)
    fitted = np.column_stack([ones, pull, pull * residual])  # what the regression has used up
    shapes = _beyond(fitted, _polynomials(residual, 4)[:, 3:])
    trends = _beyond(ones[:, None], _polynomials(regressor, 2)[:, 1:])
    return len(residual) * float(((shapes.T @ trends) ** 2).sum()) / 2


def _polynomials(values: Array, degree: int) -> Array:
    """Of the normal scores, bounded so that no few rows decide."""
    scores = ndtri((twice_ranks(values) + 1) / (2 * len(values)))
    return np.asarray(legvander(np.tanh(scores / 2), degree))


def _beyond(known: Array, columns: Array) -> Array:
    """An orthonormal basis of what `columns` add to `known`. Ties can leave fewer, or none."""
    added = columns - known @ np.linalg.lstsq(known, columns, rcond=1e-8)[0]
    basis, sizes, _ = np.linalg.svd(added, full_matrices=False)
    return basis[:, sizes > 1e-6]
