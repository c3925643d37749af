"""From a first graph to one that no single change improves."""

from collections import Counter

from lsnmuv.search.knowledge import Edge
from lsnmuv.search.result import Pair
from lsnmuv.stats.proposal.comparison import Comparison
from lsnmuv.stats.proposal.directions import Directions
from lsnmuv.stats.proposal.graphs import Graph, edges, free_causes, removal, replaced
from lsnmuv.stats.proposal.hidden_paths import HiddenPaths
from lsnmuv.stats.regression.models import Inputs

Weeded = dict[Pair, tuple[Graph, Edge]]


class Climb:
    """`before` holds, for a pair that lost its edge, that edge and the last graph that had it."""

    def __init__(
        self, comparison: Comparison, directions: Directions, graph: Graph, before: Weeded
    ) -> None:
        self.comparison, self._search = comparison, comparison.search
        self.directions, self.paths = directions, HiddenPaths(comparison)
        self.graph = graph
        self.before = before
        # The shape test is no part of the score, so the climb could circle if it might go back.
        self._seen: set[frozenset[Inputs]] = set()
        self._tried: Counter[Edge] = Counter()

    def run(self, to_the_end: bool = False) -> bool:
        """False if the work grew too great. That stops the weeding, unless `to_the_end`."""
        # An edge that points the wrong way looks like a hidden path, so the order comes first.
        for weeding in False, True:
            self._settle(weeding, to_the_end)
            while self._turn_one():
                self._settle(weeding, to_the_end)
        return not self._search.exhausted

    def _settle(self, weeding: bool, to_the_end: bool) -> None:
        for name in list(self.graph):
            while to_the_end or not self._search.exhausted:
                self._choose_parents(name)
                if not (weeding and self._weed_one(name)):
                    break

    def _choose_parents(self, name: str) -> None:
        candidates = free_causes(self.graph, name) - self._weeded(name)
        self.graph = replaced(self.graph, self._search.improve(self.graph[name], candidates))

    def _turn_one(self) -> bool:
        self._seen.add(frozenset(self.graph.values()))
        for edge in sorted(edges(self.graph), key=self._tried.__getitem__):  # the least tried first
            if self._search.spent:
                break
            self._tried[edge] += 1
            turn = self.directions.turn(self.graph, *edge)
            if not turn or frozenset(turn.rival.values()) in self._seen:
                continue
            if self.directions.improves(self.graph, turn):
                self._seen.add(frozenset(turn.rival.values()))
                self.graph = turn.rival
                return True
        return False

    def _weed_one(self, name: str) -> bool:
        """Take out a parent that a hidden path explains better, or that is hardly needed."""
        graph, search, knowledge = self.graph, self._search, self._search.knowledge
        free = graph[name].parents - knowledge.required_parents(name)
        causes = [cause for cause in graph if cause in free]

        for cause in causes:
            if self._only_through_a_collider(cause, name):
                return self._weed(cause, name, replaced(graph, graph[name].without(cause)))

        paths = {cause: self.paths.instead(graph[cause], graph[name]) for cause in causes}
        if tied := [c for c in causes if paths[c][1].score > 0 or not knowledge.allows(c, name)]:
            cause = max(tied, key=lambda c: paths[c][1].score)
            return self._weed(cause, name, replaced(graph, paths[cause][0]))

        # Of two graphs within one standard error, the one with fewer edges wins,
        # or the one with a cause where the other has a mere reading of that cause.
        simpler = {
            c: removal(search, graph, c, name, graph[c].parents - self._weeded(name))
            for c in causes
        }
        leads = {cause: self.comparison.lead(simpler[cause], graph).z for cause in causes}
        if max(leads.values(), default=-1) > -1:
            cause = max(causes, key=leads.__getitem__)
            return self._weed(cause, name, simpler[cause])
        return False

    def _only_through_a_collider(self, cause: str, effect: str) -> bool:
        """Whether the cause tells nothing of the effect, once a third variable is left out.

        A hidden path may end in that one, so that a regression on it links the two.
        """
        graph, rest = self.graph, self.graph[effect].without(cause)
        colliders = {name for name in rest.linked if cause in graph[name].tied}
        colliders |= rest.linked & graph[cause].tied
        colliders |= {name for name in rest.tied if cause in graph[name].parents}
        gains = (self._search.models.gains(rest.without(name)) for name in sorted(colliders))
        return any(gain[cause] < self._search.link_cost for gain in gains)

    def _weeded(self, name: str) -> set[str]:
        return {cause for _, (cause, effect) in self.before.values() if effect == name}

    def _weed(self, cause: str, effect: str, rival: Graph) -> bool:
        self.before[frozenset((cause, effect))] = self.graph, (cause, effect)
        self.graph = rival
        return True
