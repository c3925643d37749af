"""One penalised likelihood of the paper's two levels, on a scale h:

    h(x) = f(parents) + g(parents) * eta,    eta = m(ties) + s(ties) * noise

Ties stand in for hidden parents. Without any, eta is a shifted noise, and the shift matters: where
the noise is skewed, the centre of h(x) moves with g, which no sum of curves in f can follow.

The fit assumes logistic noise, which bounds what one outlier can do and gives an interval's
probability in closed form. It alternates a weighted least-squares step for f and m with Fisher
scoring for log g and log s.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.responses import Response
from lsnmuv.stats.regression.smooth import NOTHING, Design, Smooth, Sum
from lsnmuv.stats.regression.terms import Term

# In log-likelihood. Each round gains about a third of the one before, so less than 1 is left.
TOLERANCE = 2.0
SETTLED = 20.0  # after a round that gains less, the weights and the scale's level hardly move
MAX_ROUNDS = 25
PILOT_ROWS = 2**12
LOG_SCALE_RANGE = 4.5  # how far a log scale may stray from its mean
MIN_LOG_SCALE = -12.0  # of a standardised variable; reached when the regressors determine it
MAX_STRETCH = 8.0  # a row further out, as 1 in 1,500 is, pulls no harder on the scale
LOCATION_INFORMATION, SCALE_INFORMATION = 1 / 3, (3 + math.pi**2) / 9  # of the logistic law


class Terms(NamedTuple):
    f: Sequence[Term] = ()
    log_g: Sequence[Term] = ()
    m: Sequence[Term] = ()
    log_s: Sequence[Term] = ()

    @property
    def surfaces(self) -> int:
        return sum(len(term.regressors) > 1 for term in (*self.f, *self.log_g))


class Fit(NamedTuple):
    f: Sum
    log_g: Sum
    m: Sum
    log_s: Sum
    cost: float  # of its freedom, in log-likelihood
    worth: Mapping[Term, float]  # about how much log-likelihood dropping each term would lose

    @property
    def terms(self) -> Terms:
        return Terms(*(list(part.terms) for part in self[:4]))


class Levels:
    """The model on the first `rows` of a table, at a start and then while it is fitted."""

    location: Array
    g: Array
    scale: Array  # g times s

    def __init__(self, response: Response, terms: Terms, rows: int, start: Fit | None) -> None:
        self._response, self._rows = response, slice(rows)
        if not response.has_scale:
            terms = terms._replace(log_g=(), log_s=())
        sums = start[:4] if start else [NOTHING, Sum(math.log(0.55), {}), NOTHING, NOTHING]
        self.f, self.log_g = Design(terms.f, rows, sums[0]), Design(terms.log_g, rows, sums[1])
        shifted = terms.m or len(terms.log_g) > 1
        self.m = Design(terms.m, rows, sums[2]) if shifted else None
        self.log_s = Design(terms.log_s, rows, sums[3]) if terms.log_s else None
        self.locations = Smooth(*filter(None, (self.f, self.m)))
        self.scales = Smooth(*filter(None, (self.log_g, self.log_s)))
        self._update_scale()
        self._update_location()

    def fit(self, rounds: int) -> Fit:
        ones = np.ones(len(self.scale))
        scale_information = SCALE_INFORMATION * self.scales.gram(ones, ones)
        gain = math.inf
        for _ in range(rounds):
            settled = gain < SETTLED
            gain = self._step_location(settled)
            gain += self._step_scale(scale_information, settled)
            if gain < TOLERANCE:
                break
        m, log_s = (part.sum() if part else NOTHING for part in (self.m, self.log_s))
        cost = self.locations.cost() + self.scales.cost()
        worth = self.locations.worth() | self.scales.worth()
        return Fit(self.f.sum(), self.log_g.sum(), m, log_s, cost, worth)

    def uncertainty(self) -> tuple[Array, Array]:
        """Roots of the posterior covariances of the location's and the log scale's coefficients."""
        self.fit(rounds=1)
        return self.locations.inverse_root, self.scales.inverse_root

    def pulls(self) -> tuple[Array, Array, Array]:
        pull, weight, stretch = self._response.pulls(self._rows, self.location, self.scale)
        return pull, weight, np.minimum(stretch, MAX_STRETCH)

    def _step_location(self, settled: bool) -> float:
        pull, weight, _ = self.pulls()
        if not settled:
            root = np.sqrt(weight) / self.scale
            self._information = self.locations.gram(root, root * self.g)
        score = pull / self.scale
        gain = self.locations.step(self._information, score, score * self.g)
        self._update_location()
        return gain

    def _step_scale(self, information: Array, settled: bool) -> float:
        if not self._response.has_scale:
            return self.scales.step(information, np.zeros(len(self.scale)))
        shift = 0.0 if settled else self._set_level()
        pull, _, stretch = self.pulls()
        score = outer = stretch - 1
        if self.m:  # g multiplies m too
            lever = self._shift / self.scale
            outer, size = score + pull * lever, len(self.log_g.coefficients)
            information = information.copy()
            leverage = LOCATION_INFORMATION * float(lever @ lever) / len(lever)
            information[:size, :size] *= 1 + leverage / SCALE_INFORMATION
        gain = self.scales.step(information, outer, score)
        self._update_scale()
        if self.m:
            self._update_location()
        return gain + len(score) * shift**2 * SCALE_INFORMATION / 2

    def _set_level(self) -> float:
        """Fisher scoring lowers a scale slowly, so its overall level is set directly."""
        level = float(self.pulls()[2].sum()) / len(self.scale)
        shift = math.log(max(level, 1e-4)) / (SCALE_INFORMATION if level > 0.7 else 2)
        shift = max(shift, MIN_LOG_SCALE - float(self.log_g.coefficients[0]))
        self.log_g.coefficients[0] += shift
        self.scale = self.scale * math.exp(shift)
        if self.m:
            self.m.coefficients *= math.exp(-shift)
        return shift

    def _update_location(self) -> None:
        self.location = self.f.values()
        if self.m:
            self._shift = self.g * self.m.values()
            self.location += self._shift

    def _update_scale(self) -> None:
        self.g = bounded_exp(self.log_g.values(), self.log_g.coefficients[0])
        self.scale = self.g
        if self.log_s:
            self.scale = self.g * bounded_exp(self.log_s.values(), self.log_s.coefficients[0])


def fit_levels(response: Response, terms: Terms, start: Fit | None = None) -> tuple[Fit, Levels]:
    """The rows must be in random order: a long table is fitted on its first ones, then polished."""
    rows, rounds = len(response.centres), MAX_ROUNDS
    if rows > 2 * PILOT_ROWS:
        start, rounds = Levels(response, terms, PILOT_ROWS, start).fit(rounds), 4
    levels = Levels(response, terms, rows, start)
    return levels.fit(rounds), levels


def bounded_exp(log_scale: Array, mean: float) -> Array:
    result: Array = np.exp(
        np.minimum(np.maximum(log_scale, mean - LOG_SCALE_RANGE), mean + LOG_SCALE_RANGE)
    )
    return result
