"""The working state that the stages of a search hand on: the paper's matrix A."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from lsnmuv.search.knowledge import Edge
from lsnmuv.search.queries import Answer
from lsnmuv.search.result import Account, Evidence, Pair, SearchResult


class Findings:
    def __init__(self, variables: Sequence[str], acyclic: bool = False) -> None:
        self._acyclic = acyclic
        self.variables = tuple(variables)
        self.parents: dict[str, set[str]] = {name: set() for name in variables}
        self.invisible_with: dict[str, set[str]] = {name: set() for name in variables}
        self.evidence: dict[Pair, Evidence] = {}
        self.ancestors: dict[Edge, Evidence] = {}
        self.bow_edges: dict[Edge, Evidence] = {}
        self.non_ancestors: dict[Edge, Evidence] = {}
        self.non_parents: dict[Edge, Evidence] = {}
        self.support: dict[Pair, Mapping[Account, float]] = {}
        self.caveats: list[str] = []

    def admits(self, cause: str, effect: str) -> bool:
        """False if the findings are to stay acyclic and this edge would close a cycle."""
        if not self._acyclic:
            return True
        ancestors, newest = {cause}, {cause}
        while newest := {parent for name in newest for parent in self.parents[name]} - ancestors:
            ancestors |= newest
        return effect not in ancestors

    def set_edge(self, cause: str, effect: str, evidence: Evidence) -> None:
        self.parents[effect].add(cause)
        self._set_visible(cause, effect, evidence)

    def set_no_edge(self, x: str, y: str, evidence: Evidence) -> None:
        self.parents[x].discard(y)
        self.parents[y].discard(x)
        self._set_visible(x, y, evidence)

    def set_invisible(self, x: str, y: str, evidence: Evidence) -> None:
        self.parents[x].discard(y)
        self.parents[y].discard(x)
        self.invisible_with[x].add(y)
        self.invisible_with[y].add(x)
        self.evidence[frozenset((x, y))] = evidence

    def invisible_pairs(self) -> list[tuple[str, str]]:
        """In the order of the variables."""
        return [(x, y) for x, y in combinations(self.variables, 2) if y in self.invisible_with[x]]

    def search_set(self, x: str, y: str) -> frozenset[str]:
        """Q of Algorithm 3, line 2, without the pair itself."""
        parents, invisible = self.parents, self.invisible_with
        return frozenset({*parents[x], *parents[y], *invisible[x], *invisible[y]} - {x, y})

    def result(self, trace: tuple[Answer, ...] = ()) -> SearchResult:
        edges = [(parent, child) for child, parents in self.parents.items() for parent in parents]
        return SearchResult(
            self.variables,
            directed=frozenset(edges),
            invisible=frozenset(map(frozenset, self.invisible_pairs())),
            evidence=dict(self.evidence),
            ancestors=dict(self.ancestors),
            bow_edges=dict(self.bow_edges),
            non_ancestors=dict(self.non_ancestors),
            non_parents=dict(self.non_parents),
            trace=trace,
            support=self.support,
            caveats=tuple(self.caveats),
        )

    def _set_visible(self, x: str, y: str, evidence: Evidence) -> None:
        self.invisible_with[x].discard(y)
        self.invisible_with[y].discard(x)
        self.evidence[frozenset((x, y))] = evidence
