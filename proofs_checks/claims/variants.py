"""Soundness and completeness for other searches, and under other models of the oracle."""

from collections.abc import Iterator
from dataclasses import replace

from lsnmuv.search import Proposal
from proofs_checks.claims.exactness import exact, sound_and_complete, sound_for_visible
from proofs_checks.claims.patterns import UNLESS_FITTED
from proofs_checks.claims.searches import sound_complete
from proofs_checks.language.claim import Conclusion, claim, premise
from proofs_checks.language.world import World

sound_complete_additive = replace(
    sound_complete,
    name="sound-complete-additive",
    source="Theorem 2 for additive noise",
    aliases=(),
    model="additive",
)


@claim(
    "LSNM-UV is sound and complete if it also puts each edge to the test of line 7 at the end.",
    source="New: Theorem 2 where a regressor may stand in for a parent",
    expected=UNLESS_FITTED,
    needs_nodes=4,
)
def mended_sound_complete(world: World) -> Conclusion:
    return sound_and_complete(world, world.search("paper", recheck_edges=True))


def proposals(world: World) -> Iterator[tuple[tuple[str, ...], dict[str, list[str]]]]:
    """Any order, with parents that range from none or all, through guesses, to the true ones."""
    random = world.random()
    order = random.sample(world.variables, len(world.variables))
    keep, invent = random.choice([(0, 0), (1, 1), (0, 1), (1, 0), (0.5, 0.5), (0.8, 0.2)])
    parents = {
        i: [j for j in order[:place] if random.random() < (keep if world.parent(j, i) else invent)]
        for place, i in enumerate(order)
    }
    yield tuple(order), parents


@claim(
    "The guided search is sound and complete whatever order and parents are proposed to it.",
    source="New: Theorem 2 for the guided search",
    expected=UNLESS_FITTED,
    needs_nodes=4,
    over=proposals,
)
def guided_sound_complete(
    world: World, order: tuple[str, ...], parents: dict[str, list[str]]
) -> Conclusion:
    proposal = Proposal(order, {name: frozenset(names) for name, names in parents.items()})
    return sound_and_complete(world, world.search("guided", proposal=proposal))


@claim(
    "The search that the authors ran for their figures is sound and complete.",
    source="Theorem 2 for the reference search",
    expected={"location-scale": "refuted", "regression": "refuted", "axioms": "refuted"},
    needs_nodes=5,
    random_nodes=8,
)
def reference_complete(world: World) -> Conclusion:
    return exact(world, world.search("reference"))


@claim(
    "With the residuals of a consistent fit, every visible edge and visible non-edge that LSNM-UV "
    "reports is true.",
    source="New: soundness without Assumption 3",
    model="regression",
)
def regression_sound(world: World) -> Conclusion:
    return sound_for_visible(world, world.search("paper"))


@claim(
    "With the residuals of a consistent fit, LSNM-UV is complete on bow-free graphs.",
    source="Theorem 2 without Assumption 3",
    model="regression",
    expected="refuted",
    needs_nodes=4,
)
def regression_complete(world: World) -> Conclusion:
    premise(world.admg.is_bow_free())
    return exact(world, world.search("paper"))


@claim(
    "With the residuals of a consistent fit, LSNM-UV is sound and complete where no variable's "
    "effective noise shares a noise with its observed parents.",
    source="New: Theorem 2 on estimable graphs",
    model="regression",
)
def estimable_complete(world: World) -> Conclusion:
    premise(world.estimable)
    return sound_and_complete(world, world.search("paper"))
