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
    FormShard,
    Shard,
)

# The most variables whose every order is tried for a claim that does not ask for all.
FEW_VARIABLES = EVERY_ORDER_UP_TO - 1

Places = dict[int, tuple[int, ...]]  # orders of the observed nodes, by their place among all orders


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
    """The tallies by claim, given what the model `reads`.

    With `plain`, every graph is run, on networkx and with no sharing.
    """
    piece = _Piece(claims, model, seed, plain)
    every_order = shard.nodes <= EVERY_ORDER_UP_TO
    for base in observed_dags(shard.observed)[shard.start :: shard.step]:
        for group in lookalikes(base, shard.nodes, DAG if plain else reads):
            piece.settle(claims, group, partial(_places, plain=plain) if every_order else None)
    return piece.totals


def check_forms(
    claims: Sequence[Examiner],
    model: NoiseModel,
    reads: int,
    shard: FormShard,
    seed: int,
    plain: bool = False,
) -> dict[str, Tally]:
    """The tallies by claim, in labelled forms. With `plain`, every form is run, on networkx."""
    piece = _Piece(claims, model, seed, plain, beyond_forms(shard.observed))
    every_order = shard.observed <= EVERY_ORDER_UP_TO_OBSERVED
    for base in observed_dags(shard.observed)[shard.start :: shard.step]:
        # A symmetry of the direct edges turns each class into another, so the orders that it
        # exchanges give the same tasks over all classes.
        places = partial(_places_on, _places(MaskDAG(base, shard.observed), plain))
        for group in form_classes(base, FORM if plain else reads):
            piece.settle(claims, group, places if every_order else None)
    for tally in piece.totals.values():
        if not tally.uncovered:
            tally.failures = {part: _lean(witness) for part, witness in tally.failures.items()}
    return piece.totals


class _Piece:
    def __init__(
        self, claims: Sequence[Examiner], model: NoiseModel, seed: int, plain: bool, beyond: int = 0
    ) -> None:
        self.totals = {claim.name: Tally() for claim in claims}
        self.model, self.seed, self.plain, self.beyond = model, seed, plain, beyond

    def settle(
        self,
        claims: Iterable[Examiner],
        group: Lookalikes | FormClass,
        places: Callable[[MaskDAG], Places] | None,
    ) -> None:
        """Count the whole group for each claim."""
        dag = group.graph()
        claims = [claim for claim in claims if _can_improve(self.totals[claim.name], dag)]
        if not claims:
            return
        shown = reordered(dag, dag.observed) if self.plain else dag
        worlds = Worlds(shown, self.model, fast=not self.plain)
        few = len(dag.observed) <= FEW_VARIABLES
        orders = {
            every: variable_orders(dag, self.seed, places if every or few else None)
            for every in {claim.every_order for claim in claims}
        }
        tallies = {claim.name: claim.tally(worlds, orders[claim.every_order]) for claim in claims}
        by_reads: dict[int, list[Examiner]] = {}
        for claim in claims:
            by_reads.setdefault(tallies[claim.name].reads & ~group.known, []).append(claim)
        for more, readers in by_reads.items():
            uncovered = more & self.beyond
            first, *others = group.split(more) if more and not uncovered else [group]
            for claim in readers:
                tallies[claim.name].uncovered = uncovered
                self.totals[claim.name].add(tallies[claim.name], first.size)
            for other in others:
                self.settle(readers, other, places)


def _places(dag: MaskDAG, plain: bool) -> Places:
    """Orders that a symmetry of the graph turns into each other give a search the same task."""
    if plain:
        return dict(enumerate(permutations(range(len(dag.observed)))))
    return dag.distinct_orders()


def _places_on(of_base: Places, dag: MaskDAG) -> Places:
    return of_base


def variable_orders(
    dag: MaskDAG, seed: int, places: Callable[[MaskDAG], Places] | None = None
) -> list[Order]:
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
