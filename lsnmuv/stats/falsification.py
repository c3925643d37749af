"""Whether data contradict a graph, pair by pair, by the paper's Proposition 1.

Regress each variable on its parents in the graph. The residuals of a visible pair are then
independent, and a test can reject that. An edge or a hidden path also claims a dependence, which a
test can show but never refute: it may be weak, and a hidden path can mimic an edge.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from lsnmuv.errors import DiscoveryWarning, InputError
from lsnmuv.files import read_graph
from lsnmuv.files.text import listing
from lsnmuv.graph import ADMG, LatentDAG
from lsnmuv.parallel import Progress
from lsnmuv.search import Residual
from lsnmuv.search.knowledge import Edge
from lsnmuv.search.result import Diagnostic, Finding
from lsnmuv.stats.data_tests import DataTests, Regressor, Test
from lsnmuv.stats.preparation import prepare
from lsnmuv.stats.table import as_frame

UNMEASURED = "if it was not measured, mark it as hidden in the graph: [latent] in dagitty"


class PairCheck(NamedTuple):
    """`claimed` is "edge", from x to y, "hidden path" or "no link". `verdict` is "agrees",
    "contradicted" or "open". `p_value` is of a claimed independence, with Holm's correction."""

    x: str
    y: str
    claimed: str
    verdict: str
    p_value: float | None
    reason: str

    def __str__(self) -> str:
        p_value = "" if self.p_value is None else f" (p = {self.p_value:.2g})"
        return f"{Finding(self.x, self.y, self.claimed)}: {self.reason}{p_value}"


