"""What residuals reveal about a pair, and about the whole ADMG."""

from dataclasses import replace

from lsnmuv.graph import LatentDAG
from proofs_checks.language.algorithm import Answers
from proofs_checks.language.claim import (
    Conclusion,
    IdentifiabilityClaim,
    claim,
    iff,
    implies,
    premise,
)
from proofs_checks.language.world import World, h
from proofs_checks.reports.verdict import Status

# What needs a regression to reach the true functions fails once the oracle models a real fit.
UNLESS_FITTED: dict[str, Status] = {
    "location-scale": "holds",
    "additive": "holds",
    "regression": "refuted",
    "axioms": "holds",
}


@claim(
    "A pair is invisible, a visible edge or a visible non-edge exactly when its residuals show the "
    "pattern of that case.",
    source="Proposition 1",
    aliases=["proposition-1"],
    expected=UNLESS_FITTED,
    needs_nodes=4,
)
def residual_patterns(world: World, i: str, j: str) -> Conclusion:
    ever = world.ever_independent(h(i, {i}), h(j, {j}))
    never_without_j = world.always_dependent(h(i, {i, j}), h(j, {j}))
    ever_without_both = world.ever_independent(h(i, {i, j}), h(j, {i, j}))
    return {
        "case 1, invisible pair": iff(world.invisible(i, j), not ever),
        "case 2, visible edge": iff(world.visible_parent(j, i), never_without_j and ever),
        "case 3, visible non-edge": iff(world.visible_non_edge(i, j), ever_without_both),
    }


@claim(
    "Two effective noises are independent exactly when no UBP or UCP joins their variables.",
    source="Lemma 2",
    aliases=["lemma-2"],
)
def noise_independence(world: World, i: str, j: str) -> Conclusion:
    premise(i < j)  # each pair once
    dag = world.dag
    return dag.noise_set(i).isdisjoint(dag.noise_set(j)) == (dag.unobserved_path(i, j) is None)


def projection(dag: LatentDAG) -> object:
    return dag.project()


def bow_free(dag: LatentDAG) -> bool:
    return dag.project().is_bow_free()


admg_identifiability = IdentifiabilityClaim(
    name="admg-identifiability",
    statement="Two bow-free graphs that give the same answers have the same ADMG.",
    source="Theorem 3",
    aliases=("theorem-1", "theorem-3"),
    expected=UNLESS_FITTED,
    needs_nodes=4,
    feature=projection,
    among=bow_free,
    equivariant=True,
)


def _read_off(oracle: Answers, i: str, j: str) -> tuple[bool, bool]:
    """Whether j is a parent of i, and whether the two are invisible."""
    is_visible = oracle.ever_independent(h(i), h(j))
    return is_visible and oracle.always_dependent(h(i, {j}), h(j)), not is_visible


@claim("On bow-free graphs, each entry of the ADMG is one and the same function of the answers.")
def admg_from_answers(world: World, i: str, j: str) -> Conclusion:
    premise(world.forall(lambda x, y: not (world.parent(x, y) and world.invisible(x, y))))
    is_parent, is_invisible = _read_off(Answers(world), i, j)
    return {"A": world.parent(j, i) == is_parent, "B": world.invisible(i, j) == is_invisible}


admg_identifiability_with_bows = replace(
    admg_identifiability,
    name="admg-identifiability-with-bows",
    statement="Any two graphs that give the same answers have the same ADMG.",
    source="Theorem 3 without its condition",
    aliases=(),
    expected="refuted",
    needs_nodes=3,
    among=None,
)


@claim(
    "If j is a visible parent of i, their residuals can be made independent, and only by a "
    "regression of i that uses j.",
    source="Proposition 3",
    aliases=["proposition-3"],
    expected=UNLESS_FITTED,
    needs_nodes=4,
)
def parent_in_regression(world: World, i: str, j: str) -> Conclusion:
    premise(world.visible_parent(j, i))
    return world.ever_independent(h(i, {i}), h(j, {j})) and world.always_dependent(
        h(i, {i, j}), h(j, {j})
    )


@claim(
    "If j is a visible parent of i and k is a parent of neither, then regressions that make the "
    "residuals of i and j independent can do without k.",
    source="Proposition 4",
    aliases=["proposition-4"],
)
def non_parent_removal_edge(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(world.visible_parent(j, i))
    premise(not world.parent(k, i) and not world.parent(k, j))
    premise(world.ever_independent(h(i, {i}), h(j, {j})))
    return world.ever_independent(h(i, {i, k}), h(j, {j, k}))


@claim(
    "If i and j are a visible non-edge and k is a parent of neither, then regressions that make "
    "their residuals independent can do without k.",
    source="Proposition 5",
    aliases=["proposition-5"],
)
def non_parent_removal_non_edge(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(world.visible_non_edge(i, j))
    premise(not world.parent(k, i) and not world.parent(k, j))
    premise(world.ever_independent(h(i, {i, j}), h(j, {i, j})))
    return world.ever_independent(h(i, {i, j, k}), h(j, {i, j, k}))


@claim(
    "If a residual of i is independent of a residual of j that leaves i out, then the pair is "
    "visible and i is no parent of j. If that is so both ways, the pair is a visible non-edge.",
    source="Lemma 9",
    aliases=["lemma-9"],
)
def non_parent_by_inclusion(world: World, i: str, j: str) -> Conclusion:
    premise(world.ever_independent(h(i, {i}), h(j, {i, j})))
    both_ways = world.ever_independent(h(i, {i, j}), h(j, {j}))
    return {
        "one way": not world.invisible(i, j) and not world.parent(i, j),
        "both ways": implies(both_ways, world.visible_non_edge(i, j)),
    }
