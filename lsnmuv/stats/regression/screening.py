"""Cheap guesses at what a further term would add to a fit, so that few need fitting.

Each is a score test for the smoothest few functions of the term, in the location and in the log
scale. Half its statistic is about the log-likelihood that those functions would add.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.location_scale import Levels
from lsnmuv.stats.regression.terms import Regressor

SCREEN_ROWS = 2**14  # a longer table is screened on its first rows
SCALE_FUNCTIONS = 3
PRODUCTS = [0, 0, 1, 1, 0, 2], [0, 1, 0, 1, 2, 0]  # of two regressors' polynomials


class Scores:
    """What a fit left over, row by row."""

    def __init__(self, levels: Levels) -> None:
        pull, _, stretch = (part[:SCREEN_ROWS] for part in levels.pulls())
        self._weight = 1 / levels.scale[:SCREEN_ROWS]
        # A few rows with a tiny scale must not be all that is looked at.
        self._weight = np.minimum(self._weight, 3 * self._weight.mean())
        self._pull, self._stretch = pull, stretch

    def gains(self, functions: Array, present: Sequence[int]) -> Array:
        """For each regressor of `functions`, with the same functions of `present` held fixed."""
        location = _gains(functions, self._weight, self._pull, present)
        ones = np.ones(len(self._pull))
        return location + _gains(functions[:, :SCALE_FUNCTIONS], ones, self._stretch, present)

    def joint_gains(self, functions: Array, present: Sequence[int]) -> Array:
        """For each regressor: the most that its products with one of `present` add to f."""
        weighted, fixed = functions[:, PRODUCTS[0][:4]] * self._weight, self._weight[None]
        partners = functions[present][:, PRODUCTS[1][:4]]
        return np.max([_beyond(weighted * own, fixed, self._pull) for own in partners], axis=0)

    def detail_gains(self, regressor: Regressor) -> tuple[float, float]:
        """What an effect for each of its cells adds to the location, and to the scale."""
        cells = regressor.cells[:SCREEN_ROWS]
        ones = np.ones(len(cells))
        return _by_cell(cells, self._weight, self._pull), _by_cell(cells, ones, self._stretch)

    def pair_gains(self, functions: Array) -> tuple[Array, Array]:
        """For each two regressors: what their products add to the location, and to the scale."""
        first, second = np.array(list(combinations(range(len(functions)), 2))).T
        products = functions[first[:, None], PRODUCTS[0]] * functions[second[:, None], PRODUCTS[1]]
        fixed = np.concatenate([np.ones((1, len(self._pull))), *functions[:, :3]])
        return (
            _beyond(products * self._weight, fixed * self._weight, self._pull),
            _beyond(products[:, :3], fixed, self._stretch),
        )


def functions_of(regressors: Sequence[Regressor]) -> Array:
    """Regressors by polynomials by rows."""
    return np.array([r.polynomials.take(r.codes[:SCREEN_ROWS], axis=1) for r in regressors])


def _by_cell(cells: Index, weight: Array, score: Array) -> float:
    """The gain in marginal likelihood, with the cells' effects as a variance component."""
    information = np.bincount(cells, weight * weight)
    sums, count = np.bincount(cells, weight * score), np.count_nonzero(information)
    excess = max(1.0, (sums**2 / (information + 1e-300)).sum() / (score.var() + 1e-300) / count)
    return float(count * (excess - 1 - np.log(excess)) / 2)


def _gains(functions: Array, weight: Array, score: Array, present: Sequence[int]) -> Array:
    weighted = functions * weight
    return _beyond(weighted, np.concatenate([weight[None], *weighted[list(present)]]), score)


def _beyond(candidates: Array, fixed: Array, score: Array) -> Array:
    """Half the score statistic of each candidate, beyond the fixed functions, less its mean."""
    count, size, rows = candidates.shape
    gram = fixed @ fixed.T
    inverse = np.linalg.inv(gram + 1e-8 * gram[0, 0] * np.eye(len(gram)))
    score = score - inverse @ (fixed @ score) @ fixed
    overlap = (candidates.reshape(-1, rows) @ fixed.T).reshape(count, size, -1)
    information = candidates @ candidates.swapaxes(1, 2)
    information -= overlap @ inverse @ overlap.swapaxes(1, 2)
    gradient = (candidates @ score)[..., None]
    step = np.linalg.solve(information + 1e-6 * gram[0, 0] * np.eye(size), gradient)
    result: Array = (gradient * step).sum(axis=(1, 2)) * rows / (2 * score @ score + 1e-300)
    return result - size / 2
