"""Check claims: on every small form or graph, size by size, and then on random larger ones."""

import gc
import pickle
import sys
from collections import defaultdict
from collections.abc import Iterable
from contextlib import redirect_stdout
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from lsnmuv.errors import InputError, check_count
from lsnmuv.graph import LatentDAG
from lsnmuv.parallel import Progress, RunFolder, run_pieces
from lsnmuv.parallel.folder import left_at_default, read_run
from oracle import MODELS, NoiseModel
from proofs_checks.checking import plan
from proofs_checks.checking.check import Check
from proofs_checks.checking.counterexamples import refute, refute_by_twins
from proofs_checks.checking.model_reads import model_reads
from proofs_checks.checking.selection import checkable_model, fingerprint, select_claims
from proofs_checks.checking.tally import Tally
from proofs_checks.claims import ASSUMED, CLAIMS
from proofs_checks.language.claim import Claim, IdentifiabilityClaim, Statement
from proofs_checks.reports.verdict import Counterexample, Report
from proofs_checks.small_graphs.reads import DAG
from proofs_checks.small_graphs.sizes import DEFAULT_NODES, check_scope

DEFAULT_MODEL = "location-scale"


def verify(
    claims: str | Statement | Iterable[str | Statement] | None = None,
    *,
    nodes: int | None = None,
    observed: int | None = None,
    model: str | NoiseModel = DEFAULT_MODEL,
    examples: int = 100,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    plain: bool = False,
    every_order: bool = False,
) -> Report:
    """Check claims on every small latent DAG, then on random larger ones.

    Args:
        claims: names or aliases of built-in claims, or claims of your own. By default all built-in.
        nodes: try every graph of up to this many nodes, at most 7. By default 5, for each claim
            that `observed` does not cover.
        observed: try every form of up to this many observed nodes, at most 5, which covers any
            number of hidden nodes. It does not cover a claim that reads them, or a model that does
            more than set operations.
        model: the oracle's model, for each claim that does not name its own.
        examples: how many random graphs Hypothesis draws. Half as many forms follow.
        seed: for the random graphs, and for the variable order where not all are tried.
        jobs: worker processes, or -1 for one a core. The report does not depend on it.
        scheduler: the address of a Dask scheduler, in place of `jobs`.
        out: a folder that keeps finished pieces, so that the same call resumes.
        progress: called with the number of pieces done, and their total.
        plain: run every graph on networkx, with no reduction. Slow; for checking the checker.
        every_order: repeat the searches of built-in claims in every order on five nodes too,
            in place of a seeded one. Your own claims and models always get every order.
    """
    nodes, observed = check_scope(nodes, observed)
    check_count("examples", examples, least=0)
    check_count("seed", seed, least=0)
    default = checkable_model(model)
    chosen = select_claims(claims)
    settings: dict[str, Any] = {"nodes": nodes, "examples": examples, "seed": seed, "plain": plain}
    if observed:
        settings["observed"] = observed
    # A folder of 0.2.0 or before goes on as it began: in every order, with no user's rule read.
    begun = out is not None and Path(out, "run.json").is_file()
    earlier = begun and "every_order" not in read_run(Path(out or ""))["settings"]
    if not earlier:
        settings["every_order"] = bool(every_order)
    built_in = [claim.name for claim in chosen if claim in CLAIMS]
    left = left_at_default(
        out,
        "verify",
        settings | {"claims": built_in if len(built_in) == len(chosen) else None},
        (verify.__kwdefaults__ or {})
        | {"nodes": DEFAULT_NODES, "claims": [claim.name for claim in CLAIMS]},
    )
    settings = {name: left.get(name, value) for name, value in settings.items()}
    nodes, examples, seed = int(settings["nodes"]), settings["examples"], settings["seed"]
    every_order = settings.get("every_order", True)
    checks = []
    for claim in select_claims(left.get("claims", chosen)):
        used = checkable_model(claim.model or default)
        reads = _reads_of(used, earlier)
        checks.append(Check(claim, used, nodes, observed, reads, every_order))
    settings_of_claims = {
        f"claim {each.claim.name}": fingerprint(each.claim, each.model) for each in checks
    }
    if jobs != 1 or scheduler is not None:
        _check_portable(checks)
    folder = None
    if out is not None:
        uses = {check.claim.name for check in checks if not check.own}
        uses |= {"own claims" for each in checks if each.own and isinstance(each.claim, Claim)}
        stored = settings | settings_of_claims
        folder = RunFolder(out, "verify", stored, ["hypothesis"], defaults=left, uses=uses)

    stages = plan.stages(nodes, observed, examples, seed, plain)
    run = partial(run_pieces, _perform, jobs=jobs, scheduler=scheduler, folder=folder)
    done = 0
    for at, stage in enumerate(stages):
        total = done + sum(len(dict(later.pieces(checks))) for later in stages[at:])
        counted: dict[str, Tally] = defaultdict(Tally)
        pieces = dict(stage.pieces(checks))
        for _, tallies in run(pieces) if pieces else ():
            for name, tally in tallies.items():
                counted[name].add(Tally.from_json(tally))
            done += 1
            if progress:
                progress(done, total)
        for check in checks:
            check.add(stage.kind, stage.size, counted[check.claim.name])
    with redirect_stdout(sys.stderr):
        verdicts = tuple(check.verdict(seed) for check in checks)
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
    model = checkable_model(chosen.model or model)
    if isinstance(chosen, Claim) and twin is None:
        return refute(chosen, model, dag, seed)
    if isinstance(chosen, IdentifiabilityClaim) and twin is not None:
        return refute_by_twins(chosen, model, dag, twin)
    raise InputError("a claim of identifiability takes a twin, and no other claim does")


def _reads_of(model: NoiseModel, earlier: bool) -> int:
    own = model not in MODELS.values()
    if own and model.monotone:
        from proofs_checks.logic.monotony import check_monotone  # z3 is slow to load

        check_monotone(model)
    return DAG if own and earlier else model_reads(model)


def _check_portable(checks: Iterable[Check]) -> None:
    from joblib import wrap_non_picklable_objects

    for check in checks:
        try:
            pickle.dumps(wrap_non_picklable_objects(check))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"{check.claim.name} cannot be sent to a worker ({error}): run it with one job"
            ) from error


def _perform(work: plan.Work) -> object:
    # A graph's answers are many small objects that die with it. Collecting at the usual pace walks
    # over them, and over all that numba has loaded, for a tenth of the run.
    usual = gc.get_threshold()
    gc.set_threshold(50_000, *usual[1:])
    try:
        with redirect_stdout(sys.stderr):  # what a claim prints is no part of the result
            return {name: vars(tally) for name, tally in work().items()}
    finally:
        gc.set_threshold(*usual)
