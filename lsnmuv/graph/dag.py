"""A causal DAG in which some nodes are hidden.

Each node v has its own noise and follows the two-level model

    v = f1(K) + g1(K) * eta,    eta = f2(Q) + g2(Q) * noise,

with K its observed and Q its hidden parents. The effective noise eta is a function of the noises
in v's noise set N = {v} ∪ An(Q). Noises go by the name of their node.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Self

import networkx as nx

from lsnmuv.errors import InputError
from lsnmuv.graph import paths
from lsnmuv.graph.admg import ADMG
from lsnmuv.graph.masks import bits_of, count_pairs, members, pairs_in, union
from lsnmuv.graph.standard import standard_neighbours, standard_projection
from lsnmuv.notebook import ShownAsPicture


class LatentDAG(ShownAsPicture):
    """An immutable DAG whose nodes are named by strings.

    Nodes keep the order of their first mention: in `nodes`, then `edges`, then (sorted) `hidden`.
    A search takes its variables in that order. Equality ignores it.
    """

    def __init__(
        self,
        edges: Iterable[tuple[str, str]] = (),
        hidden: Iterable[str] = (),
        nodes: Iterable[str] | None = None,
    ) -> None:
        graph = nx.DiGraph()
        graph.add_nodes_from(_names(() if nodes is None else nodes, "nodes"))
        graph.add_edges_from(_edge(edge) for edge in edges)
        self._hidden = frozenset(_names(hidden, "hidden"))
        # A slip in a hidden name would leave the node that was meant observed.
        if nodes is None and (stray := self._hidden.difference(graph)):
            raise InputError(
                f"the hidden node {min(stray)!r} is in no edge: mend its name, or list it in nodes"
            )
        graph.add_nodes_from(sorted(self._hidden))
        if not nx.is_directed_acyclic_graph(graph):
            cycle = [cause for cause, _ in nx.find_cycle(graph)]
            raise InputError(
                f"the graph has a cycle, {' -> '.join([*cycle, cycle[0]])}: remove one of its edges"
            )
        self._graph = graph

    @classmethod
    def from_networkx(cls, graph: nx.DiGraph, hidden: Iterable[object] | None = None) -> Self:
        """Convert a DiGraph. Without `hidden`, the node attribute "hidden" marks hidden nodes."""
        if not graph.is_directed():
            raise InputError("the networkx graph is undirected: pass a DiGraph")
        if len({str(node) for node in graph}) < len(graph):
            raise InputError("two nodes of the networkx graph print alike: rename one")
        if hidden is None:
            hidden = [node for node, is_hidden in graph.nodes(data="hidden") if is_hidden]
        edges = [(str(cause), str(effect)) for cause, effect in graph.edges()]
        return cls(edges, hidden=map(str, hidden), nodes=map(str, graph))

    def to_networkx(self) -> nx.DiGraph:
        """A new DiGraph whose nodes have the attribute "hidden"."""
        graph = self._graph.copy()
        nx.set_node_attributes(graph, {node: node in self._hidden for node in graph}, "hidden")
        return graph

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(self._graph)

    @property
    def edges(self) -> tuple[tuple[str, str], ...]:
        return tuple(self._graph.edges)

    @property
    def hidden(self) -> frozenset[str]:
        return self._hidden

    @property
    def observed(self) -> tuple[str, ...]:
        return tuple(node for node in self._graph if node not in self._hidden)

    def topological_order(self) -> tuple[str, ...]:
        """Causes before effects, with ties broken by name."""
        return tuple(nx.lexicographical_topological_sort(self._graph))

    def parents(self, node: str) -> frozenset[str]:
        return frozenset(self._graph.predecessors(self._known(node)))

    def observed_parents(self, node: str) -> frozenset[str]:
        """K_i."""
        return self.parents(node) - self._hidden

    def hidden_parents(self, node: str) -> frozenset[str]:
        """Q_i."""
        return self.parents(node) & self._hidden

    def ancestors(self, *nodes: str) -> frozenset[str]:
        """An(nodes), which holds the nodes themselves."""
        return frozenset(members(self._ancestor_mask(nodes), self._lineage[0]))

    def noise_set(self, node: str) -> frozenset[str]:
        """N_i: the noises that the node's effective noise is a function of."""
        return self.ancestors(*self.hidden_parents(node)) | {node}

    def d_separated(self, x: str, y: str, given: Iterable[str] = ()) -> bool:
        separator = {self._known(node) for node in given}
        # Most questions are about neighbours, and networkx takes a pass over the graph for each.
        shared = (self.parents(x) | {x}) & (self.parents(y) | {y})
        if shared - separator and x != y and separator.isdisjoint((x, y)):
            return False
        return bool(nx.is_d_separator(self._graph, x, y, separator))

    def is_estimable(self) -> bool:
        """Whether every observed node's effective noise is independent of its observed parents.

        Only then does a regression on the true parents recover each effective noise.
        """
        return all(
            self.noise_set(node).isdisjoint(self.ancestors(*self.observed_parents(node)))
            for node in self.observed
            if self.hidden_parents(node)
        )

    def causal_path(self, cause: str, effect: str) -> paths.UnobservedPath | None:
        """An unobserved causal path (UCP) from `cause` to `effect`, if there is one."""
        self.check_pair(cause, effect)
        return paths.causal_path(self._graph, self._hidden, cause, effect)

    def backdoor_path(self, x: str, y: str) -> paths.UnobservedPath | None:
        """An unobserved backdoor path (UBP) between `x` and `y`, if there is one."""
        self.check_pair(x, y)
        return paths.backdoor_path(self._graph, self._hidden, x, y)

    def unobserved_path(self, x: str, y: str) -> paths.UnobservedPath | None:
        """A UCP in either direction or a UBP: the witness that the pair is invisible."""
        return self.causal_path(x, y) or self.causal_path(y, x) or self.backdoor_path(x, y)

    def project(self) -> ADMG:
        """The paper's projection: direct edges, and a bidirected edge for each UBP or UCP."""
        return self._projection

    def project_standard(self) -> ADMG:
        """Verma's latent projection, the one that do-calculus tools expect."""
        return standard_projection(self._graph, self._hidden)

    def count_projected(self, projection: str = "lsnm-uv") -> int:
        """How many edges a projection has, without making it: there can be millions."""
        if projection == "standard":
            effects, confounded = standard_neighbours(self._graph, self._hidden)
            return sum(map(int.bit_count, effects.values())) + count_pairs(confounded)
        directed = sum(map(self._hidden.isdisjoint, self.edges))
        return directed + count_pairs(paths.invisible_partners(self._graph, self._hidden))

    def check_pair(self, x: str, y: str) -> None:
        """Refuse anything but two different observed nodes."""
        if x == y:
            raise InputError(f"a pair needs two different nodes, not {x!r} twice")
        for node in (x, y):
            if self._known(node) in self._hidden:
                raise InputError(f"{node!r} is hidden: only observed nodes form pairs")

    @cached_property
    def _projection(self) -> ADMG:
        directed = frozenset(edge for edge in self.edges if self._hidden.isdisjoint(edge))
        partners = paths.invisible_partners(self._graph, self._hidden)
        return ADMG(self.observed, directed, pairs_in(partners))

    @cached_property
    def _lineage(self) -> tuple[tuple[str, ...], dict[str, int]]:
        """The nodes in the order of their bits, and a mask of each one's ancestors."""
        order = tuple(nx.topological_sort(self._graph))
        masks = bits_of(order)
        for node in order:
            masks[node] |= union(masks[parent] for parent in self._graph.pred[node])
        return order, masks

    def _ancestor_mask(self, nodes: Iterable[str]) -> int:
        return union(self._lineage[1][self._known(node)] for node in nodes)

    def _known(self, node: str) -> str:
        if node not in self._graph:
            raise InputError(f"the graph has no node {node!r}")
        return node

    def _identity(self) -> tuple[object, ...]:
        return frozenset(self.nodes), frozenset(self.edges), self._hidden

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LatentDAG) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return (
            f"LatentDAG(edges={list(self.edges)}, hidden={sorted(self._hidden)}, "
            f"nodes={list(self.nodes)})"
        )


def _names(names: Iterable[str], argument: str) -> list[str]:
    if isinstance(names, str):
        raise InputError(f"{argument} takes a collection of names: write [{names!r}]")
    listed = list(names)
    for name in listed:
        if not isinstance(name, str) or not name:
            raise InputError(f"a node's name must be a non-empty string, not {name!r}")
    return sorted(listed) if isinstance(names, set | frozenset) else listed


def _edge(edge: tuple[str, str]) -> list[str]:
    if not isinstance(edge, tuple | list) or len(edge) != 2:
        raise InputError(f"an edge must be a (cause, effect) pair, not {edge!r}")
    return _names(edge, "an edge")
