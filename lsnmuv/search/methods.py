"""The one entry point to the three searches."""

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.search.ancestors import orient_invisible
from lsnmuv.search.base import run_base
from lsnmuv.search.guided import Proposal, run_guided
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.queries import Queries, ResidualTests
from lsnmuv.search.result import SearchResult
from lsnmuv.search.visible import reexamine_invisible

METHODS = ("guided", "paper", "reference")

# Pairs of regression sets tried for one pair of variables: all of them up to |Q| = 3 and 6.
DATA_BUDGET = 4**3
ORACLE_BUDGET = 4**6

_NO_KNOWLEDGE = Knowledge()


def search(
    tests: ResidualTests,
    method: str = "guided",
    *,
    stages: int = 2,
    max_set_size: int = 3,
    budget: int | None = None,
    knowledge: Knowledge | None = None,
    proposal: Proposal | None = None,
) -> SearchResult:
    """Classify each pair of variables as a visible edge, a visible non-edge or invisible.

    Args:
        tests: an oracle, `DataTests`, or your own `ResidualTests`.
        method: "paper" is Algorithms 1 to 3 as printed, "reference" what the authors ran, and
            "guided" tests a proposal.
        stages: 1 stops before invisible pairs are examined again. 3 adds ancestors and bow edges.
        max_set_size: the paper's d, the largest set in which "paper" and "reference" seek a sink.
        budget: the most pairs of regression sets to try for one pair of variables; by default 64
            on data and 4,096 on an oracle. The result warns of each pair that it cut short.
        knowledge: forbidden edges, required edges and tiers.
        proposal: where "guided" starts. By default `tests` proposes, if it can; otherwise the
            search starts from the empty graph.
    """
    check_choice("method", method, METHODS)
    if stages not in (1, 2, 3):
        raise InputError(f"stages must be 1, 2 or 3, not {stages!r}")
    queries = Queries(tests)
    if budget is None:
        budget = DATA_BUDGET if queries.statistical else ORACLE_BUDGET
    check_count("the set size", max_set_size, least=2)
    check_count("budget", budget, least=1)
    if knowledge is None:
        knowledge = _NO_KNOWLEDGE
    else:
        knowledge.check_names(queries.variables)

    if method == "guided":
        if proposal is None:
            propose = getattr(tests, "propose", None)
            proposal = propose(knowledge) if propose else Proposal(queries.variables, {})
        findings = run_guided(queries, knowledge, proposal, budget, stages)
    elif proposal is not None:
        raise InputError(f"the method {method!r} takes no proposal: use 'guided'")
    else:
        reference = method == "reference"
        findings = run_base(queries, knowledge, max_set_size, reference)
        if stages >= 2:
            reexamine_invisible(queries, knowledge, findings, budget, reference)
    if stages == 3:
        orient_invisible(queries, knowledge, findings, budget)
    findings.caveats.extend(getattr(tests, "caveats", ()))
    return findings.result(queries.trace)
