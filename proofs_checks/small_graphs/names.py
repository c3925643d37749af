"""How the nodes of a generated graph are named and ordered."""

from collections.abc import Sequence
from functools import cache

from lsnmuv.graph import LatentDAG

OBSERVED_NAMES = "abcdefghijkl"
HIDDEN_NAMES = "uvwxyztsrqpo"


@cache
def node_names(observed: int, hidden: int) -> tuple[str, ...]:
    return (*_names(OBSERVED_NAMES, observed), *_names(HIDDEN_NAMES, hidden))


def _names(letters: str, count: int) -> list[str]:
    """The letters, and when they run out the last one with a number."""
    return [*letters[:count], *(f"{letters[-1]}{at + 1}" for at in range(count - len(letters)))]


def reordered(dag: LatentDAG, order: Sequence[str]) -> LatentDAG:
    """The same graph on the plain networkx path, with its observed nodes in this order."""
    return LatentDAG(sorted(dag.edges), dag.hidden, order)


def causal_names(dag: LatentDAG) -> dict[str, str]:
    """New names under which edges run forward in the alphabet, as a reader would draw them."""
    order = dag.topological_order()
    by_kind = sorted(order, key=dag.hidden.__contains__)
    return dict(zip(by_kind, node_names(len(dag.observed), len(dag.hidden)), strict=True))


def named(dag: LatentDAG, naming: Sequence[str]) -> LatentDAG:
    """The graph with these names for its observed nodes."""
    return renamed(dag, making_way(dag, naming))


def making_way(dag: LatentDAG, naming: Sequence[str]) -> dict[str, str]:
    """These names for the observed nodes, and then others for the hidden ones that had them."""
    names = dict(zip(dag.observed, naming, strict=True))
    for node in filter(dag.hidden.__contains__, dag.nodes):
        names[node] = node
        while names[node] in naming or names[node] in dag.hidden - {node}:
            names[node] += "_"
    return names


def renamed(dag: LatentDAG, names: dict[str, str]) -> LatentDAG:
    """Nodes that `names` leaves out keep their own."""

    def rename(nodes: Sequence[str]) -> list[str]:
        return [names.get(node, node) for node in nodes]

    edges = sorted((cause, effect) for cause, effect in map(rename, dag.edges))
    return LatentDAG(edges, rename(sorted(dag.hidden)), rename(dag.observed))
