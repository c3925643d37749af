"""A graph as the inputs of each variable, in causal order, and the moves between graphs."""

from collections.abc import Iterator, Mapping, Set

from lsnmuv.search.knowledge import Edge
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.models import Inputs

Graph = Mapping[str, Inputs]


def edges(graph: Graph) -> Iterator[Edge]:
    """In causal order, so that no name has a say in what is tried first."""
    for effect, inputs in graph.items():
        yield from ((cause, effect) for cause in graph if cause in inputs.parents)


def link_count(graph: Graph) -> int:
    return sum(len(inputs.linked) for inputs in graph.values())


def changed(graph: Graph, other: Graph) -> list[str]:
    return [name for name, inputs in graph.items() if inputs != other[name]]


def upstream(graph: Graph, name: str) -> set[str]:
    """The variable, and all that must come before it."""
    found = {name}
    for other in reversed(list(graph)):
        if other in found:
            found |= graph[other].needs
    return found


def free_causes(graph: Graph, name: str) -> frozenset[str]:
    """The variables that could be parents of this one without a cycle."""
    later = {name}
    for other, inputs in graph.items():
        if inputs.needs & later:
            later.add(other)
    return frozenset(graph.keys() - later)


def replaced(graph: Graph, *changes: Inputs) -> Graph:
    """With other inputs for some variables, and as near to its order as those allow."""
    waiting = {**graph, **{inputs.variable: inputs for inputs in changes}}
    placed: dict[str, Inputs] = {}
    while waiting:
        ready = next(name for name, inputs in waiting.items() if inputs.needs <= placed.keys())
        placed[ready] = waiting.pop(ready)
    return placed


def removal(
    search: ParentSearch, graph: Graph, cause: str, effect: str, stand_ins: Set[str]
) -> Graph:
    """Without the edge, but with one of `stand_ins` for its cause, if one comes close to that."""
    rest = graph[effect].without(cause)
    others = search.promising(rest, {cause, *stand_ins}) if stand_ins else []
    options = [rest._replace(parents=rest.parents | {name}) for name in others if name != cause]
    return replaced(graph, max([rest, *options], key=search.score))


def reversal(search: ParentSearch, graph: Graph, cause: str, effect: str) -> Graph | None:
    """The edge turned round, and with it the first edge of every other path between its ends.

    Each variable that gains or loses a parent chooses again, among the parents of them all. None
    if the knowledge forbids it.
    """
    leading = upstream(graph, effect)
    turned = [name for name in graph if name in leading and cause in graph[name].needs]
    knowledge = search.knowledge
    if not knowledge.allows(effect, cause) or any((cause, n) in knowledge.required for n in turned):
        return None
    gained = {n for n in turned if cause in graph[n].linked and search.may_enter(n, cause)}
    grown = graph[cause]._replace(parents=graph[cause].parents | gained)
    rival = replaced(graph, grown, *(_before(graph[name], cause) for name in turned))
    near = frozenset().union(*(graph[name].linked for name in (cause, *turned)))
    for name in (*turned, cause):
        rival = replaced(rival, search.improve(rival[name], near & free_causes(rival, name)))
    return rival


def _before(inputs: Inputs, name: str) -> Inputs:
    """Without all that needs this variable to come first."""
    rest = inputs.without(name)
    return rest._replace(ties=frozenset(tie for tie in rest.ties if name not in tie.given))
