"""How far the enumeration can go, and how it is cut into pieces."""

from collections.abc import Iterator
from functools import cache
from math import comb, factorial
from typing import NamedTuple

from lsnmuv.errors import InputError, check_count

DEFAULT_NODES = 5
MAX_NODES = 7
MAX_OBSERVED = 5
MAX_RANDOM_NODES = 12
EVERY_ORDER_UP_TO = 5
# Five observed nodes have 30 million labelled projections, and 600 million forms.
EVERY_ORDER_UP_TO_OBSERVED = 4
EACH_FORM_UP_TO_OBSERVED = 4

# Pieces for each number of nodes and of observed nodes. Any number gives the same verdicts.
_SHARDS = {(0, 4): 8, (0, 5): 151, (5, 4): 6, (5, 5): 10, (6, 4): 4, (6, 5): 24, (6, 6): 16}
_SHARDS |= {(7, 2): 2, (7, 3): 6, (7, 4): 31, (7, 5): 60, (7, 6): 200, (7, 7): 120}


class Shard(NamedTuple):
    """Of the DAGs on `observed` nodes, every `step`-th from `start`, completed to `nodes` nodes.

    With `nodes` 0, they are completed to forms.
    """

    nodes: int
    observed: int
    start: int = 0
    step: int = 1

    def __str__(self) -> str:
        size = f"{self.nodes} nodes," if self.nodes else "forms of"
        return f"{size} {self.observed} observed, {self.start + 1} of {self.step}"


def shards(size: int, forms: bool) -> Iterator[Shard]:
    for sizes in [(0, size)] if forms else [(size, observed) for observed in range(size, -1, -1)]:
        step = _SHARDS.get(sizes, 1)
        yield from (Shard(*sizes, start, step) for start in range(step))


def check_scope(nodes: int | None, observed: int | None) -> tuple[int, int]:
    """The two sizes, with 0 for one that is not to be tried."""
    if nodes is not None:
        check_reach(nodes)
    if observed is None:
        return nodes or DEFAULT_NODES, 0
    check_observed(observed)
    return nodes or 0, observed


def check_reach(nodes: int, most: int = MAX_NODES) -> None:
    """Refuse a scope that is out of reach, and say how large it is."""
    check_count("the number of nodes", nodes, least=1)
    if nodes > most:
        # Far below the truth for more nodes than that, and still large enough to make the point.
        size = f"{fewest_graphs(min(nodes, 30)):,}"
        if len(size) > 20:
            size = f"10^{len(size.replace(',', '')) - 1}"
        raise InputError(
            f"there are more than {size} latent DAGs of {nodes} nodes, which is out of reach: "
            f"ask for at most {most} nodes"
        )


def check_observed(observed: int) -> None:
    check_count("the number of observed nodes", observed, least=1)
    if observed > MAX_OBSERVED:
        raise InputError(
            f"there are more than 10^13 forms of {observed} observed nodes, which is out of reach: "
            f"ask for at most {MAX_OBSERVED}, or try `lsnmuv prove`"
        )


def fewest_graphs(nodes: int) -> int:
    """A lower bound on the latent DAGs of this size: none has more than n! labellings."""
    return (labelled_dags(nodes) << nodes) // factorial(nodes)


@cache
def labelled_dags(nodes: int) -> int:
    """Robinson's recurrence: inclusion and exclusion over the nodes without parents."""
    if nodes == 0:
        return 1
    return sum(
        (1 if roots % 2 else -1)
        * comb(nodes, roots)
        * (labelled_dags(nodes - roots) << roots * (nodes - roots))
        for roots in range(1, nodes + 1)
    )
