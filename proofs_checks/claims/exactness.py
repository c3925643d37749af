"""Soundness and completeness of a search's result, in the six parts of the paper's definition."""

from collections.abc import Collection, Set
from functools import lru_cache
from itertools import combinations

from proofs_checks.language.claim import Failure, Outcome
from proofs_checks.language.world import Edge, Found, World

KINDS = ("visible edges", "visible non-edges", "invisible pairs")
PARTS = tuple(f"{quality} for {kind}" for quality in ("sound", "complete") for kind in KINDS)

Pairs = Set[Collection[str]]


def sound_and_complete(world: World, found: Found) -> dict[str, Outcome]:
    """Sound: all that the search reports of a kind is true. Complete: it reports all that is.

    The premise of a part is that there is such a report, or such a pair.
    """
    true = _true_pairs(world.variables, world.admg.directed, world.admg.bidirected)
    reported = _by_kind(world.variables, found.directed, found.invisible)
    if reported == true:  # nearly always, so it is worth a short cut
        return dict(zip(PARTS, [True if pairs else None for pairs in true] * 2, strict=True))
    return {
        part: _within(these, those, found)
        for part, these, those in zip(PARTS, reported + true, true + reported, strict=True)
    }


def sound_for_visible(world: World, found: Found) -> dict[str, Outcome]:
    """The first two parts."""
    true = _true_pairs(world.variables, world.admg.directed, world.admg.bidirected)
    reported = _by_kind(world.variables, found.directed, found.invisible)
    return {PARTS[kind]: _within(reported[kind], true[kind], found) for kind in (0, 1)}


def exact(world: World, found: Found) -> bool | Failure:
    """All six parts as one."""
    outcomes = sound_and_complete(world, found).values()
    return next((outcome for outcome in outcomes if isinstance(outcome, Failure)), True)


@lru_cache(maxsize=8)
def _true_pairs(
    variables: tuple[str, ...], directed: frozenset[Edge], bidirected: frozenset[frozenset[str]]
) -> tuple[Pairs, ...]:
    visible = frozenset([edge for edge in directed if frozenset(edge) not in bidirected])
    return _by_kind(variables, visible, bidirected)


@lru_cache(maxsize=64)
def _by_kind(
    variables: tuple[str, ...], directed: frozenset[Edge], invisible: frozenset[frozenset[str]]
) -> tuple[Pairs, ...]:
    return directed, _pairs(variables).difference(invisible, map(frozenset, directed)), invisible


@lru_cache(maxsize=64)
def _pairs(variables: tuple[str, ...]) -> frozenset[frozenset[str]]:
    return frozenset(map(frozenset, combinations(variables, 2)))


def _within(these: Pairs, those: Pairs, found: Found) -> Outcome:
    if not these:
        return None
    if these <= those:
        return True
    x, y = min(sorted(pair) for pair in these - those)
    said = [f"{a} -> {b}" for a, b in ((x, y), (y, x)) if (a, b) in found.directed]
    if frozenset((x, y)) in found.invisible:
        said.append(f"{x} and {y} as invisible")
    reason = f"The search reports {' and '.join(said) or f'no edge between {x} and {y}'}"
    if evidence := found.evidence.get(frozenset((x, y))):
        answers = [evidence.answer] if evidence.answer else []
        return Failure(f"{reason} ({evidence.step}).", (x, y), answers)
    return Failure(f"{reason}.", (x, y))
