"""The best parents for one variable among given candidates, by penalised likelihood."""

from collections.abc import Iterable, Set
from functools import cache
from itertools import compress

from lsnmuv.search import Knowledge, Residual
from lsnmuv.stats.proposal.screening import Screen
from lsnmuv.stats.regression.spline_fits import SplineFits

# Penalties, in log-likelihood. A free scale can make a wrong direction fit, so it costs more.
PER_PARENT = 6.0
PER_LOCATION_DEGREE = 1.0
PER_SCALE_DEGREE = 3.0

# Which fits are worth making, by the log-likelihood that a cheap test expects of them.
WORTH_ADDING = 8.0
SURELY_NEEDED = 50.0
RUNNER_UP_SHARE = 0.7


class ParentSearch:
    """Greedy: add the best candidate while that helps, then drop parents while that helps."""

    def __init__(self, fits: SplineFits, knowledge: Knowledge) -> None:
        self._fits = fits
        self.knowledge = knowledge
        self.strictness: float = fits.thousands**0.5  # scales each setting above
        self.gains = cache(Screen(fits).gains)
        self._best: dict[tuple[str, frozenset[str]], Residual] = {}

    def score(self, residual: Residual) -> float:
        _, fit, likelihood = self._fits.scored(residual)
        return likelihood - self.strictness * (
            PER_PARENT * len(residual.given)
            + PER_LOCATION_DEGREE * fit.location.degrees_of_freedom
            + PER_SCALE_DEGREE * fit.log_scale.degrees_of_freedom
        )

    def best(self, child: str, candidates: frozenset[str]) -> Residual:
        if (child, candidates) not in self._best:
            self._best[child, candidates] = self.improve(child, frozenset(), candidates)
        return self._best[child, candidates]

    def improve(self, child: str, start: Set[str], candidates: Set[str] = frozenset()) -> Residual:
        """The search from the parents `start`, as far as the prior knowledge allows."""
        required = self.knowledge.required_parents(child)
        current = Residual(child, required | {p for p in start if self.knowledge.allows(p, child)})
        while (grown := self._toggle(current, self._promising(current, candidates))) != current:
            current = grown
        while (shrunk := self._toggle(current, self._doubtful(current, required))) != current:
            current = shrunk
        return current

    def _toggle(self, current: Residual, names: Iterable[str]) -> Residual:
        """The best of `current` and the sets that differ from it by one of these names."""
        options = [Residual(current.variable, current.given ^ {name}) for name in names]
        return max([current, *options], key=self.score)

    def _promising(self, current: Residual, candidates: Set[str]) -> list[str]:
        if candidates <= current.given:
            return []
        gains = self.gains(current)
        leaders = [
            name
            for name, gain in gains.items()
            if gain > WORTH_ADDING * self.strictness
            and name in candidates
            and self.knowledge.allows(name, current.variable)
        ][:2]
        return [name for name in leaders if gains[name] >= RUNNER_UP_SHARE * gains[leaders[0]]]

    def _doubtful(self, current: Residual, required: Set[str]) -> list[str]:
        regressors, fit, _ = self._fits.scored(current)
        losses = fit.location.importance
        if self._fits.scale_bases:
            losses = losses + fit.log_scale.importance
        weak = compress(regressors, losses < SURELY_NEEDED * self.strictness)
        return [name for name in weak if name not in required]
