"""The one comparison: how far a rival leads a graph in score, and the standard error of that lead.

The error is Vuong's, from the spread of the two log-likelihoods' difference over the rows. It holds
whether or not either model is right. A lead of z errors gives the rival odds of Φ(z / DOUBT) to
Φ(-z / DOUBT).

No fit here lets a parent change the shape of the noise. What the shape test finds is therefore
likelihood that an edge has missed: it counts against that edge, and for a hidden path.
"""

from collections.abc import Callable
from functools import cache
from math import hypot, inf, log1p, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from lsnmuv.search import Residual
from lsnmuv.stats.independence.fitted import shape_test
from lsnmuv.stats.independence.hsic import hsic_test
from lsnmuv.stats.proposal.cliques import Cliques
from lsnmuv.stats.proposal.graphs import Graph, changed, link_count, reversal
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.models import Inputs
from lsnmuv.stats.regression.responses import Intervals

# `python tests/benchmarks/discovery.py constants` shows what other values of these four give.
DOUBT = 1.4  # widens the error for the search's own choices: a support of 0.9 takes z = 1.8
MISFIT = 2.0  # what misfit gives a hidden path, in gains over the root of the rows
ASSUMED = 0.3  # the share of a gain that is in doubt where it rests on an assumption
MIMIC = 3.0  # the squared distance, in errors, at which a hidden path goes unseen half of the time

CHANCE = 3.3  # the standard deviation of half a chi-square with the shape test's 22 degrees

# For an effect's residual and a cause: how many rows count as one, where rows are dependent.
DesignEffect = Callable[[Residual, Residual], float]


class Lead(NamedTuple):
    score: float
    error: float

    def __neg__(self) -> "Lead":
        return Lead(-self.score, self.error)

    def nested(self) -> "Lead":
        """For a rival that only lacks a link. Twice the gain is then a chi-square, and z its root.

        Vuong's error would count the spread that the link itself brings, and so halve z.
        """
        return Lead(self.score, hypot(self.error / 2, CHANCE / 2))

    @property
    def z(self) -> float:
        return self.score / self.error

    @property
    def log_odds(self) -> float:
        return float(log_ndtr(self.z / DOUBT) - log_ndtr(-self.z / DOUBT))


