"""The paper's h(i, S): families of residuals."""

from collections.abc import Iterable, Set
from functools import lru_cache
from typing import NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.search import Residual
from proofs_checks.small_graphs.questions import subsets


class H(NamedTuple):
    """Every residual of `variable` whose regression leaves out `excluded`."""

    variable: str
    excluded: frozenset[str]

    def __str__(self) -> str:
        others = sorted(self.excluded - {self.variable})
        return f"h({self.variable}, {{{', '.join([self.variable, *others])}}})"


def h(variable: str, excluded: Iterable[str] = ()) -> H:
    """The paper's h(i, S): a residual of i after a regression on any variables outside S."""
    if isinstance(excluded, str):
        raise InputError(f"h takes a collection of names to leave out: write {{{excluded!r}}}")
    return tuple.__new__(H, (variable, frozenset(excluded)))


@lru_cache(maxsize=4096)
def members(family: H, variables: tuple[str, ...], largest_only: bool) -> tuple[Residual, ...]:
    if unknown := family.excluded.difference(variables):
        raise InputError(f"{min(unknown, key=str)!r} is not an observed variable")
    pool = frozenset(variables) - family.excluded - {family.variable}
    sets: Iterable[Set[str]] = [pool] if largest_only else subsets(pool)
    # Smallest last, so that the smallest set is the one left to stand for its like.
    return tuple(Residual(family.variable, given) for given in sets)[::-1]
