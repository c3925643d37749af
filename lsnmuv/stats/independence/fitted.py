"""A test of independence that knows its residuals were fitted.

A regression on a variable uses up the residual's dependence on it in location and scale, which is
nearly all that HSIC looks at. So where one side was regressed on the other, most of the level goes
to a second question: does the residual's shape change along the other side? Any other query is
left to HSIC.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from math import expm1, log1p, sqrt
from operator import attrgetter

import numpy as np

from lsnmuv.stats.arrays import Array, twice_ranks
from lsnmuv.stats.independence import hsic, shape
from lsnmuv.stats.independence.covariances import (
    NO_VARIANCE,
    ChiSquare,
    Features,
    Ranks,
    chi_square,
    summarise,
)
from lsnmuv.stats.independence.misfit import Levelled, level

SHAPE_SHARE = 6.0  # of the level, for each share that HSIC has
COLUMNS = hsic.FEATURES + len(shape.SHAPE_WEIGHTS) + len(shape.TREND_WEIGHTS) + 4  # a side's memory


class Side:
    """One residual, with the features that queries have needed so far.

    `regressors` holds the ranks of each by name, or None if its values have no order. `flexible`
    says that the regression was meant to remove any location and any scale, so that what is left
    of those is misfit, and no dependence.
    """

    def __init__(
        self,
        name: str,
        values: Array,
        regressors: Mapping[str, Ranks | None],
        flexible: bool = True,
    ) -> None:
        self.name, self.regressors = name, regressors
        self._values = values
        self._forgives = flexible and bool(regressors)

    @cached_property
    def plain(self) -> Features:
        features = hsic.of_ranks(self._ranks)
        if not self._forgives:
            return features
        return summarise(self._levelled.trusted(features.values))

    @cached_property
    def shapes(self) -> Features:
        return shape.shapes(self._levelled)

    @cached_property
    def trends(self) -> Features:
        return shape.trends(self._ranks)

    @cached_property
    def _ranks(self) -> Ranks:
        return twice_ranks(self._values)

    @cached_property
    def _levelled(self) -> Levelled:
        return level(self._values, [r for r in self.regressors.values() if r is not None])


class Factor(Side):
    """A column of codes for levels that have no order. Its features are their indicators."""

    @cached_property
    def plain(self) -> Features:
        levels = indicators(self._values)
        # As in Pearson's test, but a rare level is not blown up: its few rows would spoil the tail.
        sizes = np.maximum(levels.mean(axis=0) * levels.shape[1], 1)
        return summarise(levels / np.sqrt(sizes))

    @cached_property
    def trends(self) -> Features:
        return self.plain


def compare(x: Side, others: Sequence[Side], design_effect: float = 1.0) -> ChiSquare:
    """The statistic of the part that speaks most against independence, and the p-value of all.

    Each part accepts on a convex, symmetric set of jointly normal covariances. By the Gaussian
    correlation inequality, Šidák's correction then holds however the parts are related.
    """
    test = partial(chi_square, design_effect=design_effect)
    plain = test(x.plain, _jointly(others, attrgetter("plain"), hsic.joint))
    on_x = [y for y in others if x.name in y.regressors]
    on_others = any(y.name in x.regressors for y in others)
    if not (on_x or on_others):
        return plain
    total = 1 + SHAPE_SHARE
    changes = [test(y.shapes, x.trends) for y in on_x]
    if on_others:
        changes.append(test(x.shapes, _jointly(others, attrgetter("trends"), shape.joint)))
    parts = [_among(change, total / SHAPE_SHARE * len(changes)) for change in changes]
    return min([*parts, _among(plain, total)], key=lambda part: part.p_value)


def fitted_test(residual: Array, other: Array, regressors: Array | None = None) -> ChiSquare:
    """Whether `residual` is independent of the columns of `other`, taken jointly.

    `regressors` are the columns that a location-scale fit of it used. Give them when `other` is
    among them, or is the noise of one.
    """
    x = Side("", residual, {str(at): twice_ranks(c) for at, c in enumerate(_columns(regressors))})
    return compare(x, [Side("0", column, {}) for column in _columns(other)])


def shape_test(residual: Array, other: Array, regressors: Array) -> ChiSquare:
    """The second part alone: whether the shape changes, whatever location and scale do."""
    levelled = level(residual, list(map(twice_ranks, _columns(regressors))))
    trends = [shape.trends(twice_ranks(column)) for column in _columns(other)]
    return chi_square(shape.shapes(levelled), shape.joint(trends))


def indicators(codes: Array) -> Array:
    """A column of zeros and ones for each level."""
    ones: Array = np.equal.outer(codes, np.unique(codes)).astype(float)
    return ones


def _jointly(
    group: Sequence[Side],
    features: Callable[[Side], Features],
    joint: Callable[[Sequence[Features]], Features],
) -> Features:
    """Factors stand beside the other members, each with as much variance as those together."""
    blocks = [features(side) for side in group if isinstance(side, Factor)]
    if ordered := [features(side) for side in group if not isinstance(side, Factor)]:
        blocks.append(joint(ordered))
    if len(blocks) == 1:
        return blocks[0]
    return summarise(np.hstack([b.values / sqrt(max(b.traces[0], NO_VARIANCE)) for b in blocks]))


def _columns(values: Array | None) -> list[Array]:
    return [] if values is None else list(values.reshape(len(values), -1).T)


def _among(part: ChiSquare, parts: float) -> ChiSquare:
    """The chance that the least of so many p-values is this small."""
    return part._replace(p_value=-expm1(parts * log1p(-min(part.p_value, 1 - 1e-16))))
