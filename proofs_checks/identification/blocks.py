"""A form as bit masks, with its answers in a size that grows polynomially.

Nodes are numbered, and a mask is a set of them. It also stands for the noises of their blocks: each
node's own, and those of the hidden ancestors that reach it through hidden nodes alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple, Self

from lsnmuv.graph import Form

Kind = Literal["edge", "ancestor", "mediator", "hidden cause"]
Masks = tuple[int, ...]

_FIELDS = {"edge": "direct", "mediator": "mediated", "hidden cause": "confounded"}


class Question(NamedTuple):
    """Does this lead from x to y? A hidden cause has no direction."""

    kind: Kind
    x: int
    y: int


class Answers(NamedTuple):
    """What two forms share just when the residual oracle answers alike on them.

    `near[i]` holds the j whose residual always depends on the residual of i: i, and those invisible
    with it. `reach[i]` holds the j whose residual always depends on i itself. `parents[i]` holds
    the parents that some answer misses when the regression of i leaves them out.
    """

    near: Masks
    reach: Masks
    parents: Masks
    additive: bool

    def reach_without(self, i: int, k: int) -> int:
        """The j whose residual always depends on that of i, with k left out of i's regression."""
        if not self.parents[i] >> k & 1:
            return self.near[i]
        return self.near[i] | self.reach[k] if self.additive else self.reach[i]


class Separation(NamedTuple):
    x: int
    y: int
    given: int


@dataclass(frozen=True)
class Blocks:
    """For each node, its direct parents, its mediated parents, and those confounded with it."""

    direct: Masks
    mediated: Masks
    confounded: Masks

    @classmethod
    def of(cls, form: Form) -> Self:
        place = {name: at for at, name in enumerate(form.observed)}
        both_ways = [edge for x, y in form.confounded for edge in ((x, y), (y, x))]
        relations = []
        for edges in (form.direct, form.mediated, both_ways):
            masks = [0] * len(place)
            for x, y in edges:
                masks[place[y]] |= 1 << place[x]
            relations.append(tuple(masks))
        return cls(*relations)

    def form(self, names: Sequence[str]) -> Form:
        direct, mediated, confounded = (
            [(names[x], name) for name, mask in zip(names, masks, strict=True) for x in bits(mask)]
            for masks in (self.direct, self.mediated, self.confounded)
        )
        return Form(names, direct, mediated, confounded)

    def has(self, question: Question) -> bool:
        kind, x, y = question
        masks = self.ancestors if kind == "ancestor" else getattr(self, _FIELDS[kind])
        return bool(masks[y] >> x & 1)

    def toggled(self, question: Question) -> Self:
        """With this edge, mediator or hidden cause taken out or put in. That may close a cycle."""
        kind, x, y = question
        masks = list(getattr(self, _FIELDS[kind]))
        masks[y] ^= 1 << x
        if kind == "hidden cause":
            masks[x] ^= 1 << y
        return replace(self, **{_FIELDS[kind]: tuple(masks)})

    @cached_property
    def steps(self) -> Masks:
        return tuple(map(int.__or__, self.direct, self.mediated))

    @cached_property
    def ancestors(self) -> Masks:
        """An(i), which holds i."""
        return closure(self.steps)

    @cached_property
    def noises(self) -> Masks:
        """N_i."""
        return tuple(1 << i | union(self.ancestors, mask) for i, mask in enumerate(self.mediated))

    def is_acyclic(self) -> bool:
        return not any(union(self.ancestors, mask) >> i & 1 for i, mask in enumerate(self.steps))

    def touching(self, blocks: int) -> int:
        """The blocks that share a noise with these."""
        return blocks | union(self.confounded, blocks)

    def answers(self, additive: bool) -> Answers:
        keepers = transposed(self.noises)
        touched_by = [union(keepers, self.touching(1 << k)) for k in range(len(keepers))]
        near = tuple(union(touched_by, mask) for mask in self.noises)
        reach = tuple(union(touched_by, mask) for mask in self.ancestors)
        parents = []
        for i, direct in enumerate(self.direct):
            missed = sum(1 << k for k in bits(direct) if reach[k] & ~near[i])
            # Dividing by the scale entangles the parents, so one that is missed shows them all.
            parents.append(direct if missed and not additive else missed)
        return Answers(near, reach, tuple(parents), additive)

    def separates(self, separation: Separation) -> bool:
        """d-separation: no walk joins the two whose colliders, and no other nodes, are given."""
        x, y, given = separation
        inside = union(self.ancestors, 1 << x | 1 << y | given)  # which no such walk leaves
        up = down = new_up = new_down = 1 << x  # where a walk can go on by a head, and by a tail
        while new_up | new_down:
            by_head = (union(self._children, new_down) | union(self.confounded, new_up)) & inside
            by_tail = union(self.steps, new_up) & ~given
            new_up = (by_tail | by_head & given) & ~up
            new_down = (by_tail | by_head & ~given) & ~down
            up, down = up | new_up, down | new_down
        return not down >> y & 1

    def likely_separations(self) -> Iterator[Separation]:
        """Each pair given its other ancestors, which separate it if any set does.

        Those that hold imply every other separation of the form.
        """
        for x, y in combinations(range(len(self.steps)), 2):
            yield Separation(x, y, (self.ancestors[x] | self.ancestors[y]) & ~(1 << x | 1 << y))

    def separations_unlike(self, other: "Blocks") -> Iterator[Separation]:
        """Statements on which the two differ: some, unless all their separations agree."""
        for each in dict.fromkeys([*self.likely_separations(), *other.likely_separations()]):
            if self.separates(each) != other.separates(each):
                yield each

    @cached_property
    def _children(self) -> Masks:
        return transposed(self.steps)


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def union(masks: Sequence[int], chosen: int) -> int:
    found = 0
    for at in bits(chosen):
        found |= masks[at]
    return found


def transposed(masks: Sequence[int]) -> Masks:
    return tuple(
        sum(1 << at for at, mask in enumerate(masks) if mask >> bit & 1)
        for bit in range(len(masks))
    )


def closure(steps: Sequence[int]) -> Masks:
    """For each node, itself and those from which steps lead to it."""
    found = [1 << at | mask for at, mask in enumerate(steps)]
    for middle in range(len(found)):
        found = [mask | found[middle] if mask >> middle & 1 else mask for mask in found]
    return tuple(found)
