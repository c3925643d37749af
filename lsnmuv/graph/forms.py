"""The form of a latent DAG: all that its hidden nodes do to its observed ones.

    direct      j -> i
    mediated    j -> ... -> i           through one or more hidden nodes, and no observed one
    confounded  i <- ... u ... -> j     from a hidden node, through hidden nodes alone

Graphs of one form have the same projection, ancestry and d-separations among their observed nodes,
and give the same answers under each built-in model of the oracle. A number of observed nodes has
finitely many forms, so a check of them all covers any number of hidden nodes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain, combinations, count, product
from typing import NamedTuple, Self

import networkx as nx

from lsnmuv.errors import InputError
from lsnmuv.graph.dag import LatentDAG

Edge = tuple[str, str]
Link = Edge | frozenset[str]  # a mediated edge or a confounded pair

# The fewest hidden nodes are a set cover, which is NP-hard. These limits keep the search to a
# fraction of a second, and let it finish for every form of up to five observed nodes.
_MOST_SEARCHED_NODES = 8
_MOST_STEPS = 20_000


@dataclass(frozen=True, init=False, eq=False)
class Form:
    """Three relations on the observed nodes. Any will do, if the directed two close no cycle.

    `direct` and `mediated` hold (cause, effect), and `confounded` unordered pairs. Equality ignores
    the order of `observed`.
    """

    observed: tuple[str, ...]
    direct: frozenset[Edge]
    mediated: frozenset[Edge]
    confounded: frozenset[frozenset[str]]

    def __init__(
        self,
        observed: Iterable[str],
        direct: Iterable[Edge] = (),
        mediated: Iterable[Edge] = (),
        confounded: Iterable[Iterable[str]] = (),
    ) -> None:
        names = tuple(sorted(observed) if isinstance(observed, set | frozenset) else observed)
        known = set(names)
        if len(known) < len(names):
            raise InputError("a form names an observed node twice: name each once")
        vars(self).update(
            observed=names,
            direct=frozenset(_pairs(direct, known)),
            mediated=frozenset(_pairs(mediated, known)),
            confounded=frozenset(map(frozenset, _pairs(confounded, known))),
        )
        order = TopologicalSorter[str]()
        for cause, effect in self.direct | self.mediated:
            order.add(effect, cause)
        try:
            order.prepare()
        except CycleError as error:
            cycle = " -> ".join(error.args[1])
            raise InputError(f"the form has a cycle, {cycle}: remove one of its edges") from None

    @classmethod
    def of(cls, dag: LatentDAG) -> Self:
        hidden = dag.hidden
        direct: list[Edge] = []
        mediated: list[Edge] = []
        reached = defaultdict(list)  # from each hidden node, with only hidden ones between
        for node in dag.observed:
            direct += product(dag.observed_parents(node), [node])
            block = newest = dag.hidden_parents(node)
            while newest := hidden.intersection(chain(*map(dag.parents, newest))) - block:
                block |= newest
            for member in block:
                mediated += product(dag.observed_parents(member), [node])
                reached[member].append(node)
        pairs = {
            pair for nodes in {*map(tuple, reached.values())} for pair in combinations(nodes, 2)
        }
        return cls(dag.observed, direct, mediated, pairs)

    def graph(self) -> LatentDAG:
        """A latent DAG of this form, with as few hidden nodes as a bounded search finds.

        No graph of the form has fewer, if hidden nodes touch at most five observed ones.
        """
        hubs = sorted(_Cover(self).smallest(), key=lambda hub: (hub.effects, hub.causes))
        hidden = dict(zip(_hidden_names(self.observed), hubs, strict=False))
        edges = [*self.direct]
        for name, hub in hidden.items():
            edges += [*product(hub.causes, [name]), *product([name], hub.effects)]
        return LatentDAG(sorted(edges), hidden, self.observed)

    def _identity(self) -> tuple[object, ...]:
        return frozenset(self.observed), self.direct, self.mediated, self.confounded

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())


class _Hub(NamedTuple):
    """A hidden node between observed ones. Edges among hidden nodes would never save a node."""

    causes: tuple[str, ...]
    effects: tuple[str, ...]

    def links(self) -> set[Link]:
        return {*product(self.causes, self.effects), *map(frozenset, combinations(self.effects, 2))}


class _Cover:
    """The search for a few hubs that together give a form's links, and no others."""

    def __init__(self, form: Form) -> None:
        self.confounded = nx.Graph()
        self.confounded.add_nodes_from(sorted({node for edge in form.mediated for node in edge}))
        self.confounded.add_edges_from(sorted(map(sorted, form.confounded)))
        self.causes: dict[str, set[str]] = {node: set() for node in self.confounded}
        for cause, effect in form.mediated:
            self.causes[effect].add(cause)
        self.links: list[Link] = [*sorted(form.confounded, key=sorted), *sorted(form.mediated)]
        self.steps = 0

    def smallest(self) -> list[_Hub]:
        hubs = self._greedy()
        if len(hubs) > 1 and len(self.confounded) <= _MOST_SEARCHED_NODES:
            choices = self._choices()
            while hubs and (fewer := self._within(len(hubs) - 1, self.links, choices)):
                hubs = fewer
        return _trimmed(hubs)

    def _hub(self, effects: Sequence[str]) -> _Hub:
        causes = set.intersection(*(self.causes[effect] for effect in effects))
        return _Hub(tuple(sorted(causes)), tuple(sorted(effects)))

    def _greedy(self) -> list[_Hub]:
        """Grow a hub round each link that is still missing."""
        hubs: list[_Hub] = []
        given: set[Link] = set()
        for link in self.links:
            if link in given:
                continue
            needed, effects = (
                ({link[0]}, {link[1]}) if isinstance(link, tuple) else (set(), {*link})
            )
            for node in sorted(self.confounded[min(effects)]):
                if needed <= self.causes[node] and effects <= self.confounded[node].keys():
                    effects.add(node)
            hubs.append(self._hub(sorted(effects)))
            given |= hubs[-1].links()
        return hubs

    def _choices(self) -> dict[_Hub, set[Link]]:
        """Each possible hub that no other outdoes."""
        hubs = map(self._hub, nx.enumerate_all_cliques(self.confounded))
        links = {hub: hub.links() for hub in hubs}
        return {
            hub: own
            for hub, own in links.items()
            if not any(own < other for other in links.values())
        }

    def _within(
        self, most: int, missing: list[Link], choices: dict[_Hub, set[Link]]
    ) -> list[_Hub] | None:
        """At most this many hubs that give the missing links, if the steps left find some."""
        self.steps += 1
        if not missing:
            return []
        if most and self.steps < _MOST_STEPS:
            for hub, links in choices.items():
                if missing[0] in links:
                    rest = self._within(most - 1, [x for x in missing if x not in links], choices)
                    if rest is not None:
                        return [hub, *rest]
        return None


def _trimmed(hubs: list[_Hub]) -> list[_Hub]:
    """The hubs without the edges whose links other hubs give too."""
    givers = Counter(link for hub in hubs for link in hub.links())
    kept = []
    for hub in hubs:
        own = {link for link in hub.links() if givers[link] == 1}
        needed = {node for link in own for node in link}
        trimmed = _Hub(*(tuple(node for node in side if node in needed) for side in hub))
        givers.subtract(hub.links() - trimmed.links())
        if own:
            kept.append(trimmed)
    return kept


def _hidden_names(observed: Sequence[str]) -> Iterator[str]:
    names = chain("uvwxyz", (f"u{number}" for number in count(1)))
    return (name for name in names if name not in observed)


def _pairs(pairs: Iterable[Iterable[str]], known: set[str]) -> Iterator[Edge]:
    for pair in pairs:
        ends = tuple(pair)
        if len(ends) != 2 or ends[0] == ends[1] or not known.issuperset(ends):
            raise InputError(f"{pair!r} is not a pair of the form's observed nodes")
        yield ends[0], ends[1]
