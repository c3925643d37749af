"""A calibration: for each model, a piece of work at each sample size, and one for its needs."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from os import PathLike
from typing import Any, TypeVar

import numpy as np

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from lsnmuv.parallel import Progress, RunFolder, run_pieces
from lsnmuv.parallel.fingerprint import fingerprint
from lsnmuv.parallel.folder import left_at_default
from lsnmuv.search import METHODS, Answer
from lsnmuv.simulation import Mechanisms, random_graph
from lsnmuv.simulation.mechanisms import Family
from lsnmuv.simulation.model import Model
from lsnmuv.stats.data_tests import DataTests, Regressor, Test
from lsnmuv.stats.table import MIN_ROWS
from oracle import MODELS, NoiseModel, ResidualOracle
from proofs_checks.calibration import needs
from proofs_checks.calibration.checks import CHECKS, NEEDS_CHECKS, SEARCH_CHECKS
from proofs_checks.calibration.result import Calibration
from proofs_checks.calibration.tabulation import Rate
from proofs_checks.calibration.trial import Setup, Trial, model_for
from proofs_checks.functions import COUNTER_MODELS, find_cancellations
from proofs_checks.functions.strategies import GRAMMAR
from proofs_checks.reports.verdict import Counterexample

# Small enough to try many regressions, and estimable about half of the time.
RANDOM_GRAPHS: Mapping[str, Any] = {"variables": 4, "density": 0.5, "causes": 1, "mediators": 1}
SIZES = (250, 1000, 4000)
RECOVERY_SIZES = (*SIZES, 16_000, 64_000)
MAX_ROWS = 1_000_000  # each worker holds a sample, with its spline bases
MAX_MODELS = 100_000  # their graphs are drawn before the work starts

Item = TypeVar("Item")


def calibrate(
    graph: LatentDAG | Model | Counterexample | Callable[[int], LatentDAG] | None = None,
    *,
    checks: Iterable[str] | None = None,
    sizes: Iterable[int] | None = None,
    models: int = 80,
    seed: int = 0,
    mechanisms: Mechanisms | None = None,
    oracles: Iterable[str | NoiseModel] = tuple(MODELS),
    method: str = "paper",
    alpha: float = 0.01,
    regressor: str | Regressor = "spline",
    test: str | Test = "fitted",
    families: Iterable[str | Family] = GRAMMAR,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Test the theory, and the oracle's rules, on samples from random models.

    Args:
        graph: one graph for all models, a counterexample from `verify`, or a function from a seed
            to a graph. By default each model has a random graph of four observed variables, a
            hidden cause and a hidden mediator. Or give `Equations` or a `SampledModel`: the
            models are then samples of that one.
        checks: the names of the checks to run. By default all that apply, but for the slow
            "cancellations" and "scaled-recovery".
        sizes: the numbers of rows. Each model is sampled at each of them. By default 250, 1,000
            and 4,000, and on to 16,000 and 64,000 if "recovery" is the only check.
        models: how many independent models stand behind a rate.
        mechanisms: what their functions and noises are drawn from; by default the paper's.
        oracles: the oracle models to compare with the tests, by name or your own. If you choose
            them, "cancellations" tries their rules in place of the axioms.
        method: the search whose soundness and completeness are measured. Exact recovery is
            counted for it and for "guided".
        alpha, regressor, test: as in `DataTests`.
        families: the curves that "cancellations" tries, as in `find_cancellations`.
        jobs, scheduler: worker processes, or a Dask scheduler. The result is the same.
        out: a folder that keeps finished work, and from which a run resumes.
        progress: called as `progress(done, total)`.
    """
    answers: tuple[Answer, ...] = ()
    if not isinstance(mechanisms, Mechanisms | None):
        raise InputError(f"mechanisms takes a Mechanisms, not {mechanisms!r}")
    functions: Mechanisms | Model = mechanisms or Mechanisms()
    if isinstance(graph, Model):
        if mechanisms:
            raise InputError("a model has its own functions: leave out mechanisms")
        functions, graph = graph, graph.dag
    if isinstance(graph, Counterexample):
        answers = tuple(found.answer for found in graph.answers)
        graph = graph.dag
    one_graph = graph if isinstance(graph, LatentDAG) else None
    choose = partial(_chosen, one_graph=one_graph is not None, has_answers=bool(answers))
    names = choose(checks)
    if "cancellations" in names and isinstance(functions, Model):
        raise InputError("the check 'cancellations' draws its own functions: give the model's dag")
    usual_sizes = RECOVERY_SIZES if names == ["recovery"] else SIZES
    sizes = _listed("sizes", usual_sizes if sizes is None else sizes)
    for n in sizes:
        check_count("a sample size", n, least=MIN_ROWS)
        if n > MAX_ROWS:
            raise InputError(f"a sample size must be at most {MAX_ROWS:,}, not {n:,}")
    check_count("models", models, least=1)
    if models > MAX_MODELS:
        raise InputError(f"models must be at most {MAX_MODELS:,}, not {models:,}")
    check_count("seed", seed, least=0)
    check_choice("method", method, METHODS)
    sizes = sorted(set(map(int, sizes)))

    asked: dict[str, Any] = {"checks": names, "sizes": sizes, "models": models, "seed": seed}
    asked |= {"method": method, "alpha": alpha, "regressor": regressor, "test": test}
    defaults = (calibrate.__kwdefaults__ or {}) | {"checks": choose(None), "sizes": usual_sizes}
    left = left_at_default(out, "calibrate", asked, defaults)
    names, sizes, models, seed, method, alpha, regressor, test = (asked | left).values()

    seeds = np.random.SeedSequence(seed).generate_state(models).tolist()
    dags = [_graph_for(graph, model_seed) for model_seed in seeds]
    # One small sample shows up bad settings before any work is stored.
    probe = model_for(dags[0], functions, seed, MIN_ROWS).first_sample.data
    DataTests(probe, alpha, regressor, test)
    setup = Setup(alpha, regressor, test, method, _noise_models(oracles, dags[0]), answers)

    settings = {
        "graph": to_dagitty(graph) if isinstance(graph, LatentDAG) else None,
        "answers": list(map(str, answers)),
        "checks": names,
        "sizes": sizes,
        "models": int(models),
        "seed": int(seed),
        "mechanisms": {"model": _name(functions)}
        if isinstance(functions, Model)
        else {field.name: _name(getattr(functions, field.name)) for field in fields(functions)},
        "oracles": [model.name for model in setup.oracles],
        "method": method,
        "alpha": alpha,
        "regressor": _name(regressor),
        "test": _name(test),
    }
    beneath: dict[str, Any] = {}
    if "counter-models" in names:
        beneath["counter_models"] = [each.to_dict() for each in COUNTER_MODELS]
    if "cancellations" in names:
        rules = [None] if setup.oracles == tuple(MODELS.values()) else setup.oracles
        search = partial(find_cancellations, _listed("families", families), graph=one_graph)
        searches = [search(rule, seed=seed) for rule in rules]
        beneath["cancellations"] = {
            "against": [rule.name if rule else "axioms" for rule in rules],
            "models": sum(each.models for each in searches),
            "found": [found.to_dict() for each in searches for found in each.found.values()],
        }

    folder = None
    if out is not None:
        # A name does not tell whether a user's function has changed, but what it draws does.
        drawn = hashlib.sha256(f"{dags}{probe.round(6).to_csv()}".encode()).hexdigest()[:12]
        stored = settings | {
            "digest of the graphs and mechanisms": drawn,
            "oracles": [_identity(model) for model in setup.oracles],
            "regressor": fingerprint(regressor),
            "test": fingerprint(test),
        }
        uses = [*names, regressor, test, *([method] if SEARCH_CHECKS.intersection(names) else [])]
        uses += setup.recovering if {"recovery", "scaled-recovery"} & {*names} else ()
        folder = RunFolder(out, "calibrate", stored, ["numpy", "scipy"], defaults=left, uses=uses)

    sampled = sizes if any(CHECKS[name].cases for name in names) else []
    pieces = {
        f"model {number}, {f'n {n}' if n else 'rows needed'}": (dag, model_seed, n)
        for number, (dag, model_seed) in enumerate(zip(dags, seeds, strict=True))
        for n in sampled + [None] * bool(NEEDS_CHECKS.intersection(names))
    }
    work = partial(_run_piece, names, functions, setup)
    done = run_pieces(
        work, pieces, jobs=jobs, scheduler=scheduler, folder=folder, progress=progress
    )
    results = [result for _, result in done]
    if measured := [result for result in results if "n" not in result]:
        beneath["rows_needed"] = needs.rows_needed(measured, one_graph is not None)
    if "scaled-recovery" in names:
        beneath["scaled_recovery"] = needs.scaled_recovery(measured, setup)
    return replace(_gather(settings, [result for result in results if "n" in result]), **beneath)


