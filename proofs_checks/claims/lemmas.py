"""All that the proof of Theorem 2 needs to know of the oracle. Capitals are sets of regressors."""

from collections.abc import Set

from proofs_checks.language.algorithm import Answers
from proofs_checks.language.claim import Conclusion, claim, premise
from proofs_checks.language.sets import regressed
from proofs_checks.language.world import World


def independent(oracle: Answers | World, i: str, M: Set[str], j: str, N: Set[str]) -> bool:
    return oracle.independent(regressed(i, M), regressed(j, N))


@claim("A pair with independent residuals is visible.", sets=["M", "N"])
def independent_is_visible(world: World, i: str, j: str, M: Set[str], N: Set[str]) -> Conclusion:
    premise(independent(world, i, M, j, N))
    return not world.invisible(i, j)


@claim("A residual depends on each residual of a parent that it leaves out.", sets=["M", "N"])
def parent_is_needed(world: World, i: str, j: str, M: Set[str], N: Set[str]) -> Conclusion:
    premise(independent(world, i, M, j, N) and world.parent(j, i))
    return j in M


@claim("On all their parents, the residuals of a visible pair are independent.", sets=["M", "N"])
def parents_suffice(world: World, i: str, j: str, M: Set[str], N: Set[str]) -> Conclusion:
    premise(not world.invisible(i, j))
    premise(world.forall(lambda k: k in M or not world.parent(k, i)))
    premise(world.forall(lambda k: k in N or not world.parent(k, j)))
    return independent(world, i, M, j, N)


@claim("Independent residuals stay so with more regressors.", sets=["M", "N", "S", "T"])
def more_is_harmless(
    world: World, i: str, j: str, M: Set[str], N: Set[str], S: Set[str], T: Set[str]
) -> Conclusion:
    premise(independent(world, i, M, j, N) and M - {i} <= S and N - {j} <= T)
    return independent(world, i, S, j, T)


@claim("Only the parents among the regressors matter.", sets=["M", "N", "S", "T"])
def only_parents_matter(
    world: World, i: str, j: str, M: Set[str], N: Set[str], S: Set[str], T: Set[str]
) -> Conclusion:
    premise(independent(world, i, M, j, N))
    premise(not world.exists(lambda k: world.parent(k, i) and k in M ^ S))
    premise(not world.exists(lambda k: world.parent(k, j) and k in N ^ T))
    return independent(world, i, S, j, T)


LEMMAS = (independent_is_visible, parent_is_needed, parents_suffice, more_is_harmless)
