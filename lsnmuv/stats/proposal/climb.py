"""From a first graph to one that no single change improves."""

from lsnmuv.search.knowledge import Edge
from lsnmuv.search.result import Pair
from lsnmuv.stats.proposal.comparison import Lead, hidden_path, lead
from lsnmuv.stats.proposal.graphs import Graph, edges, free_causes, replaced, reversal
from lsnmuv.stats.proposal.order import NEGLIGIBLE
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.models import Inputs


class Climb:
    """`before` holds the last graph in which a pair that is now tied was an edge, and that edge."""

    def __init__(self, search: ParentSearch, graph: Graph) -> None:
        self.search, self.graph = search, graph
        self.before: dict[Pair, tuple[Graph, Edge]] = {}
        self._paths: dict[object, tuple[Inputs, Lead]] = {}

    def run(self) -> None:
        # A tie may lower the score, so the climb could circle if it went back to a graph.
        seen = set()
        while True:
            for name in list(self.graph):
                self._settle(name)
            seen.add(frozenset(self.graph.values()))
            for edge in edges(self.graph):
                rival = reversal(self.search, self.graph, *edge)
                if not rival or frozenset(rival.values()) in seen:
                    continue
                if lead(self.search, rival, self.graph).score > NEGLIGIBLE:
                    seen.add(frozenset(rival.values()))
                    self.graph = rival
                    break
            else:
                return

    def path(self, graph: Graph, cause: str, effect: str) -> tuple[Inputs, Lead]:
        key = graph[cause], graph[effect]
        if key not in self._paths:
            rival, ahead = hidden_path(self.search, graph, cause, effect)
            self._paths[key] = rival[effect], ahead
        return self._paths[key]

    def _settle(self, name: str) -> None:
        """Choose its parents again, and tie each that a hidden path explains better."""
        knowledge = self.search.knowledge
        while True:
            graph = self.graph
            graph = replaced(graph, self.search.improve(graph[name], free_causes(graph, name)))
            self.graph = graph
            free = graph[name].parents - knowledge.required_parents(name)
            leads = {c: self.path(graph, c, name)[1].score for c in graph if c in free}
            doomed = [c for c, ahead in leads.items() if ahead > 0 or not knowledge.allows(c, name)]
            if not doomed:
                return
            cause = max(doomed, key=leads.__getitem__)
            self.before[frozenset((cause, name))] = graph, (cause, name)
            self.graph = replaced(graph, self.path(graph, cause, name)[0])
