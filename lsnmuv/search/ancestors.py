"""Stage 3: direction inside invisible pairs, read through a visible parent.

Let j be a visible parent of i, and (i, k) invisible. Some regressions make the residuals of i
and j independent. If none can do so

- with k kept out of both, k is an ancestor of i (Lemmas 4 and 10);
- with k kept out of i's alone, k is a parent of i: the edge of a bow (`bow-parent`).

On data a bad fit also leaves residuals dependent, so k counts only where some regression that
uses it does reach independence.
"""

from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.queries import Answer, Queries, Residual
from lsnmuv.search.regression_sets import sets_to_try
from lsnmuv.search.result import Evidence


def orient_invisible(
    queries: Queries, knowledge: Knowledge, findings: Findings, budget: int
) -> None:
    for x, y in findings.invisible_pairs():
        for cause, effect in ((x, y), (y, x)):
            for parent in sorted(findings.parents[effect]):
                _read_through(queries, knowledge, findings, budget, cause, effect, parent)


def _read_through(
    queries: Queries, knowledge: Knowledge, findings: Findings, budget: int, k: str, i: str, j: str
) -> None:
    pool = findings.search_set(i, j) - {k}
    sets, cut_short = sets_to_try(queries, findings, i, j, pool, budget)
    regressions = [(for_i | {j}, for_j) for for_i, for_j in sets]

    def best(add_to_i: set[str], add_to_j: set[str]) -> Answer:
        """The first independence, or else the weakest dependence."""
        answers = []
        for for_i, for_j in regressions:
            answers.append(
                queries.ask(Residual(i, for_i | add_to_i), Residual(j, for_j | add_to_j))
            )
            if answers[-1].independent:
                break
        return max(answers, key=lambda answer: answer.score)

    without_k = best(set(), set())
    if without_k.independent:
        return
    k_for_j = best(set(), {k})
    if not (k_for_j.independent or best({k}, set()).independent or best({k}, {k}).independent):
        return
    findings.ancestors.setdefault((k, i), Evidence("ancestor-on-path", without_k))
    if not k_for_j.independent and knowledge.allows(k, i):
        findings.bow_edges.setdefault((k, i), Evidence("bow-parent", k_for_j))
    if cut_short:
        findings.caveats.append(
            f"{k} as an ancestor of {i} rests on {budget:,} of the 4^{len(pool)} pairs of "
            f"regression sets for {i} and {j}: raise the budget to try more"
        )
