"""Stage 1: LSNM-UV-Base, the paper's Algorithm 2.

`residuals[i]` is variable i regressed on its parent candidates M_i. With `reference` set, the
search follows the loop of lingam's CAM-UV instead, which differs in three ways: it considers
only marginally dependent pairs, skips a set that holds a known parent and its child, and prunes
all of a variable's candidates at once.
"""

from itertools import combinations

from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.queries import Answer, Queries, Residual
from lsnmuv.search.result import REQUIRED, Evidence

Residuals = dict[str, Residual]


def run_base(
    queries: Queries, knowledge: Knowledge, max_set_size: int, reference: bool = False
) -> Findings:
    residuals = extract_candidates(queries, knowledge, max_set_size, reference)
    findings = Findings(queries.variables)
    prune_candidates(queries, knowledge, residuals, findings, reference)
    detect_invisible(queries, residuals, findings, reference)
    return findings


def extract_candidates(
    queries: Queries, knowledge: Knowledge, max_set_size: int, reference: bool
) -> Residuals:
    """Phase 1: the sink of a set K takes the rest of K as parent candidates."""
    variables = queries.variables
    residuals = {name: Residual(name, knowledge.required_parents(name)) for name in variables}
    # A set whose residuals are as they were would only get the same answers again.
    examined: set[tuple[Residual, ...]] = set()
    size = 2
    while size <= min(max_set_size, len(variables)):
        changed = False
        for names in combinations(variables, size):
            members = tuple([residuals[name] for name in names])
            if members in examined:
                continue
            examined.add(members)
            sink = find_sink(queries, knowledge, members, reference)
            # Only growth counts as a change, so the loop ends on any answers.
            if sink is not None and sink != residuals[sink.variable]:
                residuals[sink.variable] = sink
                changed = True
        size = 2 if changed else size + 1
    return residuals


def find_sink(
    queries: Queries, knowledge: Knowledge, members: tuple[Residual, ...], reference: bool
) -> Residual | None:
    """Steps A and B for one set K: the sink, regressed on M_b and the rest of K, if K has one."""
    if reference and any(x.variable in y.given for x in members for y in members):
        return None
    rests = {
        member: members[:position] + members[position + 1 :]
        for position, member in enumerate(members)
    }
    # Step B's d_max < alpha. It needs no new regression, so it is asked first.
    entangled = [member for member in members if _dependent_on_each(queries, member, rests[member])]
    if not entangled:
        return None

    # Step A: the most endogenous member. Of equal scores the first wins.
    best: tuple[Residual, Residual, Answer] | None = None
    for member, rest in rests.items():
        child, parents = member.variable, [other.variable for other in rest]
        if not all(knowledge.allows(parent, child) for parent in parents):
            continue
        if reference and not _dependent_on_each(
            queries, Residual(child), tuple(map(Residual, parents))
        ):
            continue
        widened = Residual(child, member.given.union(parents))
        answer = queries.ask(widened, *rest)
        if best is None or answer.score > best[2].score:
            best = member, widened, answer

    # Step B: e > alpha and d_max < alpha.
    if best is None:
        return None
    member, widened, answer = best
    return widened if answer.independent and member in entangled else None


def prune_candidates(
    queries: Queries,
    knowledge: Knowledge,
    residuals: Residuals,
    findings: Findings,
    reference: bool,
) -> None:
    """Phase 2: a candidate that independence does not need is no parent."""
    for child in queries.variables:
        candidates = residuals[child].given
        for parent in queries.variables:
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
    queries: Queries, residuals: Residuals, findings: Findings, reference: bool
) -> None:
    """Phase 3: a pair without an edge is invisible if its residuals are dependent."""
    for x, y in combinations(queries.variables, 2):
        if x in residuals[y].given or y in residuals[x].given:
            continue
        if reference and (answer := queries.ask(Residual(x), Residual(y))).independent:
            findings.set_no_edge(x, y, Evidence("marginal screen", answer))
        elif (answer := queries.ask(residuals[x], residuals[y])).independent:
            findings.set_no_edge(x, y, Evidence("phase 3", answer))
        else:
            findings.set_invisible(x, y, Evidence("phase 3", answer))


def _dependent_on_each(queries: Queries, residual: Residual, others: tuple[Residual, ...]) -> bool:
    return not any(queries.ask(residual, other).independent for other in others)
