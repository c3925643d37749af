"""Claims about any sets of variables, such as the candidates that a search holds."""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

from lsnmuv.search import Residual
from proofs_checks.language.world import World, subsets


@dataclass(frozen=True)
class VariablesAndSets:
    """For `over`: so many distinct variables, and then so many arbitrary sets of variables.

    The prover knows this range. It follows `in`, `|`, `-`, `&` and `regressed` on such sets.
    """

    variables: int
    sets: int

    def __call__(self, world: World) -> Iterator[tuple[Any, ...]]:
        for variables in permutations(world.variables, self.variables):
            for sets in product(subsets(world.variables), repeat=self.sets):
                yield *variables, *sets


def regressed(variable: str, regressors: Set[str]) -> Residual:
    """The residual of a variable given the others in a set."""
    if hasattr(regressors, "regressors_of"):  # a set that the prover cannot list
        return regressors.regressors_of(variable)  # type: ignore[no-any-return]
    return Residual(variable, regressors - {variable})
