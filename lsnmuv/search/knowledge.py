"""What the user knows before the search, by variable name."""

from collections.abc import Collection, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, product

from lsnmuv.errors import InputError

Edge = tuple[str, str]


class Knowledge:
    """Constraints on directed edges, each written (cause, effect).

    `forbidden` edges are never reported and `required` ones always are. `tiers` lists groups from
    earliest to latest: no edge, and no path of required edges, runs from a later group to an
    earlier one. A variable in no tier is free. None of this rules out an invisible pair. `unlinked`
    pairs, in either order, have no link at all: no edge in either direction, and no hidden path.
    """

    def __init__(
        self,
        forbidden: Iterable[Edge] = (),
        required: Iterable[Edge] = (),
        tiers: Iterable[Iterable[str]] = (),
        unlinked: Iterable[Iterable[str]] = (),
    ) -> None:
        self.forbidden = _edges(forbidden)
        self.required = _edges(required)
        self.tiers = tuple(_tier(tier) for tier in tiers)
        self.unlinked = frozenset(_pair(pair) for pair in unlinked)
        self._required_parents: dict[str, frozenset[str]] = {}
        for cause, effect in self.required:
            self._required_parents[effect] = self.required_parents(effect) | {cause}
        self._tier_of: dict[str, int] = {}
        for level, tier in enumerate(self.tiers):
            for name in tier:
                if self._tier_of.setdefault(name, level) != level:
                    raise InputError(f"{name!r} stands in two tiers: keep it in one")
        if cycle := find_cycle(self.required):
            raise InputError(f"the required edges form a cycle, {' -> '.join(cycle)}")
        for cause, effect in sorted(self.required):
            if not self.allows(cause, effect):
                raise InputError(f"{cause} -> {effect} is required, but also ruled out")
        self._check_required_paths()

    def _check_required_paths(self) -> None:
        """A path may run back in time through variables that stand in no tier."""
        for end, level in self._tier_of.items():
            paths = {end: end}
            for name in (reached := [end]):
                if self._tier_of.get(name, level) > level:
                    raise InputError(
                        f"{paths[name]} is required, but the tier of {end} comes before that of "
                        f"{name}: drop an edge, or change the tiers"
                    )
                if name == end or name not in self._tier_of:
                    parents = sorted(self.required_parents(name).difference(paths))
                    paths |= {parent: f"{parent} -> {paths[name]}" for parent in parents}
                    reached += parents

    def allows(self, cause: str, effect: str) -> bool:
        return not self.rule_against(cause, effect)

    def rule_against(self, cause: str, effect: str) -> str:
        """What rules the edge out, in words, or nothing."""
        tier = self._tier_of
        if cause in tier and effect in tier and tier[cause] > tier[effect]:
            return f"the tier of {effect} comes before that of {cause}"
        if (cause, effect) in self.forbidden:
            return f"{cause} -> {effect} is forbidden"
        if (effect, cause) in self.required:
            return f"{effect} -> {cause} is required"
        return "" if self.allows_link(cause, effect) else f"{cause} and {effect} have no link"

    def allows_link(self, x: str, y: str) -> bool:
        """False if the pair is known to be a visible non-edge."""
        return not self.unlinked or frozenset((x, y)) not in self.unlinked

    def required_parents(self, effect: str) -> frozenset[str]:
        return self._required_parents.get(effect, frozenset())

    def ordered(self, names: Iterable[str]) -> tuple[str, ...]:
        """These names in their order, but with required parents moved ahead of their children."""
        waiting, placed = list(names), dict[str, None]()
        while waiting:
            ready = next(name for name in waiting if self.required_parents(name) <= placed.keys())
            waiting.remove(ready)
            placed[ready] = None
        return tuple(placed)

    def with_roots(self, roots: Collection[str], variables: Collection[str]) -> "Knowledge":
        """The same, and no edge into any of the `roots`: columns that can only be causes."""
        for cause, effect in sorted(self.required):
            if effect in roots:
                raise InputError(
                    f"{cause} -> {effect} is required, but {effect!r} has more than two unordered "
                    "levels, so it can only be a cause"
                )
        into_roots = {(name, root) for root in roots for name in variables if name != root}
        return self | Knowledge(into_roots)

    def __or__(self, other: "Knowledge") -> "Knowledge":
        """All that either knows."""
        tiers, second = (self.tiers, other.tiers) if self.tiers else (other.tiers, ())
        if second:  # as forbidden edges, they no longer rule out a path
            Knowledge(required=self.required | other.required, tiers=second)
        back = {edge for early, late in combinations(second, 2) for edge in product(late, early)}
        return Knowledge(
            self.forbidden | other.forbidden | back,
            self.required | other.required,
            tiers,
            self.unlinked | other.unlinked,
        )

    def check_names(self, variables: Collection[str]) -> None:
        named = {name for edge in self.forbidden | self.required | self.unlinked for name in edge}
        if unknown := (named | self._tier_of.keys()).difference(variables):
            name = min(unknown, key=str)
            mend = f"choose from {', '.join(variables)}"
            if str(name) in variables:
                mend = f"names are text, so write {str(name)!r}"
            raise InputError(f"the prior knowledge names {name!r}, which is not a variable: {mend}")

    def __repr__(self) -> str:
        # A run folder knows its settings by this text.
        unlinked = f", unlinked={sorted(map(sorted, self.unlinked))}" if self.unlinked else ""
        return (
            f"Knowledge(forbidden={sorted(self.forbidden)}, required={sorted(self.required)}, "
            f"tiers={[list(tier) for tier in self.tiers]}{unlinked})"
        )


def find_cycle(edges: Iterable[Edge]) -> tuple[str, ...]:
    """A directed cycle with its first node repeated at the end, or nothing."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for cause, effect in sorted(edges):
        sorter.add(effect, cause)
    try:
        sorter.prepare()
    except CycleError as error:
        return tuple(error.args[1])
    return ()


def _edges(edges: Iterable[Edge]) -> frozenset[Edge]:
    listed = list(edges)
    for edge in listed:
        if not isinstance(edge, tuple | list) or len(edge) != 2:
            raise InputError(f"an edge must be a (cause, effect) pair, not {edge!r}")
    return frozenset((cause, effect) for cause, effect in listed)


def _pair(pair: Iterable[str]) -> frozenset[str]:
    if not isinstance(pair, tuple | list | set | frozenset) or len(set(pair)) != 2:
        raise InputError(f"an unlinked pair must be two different names, not {pair!r}")
    return frozenset(pair)


def _tier(tier: Iterable[str]) -> tuple[str, ...]:
    if isinstance(tier, str):
        raise InputError(f"a tier is a collection of names: write [{tier!r}]")
    return tuple(tier)
