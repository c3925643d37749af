"""A cheap guess at what each variable would add to a regression, so that few need a fit.

It is the score test for the smoothest few functions of the candidate, in the location and in the
log scale, with the same functions of the present regressors held fixed.
"""

from collections.abc import Iterable

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.location_scale import TAIL_DEGREES
from lsnmuv.stats.regression.spline_fits import SplineFits
from lsnmuv.stats.regression.splines import SplineBasis

LOCATION_FUNCTIONS = 5
SCALE_FUNCTIONS = 3


class Screen:
    def __init__(self, fits: SplineFits) -> None:
        self._fits = fits
        self._names = list(fits.columns)
        self._location = _smoothest(fits.location_bases.values(), LOCATION_FUNCTIONS)
        self._scale = _smoothest(fits.scale_bases.values(), SCALE_FUNCTIONS)

    def gains(self, residual: Residual) -> dict[str, float]:
        """About how much log-likelihood each other variable would add, largest first."""
        values, scale = self._fits.residual_and_scale(residual)
        pull = values / (TAIL_DEGREES + values**2)
        present = sorted(self._names.index(name) for name in residual.given)
        gains = _gains(self._location, 1 / scale, pull, present)
        if self._fits.scale_bases:
            gains += _gains(self._scale, np.ones(len(values)), pull * values, present)
        ranked = ((self._names[at], float(gains[at])) for at in np.argsort(-gains))
        taken = {residual.variable, *residual.given}
        return {name: gain for name, gain in ranked if name not in taken}


def _smoothest(bases: Iterable[SplineBasis], count: int) -> Array:
    """Variables by functions by rows. A column with too few values is padded with zeros."""
    designs = [basis.design[:count] for basis in bases]
    unit = [design / design.std(axis=1, keepdims=True) for design in designs]
    return np.array([np.pad(design, ((0, count - len(design)), (0, 0))) for design in unit])


def _gains(functions: Array, weight: Array, score: Array, present: list[int]) -> Array:
    variables, count, rows = functions.shape
    weighted = functions * weight
    fixed = np.concatenate([weight[None], *weighted[present]])
    gram = fixed @ fixed.T
    inverse = np.linalg.inv(gram + 1e-8 * gram[0, 0] * np.eye(len(gram)))
    score = score - inverse @ (fixed @ score) @ fixed

    overlap = (weighted.reshape(-1, rows) @ fixed.T).reshape(variables, count, -1)
    information = weighted @ weighted.swapaxes(1, 2) - overlap @ inverse @ overlap.swapaxes(1, 2)
    gradient = (weighted @ score)[..., None]
    step = np.linalg.solve(information + 1e-6 * gram[0, 0] * np.eye(count), gradient)
    result: Array = (gradient * step).sum(axis=(1, 2)) / (2 * score.var() + 1e-300)
    return result
