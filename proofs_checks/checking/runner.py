"""Check claims: on every small graph, size by size, and then on random larger ones."""

import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any, TypeVar

from lsnmuv.errors import InputError, check_count
from lsnmuv.graph import LatentDAG
from lsnmuv.parallel import Progress, RunFolder, run_pieces
from lsnmuv.parallel.folder import left_at_default
from oracle import NoiseModel
from proofs_checks.checking.counterexamples import confirm, refute, refute_by_twins
from proofs_checks.checking.exhaustive_stage import check_shard
from proofs_checks.checking.random_stage import check_random
from proofs_checks.checking.selection import fingerprint, select_claims
from proofs_checks.checking.tally import WHOLE, Tally
from proofs_checks.checking.twin_stage import check_twins
from proofs_checks.claims import ASSUMED, CLAIMS
from proofs_checks.language.claim import Claim, IdentifiabilityClaim, Statement, noise_model
from proofs_checks.reports.verdict import (
    Counterexample,
    Part,
    QueryCounts,
    Report,
    Scope,
    Status,
    Verdict,
)
from proofs_checks.small_graphs.sizes import EVERY_ORDER_UP_TO, Shard, check_reach, shards

DEFAULT_MODEL = "location-scale"
EXAMPLES_A_PIECE = 50
# Without monotony a search tries 4^|Q| pairs of sets for each invisible pair.
RANDOM_NODES_WITHOUT_MONOTONY = 8

Work = Callable[[], dict[str, Tally]]
Key = TypeVar("Key")


def verify(
    claims: str | Statement | Iterable[str | Statement] | None = None,
    *,
    nodes: int = 5,
    model: str | NoiseModel = DEFAULT_MODEL,
    examples: int = 100,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    plain: bool = False,
) -> Report:
    """Check claims on every latent DAG of up to `nodes` nodes, then on random larger ones.

    Args:
        claims: names or aliases of built-in claims, or claims of your own. By default all built-in.
        nodes: the exhaustive scope, at most 7.
        model: the oracle's model, for each claim that does not name its own.
        examples: how many random graphs Hypothesis draws. 0 leaves that stage out.
        seed: for the random graphs, and for the variable order above 5 nodes.
        jobs: worker processes, or -1 for one a core. The report does not depend on it.
        scheduler: the address of a Dask scheduler, in place of `jobs`.
        out: a folder that keeps finished pieces, so that the same call resumes.
        progress: called with the number of pieces done, and their total.
        plain: run every graph on networkx, with no reduction. Slow; for checking the checker.
    """
    check_reach(nodes)
    check_count("examples", examples, least=0)
    check_count("seed", seed, least=0)
    default = noise_model(model)
    chosen = select_claims(claims)
    settings: dict[str, Any] = {"nodes": nodes, "examples": examples, "seed": seed, "plain": plain}
    built_in = [claim.name for claim in chosen if claim in CLAIMS]
    left = left_at_default(
        out,
        "verify",
        settings | {"claims": built_in if len(built_in) == len(chosen) else None},
        (verify.__kwdefaults__ or {}) | {"claims": [claim.name for claim in CLAIMS]},
    )
    settings = {name: left.get(name, value) for name, value in settings.items()}
    nodes, examples, seed = settings["nodes"], settings["examples"], settings["seed"]
    checks = [
        _Check(claim, noise_model(claim.model or default), Tally(), Tally())
        for claim in select_claims(left.get("claims", chosen))
    ]
    settings_of_claims = {
        f"claim {each.claim.name}": fingerprint(each.claim, each.model) for each in checks
    }
    if jobs != 1 or scheduler is not None:
        _check_portable(checks)
    folder = None
    if out is not None:
        uses = [check.claim.name for check in checks if check.claim in CLAIMS]
        stored = settings | settings_of_claims
        folder = RunFolder(out, "verify", stored, ["hypothesis"], defaults=left, uses=uses)

    stages = [partial(_exhaustive_work, size, seed, plain) for size in range(1, nodes + 1)]
    stages.append(partial(_random_work, nodes, examples, seed))
    standing = {check.claim.name: check for check in checks}
    run = partial(run_pieces, _perform, jobs=jobs, scheduler=scheduler, folder=folder)
    done = 0
    for at, stage in enumerate(stages):
        total = done + sum(len(dict(later(standing.values()))) for later in stages[at:])
        pieces = dict(stage(standing.values()))
        for _, tallies in run(pieces):
            for name, tally in tallies.items():
                check = standing[name]
                (check.exhaustive if at < nodes else check.random).add(Tally.from_json(tally))
            done += 1
            if progress:
                progress(done, total)
        standing = {name: check for name, check in standing.items() if not check.exhaustive.settled}
    with redirect_stdout(sys.stderr):
        verdicts = tuple(check.verdict(nodes, seed) for check in checks)
    return Report(verdicts, ASSUMED if claims is None else ())


