"""Direction inside invisible pairs."""

from collections.abc import Collection
from dataclasses import replace

from proofs_checks.claims.patterns import UNLESS_FITTED
from proofs_checks.language.claim import Conclusion, Failure, Outcome, claim, premise
from proofs_checks.language.world import Edge, World, h


@claim(
    "Let j be a visible parent of i, and k be invisible with i. If the residuals of i and j are "
    "always dependent when k is left out of both, then k is an ancestor of i.",
    source="Lemmas 4 and 10",  # Lemma 10 says this of each k in a set
    aliases=["lemma-4", "lemma-10"],
    expected=UNLESS_FITTED,
    needs_nodes=5,
)
def ancestor_on_path(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(world.visible_parent(j, i))
    premise(world.invisible(i, k))
    premise(world.always_dependent(h(i, {i, k}), h(j, {j, k})))
    return world.ancestor(k, i)


@claim(
    "If j is a visible parent of i, any other k is a parent of i exactly when the residuals of i "
    "and j are always dependent with k left out of i's regression.",
    source="New: sharper than Lemma 4",
    expected={"location-scale": "holds", "additive": "refuted", "regression": "refuted"},
    needs_nodes=4,
)
def bow_parent(world: World, i: str, j: str, k: str) -> Conclusion:
    premise(world.visible_parent(j, i))
    return world.parent(k, i) == world.always_dependent(h(i, {i, k}), h(j, {j}))


bow_parent_additive = replace(
    bow_parent,
    name="bow-parent-additive",
    source="bow-parent for additive noise",
    model="additive",
    needs_nodes=3,
)


@claim(
    "The third stage reports only true ancestors and bow edges. It finds every bow edge into a "
    "variable that has a visible parent, and every ancestor that Lemma 4 gives.",
    source="New: Lemma 4 and bow-parent as a search",
    expected=bow_parent.expected,
    needs_nodes=4,
)
def third_stage(world: World) -> Conclusion:
    admg = world.admg
    triples = [
        (i, j, k) for j, i in admg.visible_edges for k in world.variables if world.invisible(i, k)
    ]
    premise(triples)
    found = world.search("paper", stages=3)
    by_lemma = {(k, i) for i, j, k in triples if world.always_dependent(h(i, {k}), h(j, {k}))}
    bows = {(k, i) for i, _, k in triples if world.parent(k, i)}
    ancestors = {(k, i) for k, i in found.ancestors if world.ancestor(k, i)}
    return {
        "sound for ancestors": _within(found.ancestors, ancestors, "is no ancestor of"),
        "complete for ancestors": _within(by_lemma, found.ancestors, "is a missed ancestor of"),
        "sound for bow edges": _within(found.bow_edges, admg.bows, "forms no bow into"),
        "complete for bow edges": _within(bows, found.bow_edges, "is a missed parent of"),
    }


def _within(these: Collection[Edge], those: Collection[Edge], fault: str) -> Outcome:
    for k, i in sorted(these):
        if (k, i) not in those:
            return Failure(f"{k} {fault} {i}.", (k, i))
    return True if these else None
