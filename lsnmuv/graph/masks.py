"""Sets of nodes as the bits of an integer, so that one sweep serves a graph of any size."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import or_


def bits_of(nodes: Iterable[str]) -> dict[str, int]:
    return {node: 1 << at for at, node in enumerate(nodes)}


def union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


def members(mask: int, nodes: Sequence[str]) -> Iterator[str]:
    digits = f"{mask:b}"[::-1]
    at = -1
    while (at := digits.find("1", at + 1)) >= 0:
        yield nodes[at]


def pairs_in(partners: dict[str, int]) -> frozenset[frozenset[str]]:
    """`partners` gives each node, in the order of the bits, those that it is paired with."""
    nodes = list(partners)
    return frozenset(
        frozenset((node, other))
        for at, node in enumerate(nodes)
        for other in members(partners[node] & (1 << at) - 1, nodes)
    )


def count_pairs(partners: dict[str, int]) -> int:
    return sum((mask & (1 << at) - 1).bit_count() for at, mask in enumerate(partners.values()))
