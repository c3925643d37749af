"""Twins: two graphs that give the same answers to all queries, and differ in some feature."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from enum import Enum
from functools import lru_cache, partial
from hashlib import sha256
from itertools import islice, permutations, product
from math import comb
from typing import NamedTuple

import numpy as np

from lsnmuv.graph import Form, LatentDAG
from oracle import MODELS, NoiseModel
from proofs_checks.checking.answer_tables import Labelling, answers_of, canonical_answers, same
from proofs_checks.checking.exhaustive_stage import beyond_forms, lookalikes
from proofs_checks.checking.form_view import FormView, ReadsMore, Watch
from proofs_checks.checking.tally import WHOLE, Tally, Witness, blaming
from proofs_checks.language.claim import IdentifiabilityClaim
from proofs_checks.small_graphs import MaskDAG, observed_dags
from proofs_checks.small_graphs.form_classes import form_classes
from proofs_checks.small_graphs.reads import DAG, FORM
from proofs_checks.small_graphs.sizes import Shard


class _Labelled(NamedTuple):
    """A graph's masks, with its observed nodes in some order."""

    masks: bytes
    order: Labelling

    def renamed(self, renaming: Labelling) -> "_Labelled":
        return _Labelled(self.masks, tuple([self.order[at] for at in renaming]))

    def graph(self) -> MaskDAG:
        masks = np.frombuffer(self.masks, np.int16).copy()
        return MaskDAG(masks, len(self.order)).renumbered(self.order)


def twin_shards(size: int, model: NoiseModel, forms: bool) -> Iterator[Shard]:
    """A piece for each number of observed nodes, or of invisible pairs, if twins agree in that.

    Under a built-in monotone model they do: a pair's noise sets meet just when its residuals on all
    other variables are dependent.
    """
    if not forms:
        return (Shard(size, observed) for observed in range(size, -1, -1))
    shows_pairs = model.monotone and model in MODELS.values()
    step = comb(size, 2) + 1 if shows_pairs and size > 3 else 1
    return (Shard(0, size, start, step) for start in range(step))


def check_twins(
    claim: IdentifiabilityClaim,
    model: NoiseModel,
    reads: int,
    shard: Shard,
    plain: bool = False,
) -> dict[str, Tally]:
    """Group graphs by their answers, and compare each with the first of its group.

    Forms come in classes, which are split until they settle all that the user's functions read.
    """
    twins = partial(_Twins, claim, model, shard.observed, plain)
    if shard.nodes:
        return {claim.name: _among_graphs(twins(), shard, DAG if plain else reads)}
    known = reads | (FORM if plain else 0)
    while True:
        watch = Watch(known)
        with suppress(ReadsMore):
            tally = _among_forms(twins(partial(FormView, watch=watch)), shard, known)
        if not watch.more:
            return {claim.name: tally}
        if uncovered := watch.more & beyond_forms(shard.observed):
            return {claim.name: Tally(uncovered=uncovered)}
        known |= watch.more


def _among_graphs(twins: "_Twins", shard: Shard, reads: int) -> Tally:
    """Smaller graphs take part, and only those of the shard's size are counted."""
    tally, observed = Tally(parts={WHOLE: 0}), shard.observed
    for size, base in product(range(max(observed, 1), shard.nodes + 1), observed_dags(observed)):
        for group in lookalikes(base, size, reads):
            dags = [*filter(twins.is_among, (MaskDAG(masks, observed) for masks in group.graphs))]
            if size == shard.nodes:
                tally.add(Tally(group.size, len(dags), {WHOLE: len(dags)}))
            for first, other in twins.meet(dags):
                tally.add(Tally(failures={WHOLE: Witness.of(other, twin=first)}))
    return tally


def _among_forms(twins: "_Twins", shard: Shard, reads: int) -> Tally:
    tally = Tally(parts={WHOLE: 0})
    classes = [
        each
        for base in observed_dags(shard.observed)
        for each in form_classes(base, reads)
        if each.invisible_pairs % shard.step == shard.start
    ]
    for each in sorted(classes, key=lambda each: each.cost):  # so the first twins are the leanest
        dags = [dag] if twins.is_among(dag := each.graph()) else []
        tally.add(Tally(1, len(dags), {WHOLE: len(dags)}), each.size)
        for pair in twins.meet(dags):
            first, other = (Form.of(twin).graph() for twin in pair)
            tally.add(Tally(failures={WHOLE: Witness.of(other, twin=first)}))
            return tally
    return tally


class _Twins:
    """The first graph met with each set of answers. `shown` is what the user's functions get."""

    def __init__(
        self,
        claim: IdentifiabilityClaim,
        model: NoiseModel,
        observed: int,
        plain: bool,
        shown: Callable[[LatentDAG], LatentDAG] = lambda dag: dag,
    ) -> None:
        self.claim, self.model, self.observed, self.shown = claim, model, observed, shown
        count = 1 if claim.equivariant and not plain else None
        self.renamings = list(islice(permutations(range(observed)), count))
        self.feature = lru_cache(maxsize=4096)(self._feature)
        self.firsts: dict[bytes, _Labelled] = {}

    def is_among(self, dag: LatentDAG) -> bool:
        if self.claim.among is None:
            return True
        with blaming(self.claim.name, dag):
            return bool(self.claim.among(self.shown(dag)))

    def meet(self, dags: Sequence[MaskDAG]) -> Iterator[tuple[MaskDAG, MaskDAG]]:
        """Take graphs that give the same answers, and yield the first pair of twins, if any."""
        if not dags:
            return
        table = answers_of(self.claim, self.model, dags[0])
        answers, orders = canonical_answers(table, self.observed)
        alike = [_Labelled(dag.masks.tobytes(), order) for dag in dags for order in orders]
        # The tables themselves would fill the memory.
        first = self.firsts.setdefault(sha256(answers).digest(), alike[0])
        for second, renaming in product([each for each in alike if each != first], self.renamings):
            one, other = first.renamed(renaming), second.renamed(renaming)
            if not same(self.feature(one), self.feature(other)):
                yield one.graph(), other.graph()
                return

    def _feature(self, labelled: _Labelled) -> object:
        dag = labelled.graph()
        with blaming(self.claim.name, dag):
            value = self.claim.feature(self.shown(dag))
            # A networkx graph, a generator or a NaN differs from everything, and would fake a twin.
            if type(value).__eq__ is object.__eq__ and not isinstance(value, Enum | None):
                kind = type(value).__name__
                raise TypeError(f"a {kind} cannot be compared by value: return a set")
            if not same(value, value):
                raise TypeError(f"the feature {value!r} does not equal itself")
            return value
