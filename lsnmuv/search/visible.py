"""Stage 2: checkVisible, the paper's Algorithm 3.

Stage 1 marks a visible pair invisible when it misses a parent of either end. Here other
regression sets get their turn, and any independence they reach clears the pair.
"""

from collections.abc import Iterable

from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.queries import Answer, Queries, Residual
from lsnmuv.search.regression_sets import SetPair, sets_to_try, small_sets
from lsnmuv.search.result import Evidence

STEP = "checkVisible"


def reexamine_invisible(
    queries: Queries, knowledge: Knowledge, findings: Findings, budget: int, reference: bool = False
) -> None:
    """Algorithm 1, lines 2 to 6."""
    for x, y in findings.invisible_pairs():
        pool = findings.search_set(x, y)
        if reference:
            sets, cut_short = small_sets(queries, pool), False
        else:
            sets, cut_short = sets_to_try(queries, findings, x, y, pool, budget)
        settled = check_visible(queries, knowledge, findings, x, y, sets, not reference)
        if cut_short and not settled:
            findings.caveats.append(
                f"checkVisible tried {budget:,} of the 4^{len(pool)} pairs of regression sets "
                f"for {x} and {y}: raise the budget to try more"
            )


def check_visible(
    queries: Queries,
    knowledge: Knowledge,
    findings: Findings,
    x: str,
    y: str,
    sets: Iterable[SetPair],
    test_non_edge: bool = True,
) -> bool:
    """Decide one pair. True if it is a non-edge, which no further sets could change."""
    x_not_parent: Answer | None = None
    y_not_parent: Answer | None = None
    for for_x, for_y in sets:
        of_x, of_y = Residual(x, for_x), Residual(y, for_y)
        if test_non_edge and (answer := queries.ask(of_x, of_y)).independent:  # line 7
            findings.set_no_edge(x, y, Evidence(STEP, answer))
            return True
        if not x_not_parent and (answer := queries.ask(Residual(x, for_x | {y}), of_y)).independent:
            x_not_parent = answer  # line 13
        if not y_not_parent and (answer := queries.ask(of_x, Residual(y, for_y | {x}))).independent:
            y_not_parent = answer  # line 16
        if x_not_parent and y_not_parent:  # line 18
            weaker = min(x_not_parent, y_not_parent, key=lambda found: found.score)
            findings.set_no_edge(x, y, Evidence(f"{STEP}, neither is a parent", weaker))
            return True

    if x_not_parent and knowledge.allows(y, x):
        findings.set_edge(y, x, Evidence(STEP, x_not_parent))
    if y_not_parent and knowledge.allows(x, y):
        findings.set_edge(x, y, Evidence(STEP, y_not_parent))
    return False
