"""The one comparison: how far a rival leads a graph in score, and the standard error of that lead.

The error is Vuong's, from the spread of the two log-likelihoods' difference over the rows. It holds
whether or not either model is right. The lead in errors, z, gives the rival odds of
Φ(z / DOUBT) to Φ(-z / DOUBT).
"""

from math import exp, hypot, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from lsnmuv.search import Residual
from lsnmuv.stats.independence.fitted import shape_test
from lsnmuv.stats.proposal.graphs import Graph, changed, replaced
from lsnmuv.stats.proposal.parents import ParentSearch

DOUBT = 1.5
MISFIT = 0.03
INTERVAL_MISFIT = 0.15
PATH_COST = 4.0
LEAST_ERROR = 3.0


class Lead(NamedTuple):
    score: float
    error: float

    @property
    def z(self) -> float:
        return self.score / self.error

    @property
    def log_odds(self) -> float:
        return float(log_ndtr(self.z / DOUBT) - log_ndtr(-self.z / DOUBT))


def lead(search: ParentSearch, rival: Graph, graph: Graph) -> Lead:
    models, names = search.models, changed(graph, rival)
    by_row = np.zeros(models.rows)
    for name in names:
        by_row += models.left(rival[name]).likelihood - models.left(graph[name]).likelihood
    score = sum(search.score(rival[name]) - search.score(graph[name]) for name in names)
    return Lead(score, hypot(float(by_row.std()) * sqrt(models.rows), LEAST_ERROR))


def gain(search: ParentSearch, graph: Graph, cause: str, effect: str) -> float:
    """What an edge adds to the marginal log-likelihood."""
    best = search.models.best
    return max(0.0, best(graph[effect]).score - best(graph[effect].without(cause)).score)


def reversed_lead(
    search: ParentSearch, rival: Graph, graph: Graph, start: Graph, *edge: str
) -> Lead:
    """What lies within a heap's interval is assumed, not seen, and so adds to the error."""
    heap = max(search.models.columns[name].counts.max() for name in edge) / search.models.rows
    score, error = lead(search, rival, graph)
    return Lead(score, hypot(error, INTERVAL_MISFIT * heap * gain(search, start, *edge)))


def hidden_path(search: ParentSearch, graph: Graph, cause: str, effect: str) -> tuple[Graph, Lead]:
    """The graph with a hidden path in place of the edge, and its lead.

    A hidden cause ties the effect's noise to the cause's noise, and a hidden mediator ties it to
    the cause's value. Either also changes the shape of that noise, which an edge cannot do and no
    fit here follows, so the path is credited with what the shape test finds.
    """
    models, inputs = search.models, graph[effect]
    residual = models.left(inputs).residual
    regressors = np.column_stack([models.columns[name].values for name in sorted(inputs.parents)])
    strength = gain(search, graph, cause, effect)
    allowance = PATH_COST + MISFIT * strength * (1 - exp(-2 * strength / models.rows))
    rest, options = inputs.without(cause), []
    for source in dict.fromkeys([Residual(cause), Residual(cause, graph[cause].parents)]):
        rival = replaced(graph, rest._replace(ties=rest.ties | {source}))
        score, error = lead(search, rival, graph)
        shape = shape_test(residual, models.regressor(source).column.values, regressors)
        credit = (shape.statistic - shape.degrees) / 2
        options.append((rival, Lead(score + credit - allowance, error)))
    return max(options, key=lambda option: option[1].score)
