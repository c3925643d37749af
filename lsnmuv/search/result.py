"""What a search found, and why."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Final, Literal, NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.notebook import ShownAsPicture
from lsnmuv.search.knowledge import Edge, find_cycle
from lsnmuv.search.queries import Answer

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

Pair = frozenset[str]
# What may hold of a pair: an edge in one direction, a hidden path, or nothing.
Account = Edge | Literal["invisible", "no edge"]
INVISIBLE: Final = "invisible"
NO_EDGE: Final = "no edge"
MIN_SUPPORT = 0.9
# With less support, even the better of two edges fits too badly to give a direction. Calibrated by
# the section `given` of tests/benchmarks/discovery.py.
LEAST_EDGE = 0.2

# What is known of a pair, and its mark: those of FCI's partial ancestral graphs.
MARKS: Final = {
    "edge": "->",
    "edge or hidden path": "o->",
    "hidden path": "<->",
    "link": "o-o",
    "no link": "-/-",
    "open": "?",
}


class Finding(NamedTuple):
    """What is known of a pair. `kind` is a key of `MARKS`; any direction runs from x to y."""

    x: str
    y: str
    kind: str

    def to_dict(self) -> dict[str, object]:
        return {"x": self.x, "y": self.y, "finding": self.kind}

    def __str__(self) -> str:
        return f"{self.x} {MARKS[self.kind]} {self.y}"


class Evidence(NamedTuple):
    """The step that decided a pair, and its query. An edge that the user required has none.

    `reason` says in words how strong the link is, and what speaks against the other accounts.
    `tentative` marks a conclusion of Stage 3 that the data leave undecided.
    """

    step: str
    answer: Answer | None
    reason: str = ""
    tentative: bool = False

    @property
    def p_value(self) -> float | None:
        return self.answer.p_value if self.answer else None

    def to_dict(self) -> dict[str, object]:
        query = self.answer.to_dict() if self.answer else None
        return {"step": self.step, "query": query, "p_value": self.p_value, "reason": self.reason}

    def __str__(self) -> str:
        if self.reason:
            return self.reason
        return f"{self.step}: {self.answer}" if self.answer else self.step


REQUIRED = Evidence("prior knowledge", None)


class Diagnostic(NamedTuple):
    """Something about the table that misleads a search. The message names the mend."""

    kind: str
    columns: tuple[str, ...]
    message: str

    def to_dict(self) -> dict[str, object]:
        return {"kind": self.kind, "columns": list(self.columns), "message": self.message}


class Effect(NamedTuple):
    """How an edge acts.

    `strength` lies between 0 and 1. `shape` is "rising", "falling", "neither" or "spread only".
    `note` says so if a hidden path may bias the two.
    """

    strength: float
    shape: str
    note: str = ""


@dataclass(frozen=True)
class SearchResult(ShownAsPicture):
    """Each pair is a visible edge (`directed`), `invisible`, or else a visible non-edge.

    `evidence` is keyed by unordered pair. Stage 3 maps (cause, effect) to its evidence: in
    `bow_edges` and `non_parents` within invisible pairs, and in `ancestors` and `non_ancestors`
    also for visible pairs that no path of visible edges joins. `trace` holds every distinct query.

    On data, those are the best estimate. `support` shares 1 among the accounts of a pair, and
    `undecided` holds the pairs whose best estimate has less than `min_support`. `findings` says
    what is known of each pair, decided or not. `LSNMUV.fit` adds the table's `diagnostics`, and
    each edge's strength and shape in `effects`.
    """

    variables: tuple[str, ...]
    directed: frozenset[Edge]
    invisible: frozenset[Pair]
    evidence: Mapping[Pair, Evidence] = field(default_factory=dict, repr=False, hash=False)
    ancestors: Mapping[Edge, Evidence] = field(default_factory=dict, repr=False, hash=False)
    bow_edges: Mapping[Edge, Evidence] = field(default_factory=dict, repr=False, hash=False)
    trace: tuple[Answer, ...] = field(default=(), repr=False, compare=False)
    caveats: tuple[str, ...] = field(default=(), repr=False)
    support: Mapping[Pair, Mapping[Account, float]] = field(
        default_factory=dict, repr=False, hash=False
    )
    undecided: frozenset[Pair] = frozenset()
    diagnostics: tuple[Diagnostic, ...] = field(default=(), repr=False)
    effects: Mapping[Edge, Effect] = field(default_factory=dict, repr=False, hash=False)
    non_ancestors: Mapping[Edge, Evidence] = field(default_factory=dict, repr=False, hash=False)
    non_parents: Mapping[Edge, Evidence] = field(default_factory=dict, repr=False, hash=False)
    min_support: float = field(default=MIN_SUPPORT, repr=False)

    def __post_init__(self) -> None:
        """What Stage 3 says of a pair is no surer than the pair."""
        for name in ("ancestors", "bow_edges", "non_ancestors", "non_parents") * bool(
            self.undecided
        ):
            vars(self)[name] = {
                edge: why._replace(tentative=True) if frozenset(edge) in self.undecided else why
                for edge, why in getattr(self, name).items()
            }

    def decided_at(self, min_support: float) -> SearchResult:
        """The same estimate, with each pair undecided that has less support than this."""
        if not self.support:
            return self
        doubtful = (p for p, shares in self.support.items() if shares[self.lean(*p)] < min_support)
        return replace(self, undecided=frozenset(doubtful), min_support=float(min_support))

    def lean(self, x: str, y: str) -> Account:
        """The best estimate for a pair, decided or not: an edge, "invisible" or "no edge"."""
        if frozenset((x, y)) in self.invisible:
            return INVISIBLE
        return next((edge for edge in ((x, y), (y, x)) if edge in self.directed), NO_EDGE)

    def finding(self, x: str, y: str) -> Finding:
        """Of a decided pair its best estimate, and of another the most that has enough support."""
        if x == y or not {x, y} <= self._names:
            raise InputError(f"a finding is of two different variables, not {x!r} and {y!r}")
        if frozenset((x, y)) not in self.undecided:
            lean = self.lean(x, y)
            if isinstance(lean, str):
                return Finding(x, y, "hidden path" if lean == INVISIBLE else "no link")
            return Finding(*lean, "edge")
        if frozenset((x, y)) not in self.support:
            return Finding(x, y, "open")
        forward, backward, hidden, _ = self._shares(x, y).values()
        ahead = max(forward, backward)
        # A hidden path may run either way, so it cannot make up for a direction that is in doubt.
        is_clear = ahead >= LEAST_EDGE and ahead > self.min_support * (forward + backward)
        if is_clear and ahead + hidden >= self.min_support:
            return Finding(*((x, y) if forward > backward else (y, x)), "edge or hidden path")
        return Finding(x, y, "link" if forward + backward + hidden >= self.min_support else "open")

    @property
    def findings(self) -> tuple[Finding, ...]:
        """One for each pair, in the order of the variables."""
        return tuple(self.finding(x, y) for x, y in combinations(self.variables, 2))

    def parents(self, name: str) -> frozenset[str]:
        """The causes of a variable in the best estimate."""
        return frozenset(cause for cause, effect in self.directed if effect == name)

    def in_order(self, pairs: Iterable[Pair]) -> list[tuple[str, str]]:
        """These pairs, and the ends of each, in the order of the variables."""
        index = {name: position for position, name in enumerate(self.variables)}
        places = sorted(sorted(index[name] for name in pair) for pair in pairs)
        return [(self.variables[i], self.variables[j]) for i, j in places]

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

    def to_matrix(self, abstain: bool = False) -> NDArray[np.float64]:
        """As in lingam: [i, j] = 1 is x_j -> x_i, and NaN marks an invisible pair.

        With `abstain`, NaN marks an undecided pair too.
        """
        import numpy as np

        index = {name: position for position, name in enumerate(self.variables)}
        matrix = np.zeros((len(index), len(index)))
        for cause, effect in self.directed:
            matrix[index[effect], index[cause]] = 1
        for x, y in self.invisible | self.undecided if abstain else self.invisible:
            matrix[index[x], index[y]] = matrix[index[y], index[x]] = np.nan
        return matrix

    def to_frame(self) -> pd.DataFrame:
        """A row for each pair: `x`, `y`, its `finding`, and its shares of support, or NaN.

        `forward` is the share of x -> y, and `backward` that of y -> x.
        """
        import pandas as pd

        rows = [{**found.to_dict(), **self._shares(found.x, found.y)} for found in self.findings]
        return pd.DataFrame(rows, columns=["x", "y", "finding", *account_keys("x", "y").values()])

    def to_dict(self) -> dict[str, object]:
        """The result as JSON values, with pairs in the order of the variables."""
        index = {name: position for position, name in enumerate(self.variables)}

        def edges(found: Iterable[Iterable[str]]) -> list[list[str]]:
            return sorted(map(list, found), key=lambda edge: [index[name] for name in edge])

        def pairs(found: Iterable[Pair]) -> list[list[str]]:
            return list(map(list, self.in_order(found)))

        def explained(found: Mapping[Edge, Evidence]) -> list[dict[str, object]]:
            return [
                {"edge": [x, y], **found[x, y].to_dict(), "tentative": found[x, y].tentative}
                for x, y in edges(found)
            ]

        return {
            "format": 1,
            "variables": list(self.variables),
            "directed": edges(self.directed),
            "invisible": pairs(self.invisible),
            "undecided": pairs(self.undecided),
            "findings": [found.to_dict() for found in self.findings],
            "min_support": self.min_support,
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
            "support": [self._support_entry(x, y) for x, y in pairs(self.support)],
            "effects": [
                {"edge": [x, y], **self.effects[x, y]._asdict()} for x, y in edges(self.effects)
            ],
            "ancestor_evidence": explained(self.ancestors),
            "bow_evidence": explained(self.bow_edges),
            "non_ancestors": explained(self.non_ancestors),
            "non_parents": explained(self.non_parents),
            "queries": len(self.trace),
            "warnings": list(self.warnings),
            "diagnostics": [diagnostic.to_dict() for diagnostic in self.diagnostics],
        }

    @cached_property
    def _names(self) -> frozenset[str]:
        return frozenset(self.variables)

    def _shares(self, x: str, y: str) -> dict[str, float]:
        """Empty for a pair without support."""
        shares = self.support.get(frozenset((x, y)))
        return {key: shares.get(a, 0.0) for a, key in account_keys(x, y).items()} if shares else {}

    def _support_entry(self, x: str, y: str) -> dict[str, object]:
        return {"pair": [x, y], "lean": account_keys(x, y)[self.lean(x, y)], **self._shares(x, y)}

    def _relation(self, x: str, y: str) -> str:
        lean = self.lean(x, y)
        return lean if isinstance(lean, str) else "edge"


def account_keys(x: str, y: str) -> dict[Account, str]:
    """A pair's four accounts, each with its name in JSON and in a frame."""
    return {(x, y): "forward", (y, x): "backward", INVISIBLE: "invisible", NO_EDGE: "no edge"}
