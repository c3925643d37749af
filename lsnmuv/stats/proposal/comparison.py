"""The one comparison: how far a rival leads a graph in score, and the standard error of that lead.

The error is Vuong's, from the spread of the two log-likelihoods' difference over the rows. It holds
whether or not either model is right. A lead of z errors gives the rival odds of Φ(z / DOUBT) to
Φ(-z / DOUBT).

No fit here lets a parent change the shape of the noise. What the shape test finds is therefore
likelihood that an edge has missed: it counts against that edge, and for a hidden path.
"""

from collections.abc import Callable
from functools import cache
from math import expm1, hypot, inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from lsnmuv.search import Residual
from lsnmuv.stats.independence.fitted import shape_test
from lsnmuv.stats.proposal.cliques import Cliques
from lsnmuv.stats.proposal.graphs import Graph, changed, link_count
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.models import Inputs
from lsnmuv.stats.regression.responses import Intervals

# `python tests/benchmarks/discovery.py constants` shows what other values of these three give.
DOUBT = 1.4  # widens the error for the search's own choices: a support of 0.9 takes z = 1.8
MARGIN = 0.25  # in errors, by which a hidden path, the freer account, must lead an edge
MISFIT = 0.3  # the share of a gain that is in doubt where it rests on an assumption

CHANCE = 3.3  # the standard deviation of half a chi-square with the shape test's 22 degrees

# For an effect's residual and a cause: how many rows count as one, where rows are dependent.
DesignEffect = Callable[[Residual, Residual], float]


class Lead(NamedTuple):
    score: float
    error: float

    @property
    def z(self) -> float:
        return self.score / self.error

    @property
    def log_odds(self) -> float:
        return float(log_ndtr(self.z / DOUBT) - log_ndtr(-self.z / DOUBT))


class Comparison:
    def __init__(self, search: ParentSearch, design_effect: DesignEffect) -> None:
        self.search, self._models, self._design_effect = search, search.models, design_effect
        self._cliques = Cliques(self._models)
        self.path = cache(self._path)
        self._shape_gain = cache(self._test_shape)

    def lead(self, rival: Graph, graph: Graph) -> Lead:
        models, by_row, score, worth = self._models, np.zeros(self._models.rows), 0.0, 1.0
        for name in changed(graph, rival):
            old, new = graph[name], rival[name]
            by_row += models.left(new).likelihood - models.left(old).likelihood
            score += models.best(new).score - models.best(old).score
            for cause in (old.parents ^ new.parents) | (old.linked ^ new.linked):
                worth = min(worth, self.worth(old if cause in old.linked else new, cause))
        error = hypot(float(by_row.std()) * sqrt(worth * len(by_row)), CHANCE / 2)
        links = link_count(rival) - link_count(graph)
        return Lead(worth * score - self.search.link_cost * links, error)

    def worth(self, inputs: Inputs, cause: str) -> float:
        """What a row counts for in weighing this link: 1, unless rows depend on one another."""
        return 1 / self._design_effect(Residual(inputs.variable, inputs.parents), Residual(cause))

    def gain(self, inputs: Inputs, cause: str) -> float:
        """What a parent adds to the marginal log-likelihood."""
        best = self._models.best
        gain = best(inputs).score - best(inputs.without(cause)).score
        return max(0.0, gain) * self.worth(inputs, cause)

    def turned(self, rival: Graph, graph: Graph, cause: str, effect: str) -> Lead:
        """The lead of a rival that has this edge turned round."""
        score, error = self.lead(rival, graph)
        unseen = max(self._unseen(graph[effect]), self._unseen(rival[cause]))
        gain = self.gain(graph[effect], cause)
        # A rival that needs a further link, as a turned collider does, loses by that, not by fit.
        misfit = 0.0 if link_count(rival) > link_count(graph) else self._misfit_error(gain)
        assumed = MISFIT * hypot(unseen * gain, misfit)
        if effect in rival[cause].parents and abs(score) < 3 * DOUBT * error:  # else it is settled
            score += max(self._shape_gain(graph[effect], Residual(cause)), 0)
            score -= max(self._shape_gain(rival[cause], Residual(effect)), 0)
        return Lead(score, hypot(error, assumed))

    def factor(self, graph: Graph, cause: str, effect: str) -> Lead | None:
        """The lead of one hidden cause behind a clique, which misses whatever is not straight."""
        if not self._cliques.hold(graph, cause, effect):
            return None
        gain = self.gain(graph[effect], cause)
        straight = self._cliques.straight_gain(graph, cause, effect)
        missed = max(0.0, gain - straight * self.worth(graph[effect], cause))
        return Lead(-missed, hypot(MISFIT * gain, 2 * CHANCE))

    def _path(self, of_cause: Inputs, inputs: Inputs) -> tuple[Inputs, Lead]:
        """The effect's inputs with a hidden path in place of the edge, and their lead.

        A hidden cause ties the effect's noise to the cause's noise, and a hidden mediator ties it
        to the cause's value. The path is the freer account, so it must win by the margin, and
        by more than misfit could give it.
        """
        cause, effect = of_cause.variable, inputs.variable
        gain = self.gain(inputs, cause)
        allowance = 2 * self._misfit_error(gain)
        rest, options = inputs.without(cause), []
        for source in dict.fromkeys([Residual(cause), Residual(cause, of_cause.parents)]):
            tied = rest._replace(ties=rest.ties | {source})
            if source.given & rest.parents:  # the cause may have stood in for more of its parents
                tied = self.search.improve(tied, source.given)
            elif source.given and self._models.tie_gain(inputs, source) < CHANCE:
                continue  # the cause's noise says nothing that its value does not
            score, error = self.lead({effect: tied}, {effect: inputs})
            shape, error = self._shape_gain(inputs, source), hypot(error, 2 * CHANCE)
            # A tie to the cause's own noise is no mere bend of the edge: its fit counts in full.
            allowed = min(allowance, max(shape, 0) + CHANCE) if source.given else allowance
            score += shape - allowed - MARGIN * error
            misfit = MISFIT * min(max(shape, 0), self._explained(gain) * gain)
            options.append((tied, Lead(score, hypot(error, misfit))))
        return max(options, key=lambda option: option[1].score)

    def _explained(self, gain: float) -> float:
        """The share of variance that a gain would stand for under normal noise."""
        return -expm1(-2 * gain / self._models.rows)

    def _misfit_error(self, gain: float) -> float:
        """No model is exact, and the less noise an edge leaves, the more of the misfit shows."""
        return self._explained(gain) * sqrt(2 * gain)  # the root is the gain's standard error

    def _unseen(self, inputs: Inputs) -> float:
        """The share of the noise's law that a row's interval holds. There it is only assumed."""
        if not isinstance(self._models.best(inputs).response, Intervals):
            return 0.0
        return float(np.exp(self._models.left(inputs).likelihood).mean())

    def _test_shape(self, inputs: Inputs, along: Residual) -> float:
        """Half the shape test's statistic, less its mean: about a gain in log-likelihood."""
        models = self._models
        regressors = np.column_stack([models.columns[name].values for name in inputs.parents])
        other = models.regressor(along).by_row
        gain, worth = inf, self.worth(inputs, along.variable)
        for rows in models.left(inputs), models.noise(inputs):  # on either scale h
            found = shape_test(rows.residual, other, regressors)
            gain = min(gain, (found.statistic * worth - found.degrees) / 2)
            if gain < CHANCE or models.best(inputs) is models.tested(inputs):
                break
        return gain
