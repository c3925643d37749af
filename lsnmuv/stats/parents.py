"""The best parents for one variable among given candidates, by penalised likelihood."""

from collections.abc import Set
from itertools import islice

from lsnmuv.search import Knowledge, Residual
from lsnmuv.stats.screening import Screen
from lsnmuv.stats.spline_fits import SplineFits

# In log-likelihood.
PENALTY_PER_DEGREE = 3.0
PENALTY_PER_PARENT = 3.0
WORTH_A_FIT = 8.0  # the least gain that the screen must promise

SURELY_NEEDED = 50.0
RIVAL_SHARE = 0.7
FITS_PER_STEP = 2


class ParentSearch:
    """Greedy: add the best candidate while that helps, then drop parents while that helps."""

    def __init__(self, fits: SplineFits, knowledge: Knowledge) -> None:
        self._fits = fits
        self._knowledge = knowledge
        self._screen = Screen(fits)
        self._gains: dict[Residual, dict[str, float]] = {}
        self._best: dict[tuple[str, frozenset[str]], Residual] = {}

    def score(self, residual: Residual) -> float:
        _, fit, likelihood = self._fits.scored(residual)
        parents = PENALTY_PER_PARENT * len(residual.given)
        return likelihood - PENALTY_PER_DEGREE * fit.degrees_of_freedom - parents

    def gains(self, residual: Residual) -> dict[str, float]:
        if residual not in self._gains:
            self._gains[residual] = self._screen.gains(residual)
        return self._gains[residual]

    def best(self, child: str, candidates: frozenset[str]) -> Residual:
        if (child, candidates) not in self._best:
            self._best[child, candidates] = self.improve(child, frozenset(), candidates)
        return self._best[child, candidates]

    def improve(self, child: str, start: Set[str], candidates: Set[str]) -> Residual:
        """The search from `start`, as far as the prior knowledge allows."""
        allows, required = self._knowledge.allows, self._knowledge.required_parents(child)
        current = Residual(child, required | {name for name in start if allows(name, child)})
        while True:
            promising = (
                name
                for name, gain in self.gains(current).items()
                if gain > WORTH_A_FIT and name in candidates and allows(name, child)
            )
            leaders, gains = list(islice(promising, FITS_PER_STEP)), self.gains(current)
            options = [
                current.given | {name}
                for name in leaders
                if gains[name] >= RIVAL_SHARE * gains[leaders[0]]
            ]
            if (grown := self._pick(current, options)) == current:
                break
            current = grown
        while True:
            options = [
                current.given - {name} for name in self._doubtful(current) if name not in required
            ]
            if (shrunk := self._pick(current, options)) == current:
                return current
            current = shrunk

    def _doubtful(self, residual: Residual) -> list[str]:
        regressors, fit, _ = self._fits.scored(residual)
        importance = fit.location.importance + (
            fit.log_scale.importance if self._fits.scale_bases else 0
        )
        return [
            name for name, loss in zip(regressors, importance, strict=True) if loss < SURELY_NEEDED
        ]

    def _pick(self, current: Residual, options: list[frozenset[str]]) -> Residual:
        return max([current, *(Residual(current.variable, s) for s in options)], key=self.score)
