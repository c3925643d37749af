"""Rows that occur more often than rounding explains."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.table import Table

LEAST_SHARE = 0.01  # fewer repeats change no finding
_SAMPLE = 500


def repeated_rows(table: Table) -> tuple[list[Diagnostic], NDArray[np.bool_]]:
    """The diagnostic, if any, and the rows that it takes for repeats."""
    repeats = np.zeros(table.rows, dtype=bool)
    ranks = np.column_stack([np.unique(x, return_inverse=True)[1] for x in table.columns.values()])
    if table.rows - ranks.max() - 1 < LEAST_SHARE * table.rows:
        return [], repeats
    distinct, first, counts = np.unique(ranks, axis=0, return_index=True, return_counts=True)
    surplus = table.rows - len(distinct)
    if surplus < LEAST_SHARE * table.rows or not (_alike(counts) or _isolated(distinct, counts)):
        return [], repeats
    message = (
        f"{surplus:,} of {table.rows:,} rows repeat an earlier one, which is more than rounding "
        "explains. Repeats look like links between all columns. Drop them with --drop-repeats"
    )
    repeats[:] = True
    repeats[first] = False
    return [Diagnostic("repeated-rows", tuple(table.columns), message)], repeats


def _isolated(distinct: NDArray[np.intp], counts: NDArray[np.intp]) -> bool:
    """Where rounding makes rows equal, it makes more rows differ by one step of rounding."""
    repeated = int(np.sum(counts > 1))
    if repeated < 3:
        return False
    sample = distinct[:: max(1, len(distinct) // _SAMPLE)]
    distance, _ = KDTree(distinct).query(sample, k=[2], p=np.inf, distance_upper_bound=1.5)
    near = np.isfinite(distance).mean() * len(distinct)
    return bool(repeated - near > 3 * np.sqrt(repeated + near))


def _alike(counts: NDArray[np.intp]) -> bool:
    """Chance does not write most rows exactly k times and few k - 1 or k + 1 times. A join does."""
    rows = np.bincount(counts, minlength=counts.max() + 2)
    return bool((rows[2:-1] > 10 + 4 * (rows[1:-2] + rows[3:])).any())
