"""Algorithms 1 to 3 as a specification, from which the prover derives the proof of Theorem 2.

`M[i]` holds the parent candidates of i, and from Phase 3 on its parents. `nan[i]` holds the
variables marked invisible with it. The other relations record which pairs a loop has been through.
"""

from collections.abc import Set
from functools import partial

from proofs_checks.claims.lemmas import LEMMAS, independent, only_parents_matter
from proofs_checks.language.algorithm import Answers, Clause, Loop, algorithm
from proofs_checks.language.claim import Outcome, implies, premise
from proofs_checks.language.sets import State
from proofs_checks.language.world import World, h

# Algorithm 2


def phase_1(oracle: Answers, state: State, b: str, K: Set[str]) -> None:
    """Step B. Step A, d and the order of the sets only choose among the steps that this allows."""
    M = state.M
    premise(b in K and K - {b})
    premise(oracle.forall(lambda j: j not in K - {b} or independent(oracle, b, M[b] | K, j, M[j])))
    premise(oracle.forall(lambda j: j not in K - {b} or not independent(oracle, b, M[b], j, M[j])))
    M[b] |= K


def phase_2(oracle: Answers, state: State, i: str, j: str) -> None:
    M = state.M
    premise(j in M[i] - state.tested[i])
    state.tested[i] |= {j}
    if independent(oracle, i, M[i] - {j}, j, M[j]):
        M[i] -= {j}


def phase_3(oracle: Answers, state: State, i: str, j: str) -> None:
    M = state.M
    premise(j not in M[i] | state.checked[i] and i not in M[j])
    state.checked[i] |= {j}
    state.checked[j] |= {i}
    if not independent(oracle, i, M[i], j, M[j]):
        state.nan[i] |= {j}
        state.nan[j] |= {i}


# Algorithm 3


def search_set(state: State, i: str, j: str) -> Set[str]:
    """Q of line 2, without the pair itself."""
    return (state.M[i] | state.M[j] | state.nan[i] | state.nan[j]) - {i, j}


def can_be_freed(oracle: Answers, i: str, M: Set[str], j: str, N: Set[str]) -> bool:
    """The loop of line 4: some subsets of M and N make the two residuals independent."""
    everything = set(oracle.variables)
    return oracle.ever_independent(h(i, everything - M), h(j, everything - N))


def check_visible(oracle: Answers, state: State, i: str, j: str) -> None:
    premise(j in state.nan[i] - state.seen[i])
    Q = search_set(state, i, j)
    state.seen[i] |= {j}
    state.seen[j] |= {i}
    no_edge = can_be_freed(oracle, i, Q, j, Q)  # line 7
    i_not_parent = can_be_freed(oracle, i, Q | {j}, j, Q)  # line 13
    j_not_parent = can_be_freed(oracle, i, Q, j, Q | {i})  # line 16
    if no_edge or i_not_parent or j_not_parent:
        state.nan[i] -= {j}
        state.nan[j] -= {i}
    if no_edge or (i_not_parent and j_not_parent):  # line 18
        return
    if i_not_parent:
        state.M[i] |= {j}
    if j_not_parent:
        state.M[j] |= {i}


# Our mend: line 7 once more for each edge


def recheck(oracle: Answers, state: State, i: str, j: str) -> None:
    premise(j in state.M[i] - state.rechecked[i])
    Q = search_set(state, i, j)
    state.rechecked[i] |= {j}
    if can_be_freed(oracle, i, Q, j, Q):
        state.M[i] -= {j}


# The invariants. The first two take the place of Lemma 8, which is false.


def candidates_are_cancelled(world: World, state: State, i: str, j: str) -> Outcome:
    return j not in state.M[i] or independent(world, i, state.M[i], j, state.M[j])


def candidates_may_be_parents(world: World, state: State, i: str, j: str) -> Outcome:
    return implies(j in state.M[i], not world.parent(i, j) and not world.invisible(i, j))


