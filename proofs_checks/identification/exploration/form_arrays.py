"""Many forms in one array, to be sorted, picked and relabelled. `ManyForms` answers for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lsnmuv.graph import Form
from proofs_checks.logic.many import ManyForms
from proofs_checks.logic.meaning import Rule

Truth = NDArray[np.bool_]

NODES = "xyzwab"


@dataclass(frozen=True)
class FormArray:
    """`links` is indexed by direct, mediated and confounded, by two of `NODES`, and by form."""

    links: Truth
    rule: Rule | None = None

    @classmethod
    def ordered(cls, nodes: int, rule: Rule | None = None) -> Self:
        """Every form whose edges lead to later nodes, and so every form up to its labels."""
        choices = 3 * nodes * (nodes - 1) // 2
        codes = np.arange(2**choices)
        chosen = np.array([codes >> at & 1 == 1 for at in range(choices)])
        return cls._of(nodes, chosen.reshape(3, -1, len(codes)), rule)

    @classmethod
    def random(cls, nodes: int, count: int, rule: Rule | None, rng: np.random.Generator) -> Self:
        """Sparse and dense ones, with edges as in `ordered`. Many hidden paths would hide all."""
        chances = rng.random((3, 1, count)) * np.array([0.8, 0.25, 0.5])[:, None, None]
        return cls._of(nodes, rng.random((3, nodes * (nodes - 1) // 2, count)) < chances, rule)

    @classmethod
    def _of(cls, nodes: int, chosen: Truth, rule: Rule | None) -> Self:
        links, (x, y) = (
            np.zeros((3, nodes, nodes, chosen.shape[-1]), bool),
            np.triu_indices(nodes, 1),
        )
        links[:, x, y], links[2, y, x] = chosen, chosen[2]
        return cls(links, rule)

    @property
    def nodes(self) -> int:
        return int(self.links.shape[1])

    def __len__(self) -> int:
        return int(self.links.shape[-1])

    def __getitem__(self, rows: NDArray[np.intp] | Truth | slice) -> "FormArray":
        return FormArray(self.links[..., rows], self.rule)

    def form(self, row: int, names: Sequence[str]) -> Form:
        links = (
            [(names[x], names[y]) for x, y in np.argwhere(kind)] for kind in self.links[..., row]
        )
        return Form(names[: self.nodes], *links)

    def reordered(self, every: Iterable[Sequence[int]]) -> "FormArray":
        return FormArray(reordered(self.links, every), self.rule)

    def sizes(self) -> NDArray[np.intp]:
        """Orders the forms by their links, then by their hidden links, then by the nodes in use."""
        direct, mediated, confounded = self.links.sum(axis=(1, 2), dtype=np.intp)
        hidden = mediated + confounded // 2
        return np.asarray(((direct + hidden) * 64 + hidden) * 64 + self.linked().sum(axis=0))

    def linked(self) -> Truth:
        """Whether each node has any link."""
        return np.asarray(self.links.any(axis=(0, 1)) | self.links.any(axis=(0, 2)))

    def relation(self, name: str) -> Truth:
        """A relation of `Logic`, indexed by two nodes and by form."""
        names, logic = self.logic.variables, self.logic
        return np.array([[self.truth(logic.relation(name, x, y)) for y in names] for x in names])

    @cached_property
    def logic(self) -> ManyForms:
        names = NODES[: self.nodes]
        keys = product(("direct", "mediated", "confounded"), names, names)
        rows = self.links.reshape(3 * self.nodes**2, -1)
        return ManyForms(
            names, len(self), dict(zip(keys, map(as_bits, rows), strict=True)), self.rule
        )

    def truth(self, bits: int) -> Truth:
        """A truth value of `logic`, as an array."""
        packed = np.frombuffer(bits.to_bytes(len(self) // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=len(self), bitorder="little").view(bool)


def as_bits(truth: Truth) -> int:
    return int.from_bytes(np.packbits(truth, bitorder="little").tobytes(), "little")


def orders(nodes: int) -> list[tuple[int, ...]]:
    return list(permutations(range(nodes)))


def reordered(relations: Truth, every: Iterable[Sequence[int]]) -> Truth:
    """The forms once for each order, in which node `order[i]` becomes node i."""
    return np.concatenate([relations[:, [*order]][:, :, [*order]] for order in every], axis=-1)
