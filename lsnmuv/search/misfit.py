"""A check of the model itself: a fitted residual should not depend on its own regressors."""

from lsnmuv.search.findings import Findings
from lsnmuv.search.queries import Queries, Residual


def report_misfit(queries: Queries, findings: Findings) -> None:
    """Warn of each variable whose residual does, with a Bonferroni correction over the result."""
    checks: dict[Residual, list[list[Residual]]] = {}
    for child, parents in findings.parents.items():
        raw = [Residual(name) for name in queries.variables if name in parents]
        if raw:
            # An interaction shows only against the parents taken jointly.
            checks[Residual(child, parents)] = [[one] for one in raw] + [raw] * (len(raw) > 1)
    count = sum(map(len, checks.values()))
    for residual, groups in checks.items():
        worst = min((queries.ask(residual, *group) for group in groups), key=lambda a: a.score)
        if worst.score < queries.alpha / count:
            causes = " and ".join(other.variable for other in worst.others)
            findings.caveats.append(
                f"the model fits {residual.variable} badly: its residual still depends on "
                f"{causes} (p = {worst.score:.2g}). A hidden path or another functional form is "
                "at work, so treat its pairs with care"
            )
