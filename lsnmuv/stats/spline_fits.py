"""The spline regressions of one table: bases built once a column, and each fit made once."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array, standardised
from lsnmuv.stats.entropy import entropy
from lsnmuv.stats.location_scale import Fit, fit_location_scale
from lsnmuv.stats.splines import SplineBasis

LOCATION_SPLINES = 13  # up to 1,000 rows; more rows get more
SCALE_SPLINES = 10


class Scored(NamedTuple):
    """A fit, and its log-likelihood under the residual's own estimated law."""

    regressors: tuple[str, ...]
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
        self._after_fit = after_fit
        self.columns = {name: standardised(values) for name, values in columns.items()}
        self.rows = len(next(iter(columns.values())))
        self._rounding = {name: _rounding_variance(values) for name, values in self.columns.items()}
        bases = {name: self.bases_for(values) for name, values in self.columns.items()}
        self.location_bases = {name: pair[0] for name, pair in bases.items()}
        self.scale_bases = {} if additive else {name: pair[1] for name, pair in bases.items()}
        self._fits: dict[Residual, Scored] = {}

    def __call__(self, residual: Residual) -> Array:
        """The residual's values."""
        if not residual.given:
            return self.columns[residual.variable]
        return self.residual_and_scale(residual)[0]

    def bases_for(self, values: Array) -> tuple[SplineBasis, SplineBasis]:
        """A regressor's bases for the location and for the log scale."""
        growth = max(1.0, self.rows / 1000) ** 0.15
        return (
            SplineBasis(values, round(LOCATION_SPLINES * growth)),
            SplineBasis(values, round(SCALE_SPLINES * growth), line=0),
        )

    def residual_and_scale(self, residual: Residual, ignoring: str = "") -> tuple[Array, Array]:
        """With `ignoring`, that regressor takes part in the fit but its terms are not applied."""
        regressors, fit, _ = self.scored(residual)
        return self._apply(residual.variable, regressors, fit, ignoring)

    def scored(self, residual: Residual) -> Scored:
        if residual not in self._fits:
            self._fits[residual] = self._fit(*residual)
            self._after_fit()
        return self._fits[residual]

    def _fit(self, variable: str, given: frozenset[str]) -> Scored:
        regressors = sorted(given)
        if len(regressors) > 1:
            regressors.sort(key=lambda name: -self.scored(Residual(variable, [name])).likelihood)
        start = self.scored(Residual(variable, regressors[:-1])).fit if regressors else None
        fit = fit_location_scale(self.columns[variable], *self._bases(regressors), start)
        values, scale = self._apply(variable, regressors, fit)
        if not np.isfinite(values).all():
            raise FitError("the spline fit gave values that are not finite")
        # No regression can predict a rounded value more finely than it was rounded. Without this,
        # a scale that collapses on tied values would earn any likelihood.
        variance = scale**2 + self._rounding[variable] / (values.var() + 1e-300)
        likelihood = -np.log(variance).sum() / 2 - self.rows * entropy(values)
        return Scored(tuple(regressors), fit, float(likelihood))

    def _bases(self, regressors: Sequence[str]) -> tuple[list[SplineBasis], list[SplineBasis]]:
        return (
            [self.location_bases[name] for name in regressors],
            [self.scale_bases[name] for name in regressors if name in self.scale_bases],
        )

    def _apply(
        self, variable: str, regressors: Sequence[str], fit: Fit, ignoring: str = ""
    ) -> tuple[Array, Array]:
        for_location, for_scale = (
            [
                np.zeros_like(basis.design) if name == ignoring else basis.design
                for name, basis in zip(regressors, bases, strict=False)
            ]
            for bases in self._bases(regressors)
        )
        location, scale = fit.predict(for_location, for_scale, self.rows)
        return (self.columns[variable] - location) / scale, scale


def _rounding_variance(values: Array) -> float:
    """Of an error spread evenly over the usual gap between values: next to 0 without ties."""
    return float(np.median(np.diff(np.unique(values))) ** 2 / 12)
