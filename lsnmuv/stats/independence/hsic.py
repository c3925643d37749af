"""HSIC on low-rank features: linear in the number of rows.

Values become normal scores first, so the test ignores units and tails, and tied values stay tied.
The features are the leading eigenfunctions of a Gaussian kernel on those scores. Under
independence the statistic is a weighted sum of chi-squares; a shifted gamma law with the same
three moments gives the p-value.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, ndtri

from lsnmuv.stats.arrays import Array, twice_ranks

BANDWIDTH = 0.85
FEATURES = 10
JOINT_FEATURES = 36


class Features(NamedTuple):
    """One row for each row of data, and the spectrum of their covariance."""

    values: Array
    mean: Array
    traces: tuple[float, float, float]  # of the covariance, its square and its cube


def hsic_test(x: Array, y: Array) -> float:
    """The p-value for "x is independent of y". The columns of a 2-D `y` are taken jointly."""
    return p_value(features(x), [features(column) for column in y.reshape(len(y), -1).T])


def features(values: Array) -> Features:
    return _summarise(_features_by_rank(len(values))[twice_ranks(values)])


def p_value(x: Features, others: Sequence[Features]) -> float:
    y = others[0] if len(others) == 1 else _joint(others)
    rows = len(x.values)
    first, second, third = (a * b for a, b in zip(x.traces, y.traces, strict=True))
    if first < 1e-12:  # a constant is independent of everything
        return 1.0
    covariance = x.values.T @ y.values / rows - np.outer(x.mean, y.mean)
    statistic = (rows - 1) * float((covariance**2).sum())
    shape = second**3 / third**2 / 2
    return float(gammaincc(shape, max(0.0, shape + (statistic - first) * second / third / 2)))


def _summarise(values: Array) -> Features:
    mean = np.full(len(values), 1 / len(values)) @ values
    covariance = values.T @ values / len(values) - np.outer(mean, mean)
    square = covariance @ covariance
    return Features(values, mean, (covariance.trace(), square.trace(), (square * covariance).sum()))


def _joint(group: Sequence[Features]) -> Features:
    """The heaviest features of the product kernel."""
    _, _, weights = _eigenfunctions()
    joint, joint_weights = group[0].values, weights
    for member in group[1:]:
        products = np.outer(joint_weights, weights)
        # A threshold, not a count, so that the members' order cannot matter.
        cut = np.sort(products, axis=None)[-JOINT_FEATURES] * (1 - 1e-9)
        left, right = np.nonzero(products >= cut)
        joint, joint_weights = joint[:, left] * member.values[:, right], products[left, right]
    return _summarise(joint)


@lru_cache(maxsize=2)
def _features_by_rank(rows: int) -> Array:
    """The features of each whole and half rank."""
    landmarks, mixing, _ = _eigenfunctions()
    scores = ndtri(np.arange(1, 2 * rows) / (2 * rows))
    return _kernel(scores, landmarks) @ mixing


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
