"""Twins: two graphs that give the same answers to all queries, and differ in some feature."""

from enum import Enum
from functools import lru_cache, partial
from hashlib import sha256
from itertools import islice, permutations, product
from typing import NamedTuple

import numpy as np

from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from proofs_checks.checking.answer_tables import Labelling, answer_table, canonical_answers
from proofs_checks.checking.exhaustive_stage import lookalikes
from proofs_checks.checking.tally import WHOLE, Tally, Witness, blaming
from proofs_checks.language.claim import IdentifiabilityClaim
from proofs_checks.small_graphs import MaskDAG, observed_dags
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


def check_twins(
    claim: IdentifiabilityClaim, model: NoiseModel, shard: Shard, plain: bool = False
) -> dict[str, Tally]:
    """Group by their answers the graphs of up to `shard.nodes` nodes, `shard.observed` observed.

    Each is compared with the first of its group. Only those of exactly that size are counted.
    """
    observed = shard.observed
    tally = Tally(parts={WHOLE: 0})
    renamings = list(
        islice(permutations(range(observed)), 1 if claim.equivariant and not plain else None)
    )
    feature = lru_cache(maxsize=4096)(partial(_feature, claim))
    firsts: dict[bytes, _Labelled] = {}
    for size, base in product(range(max(observed, 1), shard.nodes + 1), observed_dags(observed)):
        for group in lookalikes(base, size, None if plain else model):
            dags = [dag for masks in group if _is_among(claim, dag := MaskDAG(masks, observed))]
            if size == shard.nodes:
                tally.add(Tally(len(group), len(dags), {WHOLE: len(dags)}))
            if not dags:
                continue
            table = answer_table(dags[0], None if claim.pairs_only else model)
            form, orders = canonical_answers(table, observed)
            alike = [_Labelled(dag.masks.tobytes(), order) for dag in dags for order in orders]
            # The tables themselves would fill the memory.
            first = firsts.setdefault(sha256(form).digest(), alike[0])
            for second, renaming in product([each for each in alike if each != first], renamings):
                one, other = first.renamed(renaming), second.renamed(renaming)
                if not same(feature(one), feature(other)):
                    tally.add(Tally(failures={WHOLE: Witness.of(other.graph(), twin=one.graph())}))
                    break
    return {claim.name: tally}


def same(one: object, other: object) -> bool:
    """Equality of features, which may be arrays."""
    if isinstance(one, np.ndarray):
        return np.array_equal(one, np.asarray(other), equal_nan=one.dtype.kind == "f")
    return bool(one == other)


def _is_among(claim: IdentifiabilityClaim, dag: LatentDAG) -> bool:
    if claim.among is None:
        return True
    with blaming(claim.name, dag):
        return bool(claim.among(dag))


def _feature(claim: IdentifiabilityClaim, labelled: _Labelled) -> object:
    dag = labelled.graph()
    with blaming(claim.name, dag):
        value = claim.feature(dag)
        # A networkx graph, a generator or a NaN differs from everything, and would fake a twin.
        if type(value).__eq__ is object.__eq__ and not isinstance(value, Enum | None):
            raise TypeError(f"a {type(value).__name__} cannot be compared by value: return a set")
        if not same(value, value):
            raise TypeError(f"the feature {value!r} does not equal itself")
        return value
