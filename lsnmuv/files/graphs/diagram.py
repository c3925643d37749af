"""The shape that every graph file is read into and written from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, count
from typing import NamedTuple, Self

from lsnmuv.errors import InputError
from lsnmuv.files import limits
from lsnmuv.files.text import warn
from lsnmuv.graph import ADMG, LatentDAG
from lsnmuv.search import SearchResult
from lsnmuv.search.result import Finding

AnyGraph = LatentDAG | ADMG | SearchResult
Edge = tuple[str, str]

MEANINGS = {
    "lsnm-uv": "a bidirected edge is an unobserved backdoor or causal path; not for do-calculus",
    "standard": "Verma's latent projection; a bidirected edge is a hidden common cause",
}
NO_ARROW = ""  # an undecided pair may lean to no edge


class Line(NamedTuple):
    """An edge to write: "->", "<->" or NO_ARROW.

    Of an undecided pair that is only the lean, and `undecided` says what is known of it.
    """

    tail: str
    head: str
    arrow: str
    undecided: Finding | None


@dataclass
class Diagram:
    """Nodes in the order of first mention, each with whether it is hidden, and their edges.

    The edges hold the lean of each `undecided` pair too. `lines` tells the two apart, by the
    `findings` of those pairs, which a diagram has if it was made of a result.
    """

    nodes: dict[str, bool] = field(default_factory=dict)
    directed: list[Edge] = field(default_factory=list)
    bidirected: list[Edge] = field(default_factory=list)
    projection: str | None = None
    undecided: list[Edge] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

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
            bows = (edge for edge, why in graph.bow_edges.items() if not why.tentative)
            directed = {*graph.directed, *bows}
            diagram = cls._sorted(nodes, directed, graph.invisible, "lsnm-uv", graph.undecided)
            diagram.findings = [graph.finding(x, y) for x, y in diagram.undecided]
            return diagram
        raise InputError(f"expected a LatentDAG, ADMG or SearchResult, not {type(graph).__name__}")

    @classmethod
    def _sorted(
        cls,
        nodes: dict[str, bool],
        directed: Iterable[Edge],
        bidirected: Iterable[frozenset[str]],
        projection: str | None,
        undecided: Iterable[frozenset[str]] = (),
    ) -> Self:
        rank = {node: at for at, node in enumerate(nodes)}

        def ordered(edges: Iterable[Edge]) -> list[Edge]:
            return sorted(edges, key=lambda edge: (rank[edge[0]], rank[edge[1]]))

        def pairs(found: Iterable[frozenset[str]]) -> list[Edge]:
            return ordered((x, y) if rank[x] < rank[y] else (y, x) for x, y in found)

        return cls(nodes, ordered(directed), pairs(bidirected), projection, pairs(undecided))

    def lines(self) -> Iterator[Line]:
        """What a writer or a picture must show."""
        unsure = {pair: found for found in self.findings for pair in (found[:2], found[1::-1])}
        leaning = set()
        for arrow, edges in (("->", self.directed), ("<->", self.bidirected)):
            for x, y in edges:
                if (x, y) in unsure:
                    leaning |= {(x, y), (y, x)}
                yield Line(x, y, arrow, unsure.get((x, y)))
        for pair in self.undecided:
            if pair not in leaning:
                yield Line(*pair, NO_ARROW, unsure[pair])

    @property
    def open_pairs(self) -> list[Finding]:
        return [found for found in self.findings if found.kind == "open"]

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

    def add_edge(self, left: str, arrow: str, right: str, undecided: bool = False) -> None:
        """`arrow` is "->", "<-" or "<->", or for an undecided pair also NO_ARROW."""
        self.add_node(left)
        self.add_node(right)
        if left == right:
            raise InputError(f"{left} {arrow} {right} is a cycle: remove it")
        if undecided:
            self.undecided.append((left, right))
        if arrow == NO_ARROW:
            return
        edges = self.bidirected if arrow == "<->" else self.directed
        edges.append((right, left) if arrow == "<-" else (left, right))
        limits.check_limit(len(self.directed) + len(self.bidirected), limits.EDGES, "edges")

    def to_dag(self) -> LatentDAG:
        """Each bidirected edge becomes a hidden cause of its two ends, named after them."""
        if not self.nodes:
            raise InputError("the graph has no nodes")
        if unsure := len(set(map(frozenset, self.undecided))):
            warn(f"undecided pairs are read as they lean: {unsure:,} in this graph")
        nodes, edges = dict(self.nodes), list(self.directed)
        for x, y in {frozenset(pair): pair for pair in self.bidirected}.values():
            names = chain([f"u_{x}_{y}"], (f"u_{x}_{y}_{number}" for number in count(2)))
            cause = next(name for name in names if name not in nodes)
            nodes[cause] = True
            edges += [(cause, x), (cause, y)]
        return LatentDAG(edges, [node for node, hidden in nodes.items() if hidden], nodes)
