"""Stage 2: checkVisible, the paper's Algorithm 3.

Stage 1 marks a visible pair invisible when it misses a parent of either end. Here other
regression sets get their turn, and any independence they reach clears the pair.

The paper never looks at an edge again, so it reports a grandparent that can stand in for a parent
in a regression. `reexamine_edges` is our mend for that.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.queries import Answer, Queries, Residual
from lsnmuv.search.regression_sets import SetPair, sets_to_try, small_sets, visiting_order
from lsnmuv.search.result import Evidence

STEP = "checkVisible"
RECHECK = "recheck of edges"


class Tried(NamedTuple):
    """What the regression sets showed about x and y."""

    no_edge: Evidence | None = None
    x_not_parent: Answer | None = None
    y_not_parent: Answer | None = None


def reexamine_invisible(
    queries: Queries, knowledge: Knowledge, findings: Findings, budget: int, reference: bool = False
) -> None:
    """Algorithm 1, lines 2 to 6."""
    known: dict[tuple[str, str, frozenset[str]], Tried] = queries.memory.of(try_sets, reference)
    for x, y in combinations(queries.variables if reference else visiting_order(queries), 2):
        if y not in findings.invisible_with[x]:
            continue
        pool = findings.search_set(x, y)
        if (tried := known.get((x, y, pool))) is None:
            sets, cut_short = _sets(queries, findings, x, y, pool, budget, reference)
            tried = try_sets(queries, x, y, sets, test_non_edge=not reference)
            if not cut_short:
                known[x, y, pool] = tried
            elif not tried.no_edge:  # no further sets could change a non-edge
                findings.caveats.append(_cut_short(x, y, pool, budget))
        record(knowledge, findings, x, y, tried)


def reexamine_edges(
    queries: Queries, knowledge: Knowledge, findings: Findings, budget: int, reference: bool = False
) -> None:
    """Line 7 once more for each edge: no regression without the cause frees a true edge of it."""
    for x, y in combinations(queries.variables if reference else visiting_order(queries), 2):
        edge = (x, y) if x in findings.parents[y] else (y, x) if y in findings.parents[x] else None
        if edge is None or edge in knowledge.required:
            continue
        pool = findings.search_set(x, y)
        sets, cut_short = _sets(queries, findings, x, y, pool, budget, reference)
        for for_x, for_y in sets:
            if (answer := queries.ask(Residual(x, for_x), Residual(y, for_y))).independent:
                findings.set_no_edge(x, y, Evidence(RECHECK, answer))
                break
        else:
            findings.caveats += [_cut_short(x, y, pool, budget)] * cut_short


def _sets(
    queries: Queries,
    findings: Findings,
    x: str,
    y: str,
    pool: frozenset[str],
    budget: int,
    reference: bool,
) -> tuple[Iterable[SetPair], bool]:
    if reference:
        return small_sets(queries, pool), False
    return sets_to_try(queries, findings, x, y, pool, budget)


def _cut_short(x: str, y: str, pool: frozenset[str], budget: int) -> str:
    return (
        f"checkVisible tried {budget:,} of the 4^{len(pool)} pairs of regression sets "
        f"for {x} and {y}: raise the budget to try more"
    )


def try_sets(
    queries: Queries, x: str, y: str, sets: Iterable[SetPair], test_non_edge: bool = True
) -> Tried:
    """The loop of checkVisible."""
    x_not_parent: Answer | None = None
    y_not_parent: Answer | None = None
    for for_x, for_y in sets:
        of_x, of_y = Residual(x, for_x), Residual(y, for_y)
        if test_non_edge and (answer := queries.ask(of_x, of_y)).independent:  # line 7
            return Tried(Evidence(STEP, answer))
        if not x_not_parent and (answer := queries.ask(Residual(x, for_x | {y}), of_y)).independent:
            x_not_parent = answer  # line 13
        if not y_not_parent and (answer := queries.ask(of_x, Residual(y, for_y | {x}))).independent:
            y_not_parent = answer  # line 16
        if x_not_parent and y_not_parent:  # line 18
            weaker = min(x_not_parent, y_not_parent, key=lambda found: found.score)
            return Tried(Evidence(f"{STEP}, neither is a parent", weaker))
    return Tried(None, x_not_parent, y_not_parent)


def record(knowledge: Knowledge, findings: Findings, x: str, y: str, tried: Tried) -> None:
    """The assignments to A. A pair that no sets cleared stays invisible."""
    if tried.no_edge:
        findings.set_no_edge(x, y, tried.no_edge)
    if tried.x_not_parent and knowledge.allows(y, x) and findings.admits(y, x):
        findings.set_edge(y, x, Evidence(STEP, tried.x_not_parent))
    if tried.y_not_parent and knowledge.allows(x, y) and findings.admits(x, y):
        findings.set_edge(x, y, Evidence(STEP, tried.y_not_parent))
