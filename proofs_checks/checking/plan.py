"""The stages of a run, each cut into named pieces. A run folder keeps pieces under these names."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from proofs_checks.checking.check import Check, Kind
from proofs_checks.checking.examiner import Examiner
from proofs_checks.checking.exhaustive_stage import check_shard
from proofs_checks.checking.random_stage import check_random
from proofs_checks.checking.tally import Tally
from proofs_checks.checking.twin_stage import check_twins, twin_shards
from proofs_checks.language.claim import Claim, IdentifiabilityClaim
from proofs_checks.small_graphs.sizes import DEFAULT_NODES, shards

EXAMPLES_A_PIECE = 50

Work = Callable[[], dict[str, Tally]]
Pieces = Iterator[tuple[str, Work]]
Key = TypeVar("Key")


class Stage(NamedTuple):
    """`pieces` gives the work for the checks as they stand."""

    kind: Kind
    size: int
    pieces: Callable[[Sequence[Check]], Pieces]


def stages(nodes: int, observed: int, examples: int, seed: int, plain: bool) -> list[Stage]:
    """Forms and then graphs, size by size, and then random ones."""
    sizes: dict[Kind, range] = {
        "forms": range(observed + 1 if observed else 0),
        "graphs": range(1, (nodes or DEFAULT_NODES) + 1),
    }
    exhaustive = [
        Stage(kind, size, partial(_exhaustive_work, kind, size, seed, plain))
        for kind in sizes
        for size in sizes[kind]
    ]
    return [*exhaustive, Stage("random", 0, partial(_random_work, examples, seed))]


def _exhaustive_work(
    kind: Kind, size: int, seed: int, plain: bool, checks: Sequence[Check]
) -> Pieces:
    checks, forms = [check for check in checks if check.needs(kind, size)], kind == "forms"
    for check in checks:
        if isinstance(check.claim, IdentifiabilityClaim):
            for shard in twin_shards(size, check.model, forms):
                work = partial(check_twins, check.claim, check.model, check.reads, shard, plain)
                yield f"{check.claim.name}, {'twin ' * forms}{shard}", work
    # The claims of one model go together, because they share its answers and searches.
    groups = _grouped(checks, lambda check: (check.model, check.reads))
    for at, ((model, reads), claims) in enumerate(groups.items()):
        for shard in shards(size, forms):
            work = partial(check_shard, claims, model, reads, shard, seed, plain)
            yield f"{model.name} ({at}), {shard}", work


def _random_work(examples: int, seed: int, checks: Sequence[Check]) -> Pieces:
    groups = _grouped(
        [check for check in checks if not check.settled],
        lambda check: (check.model, check.random_nodes, check.random_sizes, check.random_observed),
    )
    for at, ((model, _, sizes, observed), claims) in enumerate(groups.items()):
        for start in range(0, examples if sizes else 0, EXAMPLES_A_PIECE):
            count = min(EXAMPLES_A_PIECE, examples - start)
            work = partial(check_random, claims, model, sizes, observed, count, f"{seed} {start}")
            yield f"{model.name} ({at}), random from {start}", work


def _grouped(checks: Iterable[Check], key: Callable[[Check], Key]) -> dict[Key, list[Examiner]]:
    groups: dict[Key, list[Examiner]] = {}
    for check in checks:
        if isinstance(check.claim, Claim):
            examiner = Examiner(check.claim, check.own, check.every_order)
            groups.setdefault(key(check), []).append(examiner)
    return groups
