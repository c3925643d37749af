"""The best parents for one variable among given candidates, by penalised likelihood."""

from collections.abc import Iterable, Set
from math import log, sqrt

from lsnmuv.search import Knowledge
from lsnmuv.stats.regression.models import Inputs, Models

LINK_COST = 4.0  # in log-likelihood, at 1,000 rows; calibrated with the constants of comparison.py
# These only choose which fits are worth making.
RUNNER_UP = 0.7  # of the leader's screened gain
PLAINLY_NEEDED = 5.0  # in link costs
# The work of one stage of the search, for each variable. The paper's simulation takes a twentieth.
BUDGET = 1_000  # then it stops turning edges
MOST_WORK = 3_000  # then coarser models take over


class ParentSearch:
    """Greedy: add the best candidate while that helps, then drop parents while that helps."""

    def __init__(self, models: Models, knowledge: Knowledge) -> None:
        self.models, self.knowledge = models, knowledge
        # A wider table offers more links by chance, and a longer one shows more of any misfit.
        self.link_cost = log(len(models.columns)) + LINK_COST * sqrt(max(1, models.rows / 1000))
        self._best: dict[tuple[str, int], Inputs] = {}
        self._bits = {name: 1 << at for at, name in enumerate(models.columns)}
        self._start = models.work

    @property
    def spent(self) -> bool:
        return self.models.work - self._start > BUDGET * len(self.models.columns)

    @property
    def exhausted(self) -> bool:
        return self.models.work - self._start > MOST_WORK * len(self.models.columns)

    def score(self, inputs: Inputs) -> float:
        links = len(inputs.parents) + len(inputs.ties)
        return self.models.best(inputs).score - self.link_cost * links

    def may_enter(self, cause: str, effect: str) -> bool:
        """Also where both edges are forbidden: the link is then found, and becomes a tie."""
        allows = self.knowledge.allows
        only_hidden = self.knowledge.allows_link(cause, effect) and not allows(effect, cause)
        return not self.models.columns[effect].factor and (allows(cause, effect) or only_hidden)

    def best(self, child: str, candidates: frozenset[str]) -> Inputs:
        # A wide table asks for very many sets, and a number is smaller than a set.
        key = child, sum(self._bits[name] for name in candidates)
        if key not in self._best:
            start = Inputs(child, self.knowledge.required_parents(child))
            self._best[key] = self.improve(start, candidates)
        return self._best[key]

    def improve(self, current: Inputs, candidates: Set[str] = frozenset()) -> Inputs:
        while (grown := self._toggle(current, self.promising(current, candidates))) != current:
            current = grown
        while (shrunk := self._toggle(current, self._doubtful(current))) != current:
            current = shrunk
        return current

    def _toggle(self, current: Inputs, names: Iterable[str]) -> Inputs:
        """The best of `current` and the inputs that differ from it by one of these parents."""
        options = [current._replace(parents=current.parents ^ {name}) for name in names]
        return max([current, *options], key=self.score)

    def promising(self, current: Inputs, candidates: Set[str]) -> list[str]:
        """The candidate that the screen likes best, and a close runner-up."""
        open_to = candidates - current.linked
        if not open_to:
            return []
        gains = self.models.gains(current)
        leaders = [
            name
            for name, gain in gains.items()
            if gain > self.link_cost and name in open_to
            if self.may_enter(name, current.variable)
        ][:2]
        return [name for name in leaders if gains[name] >= RUNNER_UP * gains[leaders[0]]]

    def _doubtful(self, current: Inputs) -> list[str]:
        """The two weakest parents, unless they are plainly needed."""
        required = self.knowledge.required_parents(current.variable)
        losses = self.models.losses(current)
        return [
            n
            for n, loss in losses.items()
            if loss < PLAINLY_NEEDED * self.link_cost and n not in required
        ][:2]
