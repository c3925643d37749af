"""What the location-scale oracle's answers reveal about one given graph, pair by pair.

No regression sets are enumerated: under that model a residual keeps N_i or An(i), and the true
parents reach the smaller. So the work grows polynomially with the graph.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Any

from lsnmuv.errors import InputError
from lsnmuv.graph import LatentDAG
from proofs_checks.identification.twin_search import TwinScope, find_twins
from proofs_checks.reports.verdict import graph_to_dict

MAX_VARIABLES = 1_000


@dataclass(frozen=True)
class Finding:
    """A fact that the answers settle, the result that says so, and whether a fit can get there.

    `kind` is "edge" (cause -> effect), "no edge" (that way), "non-edge" (either way), "invisible"
    or "ancestor". `through` is the visible parent of the effect by which it is read.
    """

    kind: str
    cause: str
    effect: str
    by: str
    regression: bool
    through: str | None = None

    def __str__(self) -> str:
        return {
            "edge": "{} -> {}",
            "no edge": "not {} -> {}",
            "non-edge": "no edge",
            "invisible": "invisible",
            "ancestor": "{} is an ancestor of {}",
        }[self.kind].format(self.cause, self.effect)


@dataclass(frozen=True)
class OpenEdge:
    """A possible edge that no result settles. A `twin` shows that none could."""

    cause: str
    effect: str
    twin: LatentDAG | None = None


@dataclass(frozen=True)
class PairReport:
    pair: tuple[str, str]
    findings: tuple[Finding, ...]
    open_edges: tuple[OpenEdge, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "pair": list(self.pair),
            "identified": [vars(finding) for finding in self.findings],
            "open": [
                {"edge": [each.cause, each.effect], "twin": each.twin and graph_to_dict(each.twin)}
                for each in self.open_edges
            ],
        }


@dataclass(frozen=True)
class Identification:
    """The report on each pair, and where twins were sought."""

    dag: LatentDAG
    pairs: tuple[PairReport, ...]
    twin_scope: TwinScope

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "observed": list(self.dag.observed),
            "bow_free": self.dag.project().is_bow_free(),
            "estimable": self.dag.is_estimable(),
            "twin_scope": self.twin_scope._asdict(),
            "pairs": [pair.to_dict() for pair in self.pairs],
        }


def identify(dag: LatentDAG, nodes: int = 5) -> Identification:
    """Say for each pair what is identifiable, by which result, and whether a regression reaches it.

    Bow-freeness is not assumed. For each edge left open, a twin is sought among the graphs one
    edge away from `dag`, and among all graphs of up to `nodes` nodes.
    """
    if len(dag.observed) > MAX_VARIABLES:
        raise InputError(
            f"{len(dag.observed):,} observed nodes make too many pairs to report on: "
            f"the limit is {MAX_VARIABLES:,}"
        )
    scope = TwinScope.of(dag, nodes)
    reader = _Reader(dag)
    pairs = [reader.report(x, y) for x, y in combinations(dag.observed, 2)]
    edges = [(each.cause, each.effect) for pair in pairs for each in pair.open_edges]
    twins = find_twins(dag, edges, scope)
    for at, pair in enumerate(pairs if twins else ()):
        found = [
            replace(each, twin=twins.get((each.cause, each.effect))) for each in pair.open_edges
        ]
        pairs[at] = replace(pair, open_edges=tuple(found))
    return Identification(dag, tuple(pairs), scope)


class _Reader:
    """Applies Proposition 1, `bow-parent` and Lemma 4."""

    def __init__(self, dag: LatentDAG) -> None:
        self.admg = dag.project()
        self.parents = {name: dag.observed_parents(name) for name in dag.observed}
        self.ancestors = cache(dag.ancestors)
        self.noises = cache(dag.noise_set)
        # A fit on the true parents keeps N_i if that shares nothing with them, and any fit An(i).
        self.least_fitted = {
            i: self.noises(i) if self.noises(i).isdisjoint(dag.ancestors(*K)) else self.ancestors(i)
            for i, K in self.parents.items()
        }
        self.visible_parents: dict[str, list[str]] = {name: [] for name in dag.observed}
        for j, i in sorted(self.admg.visible_edges, key=lambda e: (not self.fit_reaches(*e), e)):
            self.visible_parents[i].append(j)

    def fit_reaches(self, x: str, y: str) -> bool:
        """Whether consistent fits can make the two residuals independent."""
        return self.least_fitted[x].isdisjoint(self.least_fitted[y])

    def report(self, x: str, y: str) -> PairReport:
        if frozenset((x, y)) not in self.admg.bidirected:
            cause, effect = (y, x) if y in self.parents[x] else (x, y)
            kind = "edge" if cause in self.parents[effect] else "non-edge"
            return PairReport(
                (x, y), (Finding(kind, cause, effect, "Proposition 1", self.fit_reaches(x, y)),)
            )

        findings = [Finding("invisible", x, y, "Proposition 1", regression=True)]
        findings += [*self.read_through_parent(x, y), *self.read_through_parent(y, x)]
        open_edges = []
        for cause, effect in ((x, y), (y, x)):
            if self.visible_parents[effect]:
                continue
            reverse = [f for f in findings if f.kind in ("edge", "ancestor") and f.cause == effect]
            if reverse:
                findings.append(
                    Finding("no edge", cause, effect, "acyclicity", reverse[0].regression)
                )
            else:
                open_edges.append(OpenEdge(cause, effect))
        return PairReport((x, y), tuple(findings), tuple(open_edges))

    def read_through_parent(self, k: str, i: str) -> Iterator[Finding]:
        for j in self.visible_parents[i][:1]:
            kind = "edge" if k in self.parents[i] else "no edge"
            yield Finding(kind, k, i, "bow-parent", self.fit_reaches(i, j), j)
        for j in self.visible_parents[i]:
            if not self.kept_without(i, k).isdisjoint(self.kept_without(j, k)):
                yield Finding("ancestor", k, i, "Lemma 4", self.fit_reaches(i, j), j)
                return

    def kept_without(self, i: str, k: str) -> frozenset[str]:
        """The fewest noises that a residual of i keeps when k is left out."""
        return self.ancestors(i) if k in self.parents[i] else self.noises(i)
