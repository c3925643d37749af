"""Quick residuals, on which dependence between rows is judged.

They come from cubics in normal scores. The search's own splines would not do: a curve free enough
to follow a trend, or to give each subject a level, hides the very dependence that it has fitted.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from lsnmuv.stats.arrays import Array, twice_ranks
from lsnmuv.stats.independence.fitted import indicators
from lsnmuv.stats.table import Table

DEGREE = 3
_ROWS_PER_TERM = 10


def normal_scores(values: Array) -> Array:
    scores: Array = special.ndtri(
        (twice_ranks(values / (np.abs(values).max() or 1)) + 1) / (2 * len(values))
    )
    scores -= scores.mean()
    return scores


def powers(values: Array) -> Array:
    return np.vander(values, DEGREE + 1, increasing=True)[:, 1:]


def terms_of(table: Table, name: str) -> Array:
    """The column as a regressor. The first term stands for it as a response."""
    scores = normal_scores(table.columns[name])
    if name in table.factors:
        return np.column_stack([scores, indicators(table.columns[name])])
    return powers(scores)


def residual(values: Array, terms: Sequence[Array]) -> Array:
    design = np.column_stack([np.ones(len(values)), *terms])
    left: Array = values - design @ np.linalg.lstsq(design, values, rcond=None)[0]
    return left


def in_turn(terms: Mapping[str, Array], dependence: Mapping[str, float]) -> dict[str, Array]:
    """Each column's residual on those with more `dependence`.

    A column that only inherits its dependence from a cause has none left, so each source of
    dependence shows once. A regression on all the others would hide a source behind its effects.
    """
    left, basis = {}, np.empty((len(next(iter(terms.values()), [])), 0))
    for name in sorted(terms, key=lambda name: -dependence[name]):
        own = terms[name] - terms[name].mean(axis=0)
        own -= basis @ (basis.T @ own)
        left[name] = own[:, 0]
        if (basis.shape[1] + own.shape[1]) * _ROWS_PER_TERM <= len(own):
            directions, sizes, _ = np.linalg.svd(own, full_matrices=False)
            basis = np.hstack([basis, directions[:, sizes > 1e-6]])
    return left
