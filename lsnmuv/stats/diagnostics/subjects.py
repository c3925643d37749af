"""Columns in which the rows of one subject are alike."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.groups import Codes

# The least that dependence must add to the variance of a correlation, as a share of it. Below
# this, a test at level 0.01 stays under 0.02.
LEAST_INFLATION = 0.2


def renumbered(labels: Array | Codes) -> Codes:
    return np.unique(labels, return_inverse=True)[1]


def means_by(subjects: Codes, values: Array) -> Array:
    """A row for each subject."""
    sums = np.column_stack([np.bincount(subjects, column) for column in values.T])
    means: Array = sums / np.bincount(subjects)[:, None]
    return means


def intraclass(series: Array, subjects: Codes) -> float:
    """Scaled so that the product of two is what they add to Moulton's variance inflation.

    That is (m - 1) r r', for subjects of m rows between which the correlations are r and r'.
    """
    series = series - series.mean()
    pairs = int(np.sum(np.bincount(subjects) ** 2)) - len(series)
    products = np.sum(np.bincount(subjects, series) ** 2) / (series @ series + 1e-12) - 1
    return float(max(products, 0) * np.sqrt(len(series) / max(pairs, 1)))


def likeness(
    columns: Mapping[str, Array], subjects: Codes, may_be_measured: bool
) -> tuple[dict[str, float], dict[str, float]]:
    """For each column, the p-value of a one-way analysis of variance, and the share explained.

    Numbers that `may_be_measured`, such as 1 to 40, could be a cause. But the means of a cause's
    values lie on a curve, and those of subjects do not.
    """
    sizes = np.bincount(subjects)
    count, rows = len(sizes), len(subjects)
    if not 2 <= count <= 0.75 * rows:
        return dict.fromkeys(columns, 1.0), dict.fromkeys(columns, 0.0)
    scores = np.column_stack(list(columns.values()))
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
    return (
        dict(zip(columns, np.where(matters, p_values, 1), strict=True)),
        dict(zip(columns, np.where(matters, share, 0), strict=True)),
    )
