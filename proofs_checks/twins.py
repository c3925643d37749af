"""Twins: two graphs that give the same answers to all queries, and differ in some feature."""

from functools import lru_cache
from hashlib import sha256
from itertools import permutations

import numpy as np

from lsnmuv.graph import LatentDAG
from oracle import MODELS, NoiseModel
from proofs_checks.answers import Labelling, answer_table, canonical_answers
from proofs_checks.definition import IdentifiabilityClaim
from proofs_checks.exhaustive import lookalikes
from proofs_checks.reach import Shard
from proofs_checks.small_graphs import MaskDAG, observed_dags
from proofs_checks.tally import WHOLE, Tally, Witness, blaming

Labelled = tuple[bytes, Labelling]  # a graph's masks, and the order of its observed nodes


def check_twins(claim: IdentifiabilityClaim, model: NoiseModel, shard: Shard) -> dict[str, Tally]:
    """Group by their answers the graphs of up to `shard.nodes` nodes, `shard.observed` observed.

    Only those of exactly that size are counted. Each is compared with the first of its group.
    """
    observed = shard.observed
    tally = Tally(parts={WHOLE: 0})
    renamings = [tuple(range(observed))] if claim.equivariant else [*permutations(range(observed))]
    firsts: dict[bytes, Labelled] = {}

    def graph(labelled: Labelled) -> MaskDAG:
        return MaskDAG(np.frombuffer(labelled[0], np.int16).copy(), observed).renumbered(
            labelled[1]
        )

    @lru_cache(maxsize=4096)
    def feature(labelled: Labelled) -> object:
        dag = graph(labelled)
        with blaming(claim.name, dag):
            return claim.feature(dag)

    def compare(first: Labelled, second: Labelled) -> None:
        for renaming in renamings if first != second else ():
            one, other = (
                (masks, tuple(order[at] for at in renaming)) for masks, order in (first, second)
            )
            if not same(feature(one), feature(other)):
                witness = Witness.of(graph(other), twin=graph(one))
                tally.add(Tally(failures={WHOLE: witness}))
                return

    for size in range(max(observed, 1), shard.nodes + 1):
        for base in observed_dags(observed):
            # W_RI reads the projection alone, so any built-in model's groups will do for it.
            for group in lookalikes(base, size, MODELS["additive"] if claim.pairs_only else model):
                dags = [dag for masks in group if _is_among(claim, dag := MaskDAG(masks, observed))]
                if size == shard.nodes:
                    tally.add(Tally(len(group), len(dags), {WHOLE: len(dags)}))
                if not dags:
                    continue
                table = answer_table(dags[0], None if claim.pairs_only else model)
                form, labellings = canonical_answers(table, observed)
                key = sha256(form).digest()  # the tables themselves would fill the memory
                first = firsts.setdefault(key, (dags[0].masks.tobytes(), labellings[0]))
                for dag in dags:
                    for labelling in labellings:
                        compare(first, (dag.masks.tobytes(), labelling))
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
