"""The invisible pairs that a hidden mediator implies.

A mediator from j to i carries the noise of every ancestor of j into the noise of i. So i is
invisible with each of those, and with each variable that is invisible with one of them. Such a
dependence is often far too weak for a test, and an edge may hide it altogether, in a bow.
"""

from collections.abc import Iterator, Mapping
from math import inf, log

from lsnmuv.search import Residual
from lsnmuv.search.result import INVISIBLE, Pair
from lsnmuv.stats.proposal.comparison import Comparison
from lsnmuv.stats.proposal.graphs import Graph
from lsnmuv.stats.proposal.support import Weights

SCEPTICISM = log(3)  # against an inference, which rests on several premises at once


def implied_pairs(
    comparison: Comparison, graph: Graph, weights: Mapping[Pair, Weights]
) -> Iterator[tuple[Pair, float, str]]:
    """Each with its log odds, those of its weakest premise, and the mediator in words."""
    for effect, inputs in graph.items():
        for tie in inputs.ties:
            source = tie.variable
            noise = Residual(source, graph[source].parents)
            if tie.given or not noise.given:
                continue  # a hidden cause, or a tie that could be either
            by_cause = inputs._replace(ties=inputs.ties - {tie} | {noise})
            odds = min(
                weights[frozenset((source, effect))].log_odds(INVISIBLE),
                comparison.lead({effect: inputs}, {effect: by_cause}).log_odds,
            )
            for name, reached in _sharing(graph, weights, source, odds).items():
                if name not in (source, effect):
                    yield frozenset((name, effect)), reached - SCEPTICISM, f"{source} to {effect}"


def _sharing(
    graph: Graph, weights: Mapping[Pair, Weights], source: str, odds: float
) -> dict[str, float]:
    """The log odds that each variable's noise reaches the mediator, for those where it may."""
    ancestors = {source: odds}
    for name in reversed(list(graph)):
        if name in ancestors:
            for parent in graph[name].parents:
                edge = weights[frozenset((parent, name))].log_odds((parent, name))
                ancestors[parent] = max(ancestors.get(parent, -inf), min(ancestors[name], edge))
    sharing = dict(ancestors)
    for name, reached in ancestors.items():
        for other in graph.keys() - ancestors.keys():
            hidden = min(reached, weights[frozenset((name, other))].log_odds(INVISIBLE))
            sharing[other] = max(sharing.get(other, -inf), hidden)
    return sharing
