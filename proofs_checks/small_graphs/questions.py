"""All that can be asked about a few variables."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, combinations

from lsnmuv.search import Residual


def subsets(names: Iterable[str], least: int = 0) -> Iterator[frozenset[str]]:
    """Every subset of at least this size, the smaller ones first."""
    ordered = sorted(names)
    sizes = range(least, len(ordered) + 1)
    return map(frozenset, chain.from_iterable(combinations(ordered, size) for size in sizes))


@lru_cache(maxsize=16)
def residuals(names: tuple[str, ...]) -> list[Residual]:
    """Each variable on each set of others."""
    return [Residual(name, given) for name in names for given in subsets({*names} - {name})]


@lru_cache(maxsize=16)
def separations(names: tuple[str, ...]) -> list[tuple[str, str, frozenset[str]]]:
    """Each pair with each set of others."""
    pairs = combinations(names, 2)
    return [(x, y, given) for x, y in pairs for given in subsets({*names} - {x, y})]
