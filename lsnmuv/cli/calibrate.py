"""`lsnmuv calibrate`: the oracle against the statistical tests."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from lsnmuv.cli import common
from lsnmuv.cli.common import given, note, refuse, say_json
from lsnmuv.cli.exports import check_destinations
from lsnmuv.cli.panels import panel
from lsnmuv.cli.theory import File, Own
from lsnmuv.errors import InputError

ON_DATA = "The search and its tests"


def _option(metavar: str, text: str, default: object, heading: str = "Options") -> Any:
    return panel(heading)(metavar, f"{text}  [default: {default}]")


def calibrate(
    graph: common.OptionalGraph = None,
    claim: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The counterexample to take from a report of verify."),
    ] = None,
    checks: Annotated[
        str | None,
        _option(
            "NAME,...",
            "noise-sets, lemma-2, proposition-1-true, proposition-1-fitted, lemma-7, "
            "proposition-2-true, proposition-2-fitted, oracle-independent, oracle-dependent, "
            "five-queries, counterexample, soundness, completeness, recovery, "
            "direction-control, oracle-control, counter-models, cancellations, rows-needed, "
            "scaled-recovery.",
            "all that apply, but cancellations and scaled-recovery",
        ),
    ] = None,
    sizes: Annotated[
        str | None,
        _option("N,...", "Sample sizes.", "250,1000,4000; up to 64000 for recovery alone"),
    ] = None,
    models: Annotated[int | None, _option("N", "Independent random models.", 80)] = None,
    seed: common.Seed = 0,
    method: Annotated[
        str | None, _option("NAME", "The search: paper, reference or guided.", "paper", ON_DATA)
    ] = None,
    alpha: Annotated[float | None, _option("P", "The level of each test.", 0.01, ON_DATA)] = None,
    regressor: Annotated[
        str | None, _option("NAME", "spline, additive or pygam.", "spline", ON_DATA)
    ] = None,
    test: Annotated[
        str | None, _option("NAME", "fitted, hsic or gamma.", "fitted", ON_DATA)
    ] = None,
    families: Annotated[
        str | None,
        _option(
            "NAME,...",
            "The curves that cancellations tries: power, exponential, logarithm, or any FAMILY.",
            "those three and the paper's four",
        ),
    ] = None,
    model: Annotated[
        str | None,
        _option(
            "NAME",
            "The oracle's model to try: location-scale, additive, regression, or a NoiseModel in "
            "--file.",
            "those three; for cancellations, the axioms",
        ),
    ] = None,
    file: File = None,
    *,
    functions: common.Functions,
    shape: Annotated[common.Given, common.random_graphs(4, density=0.5, causes=1, mediators=1)],
    as_json: common.Json = False,
    plot: common.Plot = None,
    jobs: common.Jobs = None,
    scheduler: common.Scheduler = None,
    out: common.Out = None,
) -> None:
    """Test the theory on simulated data: do real regressions and tests answer as the oracle does?

    Each model has a random graph, or GRAPH, which may also be a counterexample from
    `lsnmuv verify --json`. Exits 1 if a control, or a check with the true functions, fails.

    \b
    Examples:
      lsnmuv calibrate --plot calibration.png
      lsnmuv calibrate --checks counter-models
      lsnmuv calibrate --checks scaled-recovery --only estimable --plot recovery.png
      lsnmuv calibrate 'dag { u [latent] a -> u -> b -> c }' --checks rows-needed
      lsnmuv calibrate --checks cancellations --file mine.py --model mine
      lsnmuv verify sink-test --json | lsnmuv calibrate - --checks counterexample
    """
    from lsnmuv.cli.calibrate_text import say_calibration
    from lsnmuv.files.atomic import write_file
    from lsnmuv.files.drawing import check_figure_path, save_figure
    from lsnmuv.files.graphs.documents import json_text
    from lsnmuv.simulation import random_graph
    from proofs_checks import calibration
    from proofs_checks.calibration.reading import read_subject
    from proofs_checks.calibration.run import RANDOM_GRAPHS

    if plot:
        check_figure_path(plot)
        check_destinations([plot], graph)
    if graph is None:
        refuse("without a report as GRAPH", claim=claim)
    else:
        refuse("to a given GRAPH", **shape)
    if "cancellations" not in (_words(checks) or ()):
        refuse("without --checks cancellations", families=families)
    mine = Own(file, model)
    if file and not mine.has_model:
        raise InputError(f"name a NoiseModel of {file} with --model")
    subject = None if graph is None else read_subject(graph, claim)

    with common.progress_bar("Calibrating") as progress:
        result = calibration.calibrate(
            subject or (lambda seed: random_graph(seed, **{**RANDOM_GRAPHS, **shape}).dag),
            checks=_words(checks),
            seed=seed,
            mechanisms=common.mechanisms_from(**functions),
            **common.workers(jobs, scheduler),
            out=out,
            progress=progress,
            **given(sizes=_numbers(sizes), models=models, method=method),
            **given(oracles=[mine.model] if model else None),
            **given(alpha=alpha, regressor=regressor, test=test, families=_words(families)),
        )

    if out:
        write_file(out / "calibration.json", json_text(result.to_dict()))
    if as_json:
        say_json(result.to_dict())
    else:
        say_calibration(result)
    if plot:
        save_figure(result.draw(), plot)
    for rate in result.unexpected:
        note(f"unexpected: {rate.check}, {rate.case}, is {rate.verdict} at n = {rate.n:,}")
    if result.unexpected:
        raise typer.Exit(1)


def _words(text: str | None) -> list[str] | None:
    return None if text is None else text.replace(",", " ").split()


def _numbers(sizes: str | None) -> list[int] | None:
    try:
        return None if sizes is None else [int(n) for n in _words(sizes) or ()]
    except ValueError:
        raise InputError(f"--sizes takes whole numbers, as in 250,1000, not {sizes!r}") from None
