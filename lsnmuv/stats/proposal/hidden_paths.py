"""Edge or hidden path? Either can make one variable help to predict another.

An edge j -> i puts x_j into the location and the scale of x_i. A hidden path leaves those alone,
and ties the two effective noises together. A spline fit mimics such a tie well enough to pass a
test, so the two accounts are compared by what each adds to the log-likelihood.
"""

from functools import lru_cache
from math import log, sqrt

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array, standardised
from lsnmuv.stats.independence.hsic import hsic_test
from lsnmuv.stats.proposal.shape import shape_gain
from lsnmuv.stats.regression.location_scale import fit_location_scale
from lsnmuv.stats.regression.spline_fits import Bases, SplineFits

# What the edge leaves unexplained counts for the path: dependence, as HSIC's -log p, and a shape
# that changes by more than chance. Each sees only a sliver of it, hence the weights.
DEPENDENCE_WEIGHT = 6.0
SHAPE_WEIGHT = 55.0  # on the root of the gain, since rounding alone can make that huge
SHAPE_BY_CHANCE = 5.5
# No model is exact on real data, and misfit grows with the rows just as the edge's gain does. So
# the path must beat the edge by a share of that gain, less a head start that settles near ties.
MISFIT_SHARE = 0.18
HEAD_START = 2.0


class HiddenPaths:
    def __init__(self, fits: SplineFits) -> None:
        self._fits = fits
        self._bases = lru_cache(len(fits.columns))(self._bases_of)

    def advantage(self, child: Residual, parent: Residual) -> float:
        """How much better a hidden path explains the pair than the edge from `parent` does.

        Below 0 it may be an upper bound.
        """
        fits, name = self._fits, parent.variable
        without = Residual(child.variable, child.given - {name})
        baseline = fits.scored(without).likelihood
        edge = fits.scored(child).likelihood - baseline
        bar = (1 + MISFIT_SHARE) * edge - HEAD_START - self._unexplained(child, parent)

        # A hidden cause ties the child's noise to the parent's noise, a mediator to its value.
        by_cause = self._tied(child.variable, *fits.residual_and_scale(without), parent)
        sharper = fits.residual_and_scale(child, ignoring=name)
        by_mediator = self._tied(child.variable, *sharper, Residual(name))
        forward = max(by_cause, by_mediator) - baseline

        # A tie between noises has no direction, whereas an edge fits far worse backwards.
        backward = max(forward, edge)  # at most; most edges win even then, which saves a fit
        if (forward + backward) / 2 > bar:
            tied = self._tied(name, *fits.residual_and_scale(parent), without)
            backward = min(backward, tied - fits.scored(parent).likelihood)
        return (forward + backward) / 2 - bar

    def _unexplained(self, child: Residual, parent: Residual) -> float:
        left = self._fits(child)
        dependence = -log(hsic_test(left, self._fits(parent)) + 1e-300)
        shape = sqrt(shape_gain(left, self._fits.columns[parent.variable])) - sqrt(SHAPE_BY_CHANCE)
        shape_weight = SHAPE_WEIGHT * sqrt(self._fits.thousands)
        return DEPENDENCE_WEIGHT * dependence + shape_weight * max(0.0, shape)

    def _tied(self, variable: str, noise: Array, scale: Array, source: Residual) -> float:
        """The variable's log-likelihood when `source` sets the location and scale of its noise."""
        y, bases = standardised(noise), self._bases(source)
        fit = fit_location_scale(y, *bases)
        location, inner = fit.predict(*bases.designs(), len(y))
        return self._fits.likelihood(variable, (y - location) / inner, scale * inner * noise.std())

    def _bases_of(self, residual: Residual) -> Bases:
        if not residual.given:
            return self._fits.bases([residual.variable])
        return self._fits.new_bases(self._fits(residual))
