"""Every form of a few observed nodes, and random larger ones."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, combinations, permutations
from random import Random

import numpy as np

from lsnmuv.graph import Form
from proofs_checks.small_graphs.compiled import Masks
from proofs_checks.small_graphs.enumeration import observed_dags
from proofs_checks.small_graphs.masks import MaskDAG
from proofs_checks.small_graphs.names import node_names
from proofs_checks.small_graphs.sizes import check_observed

# The chance of a direct edge, a mediated edge and a confounded pair. One mediated edge makes many
# pairs invisible, so half of the mixes have none.
_MIXES = [(0, 0, 0.4), (0.3, 0, 0.3), (0.2, 0, 0.5), (0.4, 0.1, 0.1), (0.3, 0.1, 0.2), (0.2,) * 3]


def all_forms(observed: int) -> Iterator[Form]:
    """Each form of 1 to `observed` observed nodes once, up to isomorphism, by rising size."""
    check_observed(observed)
    bases = (base for size in range(1, observed + 1) for base in observed_dags(size))
    return chain.from_iterable(map(_forms_on, bases))


def _forms_on(base: Masks) -> Iterator[Form]:
    """The forms with these direct edges: of those that a symmetry exchanges, the least."""
    size = len(base)
    dag, names = MaskDAG(base, size), node_names(size, 0)
    pairs = list(combinations(range(size), 2))
    orders = permutations(range(size))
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


def random_form(random: Random, sizes: range) -> Form:
    """A form with one of these numbers of observed nodes, in any order."""
    names = node_names(random.choice(sizes), 0)
    relations = [
        [pair for pair in combinations(names, 2) if random.random() < chance]
        for chance in random.choice(_MIXES)
    ]
    return Form(random.sample(names, len(names)), *relations)


def shrunk(form: Form, fails: Callable[[Form], bool]) -> Form:
    """A failing form from which no single node or link can be taken."""
    while smaller := next(filter(fails, _smaller(form)), None):
        form = smaller
    return form


def _smaller(form: Form) -> Iterator[Form]:
    for node in form.observed:
        yield Form(
            [name for name in form.observed if name != node],
            [edge for edge in form.direct if node not in edge],
            [edge for edge in form.mediated if node not in edge],
            [pair for pair in form.confounded if node not in pair],
        )
    yield from (
        replace(form, confounded=form.confounded - {x}) for x in sorted(form.confounded, key=sorted)
    )
    yield from (replace(form, mediated=form.mediated - {x}) for x in sorted(form.mediated))
    yield from (replace(form, direct=form.direct - {x}) for x in sorted(form.direct))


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
