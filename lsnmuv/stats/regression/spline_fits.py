"""The spline regressions of one table: bases built once a column, and each fit made once."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array, standardised
from lsnmuv.stats.regression.entropy import entropy
from lsnmuv.stats.regression.location_scale import Fit, fit_location_scale
from lsnmuv.stats.regression.splines import SplineBasis

LOCATION_SPLINES = 13  # at 1,000 rows or fewer, rising to 18 at 10,000
SCALE_SPLINES = 10
COST_OF_A_LAW = 12.0  # in log-likelihood: what an estimated noise law must gain over the normal


class Bases(NamedTuple):
    for_location: list[SplineBasis]
    for_scale: list[SplineBasis]

    def designs(self) -> tuple[list[Array], list[Array]]:
        return [b.design for b in self.for_location], [b.design for b in self.for_scale]


class Scored(NamedTuple):
    regressors: tuple[str, ...]  # in the order of the fit's terms
    fit: Fit
    likelihood: float


class SplineFits:
    """With `additive`, the scale is one constant.

    A fit starts from the fit without its weakest regressor. That start depends on the set alone,
    so no answer depends on what was asked before.
    """

    def __init__(
        self,
        columns: Mapping[str, Array],
        additive: bool = False,
        after_fit: Callable[[], None] = lambda: None,
    ) -> None:
        self.columns = {name: standardised(values) for name, values in columns.items()}
        self.rows = len(next(iter(columns.values())))
        # Settings are stated for up to 1,000 rows. Misfit grows beyond that, and so must some.
        self.thousands = max(1.0, self.rows / 1000)
        self._additive = additive
        self._after_fit = after_fit
        self._rounding = {name: _rounding_variance(x) for name, x in self.columns.items()}
        bases = {name: self.new_bases(values) for name, values in self.columns.items()}
        self.location_bases = {name: b for name in bases for b in bases[name].for_location}
        self.scale_bases = {name: b for name in bases for b in bases[name].for_scale}
        self._fits: dict[Residual, Scored] = {}

    def __call__(self, residual: Residual) -> Array:
        """The residual's values."""
        if not residual.given:
            return self.columns[residual.variable]
        return self.residual_and_scale(residual)[0]

    def residual_and_scale(self, residual: Residual, ignoring: str = "") -> tuple[Array, Array]:
        """With `ignoring`, that regressor takes part in the fit but its terms are not applied."""
        regressors, fit, _ = self.scored(residual)
        return self._apply(residual.variable, regressors, fit, ignoring)

    def scored(self, residual: Residual) -> Scored:
        if residual not in self._fits:
            self._fits[residual] = self._fit(*residual)
            self._after_fit()
        return self._fits[residual]

    def likelihood(self, variable: str, residual: Array, scale: Array) -> float:
        """The log-likelihood of a variable that a regression left with this residual and scale."""
        spread = residual.var() + 1e-300
        normal = -self.rows * np.log(2 * np.pi * np.e * spread) / 2
        estimated = -self.rows * entropy(residual) - COST_OF_A_LAW
        # No regression can predict a rounded value more finely than it was rounded. Without this,
        # a scale that collapses on tied values would earn any likelihood.
        variance = scale**2 + self._rounding[variable] / spread
        return float(max(normal, estimated) - np.log(variance).sum() / 2)

    def bases(self, regressors: Sequence[str]) -> Bases:
        for_scale = [] if self._additive else [self.scale_bases[name] for name in regressors]
        return Bases([self.location_bases[name] for name in regressors], for_scale)

    def new_bases(self, values: Array) -> Bases:
        """The bases of one regressor."""
        growth = min(self.thousands, 10) ** 0.15
        for_location = [SplineBasis(values, round(LOCATION_SPLINES * growth))]
        if self._additive:
            return Bases(for_location, [])
        return Bases(for_location, [SplineBasis(values, round(SCALE_SPLINES * growth), line=0)])

    def _fit(self, variable: str, given: frozenset[str]) -> Scored:
        regressors = sorted(given)
        if len(regressors) > 1:
            regressors.sort(key=lambda name: -self.scored(Residual(variable, [name])).likelihood)
        start = self.scored(Residual(variable, regressors[:-1])).fit if regressors else None
        fit = fit_location_scale(self.columns[variable], *self.bases(regressors), start)
        values, scale = self._apply(variable, regressors, fit)
        if not np.isfinite(values).all():
            raise FitError(f"the spline fit {Residual(variable, given)} is not finite")
        return Scored(tuple(regressors), fit, self.likelihood(variable, values, scale))

    def _apply(
        self, variable: str, regressors: Sequence[str], fit: Fit, ignoring: str = ""
    ) -> tuple[Array, Array]:
        for_location, for_scale = self.bases(regressors).designs()
        if ignoring:
            at = regressors.index(ignoring)
            for designs in filter(None, (for_location, for_scale)):
                designs[at] = np.zeros_like(designs[at])
        location, scale = fit.predict(for_location, for_scale, self.rows)
        return (self.columns[variable] - location) / scale, scale


def _rounding_variance(values: Array) -> float:
    """Of an error spread evenly over the usual gap between values: next to 0 without ties."""
    return float(np.median(np.diff(np.unique(values))) ** 2 / 12)
