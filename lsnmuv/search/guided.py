"""The guided search: a proposal says where to look, and residual tests decide each pair.

Whatever the regression sets, independence without j shows that a pair is a visible non-edge, and
independence with j but not without it shows a visible edge from j. So Stage 1 is sound for any
proposal. A bad one only leaves too many pairs invisible, and checkVisible clears those.

Statistical tests err both ways, so on data they do not overturn an edge that the proposal calls
firm. The pair's evidence then says that the likelihood decided.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import combinations

from lsnmuv.errors import InputError
from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Edge, Knowledge
from lsnmuv.search.queries import Queries, Residual
from lsnmuv.search.result import REQUIRED, Evidence

TESTED = "residual test"
OVERRULED = "likelihood, against the test"


@dataclass(frozen=True)
class Proposal:
    """A guess at the causal order, and at each variable's parents among the earlier ones.

    `firm` holds the proposed edges that a likelihood prefers by a wide margin, both to no edge
    and to a hidden path. An oracle pays it no heed.
    """

    order: Sequence[str]
    parents: Mapping[str, Set[str]]
    firm: Set[Edge] = frozenset()


def decide_pairs(queries: Queries, knowledge: Knowledge, proposal: Proposal) -> Findings:
    """Stage 1. Every edge follows the proposed order, so there is no cycle."""
    residuals = _proposed_residuals(proposal, queries.variables, knowledge)
    firm = proposal.firm if queries.statistical else frozenset()
    findings = Findings(queries.variables, acyclic=True)
    for (early, of_early), (late, of_late) in combinations(residuals.items(), 2):
        if (early, late) in knowledge.required:
            findings.set_edge(early, late, REQUIRED)
            continue
        without = queries.ask(Residual(late, of_late.given - {early}), of_early)
        having = queries.ask(of_late, of_early)  # the same query if `early` is no proposed parent
        if having.independent and not without.independent:
            findings.set_edge(early, late, Evidence(TESTED, having))
        elif early in of_late.given and (early, late) in firm:
            contrary = without if having.independent else having
            findings.set_edge(early, late, Evidence(OVERRULED, contrary))
        elif without.independent:
            findings.set_no_edge(early, late, Evidence(TESTED, without))
        else:
            findings.set_invisible(early, late, Evidence(TESTED, having))
    return findings


def _proposed_residuals(
    proposal: Proposal, variables: Sequence[str], knowledge: Knowledge
) -> dict[str, Residual]:
    """Each variable on its proposed parents, in causal order. Prior knowledge overrides both."""
    if sorted(proposal.order) != sorted(variables):
        raise InputError(f"a proposal's order must list each variable once: {', '.join(variables)}")
    place = {name: at for at, name in enumerate(proposal.order)}
    for child, parents in proposal.parents.items():
        if child not in place or any(place.get(p, len(place)) >= place[child] for p in parents):
            raise InputError(f"the parents proposed for {child!r} must come before it in the order")

    residuals: dict[str, Residual] = {}
    for child in knowledge.ordered(proposal.order):
        proposed = residuals.keys() & proposal.parents.get(child, ())
        allowed = {parent for parent in proposed if knowledge.allows(parent, child)}
        residuals[child] = Residual(child, allowed | knowledge.required_parents(child))
    return residuals
