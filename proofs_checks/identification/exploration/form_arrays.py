"""Many forms at once, and the oracle's answers on them, straight from the definitions."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations, product
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lsnmuv.graph import Form
from proofs_checks.identification.blocks import Blocks

# Indexed by node and then by form. Each entry is a set of nodes, as bits.
Masks = NDArray[np.uint8]
Truth = NDArray[np.bool_]


@dataclass(frozen=True)
class FormArray:
    """Forms on the same nodes, at most eight, under `location-scale` or `additive`.

    `links` stacks the direct parents, the mediated parents and the confounded nodes.
    """

    links: Masks
    additive: bool = False

    @classmethod
    def ordered(cls, nodes: int, additive: bool = False) -> Self:
        """Every form whose edges lead to higher numbers, and so every form up to its labels."""
        choices = 3 * nodes * (nodes - 1) // 2
        codes = np.arange(2**choices)
        chosen = np.array([codes >> at & 1 for at in range(choices)], np.uint8)
        return cls._of(nodes, chosen.reshape(3, -1, len(codes)), additive)

    @classmethod
    def random(cls, nodes: int, count: int, additive: bool, rng: np.random.Generator) -> Self:
        """Sparse and dense ones, with edges as in `ordered`. Many hidden paths would hide all."""
        chances = rng.random((3, 1, count)) * np.array([0.8, 0.25, 0.5])[:, None, None]
        chosen = rng.random((3, nodes * (nodes - 1) // 2, count)) < chances
        return cls._of(nodes, chosen.astype(np.uint8), additive)

    @classmethod
    def _of(cls, nodes: int, chosen: Masks, additive: bool) -> Self:
        links = np.zeros((3, nodes, chosen.shape[-1]), np.uint8)
        for at, (x, y) in enumerate(combinations(range(nodes), 2)):
            links[:, y] |= chosen[:, at] << x
            links[2, x] |= chosen[2, at] << y
        return cls(links, additive)

    @property
    def nodes(self) -> int:
        return int(self.links.shape[1])

    def __len__(self) -> int:
        return int(self.links.shape[2])

    def __getitem__(self, rows: NDArray[np.intp] | Truth | slice) -> "FormArray":
        return FormArray(self.links[:, :, rows], self.additive)

    def form(self, row: int, names: Sequence[str]) -> Form:
        return Blocks(*map(tuple, self.links[:, :, row].tolist())).form(names[: self.nodes])

    def reordered(self, orders: Iterable[Sequence[int]]) -> "FormArray":
        """The forms once for each order, in which node `order[i]` becomes node i."""
        copies = [
            np.bitwise_or.reduce(
                [(self.links[:, list(order)] >> old & 1) << new for new, old in enumerate(order)]
            )
            for order in orders
        ]
        return FormArray(np.concatenate(copies, axis=2), self.additive)

    def sizes(self) -> NDArray[np.intp]:
        """Orders the forms by their links, then by their hidden links, then by the nodes in use."""
        direct, mediated, confounded = np.unpackbits(self.links, axis=1).sum(axis=1, dtype=np.intp)
        hidden = mediated + confounded // 2
        return np.asarray(((direct + hidden) * 64 + hidden) * 64 + self.linked().sum(axis=0))

    def linked(self) -> Truth:
        """Whether each node has any link."""
        masks = np.bitwise_or.reduce(self.links)
        return np.asarray((masks > 0) | self._members(np.bitwise_or.reduce(masks)))

    def relation(self, kind: str) -> Truth:
        """[x, y] says whether an "edge", "ancestor", "mediator" or "hidden cause" leads x to y."""
        if kind == "ancestor":
            return self._members(self.ancestors & ~self._own)
        return self._members(self.links[("edge", "mediator", "hidden cause").index(kind)])

    @cached_property
    def ancestors(self) -> Masks:
        found: Masks = self.links[0] | self.links[1] | self._own
        for middle in range(self.nodes):
            found |= found[middle] * (found >> middle & 1)
        return found

    def dependent(
        self, x: int, x_without: Collection[int], y: int, y_without: Collection[int]
    ) -> Truth:
        """Whether the residuals share a noise, each regressed on all nodes but those left out."""
        kept = self._kept(x, x_without)
        return np.asarray((kept | self._union(self.links[2], kept)) & self._kept(y, y_without) > 0)

    def separated(self, x: int, y: int, given: Collection[int]) -> Truth:
        """No walk joins the two whose colliders are all given, and whose other nodes are not."""
        parents, blocked = self.links[0] | self.links[1], _mask(given)
        # Where a walk can go on by the head of an edge, and by a tail.
        up = down = np.full(len(self), 1 << x, np.uint8)
        for _ in range(2 * self.nodes):
            children = np.bitwise_or.reduce((parents & down > 0) * self._own)
            by_head = children | self._union(self.links[2], up)
            by_tail = self._union(parents, up) & ~blocked
            up, down = up | by_tail | by_head & blocked, down | by_tail | by_head & ~blocked
        return np.asarray(down >> y & 1 == 0)

    def answers(self, separations: bool) -> Iterator[Truth]:
        """Enough answers to settle all others: leaving out a set is leaving out each member."""
        nodes = range(self.nodes)
        for x, y in combinations(nodes, 2):
            for k, m in product(nodes, nodes):
                yield self.dependent(x, [k], y, [m])
            others = [k for k in nodes if k not in (x, y)]
            for size in range(len(others) + 1 if separations else 0):
                yield from (self.separated(x, y, given) for given in combinations(others, size))

    def _kept(self, node: int, without: Collection[int]) -> Masks:
        missing = self.links[0, node] & _mask(without)
        if self.additive:
            return np.asarray(self._noises[node] | self._union(self.ancestors, missing))
        return np.asarray(np.where(missing > 0, self.ancestors[node], self._noises[node]))

    @cached_property
    def _noises(self) -> Masks:
        return np.asarray(self._own | self._union(self.ancestors, self.links[1]))

    @cached_property
    def _own(self) -> Masks:
        return (1 << np.arange(self.nodes)).astype(np.uint8)[:, np.newaxis]

    def _members(self, masks: Masks) -> Truth:
        return np.array([masks >> node & 1 for node in range(self.nodes)], bool)

    def _union(self, masks: Masks, chosen: Masks) -> Masks:
        found = np.zeros_like(chosen)
        for node in range(self.nodes):
            found |= masks[node] * (chosen >> node & 1)
        return found


def orders(nodes: int) -> list[tuple[int, ...]]:
    return list(permutations(range(nodes)))


def _mask(nodes: Collection[int]) -> np.uint8:
    return np.uint8(sum(1 << node for node in nodes))
