"""The sink test of Phase 1."""

from collections.abc import Iterator, Set

from lsnmuv.search import Answer, Residual
from proofs_checks.language.claim import Conclusion, Failure, claim, premise
from proofs_checks.language.world import World, h
from proofs_checks.small_graphs.questions import subsets


def members(world: World) -> Iterator[tuple[frozenset[str], str]]:
    """Every set K of two or more variables, with each of its members."""
    return ((K, i) for K in subsets(world.variables, least=2) for i in sorted(K))


def can_be_cleared(world: World, K: Set[str], i: str) -> bool:
    """The first condition, with any regressions that the lemma allows."""
    return world.forall(
        lambda j: j == i or j not in K or world.ever_independent(h(i, {i}), h(j, K))
    )


def passing_answers(world: World, K: Set[str], i: str) -> list[Answer]:
    """The answers for some candidates M_l outside K under which both conditions hold, if any."""
    outside = list(subsets({*world.variables} - K))
    residuals = {j: [Residual(j, M_j) for M_j in reversed(outside)] for j in sorted(K - {i})}
    for M_i in outside:
        without_k, with_k = Residual(i, M_i), Residual(i, M_i | K - {i})
        # M_j occurs in the conditions on j alone, so each j can choose for itself.
        chosen = {
            j: of_j
            for j in residuals
            for of_j in residuals[j]
            if world.independent(with_k, of_j) and not world.independent(without_k, of_j)
        }
        if len(chosen) == len(K) - 1:
            first = [Answer(with_k, (of_j,), True) for of_j in chosen.values()]
            return first + [Answer(without_k, (of_j,), False) for of_j in chosen.values()]
    return []


@claim(
    "Let each member of a set K be regressed on candidates outside K. If the residual of i depends "
    "on each of the others, and on none once i is also regressed on the rest of K, then no member "
    "of K descends from i.",
    source="Lemma 8",
    aliases=["lemma-8"],
    expected={"location-scale": "refuted", "additive": "refuted", "axioms": "refuted"},
    needs_nodes=5,
    over=members,
    random_nodes=7,
)
def sink_test(world: World, K: Set[str], i: str) -> Conclusion:
    answers = passing_answers(world, K, i) if can_be_cleared(world, K, i) else []
    premise(answers)
    for j in sorted(K):
        if world.ancestor(i, j):
            return Failure(
                f"Both conditions hold for {i}, yet {j} descends from it.", (i, j), answers
            )
    return True


@claim(
    "Under the first condition of the sink test, no member of K is a child of i or invisible with "
    "it. So a false candidate is a visible non-edge, which Phase 2 is there to remove.",
    source="Lemma 8, cases A and B of its proof",
    sets=["K"],
    random_nodes=7,
)
def sink_test_mended(world: World, i: str, j: str, K: Set[str]) -> Conclusion:
    premise(i in K and j in K and can_be_cleared(world, K, i))
    return not world.parent(i, j) and not world.invisible(i, j)
