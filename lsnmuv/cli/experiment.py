"""`lsnmuv experiment`: the paper's simulation study."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli import common
from lsnmuv.errors import InputError, check_choice

if TYPE_CHECKING:
    import pandas as pd

    from lsnmuv.experiment.methods import Method
    from lsnmuv.graph import LatentDAG


def _option(flag: str, metavar: str, text: str, default: object) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        flag, metavar=metavar, help=f"{text}  [default: {default}]"
    )
    return option


_METHODS_HELP = (
    "Any of guided, paper, reference, stage-1, rechecked, oracle, cam-uv, fci and bang, "
    "or FILE.py:FUNCTION for your own."
)
Methods = Annotated[str | None, _option("--methods", "A,B", _METHODS_HELP, "paper,guided")]
Trials = Annotated[int | None, _option("--trials", "N", "Random models to draw.", 400)]
Sizes = Annotated[str | None, _option("--sizes", "N,N", "Sample sizes.", "200,400,600,800,1000")]
Batches = Annotated[int | None, _option("--batches", "N", "Batches for the error bars.", 4)]
Alpha = Annotated[float | None, _option("--alpha", "LEVEL", "The level of every test.", 0.01)]
FirstSeed = Annotated[int | None, _option("--seed", "N", "The seed of the first trial.", 0)]
Runs = Annotated[
    list[Path] | None,
    typer.Option("--from", metavar="DIR", help="Show this finished run. Repeat it to join runs."),
]


def experiment(
    methods: Methods = None,
    trials: Trials = None,
    sizes: Sizes = None,
    batches: Batches = None,
    alpha: Alpha = None,
    seed: FirstSeed = None,
    *,
    graphs: common.RandomGraphs,
    functions: common.Functions,
    jobs: common.Jobs = None,
    scheduler: common.Scheduler = None,
    out: common.Out = None,
    runs: Runs = None,
    plot: common.Plot = None,
    as_json: common.Json = False,
) -> None:
    """Score methods on random graphs, as the paper's study does.

    With --out, the folder gets one row a trial, the summary, and the figures as PNG and PDF.

    \b
    Examples:
      lsnmuv experiment --trials 8 --sizes 200,400 --methods paper,guided --out ours
      lsnmuv experiment --trials 4 --sizes 200 --methods cam-uv,fci --out theirs
      lsnmuv experiment --from ours --from theirs --plot both.png
    """
    from lsnmuv.experiment import Study, draw_study, read_trials, run_study, summarise
    from lsnmuv.files.drawing import check_figure_path, save_figure
    from lsnmuv.simulation.limits import check_simulable

    extent = common.given(trials=trials, sizes=_sizes(sizes), batches=batches, seed=seed)
    settings = extent | graphs | common.given(alpha=alpha)
    if plot:
        check_figure_path(plot)
    if runs:
        running = {"methods": methods, "jobs": jobs, "scheduler": scheduler, "out": out}
        common.refuse("to --from, which runs nothing", **settings, **functions, **running)
        table = read_trials(*runs)
    else:
        study = Study(**settings, mechanisms=common.mechanisms_from(**functions))
        check_simulable(study.graph(0).dag, max(study.sizes), study.mechanisms.form)
        chosen = _methods("paper,guided" if methods is None else methods)
        with common.progress_bar("Fits") as progress:
            table = run_study(
                study, chosen, out=out, progress=progress, **common.workers(jobs, scheduler)
            )

    summary = summarise(table)
    _report(table, summary, as_json)
    if plot:
        save_figure(draw_study(summary), plot)


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _sizes(text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(item) for item in _items(text)]
    except ValueError:
        raise InputError(f"--sizes takes whole numbers such as 200,1000, not {text!r}") from None


def _methods(text: str) -> dict[str, Method]:
    from lsnmuv.experiment import Ceiling
    from lsnmuv.experiment.methods import BUILT_IN

    methods: dict[str, Method] = {}
    for name in _items(text):
        if name == "oracle":
            methods[name] = Ceiling(_ask_oracle)
        elif ":" in name:
            methods[name] = _own_function(*name.rsplit(":", 1))
        else:
            check_choice("method", name, [*BUILT_IN, "oracle", "FILE.py:FUNCTION"])
            methods[name] = name
    return methods


def _ask_oracle(dag: LatentDAG) -> object:
    from lsnmuv.search import search
    from oracle import ResidualOracle

    return search(ResidualOracle(dag), "paper")


def _own_function(file: str, name: str) -> Method:
    from lsnmuv.parallel.script import run_script

    function: Method | None = run_script(file).get(name)
    if not callable(function):
        raise InputError(f"{file} defines no function {name!r}")
    return function


def _report(trials: pd.DataFrame, summary: pd.DataFrame, as_json: bool) -> None:
    failures = trials.loc[trials["failed"], ["method", "n", "seed", "error"]]
    if as_json:
        scores = summary.drop(columns="seconds")
        common.say_json(
            {
                "summary": json.loads(scores.to_json(orient="records")),
                "failures": failures.to_dict("records"),
            }
        )
    else:
        _print_scores(summary)
    for method, rows in summary.groupby("method", sort=False):
        times = ", ".join(f"{row.seconds:.3g} at n = {row.n}" for row in rows.itertuples())
        common.note(f"{method}, median CPU seconds a fit: {times}")
    for method, rows in failures.groupby("method", sort=False):
        first = rows.iloc[0]
        common.warn(
            f"{len(rows)} of {method}'s fits failed and score 0. "
            f"The first, at n = {first['n']} with seed {first['seed']}: {first['error']}"
        )


def _print_scores(summary: pd.DataFrame) -> None:
    from lsnmuv.experiment.metrics import EDGE_KINDS, Score

    counts = ["method", "n", "trials", "failed"]
    lines = [
        [*counts, "directed", "bidirected by record", "by definition"],
        [""] * len(counts) + ["prec rec  F1"] * len(EDGE_KINDS),
    ]
    for row in summary.to_dict("records"):
        scores = [
            " ".join(f"{row[f'{kind}_{measure}']:.2f}" for measure in Score._fields)
            for kind in EDGE_KINDS
        ]
        lines.append([row[name] for name in counts] + scores)
    common.say_table(lines)