def _run_piece(
    names: Sequence[str],
    mechanisms: Mechanisms | Model,
    setup: Setup,
    piece: tuple[LatentDAG, int, int | None],
) -> Mapping[str, object]:
    dag, seed, n = piece
    if n is None:
        return needs.measure(dag, mechanisms, seed, setup, "scaled-recovery" in names)
    trial = Trial(dag, mechanisms, seed, n, setup)
    counts = Counter(
        (name, *case) for name in names if (cases := CHECKS[name].cases) for case in cases(trial)
    )
    return {
        "n": n,
        "estimable": dag.is_estimable(),
        "counts": [[*key, count] for key, count in counts.items()],
        "wrong_pairs": trial.wrong_pairs(setup.method) if SEARCH_CHECKS & {*names} else [],
    }


def _gather(settings: Mapping[str, Any], trials: Sequence[Mapping[str, Any]]) -> Calibration:
    tallies: dict[tuple[str, str, str, int, int], dict[int, Counter[str]]]
    tallies = defaultdict(lambda: defaultdict(Counter))
    for number, trial in enumerate(trials):
        own_class = "estimable" if trial["estimable"] else "other"
        for check, case, expected, outcome, count in trial["counts"]:
            graphs = own_class if CHECKS[check].split else "all"
            tallies[check, case, graphs, trial["n"], int(expected)][number][outcome] = count
    keys = sorted(tallies, key=lambda key: (settings["checks"].index(key[0]), key))
    return Calibration(
        settings,
        tuple(Rate.of(key, list(tallies[key].values()), settings["alpha"]) for key in keys),
        tuple(pair for trial in trials for pair in trial["wrong_pairs"]),
    )


