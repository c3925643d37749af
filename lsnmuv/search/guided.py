"""The guided search: a proposal says where to look, and residual tests decide each pair."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from itertools import combinations

from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.queries import Queries, Residual
from lsnmuv.search.result import Evidence
from lsnmuv.search.visible import reexamine_invisible


@dataclass(frozen=True)
class Proposal:
    """A guess at the causal order, and at each variable's parents among the earlier ones."""

    order: tuple[str, ...]
    parents: Mapping[str, Set[str]]


def run_guided(
    queries: Queries, knowledge: Knowledge, proposal: Proposal, budget: int, stages: int
) -> Findings:
    findings = Findings(queries.variables)
    for early, late in combinations(proposal.order, 2):
        of_early = Residual(early, proposal.parents.get(early, ()))
        of_late = Residual(late, proposal.parents.get(late, ()))
        without = queries.ask(Residual(late, of_late.given - {early}), of_early)
        if without.independent:
            findings.set_no_edge(early, late, Evidence("proposal", without))
        elif (answer := queries.ask(of_late, of_early)).independent:
            findings.set_edge(early, late, Evidence("proposal", answer))
        else:
            findings.set_invisible(early, late, Evidence("proposal", answer))
    if stages > 1:
        reexamine_invisible(queries, knowledge, findings, budget)
    return findings