class Comparison:
    def __init__(self, search: ParentSearch, alpha: float, design_effect: DesignEffect) -> None:
        self.alpha = alpha
        self.search, self._models, self._design_effect = search, search.models, design_effect
        self._cliques = Cliques(self._models)
        self.path = cache(self._path)
        self.gain = cache(self._gain)
        self._shape_gain = cache(self._test_shape)

    def lead(self, rival: Graph, graph: Graph) -> Lead:
        left, by_row, score, worth = self._models.left, np.zeros(self._models.rows), 0.0, 1.0
        for name in changed(graph, rival):
            old, new = graph[name], rival[name]
            by_row += left(new).likelihood - left(old).likelihood
            score += self.search.score(new) - self.search.score(old)
            for cause in (old.parents ^ new.parents) | (old.linked ^ new.linked):
                worth = min(worth, self.worth(old if cause in old.linked else new, cause))
        error = hypot(float(by_row.std()) * sqrt(worth * len(by_row)), CHANCE / 2)
        return Lead(score - float(by_row.sum()) * (1 - worth), error)  # penalties stay whole

    def worth(self, inputs: Inputs, cause: str) -> float:
        """What a row counts for in weighing this link: 1, unless rows depend on one another."""
        return 1 / self._design_effect(Residual(inputs.variable, inputs.parents), Residual(cause))

    def _gain(self, inputs: Inputs, cause: str) -> float:
        """What a parent adds to the marginal log-likelihood."""
        name = inputs.variable
        lost = self.lead({name: inputs.without(cause)}, {name: inputs})
        return max(0.0, self.search.link_cost - lost.score)

    def turned(self, rival: Graph, graph: Graph, cause: str, effect: str) -> Lead:
        """The lead of a rival that has this edge turned round."""
        score, error = self.lead(rival, graph)
        unseen = max(self._unseen(graph[effect]), self._unseen(rival[cause]))
        gain = self.gain(graph[effect], cause)
        # A rival that needs a further link, as a turned collider does, loses by that, not by fit.
        misfit = self._misfit(graph[effect], cause) * (link_count(rival) <= link_count(graph))
        assumed = ASSUMED * hypot(unseen * gain, misfit)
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
        return Lead(-missed, hypot(ASSUMED * gain, 2 * CHANCE))

    def bow(self, of_cause: Inputs, inputs: Inputs) -> Lead:
        """The lead of a hidden path beside the edge."""
        noise = Residual(of_cause.variable, of_cause.parents)
        lead = Lead(-self.search.link_cost, 0.0)  # the edge has all that a tie to its cause adds
        if self._says_more(inputs, noise):
            both = inputs._replace(ties=inputs.ties | {noise})
            lead = self.lead({inputs.variable: both}, {inputs.variable: inputs})
        return self._with_shape(lead, inputs, noise)

    def mimic(self, graph: Graph, cause: str, effect: str) -> float:
        """The log odds of a hidden path that passes for this edge. No data refute that outright.

        It goes unseen the more easily, the closer two fits come: the path's own, and that of the
        other direction. Their distances, in errors, grow as the root of the rows.
        """
        turned = reversal(self.search, graph, cause, effect)
        if turned is None:  # knowledge rules it out, but a hidden cause would still let it fit
            turned = {**graph, effect: graph[effect].without(cause)}
            if not self._models.columns[cause].factor:
                turned[cause] = graph[cause]._replace(parents=graph[cause].parents | {effect})
        score, error = self.path(graph[cause], graph[effect])[1]
        path = Lead(score + MISFIT * self._misfit(graph[effect], cause), error)
        distance = max(0.0, -self.lead(turned, graph).z) - path.z
        return -log1p(max(0.0, distance) ** 2 / MIMIC)

    def _path(self, of_cause: Inputs, inputs: Inputs) -> tuple[Inputs, Lead]:
        """The effect's inputs with a hidden path in place of the edge, and their lead.

        A hidden cause ties the effect's noise to the cause's noise, and a hidden mediator ties it
        to the cause's value.
        """
        cause, effect = of_cause.variable, inputs.variable
        rest, options = inputs.without(cause), []
        for source in dict.fromkeys([Residual(cause), Residual(cause, of_cause.parents)]):
            tied = rest._replace(ties=rest.ties | {source})
            if source.given & rest.parents:  # the cause may have stood in for more of its parents
                tied = self.search.improve(tied, source.given)
            elif source.given and not self._says_more(inputs, source):
                continue
            lead = self.lead({effect: tied}, {effect: inputs})
            options.append((tied, self._with_shape(lead, inputs, source)))
        return max(options, key=lambda option: option[1].score)

    def coincidence(self, graph: Graph, other: Graph) -> float:
        """What a graph gains by edges between variables that are independent in the other graph.

        It can explain that only by paths that cancel, which faithfulness rules out. Such an edge
        makes up for a regression on a collider, so it earns nothing.
        """
        total, left = 0.0, self._models.left
        if link_count(graph) <= link_count(other):
            return total
        for effect in changed(graph, other):
            for cause in sorted(graph[effect].parents - other[effect].linked):
                if effect not in other[cause].linked:
                    residuals = (left(other[name]).residual for name in (cause, effect))
                    if hsic_test(*residuals) > self.alpha:
                        total += max(0.0, self.gain(graph[effect], cause) - self.search.link_cost)
        return total

    def _says_more(self, inputs: Inputs, noise: Residual) -> bool:
        """Whether a cause's noise may tell something of the effect that its value does not."""
        return bool(noise.given) and self._models.tie_gain(inputs, noise) >= CHANCE

    def _with_shape(self, lead: Lead, inputs: Inputs, source: Residual) -> Lead:
        """A hidden path also earns the change of shape, less what misfit would give it."""
        shape = self._shape_gain(inputs, source)
        misfit = MISFIT * self._misfit(inputs, source.variable)
        if source.given:  # a tie to the cause's own noise is no mere bend of the edge
            misfit = min(misfit, max(shape, 0) + CHANCE)
        return Lead(lead.score + shape - misfit, hypot(lead.error, 2 * CHANCE))

    def _misfit(self, inputs: Inputs, cause: str) -> float:
        """No model is exact, and the less noise an edge leaves, the more of the misfit shows."""
        return self.gain(inputs, cause) / sqrt(self._models.rows * self.worth(inputs, cause))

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
