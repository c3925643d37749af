"""The guided search: a proposal says where to look, and residual tests decide each pair.

Whatever the regression sets, independence without j shows that a pair is a visible non-edge, and
independence with j but not without it shows a visible edge from j. So Stage 1 is sound for any
proposal. A bad one only leaves too many pairs invisible, and checkVisible clears those.

Statistical tests err both ways. So on data a proposal may weigh every account of each pair itself,
with those tests as a part of the evidence, and each pair then gets its best supported account.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Edge, Knowledge
from lsnmuv.search.queries import Queries, Residual
from lsnmuv.search.result import INVISIBLE, REQUIRED, Account, Evidence, Pair

TESTED = "residual test"
WEIGHED = "likelihood"
OVERRULED = "likelihood, against the test"


class Weighed(NamedTuple):
    """The shares of a pair's four accounts, their grounds in words, and the step that chose."""

    support: Mapping[Account, float]
    reason: str
    step: str = WEIGHED


@dataclass(frozen=True)
class Proposal:
    """A guess at the causal order, and at each variable's parents among the earlier ones.

    On data, no test overturns an edge in `firm`, nor the best supported account of a pair in
    `weighed`. An oracle pays neither any heed.
    """

    order: Sequence[str]
    parents: Mapping[str, Set[str]]
    firm: Set[Edge] = frozenset()
    weighed: Mapping[Pair, Weighed] = field(default_factory=dict, repr=False)
    caveats: Sequence[str] = ()


def decide_pairs(queries: Queries, knowledge: Knowledge, proposal: Proposal) -> Findings:
    """Stage 1. Every edge follows the proposed order, so there is no cycle."""
    residuals = _proposed_residuals(proposal, queries.variables, knowledge)
    firm, weighed = (proposal.firm, proposal.weighed) if queries.statistical else ((), {})
    findings = Findings(queries.variables, acyclic=True)
    findings.caveats.extend(proposal.caveats)
    for (early, of_early), (late, of_late) in combinations(residuals.items(), 2):
        edge, proposed = (early, late), early in of_late.given
        own = weighed.get(frozenset(edge)) if weighed else None
        if own:
            findings.support[frozenset(edge)] = own.support
        if edge in knowledge.required:
            findings.set_edge(early, late, REQUIRED)
            continue
        if not knowledge.allows_link(early, late):
            findings.set_no_edge(early, late, REQUIRED)
            continue

        having = without = queries.ask(of_late, of_early)
        best = max(own.support, key=own.support.__getitem__) if own else None
        if own and proposed and best == edge:
            findings.set_edge(early, late, Evidence(own.step, having, own.reason))
        elif own:
            settle = findings.set_invisible if best == INVISIBLE else findings.set_no_edge
            settle(early, late, Evidence(own.step, having, own.reason))
        else:
            if proposed:
                without = queries.ask(Residual(late, of_late.given - {early}), of_early)
            if having.independent and not without.independent:
                findings.set_edge(early, late, Evidence(TESTED, having))
            elif proposed and edge in firm:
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
        proposed = proposal.parents.get(child, ())
        allowed = {name for name in proposed if name in residuals and knowledge.allows(name, child)}
        residuals[child] = Residual(child, allowed | knowledge.required_parents(child))
    return residuals
