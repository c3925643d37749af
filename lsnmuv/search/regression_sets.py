"""Which pairs of regression sets (M, N) stand in for "all M, N ⊆ Q"."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice, product

from lsnmuv.search.findings import Findings
from lsnmuv.search.queries import Queries

SetPair = tuple[frozenset[str], frozenset[str]]


def visiting_order(queries: Queries) -> Sequence[str]:
    """The variables in an order that the data set, if the tests have one. Otherwise as listed."""
    return getattr(queries.tests, "data_order", queries.variables)


def sets_to_try(
    queries: Queries, findings: Findings, x: str, y: str, pool: frozenset[str], budget: int
) -> tuple[Iterator[SetPair], bool]:
    """Subsets of `pool` for x and for y, and whether the budget left any out."""
    if queries.monotone:
        return iter([(pool, pool)]), False
    ordered = [name for name in visiting_order(queries) if name in pool]
    likely = _nearest_first(ordered, pool & findings.parents[x], pool & findings.parents[y])
    return islice(likely, budget), 4 ** len(pool) > budget


def small_sets(queries: Queries, pool: frozenset[str]) -> Iterator[SetPair]:
    """The reference search's choice: one or two regressors on each side."""
    ordered = [name for name in queries.variables if name in pool]
    sets = [frozenset(names) for names in chain(combinations(ordered, 1), combinations(ordered, 2))]
    return product(sets, sets)


def _nearest_first(
    pool: list[str], for_x: frozenset[str], for_y: frozenset[str]
) -> Iterator[SetPair]:
    """All pairs of subsets, by the number of changes from the parents found so far."""
    changes = [(name, side) for name in pool for side in "xy"]
    for count in range(len(changes) + 1):
        for chosen in combinations(changes, count):
            yield (
                frozenset(name for name, side in chosen if side == "x") ^ for_x,
                frozenset(name for name, side in chosen if side == "y") ^ for_y,
            )
