"""One penalised likelihood of the paper's two levels, on a scale h:

    h(x) = f(parents) + g(parents) * eta,    eta = m(ties) + s(ties) * noise

Ties stand in for hidden parents. Without any, eta is a shifted noise, and the shift matters: where
the noise is skewed, the centre of h(x) moves with g, which no sum of curves in f can follow.

The fit alternates a weighted least-squares step for f and m with Fisher scoring for log g and
log s, under the working law of its response.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.kernels import along_location, along_scale, bounded
from lsnmuv.stats.regression.responses import Pulls, Response
from lsnmuv.stats.regression.smooth import HELD_ROWS, NOTHING, Smooth, Sum
from lsnmuv.stats.regression.terms import Term

# In log-likelihood. Each round gains about a third of the one before, so less than 1 is left.
TOLERANCE = 1.5
CONVERGED = 0.05
SETTLED = 60.0  # after a round that gains less, the weights and the noise's tails hardly move
MAX_ROUNDS = 25  # a fit takes four or five, so this only stops one that creeps
POLISH_ROUNDS = 6  # on all of a long table's rows; six more move the median score by under 2
PILOT_ROWS = 4000  # not 4,096: functions that far apart in memory evict each other from the cache
MIN_LOG_SCALE = -12.0  # of a standardised variable; reached when the regressors determine it
# Only a start, which the first round replaces: moderate tails, and half the variance explained.
FIRST_DEGREES, FIRST_LOG_SCALE = 6.0, math.log(0.7)


class Terms(NamedTuple):
    f: Sequence[Term] = ()
    log_g: Sequence[Term] = ()
    m: Sequence[Term] = ()
    log_s: Sequence[Term] = ()

    @property
    def extras(self) -> int:
        """The number of terms beyond one curve for each parent, in f and in log g."""
        parts = self.f, self.log_g
        return sum(len(part) - len({r for term in part for r in term.regressors}) for part in parts)


class Fit(NamedTuple):
    f: Sum
    log_g: Sum
    m: Sum
    log_s: Sum
    degrees: float  # of the working law
    cost: float  # of its freedom, in log-likelihood
    worth: Mapping[Term, float]  # about how much log-likelihood dropping each term would lose

    @property
    def terms(self) -> Terms:
        return Terms(*(list(part.terms) for part in self[:4]))


class Levels:
    """The model on the first `rows` of a table, at a start and then while it is fitted."""

    location: Array
    g: Array  # without its constant, which would only trade against m's size
    scale: Array

    def __init__(self, response: Response, terms: Terms, rows: int, start: Fit | None) -> None:
        self._response, self.degrees = response, start.degrees if start else FIRST_DEGREES
        if not response.has_scale:
            terms = terms._replace(log_g=(), log_s=())
        sums = start[:4] if start else [NOTHING, Sum(FIRST_LOG_SCALE, {}), NOTHING, NOTHING]
        f, log_g, m, log_s = zip(terms, sums, strict=True)
        shifted = terms.m or len(terms.log_g) > 1
        self.locations = Smooth(rows, f, m) if shifted else Smooth(rows, f)
        self.scales = Smooth(rows, log_g, log_s) if terms.log_s else Smooth(rows, log_g)
        self.f, self.log_g = self.locations.designs[0], self.scales.designs[0]
        self.m = self.locations.designs[1] if shifted else None
        self.log_s = self.scales.designs[1] if terms.log_s else None
        self._scores, self._bends = np.empty((2, rows)), np.empty((3, rows))
        self._update_scale()
        self._update_location()

    def fit(self, rounds: int, tolerance: float) -> Fit:
        self._scale_gram = self.scales.information(np.ones_like(self._bends))
        gain = math.inf
        for _ in range(rounds):
            settled = gain < SETTLED
            gain = self._step_location(settled)
            gain += self._step_scale(settled)
            if gain < tolerance:
                break
        m, log_s = (part.sum() if part else NOTHING for part in (self.m, self.log_s))
        fitted = [self.locations, self.scales] if self._response.has_scale else [self.locations]
        cost = sum(smooth.cost() for smooth in fitted)
        worth = {term: value for smooth in fitted for term, value in smooth.worth().items()}
        return Fit(self.f.sum(), self.log_g.sum(), m, log_s, self.degrees, cost, worth)

    def uncertainty(self) -> tuple[Array, Array]:
        """Roots of the posterior covariances of the location's and the log scale's coefficients."""
        self.fit(1, TOLERANCE)
        fixed = not self._response.has_scale
        return self.locations.inverse_root, np.zeros((1, 1)) if fixed else self.scales.inverse_root

    def _pulls(self) -> Pulls:
        return self._response.pulls(self.location, self.scale, self.degrees)

    def _step_location(self, settled: bool) -> float:
        along_location(self._pulls(), self.scale, self.g, self._scores, self._bends)
        if not settled:
            self._information = self.locations.information(self._bends)
        gain = self.locations.step(self._information, self._scores, self._bends)
        self._update_location()
        return gain

    def _step_scale(self, settled: bool) -> float:
        if not self._response.has_scale:
            return 0.0
        if not settled:
            self._match_noise()
        lever = self.g * self.m.values / self.scale if self.m else np.zeros(len(self.g))
        fisher = self._response.information(self.degrees)
        share = along_scale(self._pulls(), fisher, lever, self._log_g, self._scores, self._bends)
        gain = self.scales.step(share * self._scale_gram, self._scores, self._bends)
        self._update_scale()
        if self.m:
            self._update_location()
        return gain

    def _match_noise(self) -> None:
        """Set the working law's tails, and the scale's level, which scoring moves only slowly."""
        self.degrees, shift = self._response.match(self.location, self.scale, self.degrees)
        shift = max(shift, MIN_LOG_SCALE - float(self.log_g.coefficients[0]))
        self.log_g.coefficients[0] += shift
        self.log_g.values += shift
        self.scale = self.scale * math.exp(shift)

    def _update_location(self) -> None:
        self.location = self.f.values + self.g * self.m.values if self.m else self.f.values

    def _update_scale(self) -> None:
        level = float(self.log_g.coefficients[0])
        self._log_g = bounded(self.log_g.values, level)
        self.g = np.exp(self._log_g)
        self.scale = self.g * math.exp(level)
        if self.log_s:
            self.scale *= np.exp(bounded(self.log_s.values, 0.0))


def fit_levels(response: Response, terms: Terms, start: Fit | None = None) -> tuple[Fit, Levels]:
    """The rows must be in random order: a long table is fitted on its first ones, then polished."""
    rows, rounds = response.rows, MAX_ROUNDS
    if rows > HELD_ROWS:
        start, rounds = (
            Levels(response, terms, PILOT_ROWS, start).fit(rounds, TOLERANCE),
            POLISH_ROUNDS,
        )
    levels = Levels(response, terms, rows, start)
    return levels.fit(rounds, TOLERANCE), levels
