"""Identification rules that the paper does not have."""

from proofs_checks.language.claim import Conclusion, claim, premise
from proofs_checks.language.world import World, h
from proofs_checks.reports.verdict import Status

NEW = "New to the paper"

# These need that a parent left out brings in its ancestors too, which no axiom says.
BEYOND_THE_AXIOMS: dict[str, Status] = {
    "location-scale": "holds",
    "additive": "holds",
    "regression": "holds",
    "axioms": "refuted",
}


def reaches(world: World, k: str, j: str) -> bool:
    """k itself, with no regression, always depends on the residual of j. So does j itself."""
    return world.always_dependent(h(k, world.variables), h(j))


@claim(
    "If the residuals of i and j can be made independent, but never with k left out of i's "
    "regression, then k is a parent of i.",
    source=f"{NEW}: half of bow-parent, through any visible j",
)
def needed_regressor(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(world.ever_independent(h(i), h(j)))
    premise(world.always_dependent(h(i, {k}), h(j)))
    return world.parent(k, i)


@claim(
    "If i itself always depends on the residual of j, and a regression of i without k can end "
    "that, then k is no parent of i. False where parents multiply.",
    source=f"{NEW}: the other half of bow-parent",
    expected={**BEYOND_THE_AXIOMS, "additive": "refuted"},
    needs_nodes=3,
)
def spare_regressor(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(reaches(world, i, j))
    premise(world.ever_independent(h(i, {k}), h(j)))
    return not world.parent(k, i)


@claim(
    "If k itself always depends on the residual of j, and a residual of i without k need not, "
    "then k is no parent of i.",
    source=NEW,
    expected=BEYOND_THE_AXIOMS,
)
def parent_leaves_trace(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(reaches(world, k, j))
    premise(world.ever_independent(h(i, {k}), h(j)))
    return not world.parent(k, i)


@claim(
    "If k itself always depends on the residual of j, and i itself need not, then k is no "
    "ancestor of i. Here j may be k.",
    source=NEW,
    expected=BEYOND_THE_AXIOMS,
)
def ancestor_leaves_trace(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(not reaches(world, i, k) or (reaches(world, k, j) and not reaches(world, i, j)))
    part = "through a third variable" if reaches(world, i, k) else "through k"
    return {part: not world.ancestor(k, i)}


@claim(
    "If k itself always depends on the residual of j, and the residual of i need not, then no "
    "hidden mediator leads from k to i.",
    source=NEW,
    expected=BEYOND_THE_AXIOMS,
)
def mediator_leaves_trace(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(reaches(world, k, j))
    premise(world.ever_independent(h(i), h(j)))
    return not world.mediated(k, i)


@claim(
    "An invisible pair has a hidden cause, unless a hidden mediator leads to one of the two from "
    "a variable that always depends on the other's residual.",
    source=NEW,
    expected=BEYOND_THE_AXIOMS,
)
def hidden_cause_or_mediator(world: World, i: str, j: str) -> Conclusion:
    premise(world.invisible(i, j))
    premise(not world.exists(lambda k: k != i and reaches(world, k, j) and world.mediated(k, i)))
    premise(not world.exists(lambda k: k != j and reaches(world, k, i) and world.mediated(k, j)))
    return world.confounded(i, j)
