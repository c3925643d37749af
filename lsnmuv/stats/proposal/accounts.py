"""The support for each account of each pair: a -> b, b -> a, a hidden path, or no link.

An account weighs as much as the best ground for it. Most grounds are rival graphs, which come from
taking an edge out, putting a hidden path in its place or beside it, or turning it round. Where a
turned edge fits about as well, its neighbours are turned too, so that an equivalence class is seen
whole.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from math import exp, inf, log

from lsnmuv.search import Residual
from lsnmuv.search.guided import TESTED, Weighed
from lsnmuv.search.knowledge import Edge
from lsnmuv.search.result import INVISIBLE, NO_EDGE, Account, Pair
from lsnmuv.stats.proposal.climb import Climb
from lsnmuv.stats.proposal.comparison import Lead
from lsnmuv.stats.proposal.graphs import (
    Graph,
    changed,
    edges,
    free_causes,
    link_count,
    removal,
)
from lsnmuv.stats.proposal.mediators import SCEPTICISM, implied_pairs
from lsnmuv.stats.proposal.support import Ground, Weights

PValue = Callable[[Residual, Residual], float]

CLOSE = log(1 / 50)  # the log odds from which a rival's own rivals are tried
RIVALS_PER_EDGE = 6  # bounds that work


class Accounts:
    def __init__(self, climb: Climb, p_value: PValue, alpha: float) -> None:
        self._comparison, self._search = climb.comparison, climb.comparison.search
        self._graph, self._before = climb.graph, climb.before
        self._p_value, self._alpha = p_value, alpha
        self._turn, self._paths = climb.directions.turn, climb.paths
        self._with_colliders = climb.directions.with_colliders
        pairs = len(self._graph) * (len(self._graph) - 1) / 2
        links = link_count(self._graph)
        # The fewer pairs are linked, the less one small p-value says: an empirical Bayes prior.
        self._level = self._alpha * min(1.0, (links + 1) / (pairs - links + 1))
        self._rivals: dict[Pair, dict[Account, Ground]] = defaultdict(dict)
        for rival, ahead in self._other_graphs():
            self._credit(rival, ahead)

    def weigh(self) -> dict[Pair, Weighed]:
        pairs, knowledge = list(combinations(self._graph, 2)), self._search.knowledge
        own = {frozenset(pair): self._weigh(*pair) for pair in pairs}
        weights = dict(own)
        for pair, log_odds, path in implied_pairs(self._comparison, self._graph, own):
            if knowledge.allows_link(*pair) and own[pair].best not in knowledge.required:
                weights[pair] = weights[pair].with_mediator(log_odds, path)
        return {frozenset(pair): weights[frozenset(pair)].weighed(*pair) for pair in pairs}

    def _other_graphs(self) -> Iterator[tuple[Graph, Lead]]:
        comparison, search, graph = self._comparison, self._search, self._graph
        free = [edge for edge in edges(graph) if edge not in search.knowledge.required]
        for cause, effect in free:
            less = removal(search, graph, cause, effect, free_causes(graph, effect))
            ahead = comparison.lead(less, graph)
            yield less, ahead.nested() if link_count(less) < link_count(graph) else ahead

        waiting, seen = [(graph, edge) for edge in free], {frozenset(graph.values())}
        for count, (start, edge) in enumerate(waiting):
            if count >= len(free) * (1 if search.spent else RIVALS_PER_EDGE):
                break
            if not (turn := self._turn(start, *edge)):
                continue
            rival, _, ahead = turn
            if start is not graph:
                score, error = comparison.lead(rival, graph)
                ahead = self._with_colliders(Lead(score, max(error, ahead.error)), rival, graph)
            else:  # even if the turned edge then proved needless
                self._note(*edge, (edge[1], edge[0]), ahead)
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
                    self._note(cause, name, (cause, name), ahead)
            for cause in old - new:
                if name not in rival[cause].parents:
                    self._note(cause, name, NO_EDGE, ahead)

    def _note(self, x: str, y: str, account: Account, ahead: Lead) -> None:
        known, ground = self._rivals[frozenset((x, y))], Ground.of(ahead)
        known[account] = max(known.get(account, ground), ground)

    def _weigh(self, early: str, late: str) -> Weights:
        knowledge, graph = self._search.knowledge, self._graph
        if not knowledge.allows_link(early, late):
            return Weights(NO_EDGE)
        if (early, late) in knowledge.required:
            return Weights((early, late))
        p_value = self._p_value(*(Residual(name, graph[name].parents) for name in (early, late)))
        weigh = self._weigh_edge if early in graph[late].parents else self._weigh_non_edge
        return weigh(early, late, p_value)

    def _weigh_edge(self, cause: str, effect: str, p_value: float) -> Weights:
        comparison, graph = self._comparison, self._graph
        rivals = self._rivals[frozenset((cause, effect))]
        gain = comparison.gain(graph[effect], cause)
        reason = f"{cause} raises the log-likelihood of {effect} by {gain:,.0f}"
        dependent = f"their residuals are dependent (p = {p_value:.2g})"
        unseen = self._paths.unseen(graph, cause, effect, self._turn(graph, cause, effect))
        hidden = [
            Ground.of(self._paths.instead(graph[cause], graph[effect])[1], prior=-SCEPTICISM),
            Ground(unseen, f"that would pass for this edge has odds of 1 to {exp(-unseen):,.0f}"),
        ]
        if factor := self._paths.behind_clique(graph, cause, effect):
            hidden.append(Ground.of(factor, "behind a whole clique"))
        if p_value <= self._alpha:  # by Proposition 1 that is no visible edge, if the model holds
            bow = self._paths.beside(graph[cause], graph[effect])
            if bow.score > 0:
                alone = Ground.of(-bow, "alone")
                behind = {a: Ground(own.log_odds + alone.log_odds) for a, own in rivals.items()}
                reason = f"{reason}, and yet {dependent}, as with a hidden path beside an edge"
                return Weights(INVISIBLE, reason, {**behind, (cause, effect): alone})
            hidden = [Ground(0.0, f"or a poor fit is at work, since {dependent}")]
        return Weights((cause, effect), reason, {**rivals, INVISIBLE: max(hidden)})

    def _weigh_non_edge(self, x: str, y: str, p_value: float) -> Weights:
        """The residual test shares out between a hidden path and no link."""
        dependence = log(self._level / max(p_value, 1e-300))
        best: Account = INVISIBLE if dependence > 0 else NO_EDGE
        rivals = self._rivals[frozenset((x, y))] | self._weeded(frozenset((x, y)))
        rivals[NO_EDGE if dependence > 0 else INVISIBLE] = Ground(-abs(dependence))
        # No fit has told the two directions of a weak edge apart.
        allowed = [edge for edge in ((x, y), (y, x)) if self._search.knowledge.allows(*edge)]
        for edge in allowed:
            odds = max(map(self._screened, allowed)) - log(len(allowed)) - max(dependence, 0)
            weak = Ground(odds, "may be a weak edge" * (odds > CLOSE))
            rivals[edge] = max(rivals.get(edge, weak), weak)
        found = "are dependent" if dependence > 0 else "show no dependence"
        reason = f"their residuals {found} (p = {p_value:.2g}, against {self._level:.2g})"
        return Weights(best, reason, rivals, TESTED)

    def _weeded(self, pair: Pair) -> dict[Account, Ground]:
        """The two edges against what took their place, in the graph that had one."""
        if pair not in self._before:
            return {}
        graph, (cause, effect) = self._before[pair]
        rest = {**graph, effect: graph[effect].without(cause)}
        path = self._paths.instead(graph[cause], graph[effect])[1]
        forward = -max(path, self._comparison.lead(rest, graph), key=lambda lead: lead.z)
        grounds: dict[Account, Ground] = {}
        if self._search.knowledge.allows(cause, effect):
            grounds[cause, effect] = Ground.of(forward)
        if turn := self._turn(graph, cause, effect, rough=self._search.spent):
            back = Ground.of(turn.lead, "against that")
            odds = min(forward.log_odds, 0) + min(back.log_odds, 0)
            grounds[effect, cause] = back._replace(log_odds=odds)
        return grounds

    def _screened(self, edge: Edge) -> float:
        """The log odds of a weak edge over no link, with no fit made.

        Half of a screened gain is about what is left of it once the curve has paid for its freedom.
        """
        cause, effect = edge
        if cause not in free_causes(self._graph, effect):
            return -inf
        screened = self._search.models.gains(self._graph[effect])[cause]
        if screened > 1:  # a design effect has its price, and matters only where a gain does
            screened *= self._comparison.worth(self._graph[effect], cause)
        return screened / 2 - self._search.link_cost
