"""The ways in which a hidden path may stand behind an edge: in its place, beside it, or unseen.

A parent moves only the location and the scale, while a hidden path changes the noise's shape too.
So what the shape test finds counts for the path.
"""

from functools import cache
from math import hypot, log1p

from lsnmuv.search import Residual
from lsnmuv.stats.proposal.cliques import Cliques
from lsnmuv.stats.proposal.comparison import ASSUMED, CHANCE, Comparison, Lead
from lsnmuv.stats.proposal.directions import Turn
from lsnmuv.stats.proposal.graphs import Graph, link_count
from lsnmuv.stats.regression.models import Inputs

# Calibrated with the constants of comparison.py.
MISFIT = 2.0  # what misfit gives a hidden path, in gains over the root of the rows
MIMIC = 2.5  # the squared distance, in errors, at which a hidden path goes unseen half of the time


class HiddenPaths:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._models = comparison, comparison.models
        self._cliques = Cliques(self._models)
        self.instead = cache(self._instead)

    def beside(self, of_cause: Inputs, inputs: Inputs) -> Lead:
        """The lead of a bow over the edge alone."""
        noise = Residual(of_cause.variable, of_cause.parents)
        # The edge has all that a tie to its cause's value would add.
        lead = Lead(-self._comparison.search.link_cost, 0.0)
        if self._says_more(inputs, noise):
            both = inputs._replace(ties=inputs.ties | {noise})
            score, error = self._comparison.lead({inputs.variable: both}, {inputs.variable: inputs})
            lead = Lead(lead.score + score, error)
        return self._with_shape(lead, inputs, noise)

    def unseen(self, graph: Graph, cause: str, effect: str, turn: Turn | None) -> float:
        """The log odds of a hidden path that passes for this edge. No data refute that outright.

        It goes unseen the more easily, the closer two fits come: the path's own, and that of the
        other direction. Their distances, in errors, grow as the root of the rows.
        """
        if turn:  # a hidden path makes a collider too, so the links that it saves say nothing
            saved = max(0, link_count(turn.rival) - link_count(graph))
            refund = saved * self._comparison.search.link_cost
            backwards = Lead(turn.fit.score + refund, turn.fit.error)
        else:  # knowledge rules it out, but a hidden cause would still let it fit
            turned = {**graph, effect: graph[effect].without(cause)}
            if not self._models.columns[cause].factor:
                turned[cause] = graph[cause]._replace(parents=graph[cause].parents | {effect})
            backwards = self._comparison.lead(turned, graph)
        score, error = self.instead(graph[cause], graph[effect])[1]
        path = Lead(score + MISFIT * self._comparison.misfit(graph[effect], cause), error)
        distance = max(0.0, -backwards.z) - path.z
        return -log1p(max(0.0, distance) ** 2 / MIMIC)

    def behind_clique(self, graph: Graph, cause: str, effect: str) -> Lead | None:
        """The lead of one hidden cause of a whole clique, which misses whatever is not straight."""
        if not self._cliques.hold(graph, cause, effect):
            return None
        gain = self._comparison.gain(graph[effect], cause)
        straight = self._cliques.straight_gain(graph, cause, effect)
        missed = max(0.0, gain - straight * self._comparison.worth(graph[effect], cause))
        return Lead(-missed, hypot(ASSUMED * gain, 2 * CHANCE))

    def _instead(self, of_cause: Inputs, inputs: Inputs) -> tuple[Inputs, Lead]:
        """The effect's inputs with a hidden path in place of the edge, and their lead.

        A hidden cause ties the effect's noise to the cause's noise, and a hidden mediator ties it
        to the cause's value.
        """
        cause, effect = of_cause.variable, inputs.variable
        rest, options = inputs.without(cause), []
        for source in dict.fromkeys([Residual(cause), Residual(cause, of_cause.parents)]):
            tied = rest._replace(ties=rest.ties | {source})
            if source.given & rest.parents:  # the cause may have stood in for more of its parents
                tied = self._comparison.search.improve(tied, source.given)
            elif source.given and not self._says_more(inputs, source):
                continue
            lead = self._comparison.lead({effect: tied}, {effect: inputs})
            options.append((tied, self._with_shape(lead, inputs, source)))
        return max(options, key=lambda option: option[1].score)

    def _says_more(self, inputs: Inputs, noise: Residual) -> bool:
        """Whether a cause's noise may tell something of the effect that its value does not."""
        return bool(noise.given) and self._models.tie_gain(inputs, noise) >= CHANCE

    def _with_shape(self, lead: Lead, inputs: Inputs, source: Residual) -> Lead:
        """With the change of shape, less what misfit would give the path."""
        shape = self._comparison.shape_gain(inputs, source)
        misfit = MISFIT * self._comparison.misfit(inputs, source.variable)
        if source.given:  # a tie to the cause's own noise is no mere bend of the edge
            misfit = min(misfit, max(shape, 0) + CHANCE)
        return Lead(lead.score + shape - misfit, hypot(lead.error, 2 * CHANCE))
