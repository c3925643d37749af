"""The names under which a claim is tried.

A claim speaks of every graph under every naming of its variables. It may compare names, sort them,
collect them and show them, but it has to hold whichever way they sort, hash or are spelled.
"""

from collections.abc import Iterator
from functools import cache
from itertools import count, islice, permutations

from proofs_checks.logic.reach import texts_of
from proofs_checks.small_graphs.names import node_names

Naming = tuple[str, ...]

EVERY_ORDER_UP_TO = 3  # observed nodes
_SLOTS = 8  # of a small set


def namings(function: object, size: int) -> list[Naming]:
    """Names for so many observed nodes, the usual ones first. A hidden node may have one too."""
    usual = node_names(size, 0)
    orders = permutations(usual) if size <= EVERY_ORDER_UP_TO else [usual, usual[::-1]]
    return list(dict.fromkeys([*orders, *_by_hash(usual), *_by_spelling(function, usual)]))


@cache
def _by_hash(usual: Naming) -> list[Naming]:
    """Names that a set lists as they were put in, by their node, and against it.

    They are sought anew in each process, so that the verdict does not depend on the hash seed.
    """

    def in_slot(name: str, slot: int) -> str:
        return next(
            each for at in count(1) if hash(each := f"{name}{at}") % _SLOTS == slot % _SLOTS
        )

    return [tuple(in_slot(x, step * at) for at, x in enumerate(usual, 1)) for step in (0, 1, -1)]


def _by_spelling(function: object, usual: Naming) -> Iterator[Naming]:
    """The function's own texts, and their letters, and each with a number after it."""
    texts = texts_of(function)
    words = [text for text in texts if " " not in text]
    more = [*(letter for word in words for letter in word), *(f"{word}1" for word in words)]
    spellings = iter(dict.fromkeys([*texts, *more]))
    while naming := tuple(islice(spellings, len(usual))):
        yield (*naming, *(name for name in usual if name not in naming))[: len(usual)]
