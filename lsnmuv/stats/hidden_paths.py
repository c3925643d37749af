"""Edge or hidden path? Either can make one variable help to predict another.

An edge j -> i puts x_j into the location and the scale of x_i. A hidden path leaves those alone,
and ties the two effective noises together. A spline fit mimics such a tie well enough to pass a
test, so the two accounts are compared by what each adds to the log-likelihood.
"""

from functools import cache, lru_cache
from math import log

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array, standardised
from lsnmuv.stats.entropy import entropy
from lsnmuv.stats.hsic import hsic_test
from lsnmuv.stats.location_scale import fit_location_scale
from lsnmuv.stats.spline_fits import SplineFits
from lsnmuv.stats.splines import SplineBasis

Bases = tuple[SplineBasis, SplineBasis]

# What the edge leaves unexplained counts for the path. The fit has just removed most of what HSIC
# sees, so -log p understates it several times.
LEFTOVER_WEIGHT = 5.0
# No model is exact on real data, and misfit grows with the rows just as the edge's gain does.
MISFIT_SHARE = 0.03
MARGIN = 0.0
BACKWARD = 0.5


class HiddenPaths:
    def __init__(self, fits: SplineFits) -> None:
        self._fits = fits
        self._parts = cache(self._compute)
        self._bases = lru_cache(len(fits.columns))(self._bases_of)

    def advantage(self, child: Residual, parent: Residual) -> float:
        """How much better a hidden path explains the pair than the edge from `parent` does."""
        edge, forward, backward, leftover = self._parts(child, parent)
        path = forward + BACKWARD * (backward - forward) + LEFTOVER_WEIGHT * leftover
        return path - (1 + MISFIT_SHARE) * edge - MARGIN

    def _compute(self, child: Residual, parent: Residual):
        fits, name = self._fits, parent.variable
        without = Residual(child.variable, child.given - {name})
        baseline = fits.scored(without).likelihood
        edge = fits.scored(child).likelihood - baseline

        # A hidden cause ties the child's noise to the parent's noise, a mediator to its value.
        noise, parent_noise = fits(without), fits(parent)
        by_cause = _likelihood(noise, self._bases(parent)) + fits.rows * entropy(noise)
        sharper_noise, scale = fits.residual_and_scale(child, ignoring=name)
        by_mediator = _likelihood(sharper_noise, self._bases(Residual(name)))
        by_mediator -= np.log(scale).sum() + baseline
        # A tie between noises has no direction, whereas an edge fits far worse backwards.
        backward = _likelihood(parent_noise, fits.bases_for(noise))
        backward += fits.rows * entropy(parent_noise)

        leftover = -log(hsic_test(fits(child), parent_noise) + 1e-300)
        return edge, max(by_cause, by_mediator), backward, leftover

    def _bases_of(self, residual: Residual) -> Bases:
        return self._fits.bases_for(self._fits(residual))


def _likelihood(values: Array, bases: Bases) -> float:
    y = standardised(values)
    fit = fit_location_scale(y, bases[:1], bases[1:])
    location, scale = fit.predict([bases[0].design], [bases[1].design], len(y))
    return float(-np.log(scale * values.std()).sum() - len(y) * entropy((y - location) / scale))
