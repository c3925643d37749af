"""A regression for when the effective noise depends on the regressors.

On a -> b -> c with a <- u -> c, a regression of c on b takes part of u's effect for b's. Its
residual then depends on b's residual, though the true effective noise of c does not. But b is a
function of a and of a noise that c's effective noise lacks, so b says no more about it once a is
known. With a as a control, the fit of

    c = f(b) + g(b) * eta,    eta = m(a) + s(a) * noise

therefore finds the true f and g. The residual is eta, which is still one of the paper's h for the
regressor b alone: the control only helps to choose among them.
"""

from copy import copy

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.location_scale import Fit, Smooth, fit_location_scale
from lsnmuv.stats.spline_fits import SplineFits
from lsnmuv.stats.splines import SplineBasis

ROUNDS = 3  # one leaves a bias that a test sees at 20,000 rows


def controls_for(residual: Residual, other: Residual) -> frozenset[str]:
    """The controls for `residual` when it is tested against `other`. Mostly there are none.

    They are what `other` is regressed on, if its variable stands as a parent and not as a child.
    """
    if other.variable not in residual.given or residual.variable in other.given:
        return frozenset()
    return other.given - residual.given


def two_level_residual(fits: SplineFits, residual: Residual, controls: frozenset[str]) -> Array:
    y = fits.columns[residual.variable]
    regressors, fit = fits.scored(residual)[:2]
    location_bases = [fits.location_bases[name] for name in regressors]
    scale_bases = [fits.scale_bases[name] for name in regressors]
    for_location = [basis.design for basis in location_bases]
    for_scale = [basis.design for basis in scale_bases]

    def outer_level(fit: Fit) -> tuple[Array, Array]:
        """f and g: the terms of the regressors, which come before those of the controls."""
        own = Fit(_first(fit.location, for_location), _first(fit.log_scale, for_scale))
        return own.predict(for_location, for_scale, fits.rows)

    # With g held fixed, both the location f + g * m and the log scale are sums of spline terms.
    for _ in range(ROUNDS):
        _, scale = outer_level(fit)
        inner_location = [_times(fits.location_bases[name], scale) for name in sorted(controls)]
        inner_scale = [fits.scale_bases[name] for name in sorted(controls)]
        fit = fit_location_scale(y, location_bases + inner_location, scale_bases + inner_scale, fit)
    location, scale = outer_level(fit)
    values = (y - location) / scale
    if not np.isfinite(values).all():
        raise FitError("the two-level fit gave values that are not finite")
    return values


def _first(smooth: Smooth, designs: list[Array]) -> Smooth:
    return smooth._replace(coefficients=smooth.coefficients[: 1 + sum(map(len, designs))])


def _times(basis: SplineBasis, factor: Array) -> SplineBasis:
    scaled = copy(basis)
    scaled.design = basis.design * factor
    return scaled
