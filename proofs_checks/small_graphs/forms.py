"""Every form of a few observed nodes."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, permutations

import numpy as np

from lsnmuv.graph import Form
from proofs_checks.small_graphs.compiled import Masks
from proofs_checks.small_graphs.enumeration import observed_dags
from proofs_checks.small_graphs.masks import MaskDAG
from proofs_checks.small_graphs.names import node_names
from proofs_checks.small_graphs.sizes import check_observed


def all_forms(observed: int) -> Iterator[Form]:
    """Each form of 1 to `observed` observed nodes once, up to isomorphism, by rising size."""
    check_observed(observed)
    return (
        form
        for size in range(1, observed + 1)
        for base in observed_dags(size)
        for form in forms_on(base, distinct=True)
    )


def forms_on(base: Masks, distinct: bool = False) -> Iterator[Form]:
    """The forms with these direct edges. With `distinct`, one of those that are isomorphic."""
    size = len(base)
    dag, names = MaskDAG(base, size), node_names(size, 0)
    pairs = list(combinations(range(size), 2))
    orders = permutations(range(size)) if distinct else ()
    symmetries = [each for each in orders if dag.renumbered_masks(each) == tuple(base.tolist())]
    acyclic = {*map(tuple, labelled_masks(size).tolist())}
    for masks in labelled_masks(size):
        if tuple((masks | base).tolist()) not in acyclic:
            continue
        mediated, own = MaskDAG(masks, size), tuple(masks.tolist())
        images = {each: mediated.renumbered_masks(each) for each in symmetries}
        if any(image < own for image in images.values()):
            continue
        fixing = [each for each, image in images.items() if image == own]
        for count in range(len(pairs) + 1):
            for chosen in combinations(pairs, count):
                if all(_renumbered(chosen, each) >= chosen for each in fixing):
                    confounded = [(names[i], names[j]) for i, j in chosen]
                    yield Form(names, dag.edges, mediated.edges, confounded)


@cache
def labelled_masks(nodes: int) -> Masks:
    """The DAGs of this many nodes under every labelling, fewest edges first."""
    dags = [MaskDAG(masks, nodes) for masks in observed_dags(nodes)]
    orders = list(permutations(range(nodes)))
    labelled = dict.fromkeys(dag.renumbered_masks(order) for dag in dags for order in orders)
    return np.array(list(labelled), np.int16)


def _renumbered(
    pairs: tuple[tuple[int, int], ...], order: tuple[int, ...]
) -> tuple[tuple[int, ...], ...]:
    return tuple(sorted(tuple(sorted((order[i], order[j]))) for i, j in pairs))
