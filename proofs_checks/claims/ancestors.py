"""Direction inside invisible pairs."""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from itertools import permutations

import networkx as nx

from proofs_checks.claims import rules
from proofs_checks.claims.patterns import UNLESS_FITTED
from proofs_checks.language.claim import (
    Claim,
    Conclusion,
    Failure,
    Outcome,
    PremiseFails,
    claim,
    premise,
)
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
    "and j are always dependent with k left out of i's regression. Its "
    "'only if' is false where parents multiply.",
    source="New: sharper than Lemma 4",
    expected={**UNLESS_FITTED, "additive": "refuted", "axioms": "refuted"},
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
    "All that the third stage reports is true, and it reports all that Lemma 4 and the rules on "
    "parents and ancestors give beyond the visible edges.",
    source="New: the rules as a search",
    expected=UNLESS_FITTED,
    needs_nodes=4,
)
def third_stage(world: World) -> Conclusion:
    premise(world.admg.bidirected)
    found, (true, given) = world.search("paper", stages=3), _true_and_given(world)
    parts = {}
    for name, noun in _KINDS.items():
        reported, kind = getattr(found, name), name.replace("non_", "non-").replace("_", " ")
        parts[f"sound for {kind}"] = _within(reported, true[name], f"is wrongly {noun} of")
        parts[f"complete for {kind}"] = _within(given[name], reported, f"is missed as {noun} of")
    return parts


_KINDS = {
    "ancestors": "an ancestor",
    "bow_edges": "a parent",
    "non_ancestors": "no ancestor",
    "non_parents": "no parent",
}


@lru_cache(maxsize=1)  # the claim runs again for each order of the variables
def _true_and_given(world: World) -> tuple[dict[str, set[Edge]], dict[str, set[Edge]]]:
    """For each kind of finding, the pairs of which it is true, and those that a rule gives."""
    pairs = set(permutations(world.variables, 2))
    inside = {pair for pair in pairs if world.invisible(*pair)}
    ancestors = {pair for pair in pairs if world.ancestor(*pair)}

    def by(among: set[Edge], *claims: Claim) -> set[Edge]:
        triples = ((i, j, k) for k, i in among for j in world.variables if j not in (i, k))
        return {(k, i) for i, j, k in triples if any(_applies(c, world, i, j, k) for c in claims)}

    visible = nx.transitive_closure_dag(nx.DiGraph(list(world.admg.visible_edges))).edges
    news = inside | {(k, i) for k, i in pairs if (k, i) not in visible and (i, k) not in visible}
    parents = by(inside, rules.needed_regressor)
    paths = nx.transitive_closure(nx.DiGraph([*visible, *parents, *by(inside, ancestor_on_path)]))
    no_parent = [rules.parent_leaves_trace] + [rules.spare_regressor] * (not world.oracle.additive)
    true = [ancestors, set(world.admg.bows), pairs - ancestors, inside - world.admg.directed]
    given = [
        news & set(paths.edges),
        parents,
        by(news, rules.ancestor_leaves_trace),
        by(inside, *no_parent),
    ]
    return dict(zip(_KINDS, true, strict=True)), dict(zip(_KINDS, given, strict=True))


def _applies(rule: Claim, world: World, *variables: str) -> bool:
    try:
        rule.check(world, *variables)
    except PremiseFails:
        return False
    return True


def _within(these: Collection[Edge], those: Collection[Edge], fault: str) -> Outcome:
    for k, i in sorted(these):
        if (k, i) not in those:
            return Failure(f"{k} {fault} {i}.", (k, i))
    return True if these else None