@dataclass(frozen=True)
class Falsification:
    """A check of each pair of observed nodes, and the faults of the table."""

    pairs: tuple[PairCheck, ...]
    alpha: float
    rows: int
    diagnostics: tuple[Diagnostic, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def contradicted(self) -> tuple[PairCheck, ...]:
        return tuple(pair for pair in self.pairs if pair.verdict == "contradicted")

    @property
    def summary(self) -> str:
        if self.contradicted:
            return (
                f"The data contradict {len(self.contradicted):,} of {len(self.pairs):,} pairs. "
                "Either the graph is wrong near them, or the model does not fit."
            )
        tested = sum(pair.p_value is not None for pair in self.pairs)
        if not tested:
            return "The graph claims no independence that a fit can test, so no data contradict it."
        return (
            f"The data contradict none of the {tested:,} of {len(self.pairs):,} pairs that claim a "
            "testable independence. Other graphs may fit as well."
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.pairs, columns=PairCheck._fields)

    def to_dict(self) -> dict[str, object]:
        return {
            "format": 1,
            "pairs": [pair._asdict() for pair in self.pairs],
            "summary": self.summary,
            "alpha": self.alpha,
            "rows": self.rows,
            "diagnostics": [diagnostic.to_dict() for diagnostic in self.diagnostics],
            "warnings": list(self.warnings),
        }


def falsify(
    graph: object,
    data: object,
    alpha: float = 0.01,
    *,
    regressor: str | Regressor = "spline",
    test: str | Test = "fitted",
    groups: object = None,
    prewhiten: bool = False,
    independent_rows: bool = False,
    progress: Progress | None = None,
) -> Falsification:
    """Test each pair of a graph, in any form that `read_graph` takes, against the data.

    `alpha` is the level of all the tests together. Columns that are no observed node are not used.
    The other arguments are those of `LSNMUV` and its `fit`.
    """
    dag, frame = read_graph(graph), as_frame(data)
    subject = groups if isinstance(groups, str | int) else None
    check_testable(dag, subject)
    names = frame.columns.map(str)
    for name in dag.observed:
        if name not in names:
            raise InputError(f"there is no column {name!r} among {listing(names)}: {UNMEASURED}")
    used = frame.loc[:, names.isin(dag.observed) | frame.columns.isin([subject])]
    prepared = prepare(used, groups, prewhiten, independent_rows)
    diagnostics, design_effect = prepared.diagnosed()
    tests = DataTests(
        prepared.table, alpha, regressor, test, progress=progress, design_effect=design_effect
    )
    pairs = check_pairs(dag, tests)
    for message in (*(found.message for found in diagnostics), *tests.caveats):
        warnings.warn(message, DiscoveryWarning, stacklevel=2)
    return Falsification(pairs, tests.alpha, len(frame), diagnostics, tests.caveats)


def check_testable(dag: LatentDAG, subject: object) -> None:
    if len(dag.observed) < 2:
        raise InputError("the graph has no pair to test: it needs two observed nodes or more")
    if subject is not None and str(subject) in dag.observed:
        raise InputError(f"{subject!r} names the subjects, so it cannot be an observed node too")


def check_pairs(dag: LatentDAG, tests: DataTests) -> tuple[PairCheck, ...]:
    admg = dag.project()
    claims = [_claim(admg, x, y) for x, y in combinations(dag.observed, 2)]
    own = {name: Residual(name, dag.observed_parents(name)) for name in dag.observed}
    unfit = {name: why for name in own if (why := _unfit(dag, name, name in tests.factors))}
    # The residual of a fit that cannot find the true functions keeps the noise of all ancestors.
    kept = {name: (dag.ancestors if name in unfit else dag.noise_set)(name) for name in own}
    p_values = holm(
        {(x, y): tests.p_value(own[y], own[x]) for x, y, _ in claims if kept[x].isdisjoint(kept[y])}
    )

    def verdict(x: str, y: str, claimed: str) -> tuple[str, str]:
        p_value = p_values.get((x, y))
        if claimed != "hidden path" and p_value is None:
            return "open", "; ".join(unfit[name] for name in (x, y) if name in unfit)
        if p_value is not None and p_value <= tests.alpha:
            return "contradicted", f"{own[y]} depends on {own[x]}"
        if claimed == "no link":
            return "agrees", "the residuals pass as independent"
        # Each with its other parents alone, and then with the other of the two as well.
        first, second = (Residual(name, own[name].given - {x, y}) for name in (x, y))
        if tests.independent(second, first):
            return "open", "no link shows, but it may be weak"
        backwards = tests.independent(Residual(x, first.given | {y}), second)
        if claimed == "edge":
            also = f", but {y} -> {x} fits too" * backwards
            return "agrees", f"the link shows, and the residuals pass as independent{also}"
        forwards = tests.independent(Residual(y, second.given | {x}), first)
        if fitting := [f"{x} -> {y}"] * forwards + [f"{y} -> {x}"] * backwards:
            return "open", f"{' or '.join(fitting)} fits too, and a hidden path can mimic an edge"
        return "agrees", "the residuals are dependent, whichever is regressed on the other"

    verdicts = ((claim, *verdict(*claim)) for claim in claims)
    return tuple(PairCheck(*c, word, p_values.get((c.x, c.y)), why) for c, word, why in verdicts)


def holm(p_values: Mapping[Edge, float]) -> dict[Edge, float]:
    """Corrected, so that the chance that any true hypothesis falls below a level is that level."""
    corrected, floor = {}, 0.0
    for rank, pair in enumerate(sorted(p_values, key=p_values.__getitem__)):
        corrected[pair] = floor = min(1.0, max(floor, (len(p_values) - rank) * p_values[pair]))
    return corrected


def _claim(admg: ADMG, x: str, y: str) -> Finding:
    first, second = (y, x) if (y, x) in admg.directed else (x, y)
    if frozenset((x, y)) in admg.bidirected:
        return Finding(first, second, "hidden path")
    return Finding(first, second, "edge" if (first, second) in admg.directed else "no link")


def _unfit(dag: LatentDAG, name: str, factor: bool) -> str:
    """Why no regression on its parents can leave the variable's own noise, or nothing."""
    parents = dag.observed_parents(name)
    if factor and parents:
        return f"{name} has more than two unordered levels, so it cannot be regressed"
    if dag.noise_set(name) & dag.ancestors(*parents):
        return f"a hidden path ties the noise of {name} to its parents, so no fit can remove them"
    return ""
