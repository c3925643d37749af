"""The one entry point to the three searches."""

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.search.ancestors import orient_invisible
from lsnmuv.search.base import run_base
from lsnmuv.search.guided import Proposal, decide_pairs
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.misfit import report_misfit
from lsnmuv.search.queries import Queries, ResidualTests
from lsnmuv.search.result import MIN_SUPPORT, SearchResult
from lsnmuv.search.visible import reexamine_edges, reexamine_invisible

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
    min_support: float = MIN_SUPPORT,
    recheck_edges: bool = False,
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
            "guided" on its own proposal from data runs checkVisible only if you give a budget.
        knowledge: forbidden edges, required edges and tiers.
        proposal: where "guided" starts. By default `tests` proposes, if it can; otherwise the
            search starts from the empty graph.
        min_support: "guided" on data calls a pair undecided if its best estimate has less support.
        recheck_edges: after Stage 2, delete each edge that passes checkVisible's test of a
            non-edge. The search then stays sound where a grandparent can stand in for a parent.
    """
    check_choice("method", method, METHODS)
    if stages not in (1, 2, 3):
        raise InputError(f"stages must be 1, 2 or 3, not {stages!r}")
    if not isinstance(min_support, int | float) or not 0 <= min_support <= 1:
        raise InputError(f"min_support must lie between 0 and 1, not {min_support!r}")
    if recheck_edges not in (True, False):
        raise InputError(f"recheck_edges must be True or False, not {recheck_edges!r}")
    if recheck_edges and stages == 1:
        raise InputError("edges are rechecked after Stage 2: ask for 2 or 3 stages")
    queries = Queries(tests)
    # The likelihood has weighed other regression sets already. Trying them until one passes a test
    # would only clear true invisible pairs, so there checkVisible runs on request alone.
    proposes = method == "guided" and proposal is None and hasattr(tests, "propose")
    reexamine = stages >= 2 and not (proposes and queries.statistical and budget is None)
    if budget is None:
        budget = DATA_BUDGET if queries.statistical else ORACLE_BUDGET
    check_count("the set size", max_set_size, least=1)
    check_count("budget", budget, least=1)
    if knowledge is None:
        knowledge = _NO_KNOWLEDGE
    elif isinstance(knowledge, Knowledge):
        knowledge.check_names(queries.variables)
    else:
        raise InputError(f"knowledge takes a Knowledge, not {type(knowledge).__name__}")
    if factors := getattr(tests, "factors", ()):
        knowledge = knowledge.with_roots(factors, queries.variables)

    reference = method == "reference"
    if method == "guided":
        findings = decide_pairs(queries, knowledge, proposal or _propose(tests, knowledge))
    elif proposal is None:
        findings = run_base(queries, knowledge, max_set_size, reference)
    else:
        raise InputError(f"the method {method!r} takes no proposal: use 'guided'")
    if reexamine:
        reexamine_invisible(queries, knowledge, findings, budget, reference)
    if recheck_edges:
        reexamine_edges(queries, knowledge, findings, budget, reference)
    if stages == 3:
        orient_invisible(queries, knowledge, findings, budget)
    if queries.statistical:
        report_misfit(queries, findings)
    findings.caveats.extend(getattr(tests, "caveats", ()))
    return findings.result(queries.trace).decided_at(min_support)


def _propose(tests: ResidualTests, knowledge: Knowledge) -> Proposal:
    propose = getattr(tests, "propose", None)
    return propose(knowledge) if propose else Proposal(tests.variables, {})
