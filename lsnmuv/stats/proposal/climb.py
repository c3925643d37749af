"""From a first graph to one that no single change improves."""

from lsnmuv.search.knowledge import Edge
from lsnmuv.search.result import Pair
from lsnmuv.stats.proposal.comparison import MARGIN, Comparison
from lsnmuv.stats.proposal.graphs import Graph, edges, free_causes, removal, replaced, reversal
from lsnmuv.stats.proposal.order import NEGLIGIBLE


class Climb:
    """`before` holds, for a pair that lost its edge, that edge and the last graph that had it."""

    def __init__(self, comparison: Comparison, graph: Graph) -> None:
        self._comparison, self._search = comparison, comparison.search
        self.graph = graph
        self.before: dict[Pair, tuple[Graph, Edge]] = {}

    def run(self) -> bool:
        """False if the search's budget ran out first."""
        # The shape test is no part of the score, so the climb could circle if it might go back.
        seen: set[frozenset[object]] = set()
        while True:
            for name in list(self.graph):
                while not self._search.spent and self._settle(name):
                    pass
            seen.add(frozenset(self.graph.values()))
            for edge in edges(self.graph):
                if self._search.spent:
                    return False
                rival = reversal(self._search, self.graph, *edge)
                if not rival or frozenset(rival.values()) in seen:
                    continue
                if self._comparison.turned(rival, self.graph, *edge).score > NEGLIGIBLE:
                    seen.add(frozenset(rival.values()))
                    self.graph = rival
                    break
            else:
                return True

    def _settle(self, name: str) -> bool:
        """Choose its parents again. True if one of them then had to go."""
        search, knowledge = self._search, self._search.knowledge
        weeded = {cause for _, (cause, effect) in self.before.values() if effect == name}
        candidates = free_causes(self.graph, name) - weeded
        graph = self.graph = replaced(self.graph, search.improve(self.graph[name], candidates))
        free = graph[name].parents - knowledge.required_parents(name)
        causes = [cause for cause in graph if cause in free]

        paths = {cause: self._comparison.path(graph[cause], graph[name]) for cause in causes}
        if tied := [c for c in causes if paths[c][1].score > 0 or not knowledge.allows(c, name)]:
            cause = max(tied, key=lambda c: paths[c][1].score)
            return self._weed(cause, name, replaced(graph, paths[cause][0]))

        # The one-standard-error rule: of two graphs that fit alike, the one with fewer edges wins,
        # or the one with a cause where the other has a mere reading of that cause.
        simpler = {c: removal(search, graph, c, name, graph[c].parents - weeded) for c in causes}
        leads = {cause: self._comparison.lead(simpler[cause], graph).z for cause in causes}
        if max(leads.values(), default=-MARGIN) > -MARGIN:
            cause = max(causes, key=leads.__getitem__)
            return self._weed(cause, name, simpler[cause])
        return False

    def _weed(self, cause: str, effect: str, rival: Graph) -> bool:
        self.before[frozenset((cause, effect))] = self.graph, (cause, effect)
        self.graph = rival
        return True
