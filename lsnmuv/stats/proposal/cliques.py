"""Variables that may all be readings of one hidden cause.

The best reading of such a cause predicts the others almost as well as the cause would, so pair by
pair it passes for their parent. What gives it away is its own error, which links the others with
each other too. The readings then form a clique of straight lines, with the signs of one factor.
"""

from collections.abc import Iterable

import numpy as np

from lsnmuv.stats.arrays import Array
from lsnmuv.stats.proposal.graphs import Graph, upstream
from lsnmuv.stats.regression.models import Models

CLEAR = 4.0  # standard errors, for a partial correlation


class Cliques:
    def __init__(self, models: Models) -> None:
        self._rows = models.rows
        self._index = {name: at for at, name in enumerate(models.columns)}
        values = np.array([column.values for column in models.columns.values()])
        self._correlations: Array = values @ values.T / models.rows

    def straight_gain(self, graph: Graph, cause: str, effect: str) -> float:
        """What an edge adds to the log-likelihood of straight lines and normal noise.

        The effect's other parents may be further readings, so it is also tried without those.
        """
        held = graph[effect].linked, _roots(graph, cause)
        partial = max(abs(self._partial((cause, effect), names)[0, 1]) for names in held)
        return float(-self._rows / 2 * np.log1p(-(partial**2)))

    def hold(self, graph: Graph, cause: str, effect: str) -> bool:
        """Whether this edge's ends and some third variable could be readings of one factor."""
        above = upstream(graph, cause)
        if any(above.isdisjoint(upstream(graph, other)) for other in graph[effect].parents):
            return False  # a cause of the effect alone: the two are not alike
        for third in (_neighbours(graph, cause) | _neighbours(graph, effect)) - {cause, effect}:
            for held in _roots(graph, cause), graph[cause].parents | graph[effect].parents:
                partial = self._partial((cause, effect, third), held)[[0, 0, 1], [1, 2, 2]]
                if partial.prod() > 0 and np.abs(partial).min() > CLEAR / np.sqrt(self._rows):
                    return True
        return False

    def _partial(self, names: tuple[str, ...], held: Iterable[str]) -> Array:
        """The correlation of each two of the names, given the other names and those held."""
        at = [self._index[name] for name in (*names, *sorted(set(held).difference(names)))]
        precision = np.linalg.inv(self._correlations[np.ix_(at, at)] + 1e-9 * np.eye(len(at)))
        roots = np.sqrt(precision.diagonal())
        partial: Array = -precision / np.outer(roots, roots)
        return partial


def _roots(graph: Graph, name: str) -> set[str]:
    """What comes first upstream of a variable: those are no readings."""
    return {other for other in upstream(graph, name) if not graph[other].linked}


def _neighbours(graph: Graph, name: str) -> frozenset[str]:
    return graph[name].linked | {other for other, inputs in graph.items() if name in inputs.linked}
