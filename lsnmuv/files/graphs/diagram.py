"""The shape that every graph file is read into and written from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Self

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.graph import ADMG, LatentDAG
from lsnmuv.search import SearchResult

AnyGraph = LatentDAG | ADMG | SearchResult
Edge = tuple[str, str]

MEANINGS = {
    "lsnm-uv": "a bidirected edge is an unobserved backdoor or causal path; not for do-calculus",
    "standard": "Verma's latent projection; a bidirected edge is a hidden common cause",
}


@dataclass
class Diagram:
    """Nodes in the order of first mention, each with whether it is hidden, and their edges."""

    nodes: dict[str, bool] = field(default_factory=dict)
    directed: list[Edge] = field(default_factory=list)
    bidirected: list[Edge] = field(default_factory=list)
    projection: str | None = None

    @classmethod
    def of(cls, graph: AnyGraph) -> Self:
        """The graph with its edges in the order of its nodes."""
        if isinstance(graph, LatentDAG):
            nodes = {node: node in graph.hidden for node in graph.nodes}
            return cls._sorted(nodes, graph.edges, (), None)
        if isinstance(graph, ADMG):
            nodes = dict.fromkeys(graph.observed, False)
            return cls._sorted(nodes, graph.directed, graph.bidirected, graph.projection)
        if isinstance(graph, SearchResult):
            nodes = dict.fromkeys(graph.variables, False)
            return cls._sorted(
                nodes, {*graph.directed, *graph.bow_edges}, graph.invisible, "lsnm-uv"
            )
        raise InputError(f"expected a LatentDAG, ADMG or SearchResult, not {type(graph).__name__}")

    @classmethod
    def _sorted(
        cls,
        nodes: dict[str, bool],
        directed: Iterable[Edge],
        bidirected: Iterable[frozenset[str]],
        projection: str | None,
    ) -> Self:
        rank = {node: at for at, node in enumerate(nodes)}

        def ordered(edges: Iterable[Edge]) -> list[Edge]:
            return sorted(edges, key=lambda edge: (rank[edge[0]], rank[edge[1]]))

        pairs = ((x, y) if rank[x] < rank[y] else (y, x) for x, y in bidirected)
        return cls(nodes, ordered(directed), ordered(pairs), projection)

    @property
    def hidden(self) -> list[str]:
        return [node for node, hidden in self.nodes.items() if hidden]

    @property
    def observed(self) -> list[str]:
        return [node for node, hidden in self.nodes.items() if not hidden]

    def add_node(self, name: str) -> None:
        if not name:
            raise InputError("a node's name is empty")
        self.nodes.setdefault(name, False)
        limits.check_limit(len(self.nodes), limits.NODES, "nodes")

    def add_edge(self, left: str, arrow: str, right: str) -> None:
        """`arrow` is "->", "<-" or "<->"."""
        self.add_node(left)
        self.add_node(right)
        if left == right:
            raise InputError(f"{left} {arrow} {right} is a cycle: remove it")
        edges = self.bidirected if arrow == "<->" else self.directed
        edges.append((right, left) if arrow == "<-" else (left, right))
        limits.check_limit(len(self.directed) + len(self.bidirected), limits.EDGES, "edges")

    def to_dag(self) -> LatentDAG:
        """Each bidirected edge becomes a hidden cause of its two ends, named after them."""
        if not self.nodes:
            raise InputError("the graph has no nodes")
        nodes, edges = dict(self.nodes), list(self.directed)
        for x, y in {frozenset(pair): pair for pair in self.bidirected}.values():
            names = chain([f"u_{x}_{y}"], (f"u_{x}_{y}_{number}" for number in count(2)))
            cause = next(name for name in names if name not in nodes)
            nodes[cause] = True
            edges += [(cause, x), (cause, y)]
        return LatentDAG(edges, [node for node, hidden in nodes.items() if hidden], nodes)