def tested_candidates_are_parents(world: World, state: State, i: str, j: str) -> Outcome:
    return implies(j in state.M[i] & state.tested[i], world.parent(j, i))


def edges_are_true(world: World, state: State, i: str, j: str) -> Outcome:
    return implies(j in state.M[i], world.visible_parent(j, i))


def marks_are_mutual(world: World, state: State, i: str, j: str) -> Outcome:
    return implies(j in state.nan[i], i in state.nan[j] and j not in state.M[i])


def non_edges_are_true(world: World, state: State, i: str, j: str) -> Outcome:
    is_linked = j in state.M[i] | state.nan[i] or i in state.M[j]
    return implies(not is_linked, world.visible_non_edge(i, j))


def checked_non_edges_are_true(world: World, state: State, i: str, j: str) -> Outcome:
    return j not in state.checked[i] or non_edges_are_true(world, state, i, j)


def seen_marks_are_true(world: World, state: State, i: str, j: str) -> Outcome:
    return implies(j in state.nan[i] & state.seen[i], world.invisible(i, j))


def marks_are_exact(world: World, state: State, i: str, j: str) -> Outcome:
    return (j in state.nan[i]) == world.invisible(i, j)


def rechecked_edges_are_true(world: World, state: State, i: str, j: str) -> Outcome:
    return implies(j in state.M[i] & state.rechecked[i], world.parent(j, i))


# The results


def edges_are_exact(world: World, state: State, i: str, j: str) -> Outcome:
    return (j in state.M[i]) == world.visible_parent(j, i)


def non_edges_are_exact(world: World, state: State, i: str, j: str) -> Outcome:
    is_linked = j in state.M[i] | state.nan[i] or i in state.M[j]
    return is_linked != world.visible_non_edge(i, j)


def q_holds_the_parents(world: World, state: State, i: str, j: str, k: str) -> Outcome:
    is_parent = world.parent(k, i) or world.parent(k, j)
    return implies(j in state.nan[i] and is_parent, k in search_set(state, i, j))


EXACT = (edges_are_exact, non_edges_are_exact, marks_are_exact)


def _after_phase_2(edges: Clause) -> tuple[Loop, Loop]:
    """Phase 3 and Stage 2, with what is known of the edges that they start from."""
    known = [edges, marks_are_mutual]
    return (
        Loop(phase_3, "checked", [*known, checked_non_edges_are_true], uses="nan"),
        Loop(check_visible, "seen", [*known, non_edges_are_true, seen_marks_are_true]),
    )


_CANDIDATES = (candidates_are_cancelled, candidates_may_be_parents)
_PRUNING = (*_CANDIDATES, tested_candidates_are_parents)
PHASE_1 = Loop(phase_1, "M", _CANDIDATES, sets="K")
PAPER = (
    PHASE_1,
    Loop(phase_2, "tested", _PRUNING, lemmas=[only_parents_matter]),
    *_after_phase_2(edges_are_true),
)
# A regressor may stand in for a parent here, so an edge can be false until it is checked again.
_UNTIL_RECHECKED = (candidates_may_be_parents, non_edges_are_true, marks_are_exact)
MENDED = (
    PHASE_1,
    Loop(phase_2, "tested", [candidates_may_be_parents]),
    *_after_phase_2(candidates_may_be_parents),
    Loop(recheck, "rechecked", [*_UNTIL_RECHECKED, rechecked_edges_are_true]),
)

_algorithm = partial(algorithm, lemmas=LEMMAS)
_SOUND = (edges_are_true, non_edges_are_true)

paper = _algorithm("The search is exact.", *PAPER, result=EXACT, name="paper")
mended = _algorithm("The mended search is exact.", *MENDED, result=EXACT, name="mended")
property_s = _algorithm("Stage 1 is sound.", *PAPER[:3], result=_SOUND, name="stage-1")
property_q = _algorithm("Q is enough.", *PAPER[:3], result=q_holds_the_parents, name="search-set")
