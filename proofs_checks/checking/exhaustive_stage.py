"""One piece of the exhaustive stage: some observed DAGs, with every way to add hidden nodes.

The ways are the graphs of a given size, or else the forms. Either come in groups that agree in the
projection and the answers. A claim runs on one graph of a group, and where it reads more than the
group agrees in, the group is split by that.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import permutations
from zlib import crc32

from lsnmuv.graph import Form, LatentDAG
from oracle import NoiseModel
from proofs_checks.checking.examiner import Examiner, Worlds
from proofs_checks.checking.tally import Order, Tally, Witness
from proofs_checks.small_graphs import MaskDAG, Masks, completions, observed_dags
from proofs_checks.small_graphs.enumeration import Lookalikes
from proofs_checks.small_graphs.form_classes import FormClass, form_classes
from proofs_checks.small_graphs.names import reordered
from proofs_checks.small_graphs.reads import DAG, FORM
from proofs_checks.small_graphs.sizes import (
    EACH_FORM_UP_TO_OBSERVED,
    EVERY_ORDER_UP_TO,
    EVERY_ORDER_UP_TO_OBSERVED,
    Shard,
)

# The largest graphs that get every order from a claim that does not ask for all.
FEW_NODES = EVERY_ORDER_UP_TO - 1

Group = Lookalikes | FormClass
# For a graph, some orders of its observed nodes, by their place among all orders.
Places = Callable[[MaskDAG], dict[int, tuple[int, ...]]]


def beyond_forms(observed: int) -> int:
    """The reads that a check of the forms of this size does not settle."""
    return DAG if observed <= EACH_FORM_UP_TO_OBSERVED else DAG | FORM


def lookalikes(base: Masks, nodes: int, reads: int) -> list[Lookalikes]:
    return Lookalikes(completions(base, nodes), len(base), 0).split(reads)


def check_shard(
    claims: Sequence[Examiner],
    model: NoiseModel,
    reads: int,
    shard: Shard,
    seed: int,
    plain: bool = False,
) -> dict[str, Tally]:
    """The tallies by claim, in graphs or in labelled forms, given what the model `reads`.

    With `plain`, every graph or form is run, on networkx and with no sharing.
    """
    totals = {claim.name: Tally() for claim in claims}
    beyond = 0 if shard.nodes else beyond_forms(shard.observed)
    few = shard.nodes <= FEW_NODES

    def settle(claims: Iterable[Examiner], group: Group, places: Places | None) -> None:
        dag = group.graph()
        claims = [claim for claim in claims if _can_improve(totals[claim.name], dag)]
        if not claims:
            return
        worlds = Worlds(reordered(dag, dag.observed) if plain else dag, model, fast=not plain)
        orders = {
            every: variable_orders(dag, seed, places if every or few else None)
            for every in {claim.every_order for claim in claims}
        }
        tallies = {claim.name: claim.tally(worlds, orders[claim.every_order]) for claim in claims}
        by_reads: dict[int, list[Examiner]] = {}
        for claim in claims:
            by_reads.setdefault(tallies[claim.name].reads & ~group.known, []).append(claim)
        for more, readers in by_reads.items():
            first, *others = group.split(more) if more and not more & beyond else [group]
            for claim in readers:
                tallies[claim.name].uncovered = more & beyond
                totals[claim.name].add(tallies[claim.name], first.size)
            for other in others:
                settle(readers, other, places)

    for base in observed_dags(shard.observed)[shard.start :: shard.step]:
        groups: Iterable[Group]
        if shard.nodes:
            groups = lookalikes(base, shard.nodes, DAG if plain else reads)
            places = partial(_places, plain) if shard.nodes <= EVERY_ORDER_UP_TO else None
        else:
            groups = form_classes(base, FORM if plain else reads)
            # A symmetry of the direct edges turns each class into another, so the orders that it
            # exchanges give the same tasks over all classes.
            of_base = _places(plain, MaskDAG(base, shard.observed))
            ordered = shard.observed <= EVERY_ORDER_UP_TO_OBSERVED
            places = partial(lambda same, dag: same, of_base) if ordered else None
        for group in groups:
            settle(claims, group, places)
    for tally in totals.values():
        if not (shard.nodes or tally.uncovered):
            tally.failures = {part: _lean(witness) for part, witness in tally.failures.items()}
    return totals


def _places(plain: bool, dag: MaskDAG) -> dict[int, tuple[int, ...]]:
    """Orders that a symmetry of the graph turns into each other give a search the same task."""
    if plain:
        return dict(enumerate(permutations(range(len(dag.observed)))))
    return dag.distinct_orders()


def variable_orders(dag: MaskDAG, seed: int, places: Places | None = None) -> list[Order]:
    """The orders that `places` gives, or else a seeded one."""
    seed = crc32(repr((seed, dag.masks.tolist())).encode())
    variables = dag.observed
    if places:
        return [
            (tuple([variables[x] for x in each]), seed + at) for at, each in places(dag).items()
        ]
    unplaced, order, digits = list(variables), [], seed
    while unplaced:
        digits, at = divmod(digits, len(unplaced))
        order.append(unplaced.pop(at))
    return [(tuple(order), seed)]


def _can_improve(tally: Tally, dag: LatentDAG) -> bool:
    """Whether the graph could refute a part that stands, or be a smaller counterexample."""
    if tally.uncovered or not tally.settled:
        return not tally.uncovered
    size = len(dag.nodes), len(dag.edges)
    return any(size < witness.size[:2] for witness in tally.failures.values())


def _lean(witness: Witness) -> Witness:
    """The same form, with the fewest hidden nodes."""
    return Witness.of(Form.of(witness.graph()).graph(), (tuple(witness.observed), witness.seed))
