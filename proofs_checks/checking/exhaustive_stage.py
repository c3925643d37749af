"""One piece of the exhaustive stage: some observed DAGs, with every way to add hidden nodes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from zlib import crc32

from lsnmuv.graph import LatentDAG
from oracle import MODELS, NoiseModel
from proofs_checks.checking.tally import Order, Tally, examine
from proofs_checks.language.claim import Claim
from proofs_checks.language.world import World
from proofs_checks.small_graphs import MaskDAG, Masks, completions, lookalike_groups, observed_dags
from proofs_checks.small_graphs.names import reordered
from proofs_checks.small_graphs.sizes import EVERY_ORDER_UP_TO, Shard

# Whether a model reads d-separations, for the models of which the reduction is exact.
_READS_SEPARATIONS = {"location-scale": False, "additive": False, "regression": True}


def check_shard(
    claims: Sequence[Claim], model: NoiseModel, shard: Shard, seed: int, plain: bool = False
) -> dict[str, Tally]:
    """The tallies by claim. With `plain`, every graph is run, on networkx and with no sharing."""
    totals = {claim.name: Tally() for claim in claims}
    for base in observed_dags(shard.observed)[shard.start :: shard.step]:
        for group in lookalikes(base, shard.nodes, None if plain else model):
            waiting = claims
            for position, masks in enumerate(group):
                dag = MaskDAG(masks, shard.observed)
                waiting = [each for each in waiting if _can_improve(totals[each.name], dag)]
                if not waiting:
                    break
                world = World(reordered(dag, dag.observed) if plain else dag, model, not plain)
                tallies, reads = examine(waiting, dag, world, variable_orders(dag, seed, plain))
                for name, tally in tallies.items():
                    totals[name].add(tally, 1 if reads[name] else len(group) - position)
                waiting = [each for each in waiting if reads[each.name]]
                if not waiting:
                    break
    return totals


def lookalikes(base: Masks, nodes: int, model: NoiseModel | None) -> Iterable[Masks]:
    """Groups of graphs that the model cannot tell apart. Of a user's model nothing is assumed."""
    if model and model.name in _READS_SEPARATIONS and model == MODELS[model.name]:
        return lookalike_groups(base, nodes, _READS_SEPARATIONS[model.name])
    return completions(base, nodes)[:, None]


def variable_orders(dag: MaskDAG, seed: int, plain: bool = False) -> Iterator[Order]:
    """Every order of a small graph's variables, or a seeded one of a larger graph's."""
    seed = crc32(repr((seed, dag.masks.tolist())).encode())
    variables = dag.observed
    if len(dag.nodes) > EVERY_ORDER_UP_TO:
        unplaced, order, digits = list(variables), [], seed
        while unplaced:
            digits, at = divmod(digits, len(unplaced))
            order.append(unplaced.pop(at))
        yield tuple(order), seed
        return
    # Orders that a symmetry of the graph turns into each other give the search the same task.
    tasks = set()
    for at, places in enumerate(permutations(range(len(variables)))):
        if (task := dag.renumbered_masks(places)) not in tasks or plain:
            tasks.add(task)
            yield tuple([variables[place] for place in places]), seed + at


def _can_improve(tally: Tally, dag: LatentDAG) -> bool:
    """Whether the graph could refute a part that stands, or be a smaller counterexample."""
    if not tally.settled:
        return True
    return any(len(dag.edges) < len(witness.edges) for witness in tally.failures.values())
