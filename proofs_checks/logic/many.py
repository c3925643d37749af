"""Formulas on many known forms at once. A truth value is an integer, with a bit for each form."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import compress, permutations, product
from math import comb
from operator import and_, or_
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lsnmuv.graph import Form, LatentDAG
from proofs_checks.logic.meaning import Logic, Rule

Truth = NDArray[np.bool_]
Order = Sequence[int]

ALL_FORMS_UP_TO = 3  # observed nodes
_JOINS = {"and": and_, "or": or_}
_KINDS = ("direct", "mediated", "confounded")


class ManyForms(Logic):
    """`links` is indexed by direct, mediated and confounded, by two variables, and by form."""

    def __init__(self, variables: Iterable[str], links: Truth, rule: Rule | None = None) -> None:
        super().__init__(variables, rule)
        self.links, self.nodes = links, len(self.variables)
        self.true, self.false = (1 << len(self)) - 1, 0
        keys = list(product(_KINDS, self.variables, self.variables))
        self._bits = dict(zip(keys, map(as_bits, links.reshape(len(keys), -1)), strict=True))
        paths = {pair: self.step(*pair) for pair in product(self.variables, repeat=2)}
        for via, k, i in product(self.variables, repeat=3):
            paths[k, i] |= paths[k, via] & paths[via, i]
        self._bits |= {("ancestor", k, i): forms for (k, i), forms in paths.items()}

    @classmethod
    def ordered(cls, nodes: Sequence[str], rule: Rule | None = None) -> Self:
        """Every form whose edges lead to later nodes, and so every form up to its labels."""
        pairs = comb(len(nodes), 2)
        codes = np.arange(8**pairs)
        chosen = np.array([codes >> at & 1 == 1 for at in range(3 * pairs)], bool)
        return cls._forwards(nodes, chosen.reshape(3, pairs, len(codes)), rule)

    @classmethod
    def random(
        cls,
        nodes: Sequence[str],
        count: int,
        rng: np.random.Generator,
        rule: Rule | None = None,
        most: Sequence[float] = (0.8, 0.25, 0.5),
    ) -> Self:
        """Sparse and dense ones, with edges as in `ordered`. `most` bounds the chance of each kind
        of link, since many hidden paths would make every pair invisible.
        """
        chances = rng.random((3, 1, count)) * np.reshape(most, (3, 1, 1))
        return cls._forwards(nodes, rng.random((3, comb(len(nodes), 2), count)) < chances, rule)

    @classmethod
    def _forwards(cls, nodes: Sequence[str], chosen: Truth, rule: Rule | None) -> Self:
        links = np.zeros((3, len(nodes), len(nodes), chosen.shape[-1]), bool)
        x, y = np.triu_indices(len(nodes), 1)
        links[:, x, y], links[2, y, x] = chosen, chosen[2]
        return cls(nodes, links, rule)

    def __len__(self) -> int:
        return int(self.links.shape[-1])

    def __getitem__(self, rows: NDArray[np.intp] | Truth | slice) -> "ManyForms":
        return ManyForms(self.variables, self.links[..., rows], self.rule)

    def reordered(self, every: Iterable[Order] | None = None) -> "ManyForms":
        return ManyForms(self.variables, reordered(self.links, every), self.rule)

    def form(self, row: int, names: Sequence[str] = ()) -> Form:
        names = names[: self.nodes] or self.variables
        pairs, kinds = list(product(names, names)), self.links[..., row].reshape(3, -1).tolist()
        return Form(names, *(compress(pairs, kind) for kind in kinds))

    def sizes(self) -> NDArray[np.intp]:
        """Orders the forms by their links, then by their hidden links, then by the nodes in use."""
        direct, mediated, confounded = self.links.sum(axis=(1, 2), dtype=np.intp)
        hidden = mediated + confounded // 2
        linked = self.links.any(axis=(0, 1)) | self.links.any(axis=(0, 2))
        return np.asarray(((direct + hidden) * 64 + hidden) * 64 + linked.sum(axis=0))

    def truth(self, bits: int) -> Truth:
        """A truth value, as an array."""
        packed = np.frombuffer(bits.to_bytes(len(self) // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=len(self), bitorder="little").view(bool)

    def table(self, name: str) -> Truth:
        """A relation, indexed by two variables and by form."""
        names = self.variables
        return np.array([[self.truth(self.relation(name, x, y)) for y in names] for x in names])

    def sort_by(self, names: Mapping[str, str]) -> None:
        """From now on, `before` is the order of these names for the nodes."""
        self.terms.clear()
        for x, y in product(self.variables, repeat=2):
            self._bits["before", x, y] = self.true if names[x] < names[y] else self.false

    def values(self) -> set[int]:
        """Those of the formulas that were evaluated so far, and of all inside them."""
        evaluate = Logic.term.__wrapped__  # type: ignore[attr-defined]
        return {value for key, value in self.terms.items() if key[0] is evaluate}

    def relation(self, name: str, *nodes: str) -> int:
        x, y = nodes
        return self._bits.get((name, x, y), 0)

    def operation(self, name: str, terms: Sequence[int]) -> int:
        return self.true ^ terms[0] if name == "not" else reduce(_JOINS[name], terms)


def as_bits(truth: Truth) -> int:
    return int.from_bytes(np.packbits(truth, bitorder="little").tobytes(), "little")


def reordered(relations: Truth, every: Iterable[Order] | None = None) -> Truth:
    """The forms once for each order, in which node `order[i]` becomes node i. By default all."""
    orders = map(list, every or permutations(range(relations.shape[1])))
    return np.concatenate([relations[:, order][:, :, order] for order in orders], axis=-1)


def trial_forms(size: int, count: int, rule: Rule | None = None) -> ManyForms:
    """On the nodes "0", "1", ...: every small form up to its labels, or so many seeded ones."""
    nodes, rng = [str(at) for at in range(size)], np.random.default_rng(size)
    if size <= ALL_FORMS_UP_TO:
        forms = ManyForms.ordered(nodes, rule)
    else:
        forms = ManyForms.random(nodes, count, rng, rule, most=(1.2, 1 / size, 2 / size))
    return forms[np.argsort(forms.sizes(), kind="stable")]


@cache
def trial_graphs(size: int, count: int) -> list[LatentDAG]:
    """A graph of each of the trial forms. Its hidden nodes have no hidden parents."""
    forms = trial_forms(size, count)
    return [forms.form(row).graph() for row in range(len(forms))]
