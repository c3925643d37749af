"""Theorem 2 for every size, as an induction over the steps of the algorithm.

Stage 1 keeps an invariant for each pair: if j is a candidate of i, then their residuals are
independent, and i is no parent of j. It takes the place of Lemma 8, which is false. Each claim in
`STEPS` is about one step from any state, so the prover settles it. `search_takes_the_steps` checks,
on small graphs, that the real search is made of the same steps.
"""

from collections.abc import Set
from functools import partial

from proofs_checks.language.claim import Conclusion, claim, implies, premise
from proofs_checks.language.sets import VariablesAndSets, regressed
from proofs_checks.language.world import World

Names = Set[str]

# The steps


def independent(world: World, i: str, M_i: Names, j: str, M_j: Names) -> bool:
    return world.independent(regressed(i, M_i), regressed(j, M_j))


def passes_sink_test(world: World, b: str, M_b: Names, j: str, M_j: Names, K: Names) -> bool:
    """Step B of Phase 1, for the sink b and one other member j of K."""
    return independent(world, b, M_b | K, j, M_j) and not independent(world, b, M_b, j, M_j)


def is_pruned(world: World, i: str, M_i: Names, j: str, M_j: Names) -> bool:
    """The test of Phase 2, for a candidate j of i."""
    return independent(world, i, M_i - {j}, j, M_j)


def check_visible(world: World, i: str, j: str, Q: Names) -> str:
    """Algorithm 3 with M = N = Q, where Q leaves out i and j."""
    i_not_parent = independent(world, i, Q | {j}, j, Q)
    j_not_parent = independent(world, i, Q, j, Q | {i})
    if independent(world, i, Q, j, Q) or (i_not_parent and j_not_parent):
        return "no edge"
    return "j -> i" if i_not_parent else "i -> j" if j_not_parent else "invisible"


def invariant(world: World, i: str, M_i: Names, j: str, M_j: Names) -> bool:
    if j not in M_i and i not in M_j:
        return True
    backwards = (j in M_i and world.parent(i, j)) or (i in M_j and world.parent(j, i))
    return independent(world, i, M_i, j, M_j) and not backwards


# Each step, from any state

step = partial(
    claim,
    source="A step of Theorem 2",
    expected={"location-scale": "holds", "additive": "holds"},
    random_nodes=4,
)


@step(
    "When Phase 1 gives a sink b the rest of K, the invariant of b and any j is kept, and each "
    "member of K is a new candidate, so the loop ends.",
    over=VariablesAndSets(2, 3),
)
def phase_1_step(world: World, b: str, j: str, M_b: Names, M_j: Names, K: Names) -> Conclusion:
    premise(invariant(world, b, M_b, j, M_j))
    premise(j not in K or passes_sink_test(world, b, M_b, j, M_j, K))
    return {
        "invariant": invariant(world, b, M_b | K, j, M_j),
        "progress": implies(j in K, j not in M_b),
    }


@step(
    "Under the invariant, a candidate that Phase 2 leaves is a visible parent. Pruning one keeps "
    "the invariant of its pair.",
    over=VariablesAndSets(2, 2),
)
def phase_2_step(world: World, i: str, j: str, M_i: Names, M_j: Names) -> Conclusion:
    premise(j in M_i and invariant(world, i, M_i, j, M_j))
    pruned = is_pruned(world, i, M_i, j, M_j)
    return {
        "left": implies(not pruned, world.visible_parent(j, i)),
        "pruned": implies(pruned, invariant(world, i, M_i - {j}, j, M_j)),
    }


@step(
    "When Phase 2 prunes a candidate j of i, the invariant of i and any other k is kept.",
    over=VariablesAndSets(3, 3),
)
def phase_2_others(
    world: World, i: str, j: str, k: str, M_i: Names, M_j: Names, M_k: Names
) -> Conclusion:
    premise(j in M_i and is_pruned(world, i, M_i, j, M_j))
    premise(invariant(world, i, M_i, k, M_k))
    return invariant(world, i, M_i - {j}, k, M_k)


@step(
    "A pair that Phase 3 clears is a visible non-edge. With Phase 2, that is property (S).",
    over=VariablesAndSets(2, 2),
)
def phase_3_step(world: World, i: str, j: str, M_i: Names, M_j: Names) -> Conclusion:
    premise(j not in M_i and i not in M_j and independent(world, i, M_i, j, M_j))
    return world.visible_non_edge(i, j)


@step(
    "Where (S) holds, each parent k of i is among its reported parents P_i, or among the variables "
    "U_i that are marked invisible with it. That is property (Q).",
    over=VariablesAndSets(2, 3),
)
def q_from_s(world: World, i: str, k: str, P_i: Names, P_k: Names, U_i: Names) -> Conclusion:
    premise(k not in P_i or world.visible_parent(k, i))
    premise(i not in P_k or world.visible_parent(i, k))
    premise(k in P_i or i in P_k or k in U_i or world.visible_non_edge(i, k))
    premise(world.parent(k, i))
    return k in P_i | U_i


@step(
    "If Q holds every other parent of i and of j, then checkVisible with M = N = Q finds their "
    "true relation. So it keeps (S).",
    over=VariablesAndSets(2, 1),
)
def check_visible_exact(world: World, i: str, j: str, Q: Names) -> Conclusion:
    premise(i not in Q and j not in Q)
    missed = world.exists(
        lambda k: k not in (i, j) and k not in Q and (world.parent(k, i) or world.parent(k, j))
    )
    premise(not missed)
    found = check_visible(world, i, j, Q)
    return {
        "invisible pair": implies(world.invisible(i, j), found == "invisible"),
        "visible non-edge": implies(world.visible_non_edge(i, j), found == "no edge"),
        "visible edge from j": implies(world.visible_parent(j, i), found == "j -> i"),
        "visible edge from i": implies(world.visible_parent(i, j), found == "i -> j"),
    }


@step(
    "A test of checkVisible that passes with some M and N within Q passes with M = N = Q too. So "
    "the loop over all subsets finds what the largest alone do.",
    over=VariablesAndSets(2, 3),
)
def check_visible_subsets(world: World, i: str, j: str, Q: Names, M: Names, N: Names) -> Conclusion:
    M, N = M & Q, N & Q
    return {
        "line 7": implies(independent(world, i, M, j, N), independent(world, i, Q, j, Q)),
        "lines 13 and 16": implies(
            independent(world, i, M | {j}, j, N), independent(world, i, Q | {j}, j, Q)
        ),
    }


STAGE_1 = (phase_1_step, phase_2_step, phase_2_others, phase_3_step)
STEPS = (*STAGE_1, q_from_s, check_visible_exact, check_visible_subsets)