def check_graph(
    claim: str | Statement,
    dag: LatentDAG,
    *,
    model: str | NoiseModel = DEFAULT_MODEL,
    twin: LatentDAG | None = None,
    seed: int = 0,
) -> Counterexample | None:
    """Check one claim on one graph, on the plain path. A claim of identifiability takes two."""
    (chosen,) = select_claims(claim)
    if not isinstance(dag, LatentDAG):
        raise InputError(f"check_graph needs a LatentDAG, not {type(dag).__name__}")
    model = noise_model(chosen.model or model)
    if isinstance(chosen, Claim) and twin is None:
        return refute(chosen, model, dag, seed)
    if isinstance(chosen, IdentifiabilityClaim) and twin is not None:
        return refute_by_twins(chosen, model, dag, twin)
    raise InputError("a claim of identifiability takes a twin, and no other claim does")


@dataclass
class _Check:
    """A claim under one model, with what has been counted so far."""

    claim: Statement
    model: NoiseModel
    exhaustive: Tally
    random: Tally

    @property
    def random_nodes(self) -> int:
        most = self.claim.random_nodes if isinstance(self.claim, Claim) else 0
        return most if self.model.monotone else min(most, RANDOM_NODES_WITHOUT_MONOTONY)

    def verdict(self, nodes: int, seed: int) -> Verdict:
        claim, counted, both = self.claim, self.exhaustive, Tally()
        both.add(counted)
        both.add(self.random)
        failures = sorted(both.failures.items(), key=lambda failure: failure[1].size)
        found = {part: confirm(claim, self.model, part, witness) for part, witness in failures}
        parts = [
            Part(part, _status(part in found, held), counted.parts.get(part, 0), found.get(part))
            for part, held in both.parts.items()
            if part != WHOLE
        ]
        status = _status(bool(found), both.premise_held)
        expected = claim.expected_under(self.model.name)
        if expected == "refuted" and not found and nodes < claim.needs_nodes:
            expected = None
        twins = claim if isinstance(claim, IdentifiabilityClaim) else None
        scope = Scope(
            nodes,
            every_order_up_to=EVERY_ORDER_UP_TO if counted.read_order else None,
            labelled=twins is not None,
            random_graphs=self.random.graphs,
            random_premise_held=self.random.premise_held,
            random_nodes=self.random_nodes if self.random.graphs else 0,
            seed=seed,
        )
        queries = QueryCounts(counted.runs_with_queries, counted.queries, counted.most_queries)
        return Verdict(
            claim.name,
            claim.statement,
            claim.source,
            "w-ri" if twins and twins.pairs_only else self.model.name,
            status,
            expected,
            counted.graphs,
            counted.premise_held,
            scope,
            counterexample=next(iter(found.values()), None),
            parts=tuple(parts),
            aliases=claim.aliases,
            queries=queries if queries.runs else None,
        )


def _check_portable(checks: Iterable[_Check]) -> None:
    from joblib import wrap_non_picklable_objects

    for check in checks:
        try:
            pickle.dumps(wrap_non_picklable_objects(check))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"{check.claim.name} cannot be sent to a worker ({error}): run it with one job"
            ) from error


def _status(refuted: bool, premise_held: int) -> Status:
    return "refuted" if refuted else "holds" if premise_held else "vacuous"


def _exhaustive_work(
    nodes: int, seed: int, plain: bool, checks: Iterable[_Check]
) -> Iterator[tuple[str, Work]]:
    for check in checks:
        if isinstance(check.claim, IdentifiabilityClaim):
            for observed in range(nodes, -1, -1):
                shard = Shard(nodes, observed)
                work = partial(check_twins, check.claim, check.model, shard, plain)
                yield f"{check.claim.name}, {shard}", work
    # The claims of one model go together, because they share its answers and searches.
    for at, (model, claims) in enumerate(_grouped(checks, lambda check: check.model).items()):
        for shard in shards(nodes):
            work = partial(check_shard, claims, model, shard, seed, plain)
            yield f"{model.name} ({at}), {shard}", work


def _random_work(
    nodes: int, examples: int, seed: int, checks: Iterable[_Check]
) -> Iterator[tuple[str, Work]]:
    groups = _grouped(checks, lambda check: (check.model, check.random_nodes))
    for at, ((model, most), claims) in enumerate(groups.items()):
        for start in range(0, examples if most > nodes else 0, EXAMPLES_A_PIECE):
            draw = (nodes + 1, most), min(EXAMPLES_A_PIECE, examples - start), f"{seed} {start}"
            work = partial(check_random, claims, model, *draw)
            yield f"{model.name} ({at}), random from {start}", work


def _grouped(
    checks: Iterable[_Check], key: Callable[[_Check], Key]
) -> Mapping[Key, Sequence[Claim]]:
    groups: dict[Key, list[Claim]] = {}
    for check in checks:
        if isinstance(check.claim, Claim):
            groups.setdefault(key(check), []).append(check.claim)
    return groups


def _perform(work: Work) -> object:
    with redirect_stdout(sys.stderr):  # what a claim prints is no part of the result
        return {name: vars(tally) for name, tally in work().items()}
