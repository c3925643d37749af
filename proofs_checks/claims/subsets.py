"""What the paper's remark on CAM-UV-X leaves open: subsets, and conditional independence."""

from dataclasses import replace

from proofs_checks.language.claim import Conclusion, claim, premise
from proofs_checks.language.world import World, h

REMARK = "The remark on CAM-UV-X"


def invisible_without(world: World, i: str, j: str, k: str) -> bool:
    """Whether a UBP or UCP joins i and j once k is hidden too. A new one ends in k -> i or j."""

    def leads_on_to(end: str) -> bool:
        return world.exists(
            lambda a: (a == k or world.ancestor(a, k)) and (a == end or world.invisible(a, end))
        )

    if world.invisible(i, j):
        return True
    if world.parent(k, i):
        return world.parent(k, j) or leads_on_to(j)
    return world.parent(k, j) and leads_on_to(i)


@claim(
    "Proposition 1 holds on the variables other than k: with k left out of all regressions, the "
    "residuals of i and j are always dependent exactly when the pair is invisible with k hidden.",
    source=f"{REMARK}, for additive noise",
    model="additive",
)
def subset_patterns_additive(world: World, i: str, j: str, k: str) -> Conclusion:
    return world.always_dependent(h(i, {k}), h(j, {k})) == invisible_without(world, i, j, k)


subset_patterns = replace(
    subset_patterns_additive,
    name="subset-patterns",
    source=f"{REMARK}, which denies it",
    model="location-scale",
    expected="refuted",
    needs_nodes=3,
)


@claim(
    "If k is an ancestor of i, i and j are dependent, and i alone separates k from j, then i is an "
    "ancestor of j.",
    source=f"{REMARK}: conditional independence carries over",
)
def screening_ancestor(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(world.ancestor(k, i))
    premise(not world.separated(i, j))
    premise(world.separated(k, j, {i}))
    return world.ancestor(i, j)
