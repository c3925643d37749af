"""The stages of a run, each cut into named pieces. A run folder keeps pieces under these names."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from proofs_checks.checking.check import Check
from proofs_checks.checking.examiner import Examiner
from proofs_checks.checking.exhaustive_stage import check_forms, check_shard
from proofs_checks.checking.random_stage import check_random
from proofs_checks.checking.tally import Tally
from proofs_checks.checking.twin_stage import check_form_twins, check_twins, twin_shards
from proofs_checks.language.claim import Claim, IdentifiabilityClaim
from proofs_checks.small_graphs.sizes import DEFAULT_NODES, Shard, form_shards, shards

EXAMPLES_A_PIECE = 50

Work = Callable[[], dict[str, Tally]]
Key = TypeVar("Key")


class Stage(NamedTuple):
    """`pieces` gives the work for the checks as they stand, and `keep` takes a check's tally."""

    pieces: Callable[[Sequence[Check]], Iterator[tuple[str, Work]]]
    keep: Callable[[Check, Tally], None]


def stages(nodes: int, observed: int, examples: int, seed: int, plain: bool) -> list[Stage]:
    """Forms and then graphs, size by size, and then random ones."""
    return [
        *(
            Stage(partial(_form_work, size, seed, plain), partial(_keep_forms, size))
            for size in range(observed + 1 if observed else 0)
        ),
        *(
            Stage(partial(_graph_work, size, seed, plain), lambda to, tally: to.graphs.add(tally))
            for size in range(1, (nodes or DEFAULT_NODES) + 1)
        ),
        Stage(partial(_random_work, examples, seed), lambda to, tally: to.random.add(tally)),
    ]


def _keep_forms(size: int, check: Check, tally: Tally) -> None:
    check.add_forms(size, tally)


def _form_work(
    size: int, seed: int, plain: bool, checks: Sequence[Check]
) -> Iterator[tuple[str, Work]]:
    checks = [check for check in checks if check.observed and size <= check.observed]
    checks = [check for check in checks if not check.forms.settled]
    for check in checks:
        if isinstance(check.claim, IdentifiabilityClaim):
            for shard in twin_shards(size, check.model):
                work = partial(
                    check_form_twins, check.claim, check.model, check.reads, shard, plain
                )
                yield f"{check.claim.name}, twin {shard}", work
    yield from _by_model(checks, partial(check_forms, seed=seed, plain=plain), [*form_shards(size)])


def _graph_work(
    size: int, seed: int, plain: bool, checks: Sequence[Check]
) -> Iterator[tuple[str, Work]]:
    checks = [check for check in checks if size <= check.nodes and not check.graphs.settled]
    for check in checks:
        if isinstance(check.claim, IdentifiabilityClaim):
            for observed in range(size, -1, -1):
                shard = Shard(size, observed)
                work = partial(check_twins, check.claim, check.model, check.reads, shard, plain)
                yield f"{check.claim.name}, {shard}", work
    yield from _by_model(checks, partial(check_shard, seed=seed, plain=plain), [*shards(size)])


def _by_model(
    checks: Sequence[Check], run: Callable[..., dict[str, Tally]], parts: Sequence[object]
) -> Iterator[tuple[str, Work]]:
    """The claims of one model go together, because they share its answers and searches."""
    groups = _grouped(checks, lambda check: (check.model, check.reads))
    for at, ((model, reads), claims) in enumerate(groups.items()):
        for shard in parts:
            yield f"{model.name} ({at}), {shard}", partial(run, claims, model, reads, shard)


def _random_work(examples: int, seed: int, checks: Sequence[Check]) -> Iterator[tuple[str, Work]]:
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
