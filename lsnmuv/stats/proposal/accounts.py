"""The support for each account of each pair: a -> b, b -> a, a hidden path, or no link.

An account weighs as much as the best rival graph that gives it. Rivals come from taking an edge
out, putting a hidden path in its place, or turning it round. Where a turned edge fits about as
well, its neighbours are turned too, so that an equivalence class is seen whole.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from math import hypot, inf, log

from lsnmuv.search import Residual
from lsnmuv.search.guided import Weighed
from lsnmuv.search.result import INVISIBLE, NO_EDGE, Account, Pair
from lsnmuv.stats.proposal.climb import Climb
from lsnmuv.stats.proposal.comparison import Comparison, Lead
from lsnmuv.stats.proposal.graphs import (
    Graph,
    changed,
    edges,
    free_causes,
    link_count,
    removal,
    reversal,
)
from lsnmuv.stats.proposal.mediators import implied_pairs
from lsnmuv.stats.proposal.support import Weights

PValue = Callable[[Residual, Residual], float]

CLOSE = log(1 / 50)  # the log odds from which a rival's own rivals are tried
RIVALS_PER_EDGE = 6  # bounds that work


class Accounts:
    def __init__(self, comparison: Comparison, climb: Climb, p_value: PValue, alpha: float) -> None:
        self._comparison, self._search = comparison, comparison.search
        self._graph, self._before = climb.graph, climb.before
        self._p_value = p_value
        pairs = len(self._graph) * (len(self._graph) - 1) / 2
        links = link_count(self._graph)
        # The fewer pairs are linked, the less one small p-value says: an empirical Bayes prior.
        self._level = alpha * min(1.0, (links + 1) / (pairs - links + 1))
        self._rivals: dict[Pair, dict[Account, Lead]] = defaultdict(dict)
        for rival, ahead in self._other_graphs():
            self._credit(rival, ahead)

    def weigh(self) -> dict[Pair, Weighed]:
        pairs, knowledge = list(combinations(self._graph, 2)), self._search.knowledge
        own = {frozenset(pair): self._weigh(*pair) for pair in pairs}
        weights = dict(own)
        for pair, log_odds, path in implied_pairs(self._comparison, self._graph, own):
            if knowledge.allows_link(*pair) and own[pair].best not in knowledge.required:
                grounds = f"the hidden mediator from {path} links their noises too"
                weights[pair] = weights[pair].with_hidden_path(log_odds, grounds)
        return {frozenset(pair): weights[frozenset(pair)].weighed(*pair) for pair in pairs}

    def _other_graphs(self) -> Iterator[tuple[Graph, Lead]]:
        comparison, search, graph = self._comparison, self._search, self._graph
        free = [edge for edge in edges(graph) if edge not in search.knowledge.required]
        for cause, effect in free:
            less = removal(search, graph, cause, effect, free_causes(graph, effect))
            yield less, comparison.lead(less, graph)
            pair = frozenset((cause, effect))
            self._note(pair, INVISIBLE, comparison.path(graph[cause], graph[effect])[1])
            if factor := comparison.factor(graph, cause, effect):
                self._note(pair, INVISIBLE, factor)

        waiting, seen = [(graph, edge) for edge in free], {frozenset(graph.values())}
        for count, (start, edge) in enumerate(waiting):
            if count >= len(free) * (1 if search.spent else RIVALS_PER_EDGE):
                break
            rival = reversal(search, start, *edge)
            if rival is None:
                continue
            ahead = comparison.turned(rival, start, *edge)
            if start is not graph:
                score, error = comparison.lead(rival, graph)
                ahead = Lead(score, max(error, ahead.error))
            else:  # even if the turned edge then proved needless
                self._note(frozenset(edge), (edge[1], edge[0]), ahead)
            if frozenset(rival.values()) not in seen:
                seen.add(frozenset(rival.values()))
                yield rival, ahead
                if ahead.log_odds > CLOSE:
                    moved, kept = set(changed(start, rival)), set(free)
                    waiting += [(rival, e) for e in edges(rival) if e in kept and moved & set(e)]

    def _credit(self, rival: Graph, ahead: Lead) -> None:
        for name in changed(self._graph, rival):
            old, new = self._graph[name].parents, rival[name].parents
            for cause in new - old:
                if self._search.knowledge.allows(cause, name):
                    self._note(frozenset((cause, name)), (cause, name), ahead)
            for cause in old - new:
                if name not in rival[cause].parents:
                    self._note(frozenset((cause, name)), NO_EDGE, ahead)

    def _note(self, pair: Pair, account: Account, ahead: Lead) -> None:
        known = self._rivals[pair]
        if account not in known or known[account].z < ahead.z:
            known[account] = ahead

    def _weigh(self, early: str, late: str) -> Weights:
        knowledge, pair = self._search.knowledge, frozenset((early, late))
        if not knowledge.allows_link(early, late):
            return Weights(NO_EDGE)
        if (early, late) in knowledge.required:
            return Weights((early, late))
        if early not in self._graph[late].parents:
            return self._weigh_non_edge(early, late)
        leads, gain = self._rivals[pair], self._comparison.gain(self._graph[late], early)
        grounds = f"{early} raises the log-likelihood of {late} by {gain:,.0f}"
        return Weights((early, late), grounds, {a: leads[a].log_odds for a in leads}, leads)

    def _weigh_non_edge(self, x: str, y: str) -> Weights:
        """The residual test shares out between a hidden path and no link."""
        p_value = self._p_value(*(Residual(name, self._graph[name].parents) for name in (x, y)))
        dependence = log(self._level / max(p_value, 1e-300))
        top = max(dependence, 0.0)
        logs: dict[Account, float] = {INVISIBLE: dependence - top, NO_EDGE: -top}
        leads = self._rivals[frozenset((x, y))] | self._weeded(frozenset((x, y)))
        for edge in (x, y), (y, x):
            weighed = leads[edge].log_odds if edge in leads else -inf
            logs[edge] = max(self._screened(*edge) - top, weighed)
        found = "are dependent" if dependence > 0 else "show no dependence"
        grounds = f"their residuals {found} (p = {p_value:.2g}, against {self._level:.2g})"
        return Weights(INVISIBLE if dependence > 0 else NO_EDGE, grounds, logs, leads)

    def _weeded(self, pair: Pair) -> dict[Account, Lead]:
        """The leads of the two edges over what took their place, in the graph that had one."""
        if pair not in self._before:
            return {}
        graph, (cause, effect) = self._before[pair]
        rest = {**graph, effect: graph[effect].without(cause)}
        path = self._comparison.path(graph[cause], graph[effect])[1]
        score, error = max(path, self._comparison.lead(rest, graph), key=lambda lead: lead.z)
        leads: dict[Account, Lead] = {}
        if self._search.knowledge.allows(cause, effect):
            leads[cause, effect] = Lead(-score, error)
        if rival := reversal(self._search, graph, cause, effect):
            back = self._comparison.turned(rival, graph, cause, effect)
            leads[effect, cause] = Lead(min(back.score, 0) - score, hypot(back.error, error))
        return leads

    def _screened(self, cause: str, effect: str) -> float:
        """The log odds of a weak edge over no link, with no fit made.

        Half of a screened gain is about what is left of it once the curve has paid for its freedom.
        """
        if not self._search.knowledge.allows(cause, effect):
            return -inf
        if cause not in free_causes(self._graph, effect):
            return -inf
        screened = self._search.models.gains(self._graph[effect])[cause]
        if screened > 1:  # a design effect has its price, and matters only where a gain does
            screened *= self._comparison.worth(self._graph[effect], cause)
        return screened / 2 - self._search.link_cost
