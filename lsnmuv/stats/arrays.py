"""What the numerical modules share."""

from contextlib import AbstractContextManager

import numpy as np
import scipy.linalg  # noqa: F401  (scipy has a BLAS of its own, which must be loaded to be limited)
from numpy.typing import NDArray

from lsnmuv.threads import one_thread

Array = NDArray[np.float64]


def one_blas_thread() -> AbstractContextManager[object]:
    """The matrices here are small: threads would only slow them, and change their rounding."""
    return one_thread("blas")


def standardised(values: Array) -> Array:
    # Dividing by the largest size first keeps squares from overflowing or vanishing.
    scaled = values / np.abs(values).max()
    result: Array = (scaled - scaled.mean()) / scaled.std()
    return result


def twice_ranks(values: Array) -> NDArray[np.intp]:
    """Twice each value's rank from 0: a whole number, though ties share their mean rank."""
    # Rounding keeps equal rows tied, whatever the order in which a fit summed their terms.
    rounded = np.round((values - values.mean()) / (values.std() or 1.0), 10)
    _, group, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    ranks: NDArray[np.intp] = (2 * np.cumsum(counts) - counts - 1)[group]
    return ranks
