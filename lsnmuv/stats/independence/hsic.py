"""HSIC on low-rank features: linear in the number of rows.

Values become normal scores first, so the test ignores units and tails, and tied values stay tied.
The features are the leading eigenfunctions of a Gaussian kernel on those scores. Under
independence the statistic is a weighted sum of chi-squares; a shifted gamma law with the same
three moments gives the p-value.
"""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from scipy.special import gammaincc, ndtri

from lsnmuv.stats.arrays import Array, twice_ranks
from lsnmuv.stats.independence.covariances import (
    NO_VARIANCE,
    Features,
    Ranks,
    squared_covariances,
    summarise,
)

BANDWIDTH = 0.85
FEATURES = 10
JOINT_FEATURES = 36


def hsic_test(x: Array, y: Array) -> float:
    """The p-value for "x is independent of y". The columns of a 2-D `y` are taken jointly."""
    return p_value(features(x), [features(column) for column in y.reshape(len(y), -1).T])


def features(values: Array) -> Features:
    return of_ranks(twice_ranks(values))


def of_ranks(ranks: Ranks) -> Features:
    return summarise(_features_by_rank(len(ranks)).take(ranks, axis=0))


def p_value(x: Features, others: Sequence[Features]) -> float:
    statistic, (first, second, third, _) = squared_covariances(x, joint(others))
    if first < NO_VARIANCE:  # a constant is independent of everything
        return 1.0
    shape = second**3 / third**2 / 2
    return float(gammaincc(shape, max(0.0, shape + (statistic - first) * second / third / 2)))


def joint(group: Sequence[Features]) -> Features:
    """The heaviest features of the product kernel."""
    if len(group) == 1:
        return group[0]
    # A feature to a row: whole rows are gathered several times faster than columns.
    products, *members = (np.ascontiguousarray(member.values.T) for member in group)
    for size, member in enumerate(members, start=2):
        left, right, _ = _heaviest(size)
        products = products[left]
        products *= member[right]
    return summarise(products.T)


@cache
def _heaviest(size: int) -> tuple[Ranks, Ranks, Array]:
    """Which features of one member fewer to multiply by which of the last, and their weights."""
    _, _, weights = _eigenfunctions()
    products = np.outer(weights if size == 2 else _heaviest(size - 1)[2], weights)
    # A threshold, not a count, so that the members' order cannot matter.
    cut = np.sort(products, axis=None)[-JOINT_FEATURES] * (1 - 1e-9)
    left, right = np.nonzero(products >= cut)
    return left, right, products[left, right]


@lru_cache(maxsize=2)
def _features_by_rank(rows: int) -> Array:
    """The features of each whole and half rank."""
    landmarks, mixing, _ = _eigenfunctions()
    scores = ndtri(np.arange(1, 2 * rows) / (2 * rows))
    blocks = np.array_split(scores, 1 + rows // 10_000)  # the kernel is wider than its features
    return np.concatenate([_kernel(block, landmarks) @ mixing for block in blocks])


@cache
def _eigenfunctions() -> tuple[Array, Array, Array]:
    """Nyström's method under the normal law: landmarks, how to mix them, and the eigenvalues."""
    landmarks = np.linspace(-4, 4, 25)
    density = np.exp(-(landmarks**2) / 2)
    root = np.sqrt(density / density.sum())
    weights, vectors = np.linalg.eigh(root[:, None] * _kernel(landmarks, landmarks) * root)
    weights, vectors = weights[::-1][:FEATURES], vectors[:, ::-1][:, :FEATURES]
    return landmarks, root[:, None] * vectors / np.sqrt(weights), weights


def _kernel(x: Array, y: Array) -> Array:
    return np.exp(-0.5 * ((x[:, None] - y) / BANDWIDTH) ** 2)
