"""What a search found, and why."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from lsnmuv.notebook import ShownAsPicture
from lsnmuv.search.knowledge import Edge, find_cycle
from lsnmuv.search.queries import Answer

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Pair = frozenset[str]


class Evidence(NamedTuple):
    """The step that decided a pair, and its query. An edge that the user required has none."""

    step: str
    answer: Answer | None

    @property
    def p_value(self) -> float | None:
        return self.answer.p_value if self.answer else None

    def to_dict(self) -> dict[str, object]:
        query = self.answer.to_dict() if self.answer else None
        return {"step": self.step, "query": query, "p_value": self.p_value}

    def __str__(self) -> str:
        return f"{self.step}: {self.answer}" if self.answer else self.step


REQUIRED = Evidence("prior knowledge", None)


@dataclass(frozen=True)
class SearchResult(ShownAsPicture):
    """Each pair is a visible edge (`directed`), `invisible`, or else a visible non-edge.

    `evidence` is keyed by unordered pair. Stage 3 fills `ancestors` and `bow_edges`, which map
    (cause, effect) within an invisible pair to its evidence. `trace` holds every distinct query.
    """

    variables: tuple[str, ...]
    directed: frozenset[Edge]
    invisible: frozenset[Pair]
    evidence: Mapping[Pair, Evidence] = field(default_factory=dict, repr=False, hash=False)
    ancestors: Mapping[Edge, Evidence] = field(default_factory=dict, repr=False, hash=False)
    bow_edges: Mapping[Edge, Evidence] = field(default_factory=dict, repr=False, hash=False)
    trace: tuple[Answer, ...] = field(default=(), repr=False, compare=False)
    caveats: tuple[str, ...] = field(default=(), repr=False)

    @property
    def cycle(self) -> tuple[str, ...]:
        """A directed cycle among the edges, if inconsistent answers led to one."""
        return find_cycle(self.directed)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The search's caveats, and a directed cycle if there is one."""
        if cycle := self.cycle:
            path = " -> ".join(cycle)
            return (*self.caveats, f"the edges form a cycle, {path}: at least one is wrong")
        return self.caveats

    def to_matrix(self) -> NDArray[np.float64]:
        """As in lingam: [i, j] = 1 is x_j -> x_i, and NaN marks an invisible pair."""
        import numpy as np

        index = {name: position for position, name in enumerate(self.variables)}
        matrix = np.zeros((len(index), len(index)))
        for cause, effect in self.directed:
            matrix[index[effect], index[cause]] = 1
        for x, y in self.invisible:
            matrix[index[x], index[y]] = matrix[index[y], index[x]] = np.nan
        return matrix

    def to_dict(self) -> dict[str, object]:
        """The result as JSON values, with pairs in the order of the variables."""
        index = {name: position for position, name in enumerate(self.variables)}

        def edges(found: Iterable[Iterable[str]]) -> list[list[str]]:
            return sorted(map(list, found), key=lambda edge: [index[name] for name in edge])

        def pairs(found: Iterable[Pair]) -> list[list[str]]:
            return edges(sorted(pair, key=index.__getitem__) for pair in found)

        def explained(found: Mapping[Edge, Evidence]) -> list[dict[str, object]]:
            return [{"edge": [x, y], **found[x, y].to_dict()} for x, y in edges(found)]

        return {
            "format": 1,
            "variables": list(self.variables),
            "directed": edges(self.directed),
            "invisible": pairs(self.invisible),
            "ancestors": edges(self.ancestors),
            "bow_edges": edges(self.bow_edges),
            "evidence": [
                {
                    "pair": pair,
                    "relation": self._relation(*pair),
                    **self.evidence[frozenset(pair)].to_dict(),
                }
                for pair in pairs(self.evidence)
            ],
            "ancestor_evidence": explained(self.ancestors),
            "bow_evidence": explained(self.bow_edges),
            "queries": len(self.trace),
            "warnings": list(self.warnings),
        }

    def _relation(self, x: str, y: str) -> str:
        if frozenset((x, y)) in self.invisible:
            return "invisible"
        return "edge" if {(x, y), (y, x)} & self.directed else "no edge"
