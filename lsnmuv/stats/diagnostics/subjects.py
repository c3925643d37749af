"""Columns in which the rows of one subject are alike."""

import numpy as np
from scipy import special

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.diagnostics.serial import LEAST_INFLATION
from lsnmuv.stats.groups import Codes


def renumbered(labels: Array | Codes) -> Codes:
    return np.unique(labels, return_inverse=True)[1]


def means_by(subjects: Codes, values: Array) -> Array:
    """A row for each subject."""
    sums = np.column_stack([np.bincount(subjects, column) for column in values.T])
    means: Array = sums / np.bincount(subjects)[:, None]
    return means


def likeness(scores: Array, subjects: Codes, may_be_measured: bool = False) -> tuple[Array, Array]:
    """For each column, the p-value of a one-way analysis of variance, and the share explained.

    Numbers that `may_be_measured`, such as 1 to 40, could be a cause. But the means of a cause's
    values lie on a curve, and those of subjects do not.
    """
    sizes = np.bincount(subjects)
    count, rows = len(sizes), len(subjects)
    if not 2 <= count <= 0.75 * rows:
        return np.ones(scores.shape[1]), np.zeros(scores.shape[1])
    means = means_by(subjects, scores)
    within = ((scores - means[subjects]) ** 2).sum(axis=0) / (rows - count) + 1e-12
    between, freedom = sizes @ means**2 / (count - 1), count - 1
    rough = np.ones(scores.shape[1], dtype=bool)
    if may_be_measured:
        degree = min(count // 4, 12)
        root = np.sqrt(sizes)[:, None]
        curves = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), degree) * root
        left = means * root - curves @ np.linalg.lstsq(curves, means * root, rcond=None)[0]
        freedom -= degree
        beyond = (left**2).sum(axis=0) / freedom
        rough, between = beyond > between / 3, beyond
    size = rows / count
    share = np.maximum(between - within, 0) / (between + (size - 1) * within)
    matters = rough & ((size - 1) * share**2 > LEAST_INFLATION)
    p_values = special.fdtrc(freedom, rows - count, between / within)
    return np.where(matters, p_values, 1), np.where(matters, share, 0)
