"""Which way an edge points: the graph against the rival that has it turned round."""

from collections.abc import Iterator
from math import copysign, hypot, sqrt
from typing import NamedTuple

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.search.knowledge import Edge
from lsnmuv.stats.independence.hsic import hsic_test
from lsnmuv.stats.proposal.comparison import ASSUMED, BEYOND_DOUBT, Comparison, Lead
from lsnmuv.stats.proposal.graphs import Graph, changed, link_count, reversal, upstream
from lsnmuv.stats.proposal.order import NEGLIGIBLE
from lsnmuv.stats.regression.models import Inputs
from lsnmuv.stats.regression.responses import Intervals

# Calibrated with the constants of comparison.py.
COLLIDER = 2.0  # in errors: what it counts for that two independent causes meet in one effect
PLAINLY_INDEPENDENT = 0.1  # a p-value. At 0.01, paths that nearly cancel pass for a collider


class Turn(NamedTuple):
    """`fit` is the rival's lead in likelihood alone. `lead` also counts shapes and colliders."""

    rival: Graph
    fit: Lead
    lead: Lead


class Directions:
    def __init__(self, comparison: Comparison, sketch: Comparison, alpha: float) -> None:
        self._comparison, self._sketch, self._alpha = comparison, sketch, alpha
        self._turns: dict[tuple[frozenset[Inputs], str, str], Turn | None] = {}

    def turn(self, graph: Graph, cause: str, effect: str, rough: bool = False) -> Turn | None:
        """None if the knowledge forbids it. With `rough`, the sketch's fits will do."""
        key = frozenset(graph.values()), cause, effect
        if key not in self._turns:
            sketched = self._sketched(graph, cause, effect, rough)
            self._turns[key] = sketched or self._weighed(graph, cause, effect)
        return self._turns[key]

    def improves(self, graph: Graph, turn: Turn) -> bool:
        lead, more = turn.lead.score, link_count(turn.rival) - link_count(graph)
        if more > 0 and lead > 0:
            lead -= self._coincidence(turn.rival, graph)
        elif more < 0 and lead <= NEGLIGIBLE:
            lead += self._coincidence(graph, turn.rival)
        return lead > NEGLIGIBLE

    def with_colliders(self, lead: Lead, rival: Graph, graph: Graph) -> Lead:
        """Against the graph that needs an edge between two unrelated, independent variables.

        That evidence rests on no fit, so it is counted in errors: misfit must not dilute it.
        """
        more, columns = link_count(rival) - link_count(graph), self._comparison.models.columns
        if not more or abs(lead.z) > BEYOND_DOUBT + COLLIDER:
            return lead
        dense, sparse = (rival, graph) if more > 0 else (graph, rival)
        for x, y in _further_edges(dense, sparse):
            unrelated = upstream(sparse, x).isdisjoint(upstream(sparse, y))
            if unrelated and hsic_test(columns[x].values, columns[y].values) > PLAINLY_INDEPENDENT:
                return Lead(lead.score - copysign(COLLIDER * lead.error, more), lead.error)
        return lead

    def _sketched(self, graph: Graph, cause: str, effect: str, rough: bool) -> Turn | None:
        """None if the rival needs a better fit. One that is far behind does not."""
        rival = reversal(self._sketch.search, graph, cause, effect)
        if rival is None or (link_count(rival) < link_count(graph) and not rough):
            return None
        score, error = _fit(self._sketch, rival, graph, cause, effect, rough=True)
        if score > -1.5 * BEYOND_DOUBT * error and not rough:
            return None
        longer = self._comparison.models.rows / self._sketch.models.rows
        lead = Lead(score * longer, error * sqrt(longer))
        return Turn(rival, lead, lead)

    def _weighed(self, graph: Graph, cause: str, effect: str) -> Turn | None:
        comparison = self._comparison
        rival = reversal(comparison.search, graph, cause, effect)
        if rival is None:
            return None
        score, error = fit = _fit(comparison, rival, graph, cause, effect)
        if effect in rival[cause].parents and abs(fit.z) < BEYOND_DOUBT:
            score += max(comparison.shape_gain(graph[effect], Residual(cause)), 0)
            score -= max(comparison.shape_gain(rival[cause], Residual(effect)), 0)
        return Turn(rival, fit, self.with_colliders(Lead(score, error), rival, graph))

    def _coincidence(self, dense: Graph, sparse: Graph) -> float:
        """What a graph gains by edges between variables that are independent in a sparser one.

        It can explain that only by paths that cancel, which faithfulness rules out. Such an edge
        makes up for a regression on a collider, so it earns nothing.
        """
        comparison, total = self._comparison, 0.0
        for cause, effect in _further_edges(dense, sparse):
            ends = (comparison.models.left(sparse[name]).residual for name in (cause, effect))
            if hsic_test(*ends) > self._alpha:
                gain = comparison.gain(dense[effect], cause)
                total += max(0.0, gain - comparison.search.link_cost)
        return total


def _further_edges(dense: Graph, sparse: Graph) -> Iterator[Edge]:
    """Those between variables that the sparse graph does not link."""
    for effect in changed(dense, sparse):
        for cause in sorted(dense[effect].parents - sparse[effect].linked):
            if effect not in sparse[cause].linked:
                yield cause, effect


def _fit(
    comparison: Comparison, rival: Graph, graph: Graph, cause: str, effect: str, rough: bool = False
) -> Lead:
    """The rival's lead, with an error that allows for what the two fits only assume."""
    score, error = comparison.lead(rival, graph, rough)
    unseen = max(_unseen(comparison, graph[effect]), _unseen(comparison, rival[cause]))
    # A rival that needs a further link, as a turned collider does, loses by that, not by fit.
    misfit = comparison.misfit(graph[effect], cause) * (link_count(rival) <= link_count(graph))
    assumed = ASSUMED * hypot(unseen * comparison.gain(graph[effect], cause), misfit)
    return Lead(score, hypot(error, assumed))


def _unseen(comparison: Comparison, inputs: Inputs) -> float:
    """The share of the noise's law that a row's interval holds. There it is only assumed."""
    if not isinstance(comparison.models.best(inputs).response, Intervals):
        return 0.0
    return float(np.exp(comparison.models.left(inputs).likelihood).mean())