def _chosen(checks: Iterable[str] | None, one_graph: bool, has_answers: bool) -> list[str]:
    if checks is None:
        left_out = {"cancellations", "scaled-recovery"}
        left_out |= {"five-queries", "counter-models"} if one_graph else {"rows-needed"}
        left_out |= set() if has_answers else {"counterexample"}
        return [name for name in CHECKS if name not in left_out]
    names = _listed("checks", checks)
    for name in names:
        check_choice("check", name, CHECKS)
    if "counterexample" in names and not has_answers:
        raise InputError("the check 'counterexample' needs one that lists the oracle's answers")
    return [name for name in CHECKS if name in names]


def _graph_for(graph: LatentDAG | Callable[[int], LatentDAG] | None, seed: int) -> LatentDAG:
    if graph is None:
        return random_graph(seed, **RANDOM_GRAPHS).dag
    dag = graph(seed) if callable(graph) else graph
    if not isinstance(dag, LatentDAG):
        raise InputError(
            f"graph takes a LatentDAG or a function that returns one, not {type(dag).__name__}"
        )
    if len(dag.observed) < 2:
        raise InputError("a calibration is about pairs: give a graph with two observed nodes")
    return dag


def _noise_models(oracles: Iterable[str | NoiseModel], dag: LatentDAG) -> tuple[NoiseModel, ...]:
    models = tuple(ResidualOracle(dag, model).model for model in _listed("oracles", oracles))
    if len({model.name for model in models}) < len(models):
        raise InputError("two oracle models have the same name: give each once, with its own")
    return models


def _identity(model: NoiseModel) -> str:
    return model.name if model in MODELS.values() else f"{model.name}: {fingerprint(model.keeps)}"


def _listed(argument: str, items: Iterable[Item]) -> list[Item]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{argument} takes a collection: write [{items!r}]")
    if not (listed := list(items)):
        raise InputError(f"{argument} is empty: give at least one")
    return listed


def _name(choice: object) -> str:
    """A built-in choice, or the name of a user's function."""
    return choice if isinstance(choice, str) else getattr(choice, "__name__", type(choice).__name__)
