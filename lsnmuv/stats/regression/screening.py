"""Cheap guesses at what a further term would add to a fit, so that few need fitting.

Each is a score test for the smoothest few functions of the term, in the location and in the log
scale. Half its statistic is about the log-likelihood that those functions would add.
"""

from collections.abc import Sequence
from itertools import combinations
from math import log

import numpy as np

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.algebra import add_gram, explained_shares
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.kernels import collect, gather
from lsnmuv.stats.regression.responses import Pulls
from lsnmuv.stats.regression.terms import DETAIL, POLYNOMIALS, Regressor

SCREEN_ROWS = 16_000  # a longer table is screened on its first rows: a needed term shows there too
SCALE_FUNCTIONS = 3  # a scale is seen less sharply than a location, so rougher ones add only noise
PRODUCTS = (0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0)  # of two regressors' polynomials


class Scores:
    """What a fit left over, on the rows that are screened."""

    def __init__(self, pulls: Pulls, scale: Array) -> None:
        self._pull, self._stretch, weight = pulls[0], pulls[2], 1 / scale
        # A few rows with a tiny scale must not be all that is looked at.
        self._weight = np.minimum(weight, 3 * weight.sum() / len(weight))

    def gains(self, functions: Array, present: Sequence[int]) -> Array:
        """For each regressor of `functions`, with the same functions of `present` held fixed."""
        return np.add(*self._beyond(functions, [functions[at] for at in present]))

    def joint_gains(self, functions: Array, present: Sequence[int]) -> Array:
        """For each regressor: the most that its products with one of `present` add to f."""
        gains = []
        for at in present:
            products = functions[:, :2, None] * functions[at, :2]
            products = products.reshape(len(functions), 4, -1)
            gains.append(_gains(products, 4, [], self._weight, self._pull))
        most: Array = np.max(gains, axis=0)
        return most

    def detail_gains(self, regressor: Regressor) -> tuple[float, float]:
        """What an effect for each of its cells adds to the location, and to the scale."""
        cells = regressor.cells[:SCREEN_ROWS]
        ones = np.ones(len(cells))
        return _by_cell(cells, self._weight, self._pull), _by_cell(cells, ones, self._stretch)

    def pair_gains(self, functions: Array) -> tuple[Array, Array]:
        """For each two regressors: what their products add to the location, and to the scale."""
        pairs = list(combinations(functions, 2))
        products = np.empty((len(pairs), len(PRODUCTS), len(self._pull)))
        for own, (first, second) in zip(products, pairs, strict=True):
            for product, (i, j) in zip(own, PRODUCTS, strict=True):
                np.multiply(first[i], second[j], out=product)
        return self._beyond(products, list(functions[:, :SCALE_FUNCTIONS]))

    def _beyond(self, candidates: Array, fixed: Sequence[Array]) -> tuple[Array, Array]:
        ones, smoothest = np.ones(len(self._pull)), [own[:SCALE_FUNCTIONS] for own in fixed]
        return (
            _gains(candidates, candidates.shape[1], fixed, self._weight, self._pull),
            _gains(candidates, SCALE_FUNCTIONS, smoothest, ones, self._stretch),
        )


def functions_of(regressors: Sequence[Regressor]) -> Array:
    """Regressors by polynomials by rows."""
    functions = np.empty((len(regressors), POLYNOMIALS, len(regressors[0].codes[:SCREEN_ROWS])))
    for own, regressor in zip(functions, regressors, strict=True):
        gather(regressor.polynomials, regressor.codes[:SCREEN_ROWS], own)
    return functions


def _by_cell(cells: Index, weight: Array, score: Array) -> float:
    """The gain in marginal likelihood, with the cells' effects as a variance component."""
    information = collect(weight * weight, cells, 2 * DETAIL)
    sums, count = collect(weight * score, cells, 2 * DETAIL), np.count_nonzero(information)
    variance = score @ score / len(score) - (score.sum() / len(score)) ** 2
    excess = max(1.0, float(sums @ (sums / (information + 1e-300)) / (variance + 1e-300) / count))
    return float(count * (excess - 1 - log(excess)) / 2)


def _gains(
    candidates: Array, size: int, fixed: Sequence[Array], weight: Array, score: Array
) -> Array:
    """Half the score statistic of each candidate's first `size` functions, less its mean."""
    held = np.concatenate([np.ones((1, len(score))), *fixed, (score / weight)[None]])
    gram, precision = np.zeros((len(held), len(held))), weight * weight
    add_gram(held, held, precision, gram, 0, 0)
    held *= precision
    # One product is faster than one for each candidate, even with the functions that go unused.
    overlap = (candidates.reshape(-1, len(score)) @ held.T).reshape(len(candidates), -1, len(held))
    shares = explained_shares(gram, np.ascontiguousarray(overlap[:, :size]), candidates, precision)
    return (len(score) * shares - size) / 2
