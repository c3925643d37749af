"""The paper's algorithm and its first stage."""

from itertools import product

from lsnmuv.search import Answer, Residual
from proofs_checks.claims.exactness import exact, sound_and_complete, sound_for_visible
from proofs_checks.claims.patterns import UNLESS_FITTED
from proofs_checks.language.claim import Conclusion, Failure, claim, premise
from proofs_checks.language.world import Found, World
from proofs_checks.small_graphs.questions import subsets


@claim(
    "LSNM-UV is sound and complete for visible edges, visible non-edges and invisible pairs.",
    source="Theorem 2 (printed as Theorem 5)",
    aliases=["theorem-2", "theorem-5"],
    expected=UNLESS_FITTED,
    needs_nodes=4,
)
def sound_complete(world: World) -> Conclusion:
    return sound_and_complete(world, world.search("paper"))


@claim(
    "Every visible edge and visible non-edge that Stage 1 reports is true.",
    source="Property (S)",
    aliases=["property-s"],
)
def base_sound(world: World) -> Conclusion:
    return sound_for_visible(world, world.search("paper", stages=1))


@claim(
    "Stage 1 alone, with sets of at most 3, finds every visible edge and visible non-edge.",
    source="Denied by the paper",
    expected="refuted",
    needs_nodes=4,
)
def base_complete(world: World) -> Conclusion:
    return exact(world, world.search("paper", stages=1))


def search_set(found: Found, i: str, j: str) -> frozenset[str]:
    """Algorithm 3, line 2, to the letter: an invisible i and j are members themselves."""
    parents = {cause for cause, effect in found.directed if effect in (i, j)}
    return frozenset(parents).union(*(pair for pair in found.invisible if i in pair or j in pair))


@claim(
    "For each pair that Stage 1 leaves invisible, the search set Q holds every parent of both.",
    source="Property (Q)",
    aliases=["property-q"],
)
def search_set_covers_parents(world: World) -> Conclusion:
    found = world.search("paper", stages=1)
    premise(found.invisible)
    # Q is a union over the two ends, so it is enough to look for parents outside either's share.
    for k, i in sorted(world.admg.directed - found.directed):
        if frozenset((k, i)) not in found.invisible:
            for j in world.variables:
                if frozenset((i, j)) in found.invisible and k not in search_set(found, i, j):
                    return Failure(f"Q for {i} and {j} lacks {k}, a parent of {i}.", (k, i))
    return True


@claim(
    "With Q as printed, which holds i and j themselves, line 7 of checkVisible passes only for a "
    "visible non-edge.",
    source="Algorithm 3, line 2, read to the letter",
    expected="refuted",
    needs_nodes=4,
    random_nodes=7,
)
def printed_search_set(world: World, i: str, j: str) -> Conclusion:
    found = world.search("paper", stages=1)
    premise(frozenset((i, j)) in found.invisible)
    Q = search_set(found, i, j)
    for M, N in product(subsets(Q - {i}), subsets(Q - {j})):
        of_i, of_j = Residual(i, M), Residual(j, N)
        if world.independent(of_i, of_j):
            reason = f"Line 7 passes, so checkVisible reports no edge between {i} and {j}."
            return world.visible_non_edge(i, j) or Failure(
                reason, (i, j), [Answer(of_i, (of_j,), True)]
            )
    return True
