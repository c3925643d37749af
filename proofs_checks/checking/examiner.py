"""One claim on one graph: in which orders of its variables, and under which names.

Graphs are enumerated up to isomorphism, which is exact for a claim that is blind to names. The
built-in ones are. A user's claim gets every naming of `namings` on small graphs. On larger ones it
gets names that note when it compares them or asks for their places, and then other orders of them.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from itertools import islice, permutations
from random import Random
from typing import Any, Self

from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from proofs_checks.checking.tally import Order, Tally, examine
from proofs_checks.language.claim import Claim, ClaimError, Conclusion
from proofs_checks.language.namings import EVERY_ORDER_UP_TO as NAMINGS_UP_TO
from proofs_checks.language.namings import Naming, namings
from proofs_checks.language.world import World
from proofs_checks.small_graphs import MaskDAG
from proofs_checks.small_graphs.names import making_way, named, node_names

_OURS = ("lsnmuv.", "oracle.", "proofs_checks.")


@dataclass
class _Seen:
    """What a claim has read of the order of the names."""

    pairs: set[frozenset[object]] = field(default_factory=set)  # compared since the last `close`
    most: int = 0  # pairs that bear on one instance, where 2 stands for any more
    listed: bool = False

    def close(self, weight: int = 1) -> None:
        self.most = max(self.most, weight * len(self.pairs))
        self.pairs.clear()


_seen: ContextVar[_Seen] = ContextVar("of the run at hand")


def _noted(method: Callable[..., Any]) -> Callable[..., Any]:
    def noted(own: Any, *others: Any) -> Any:
        # We sort names too, but only so that each run takes the same path.
        ours = sys._getframe(1).f_globals.get("__name__", "").startswith(_OURS)
        if not ours and (seen := _seen.get(None)):
            if method is tuple.__iter__:
                seen.listed = True
            elif isinstance(own, tuple):
                seen.most = 2
            elif isinstance(others[0], str) and own != others[0]:
                seen.pairs.add(frozenset((own, *others)))
        return method(own, *others)

    return noted


class _Watched(str):
    """Spelled in capitals, so that no cache hands out an equal name that is not watched."""

    __slots__ = ()
    __lt__, __le__, __gt__, __ge__ = map(_noted, (str.__lt__, str.__le__, str.__gt__, str.__ge__))

    def __str__(self) -> Self:
        return self


class _WatchedVariables(tuple[str, ...]):
    __slots__ = ()
    __iter__ = _noted(tuple.__iter__)
    __getitem__ = _noted(tuple.__getitem__)
    index = _noted(tuple.index)


class Worlds(dict[Naming, World]):
    """The worlds of one graph by its naming, so that claims share their answers and searches."""

    def __init__(self, dag: LatentDAG, model: NoiseModel, fast: bool) -> None:
        self.observed, self._dag, self._options = dag.observed, dag, (model, fast)

    def __missing__(self, naming: Naming) -> World:
        dag = self._dag
        if naming != self.observed and isinstance(dag, MaskDAG):
            dag = MaskDAG(dag.masks, len(naming), tuple(making_way(dag, naming).values()))
        elif naming != self.observed:
            dag = named(dag, naming)
        self[naming] = World(dag, *self._options)
        return self[naming]


class Examiner:
    """`own` marks a user's claim. Without `every_order`, five nodes get one seeded order."""

    def __init__(self, claim: Claim, own: bool = True, every_order: bool = True) -> None:
        self.claim, self.name, self.own, self.every_order = claim, claim.name, own, every_order
        self._namings: dict[int, list[Naming]] = {}

    def tally(self, worlds: Worlds, orders: Sequence[Order], sample: int | None = None) -> Tally:
        """The graph counts once, and meets a premise if it does so under some naming.

        With `sample`, only so many seeded orders of the names stand for all.
        """
        if not self.own:
            return examine(self.claim, _reordered(worlds[worlds.observed].fresh(), orders))
        size = len(worlds.observed)
        with suppress(ClaimError):
            if size > NAMINGS_UP_TO:
                return self._by_comparisons(worlds, orders, sample)
            if size not in self._namings:
                self._namings[size] = namings((self.claim.check, self.claim.over), size)
            return self._under(self._namings[size], worlds, orders)
        # A claim that asks about "a" means nothing under other names. Any other fault shows again.
        usual = node_names(size, 0)
        tally = self._under([usual, *_shuffled(usual, orders[0][1], sample)], worlds, orders)
        return replace(tally, usual_names=True)

    def _under(self, names: Iterable[Naming], worlds: Worlds, orders: Sequence[Order]) -> Tally:
        return _merged(examine(self.claim, _renamed(worlds, naming, orders)) for naming in names)

    def _by_comparisons(self, worlds: Worlds, orders: Sequence[Order], sample: int | None) -> Tally:
        # A seeded start gives a chance against a claim that reads the order unnoticed.
        random, size = Random(orders[0][1]), len(worlds.observed)
        watched = [_Watched(name.upper()) for name in node_names(size, 0)]
        first: Naming = tuple(random.sample(watched, size))
        ranked = sorted(first)
        opposite = tuple(ranked[~ranked.index(name)] for name in first)
        tallies, seen = [], _Seen()
        token = _seen.set(seen)
        try:
            for naming in (first, opposite):
                tallies.append(examine(self._watching, _renamed(worlds, naming, orders)))
                seen.close(weight=2)
                if not (seen.most or seen.listed):
                    break
        finally:
            _seen.reset(token)
        # An instance that compares one pair, as `premise(i < j)` does, has now met both answers,
        # and a loop over the variables has met each pair both ways round.
        if seen.most > 1:
            for naming in _shuffled(first, orders[0][1], sample):
                tallies.append(examine(self.claim, _renamed(worlds, naming, orders[:1])))
                if naming not in (first, opposite):
                    del worlds[naming]
        return replace(_merged(tallies), compared_names=bool(seen.most))

    @cached_property
    def _watching(self) -> Claim:
        """The claim, with a count of the pairs of names that each instance compares."""

        @wraps(self.claim.check)
        def check(*arguments: Any) -> Conclusion:
            _seen.get().close(weight=2)  # by `over`, so they bear on every instance
            try:
                return self.claim.check(*arguments)
            finally:
                _seen.get().close()

        return replace(self.claim, check=check)


def _shuffled(names: Naming, seed: int, sample: int | None) -> Iterator[Naming]:
    """The other orders of the names, or so many seeded ones."""
    if sample is None:
        return islice(permutations(names), 1, None)
    random = Random(seed)
    return (tuple(random.sample(names, len(names))) for _ in range(sample))


def _reordered(world: World, orders: Iterable[Order]) -> Iterator[World]:
    for order in orders:
        world.reorder(*order)
        yield world


def _renamed(worlds: Worlds, naming: Naming, orders: Iterable[Order]) -> Iterator[World]:
    """A world for each order, since a helper that is cached by its world may run a search."""
    names = dict(zip(worlds.observed, naming, strict=True))
    for order, seed in orders:
        world = worlds[naming].fresh()
        if _seen.get(None):
            world.variables = _WatchedVariables(world.variables)
        world.reorder(tuple(map(names.__getitem__, order)), seed)
        yield world


def _merged(tallies: Iterable[Tally]) -> Tally:
    """One graph's tally from those of its namings. The queries are those of the first."""
    first, *others = tallies
    for other in others:
        first.add(replace(other, most_queries=0), times=0)
        first.premise_held |= other.premise_held
        for part, held in other.parts.items():
            first.parts[part] |= held
    first.renamed = True
    return first
