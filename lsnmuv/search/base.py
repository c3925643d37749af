"""Stage 1: LSNM-UV-Base, the paper's Algorithm 2.

`residuals[i]` is variable i regressed on its parent candidates M_i. With `reference` set, the
search follows the loop of lingam's CAM-UV instead, which differs in three ways: it considers
only marginally dependent pairs, skips a set that holds a known parent and its child, and prunes
all of a variable's candidates at once.

The paper does not say in which order its loops run, and on data the order changes the result.
There the data choose it, so that the order of the columns does not. An oracle's variables, and
those of the reference search, are taken as they are listed.
"""

from functools import lru_cache
from itertools import combinations
from operator import itemgetter

from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.queries import Queries, Residual
from lsnmuv.search.regression_sets import visiting_order
from lsnmuv.search.result import REQUIRED, Evidence

Residuals = dict[str, Residual]

_UNKNOWN = Residual("")


def run_base(
    queries: Queries, knowledge: Knowledge, max_set_size: int, reference: bool = False
) -> Findings:
    residuals = extract_candidates(queries, knowledge, max_set_size, reference)
    findings = Findings(queries.variables)
    prune_candidates(queries, knowledge, residuals, findings, reference)
    detect_invisible(queries, knowledge, residuals, findings, reference)
    return findings


def extract_candidates(
    queries: Queries, knowledge: Knowledge, max_set_size: int, reference: bool
) -> Residuals:
    """Phase 1: the sink of a set K takes the rest of K as parent candidates."""
    variables = queries.variables if reference else visiting_order(queries)
    residuals = {name: Residual(name, knowledge.required_parents(name)) for name in variables}
    # A set whose residuals are as they were would only get the same answers again.
    sinks = queries.memory.of(find_sink, knowledge, reference)
    size = 2
    while size <= min(max_set_size, len(variables)):
        changed = False
        for names in combinations(variables, size):
            members = itemgetter(*names)(residuals)
            sink = sinks.get(members, _UNKNOWN)
            if sink is _UNKNOWN:
                sink = sinks[members] = find_sink(queries, knowledge, names, members, reference)
            # Only growth counts as a change, so the loop ends on any answers.
            if sink and sink != residuals[sink.variable]:
                residuals[sink.variable] = sink
                changed = True
        size = 2 if changed else size + 1
    return residuals


def find_sink(
    queries: Queries,
    knowledge: Knowledge,
    names: tuple[str, ...],
    members: tuple[Residual, ...],
    reference: bool,
) -> Residual | None:
    """Steps A and B for one set K: the sink, regressed on M_b and the rest of K, if K has one."""
    if reference and any(x.variable in y.given for x in members for y in members):
        return None
    # Step B's d_max < alpha. It needs no new regression, so it is asked first.
    entangled = set(members)
    for pair in combinations(members, 2):
        if queries.ask(*pair).independent:
            entangled.difference_update(pair)

    # Step A: the most endogenous member. Of equal scores the first wins.
    sink, best_score = None, -1.0
    constrained = knowledge.forbidden or knowledge.required or knowledge.tiers or knowledge.unlinked
    candidates = list(enumerate(members))
    if queries.statistical and not reference:  # if none of these is a sink, the rest need no fit
        candidates.sort(key=lambda candidate: candidate[1] not in entangled)
    for position, member in candidates:
        if not (entangled or sink) or best_score == 1:
            break  # no later member can change the outcome
        passes_d_max = member in entangled
        entangled.discard(member)
        rest = members[:position] + members[position + 1 :]
        if constrained and not all(knowledge.allows(x.variable, member.variable) for x in rest):
            continue
        if reference and _marginally_independent_of_any(queries, member, rest):
            continue
        widened = _widened(member, names)
        answer = queries.ask(widened, *rest)
        if (score := answer.score) > best_score:
            # Step B: e > alpha and d_max < alpha.
            sink, best_score = widened if answer.independent and passes_d_max else None, score
    return sink


def prune_candidates(
    queries: Queries,
    knowledge: Knowledge,
    residuals: Residuals,
    findings: Findings,
    reference: bool,
) -> None:
    """Phase 2: a candidate that independence does not need is no parent."""
    variables = queries.variables if reference else visiting_order(queries)
    for child in variables:
        candidates = residuals[child].given
        for parent in variables:
            if parent not in candidates:
                continue
            if (parent, child) in knowledge.required:
                findings.set_edge(parent, child, REQUIRED)
                continue
            others = (candidates if reference else residuals[child].given) - {parent}
            answer = queries.ask(Residual(child, others), residuals[parent])
            if answer.independent:
                residuals[child] = Residual(child, residuals[child].given - {parent})
            else:
                findings.set_edge(parent, child, Evidence("phase 2", answer))


def detect_invisible(
    queries: Queries,
    knowledge: Knowledge,
    residuals: Residuals,
    findings: Findings,
    reference: bool,
) -> None:
    """Phase 3: a pair without an edge is invisible if its residuals are dependent."""
    for x, y in combinations(queries.variables, 2):
        if x in residuals[y].given or y in residuals[x].given:
            continue
        if not knowledge.allows_link(x, y):
            findings.set_no_edge(x, y, REQUIRED)
        elif reference and (answer := queries.ask(Residual(x), Residual(y))).independent:
            findings.set_no_edge(x, y, Evidence("marginal screen", answer))
        elif (answer := queries.ask(residuals[x], residuals[y])).independent:
            findings.set_no_edge(x, y, Evidence("phase 3", answer))
        else:
            findings.set_invisible(x, y, Evidence("phase 3", answer))


@lru_cache(maxsize=1 << 15)
def _widened(member: Residual, names: tuple[str, ...]) -> Residual:
    """The member regressed on M_i and the rest of K."""
    return Residual(member.variable, member.given.union(names) - {member.variable})


def _marginally_independent_of_any(
    queries: Queries, member: Residual, rest: tuple[Residual, ...]
) -> bool:
    alone = Residual(member.variable)
    return any(queries.ask(alone, Residual(other.variable)).independent for other in rest)
