"""`lsnmuv calibrate`: the oracle against the statistical tests."""

from __future__ import annotations

import textwrap
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lsnmuv.cli import common
from lsnmuv.cli.common import given, note, refuse, say, say_json, say_table
from lsnmuv.cli.exports import check_destinations
from lsnmuv.errors import InputError

if TYPE_CHECKING:
    from proofs_checks.calibration import Calibration, Rate

MARKS = {"consistent": "+", "inconsistent": "!", "too little power": "?"}
EXAMPLES = 5


def _option(metavar: str, text: str, default: object) -> Any:
    return typer.Option(metavar=metavar, help=f"{text}  [default: {default}]")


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
            "direction-control, oracle-control.",
            "all that apply",
        ),
    ] = None,
    sizes: Annotated[
        str | None,
        _option("N,...", "Sample sizes.", "250,1000,4000; up to 64000 for recovery alone"),
    ] = None,
    models: Annotated[int | None, _option("N", "Independent random models.", 80)] = None,
    seed: common.Seed = 0,
    method: Annotated[
        str | None, _option("NAME", "The search: paper, reference or guided.", "paper")
    ] = None,
    alpha: Annotated[float | None, _option("P", "The level of each test.", 0.01)] = None,
    regressor: Annotated[
        str | None, _option("NAME", "spline, additive or pygam.", "spline")
    ] = None,
    test: Annotated[str | None, _option("NAME", "fitted, hsic or gamma.", "fitted")] = None,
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
      lsnmuv calibrate --checks recovery --plot recovery.png
      lsnmuv calibrate 'dag { u [latent] u -> a u -> c a -> b b -> c }' --models 40
      lsnmuv verify sink-test --json | lsnmuv calibrate - --checks counterexample
    """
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
    subject = None if graph is None else read_subject(graph, claim)

    with common.progress_bar("Calibrating") as progress:
        result = calibration.calibrate(
            subject or (lambda seed: random_graph(seed, **{**RANDOM_GRAPHS, **shape}).dag),
            checks=None if checks is None else checks.replace(",", " ").split(),
            seed=seed,
            mechanisms=common.mechanisms_from(**functions),
            **common.workers(jobs, scheduler),
            out=out,
            progress=progress,
            **given(sizes=_numbers(sizes), models=models, method=method),
            **given(alpha=alpha, regressor=regressor, test=test),
        )

    if out:
        write_file(out / "calibration.json", json_text(result.to_dict()))
    if as_json:
        say_json(result.to_dict())
    else:
        _say_rates(result)
        _say_wrong_pairs(result)
    if plot:
        save_figure(result.draw(), plot)
    for rate in result.unexpected:
        note(f"unexpected: {rate.check}, {rate.case}, is {rate.verdict} at n = {rate.n:,}")
    if result.unexpected:
        raise typer.Exit(1)


def _numbers(sizes: str | None) -> list[int] | None:
    try:
        return None if sizes is None else [int(n) for n in sizes.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--sizes takes whole numbers, as in 250,1000, not {sizes!r}") from None


def _say_rates(result: Calibration) -> None:
    from proofs_checks.calibration.rates import CONFIDENCE, ENOUGH_AGREEMENT, TOLERANCE
    from proofs_checks.calibration.tabulation import by_check

    settings = result.settings
    sizes = settings["sizes"]
    say(f"{settings['models']:,} models on {settings['graph'] or 'random graphs'}")
    say(f"Rates in percent, with {CONFIDENCE:.0%} intervals over models:")
    allowed = 100 * (settings["alpha"] + TOLERANCE)
    say(f"  !  inconsistent: the interval for cases that contradict lies above {allowed:g}%")
    say(f"  +  consistent: the interval for cases that agree lies above {ENOUGH_AGREEMENT:.0%}")
    say("  ?  too little power to say either")
    for check, lines in by_check(result.rates):
        say(f"\n{check.title}: {check.event}")
        if check.note:
            say(textwrap.indent(textwrap.fill(check.note, 96), "  "))
        rows: list[list[object]] = [
            ["case", "graphs", "predicted", *(f"n = {n:,}" for n in sizes), "at the largest n"]
        ]
        for line in lines:
            cells = {rate.n: _cell(rate) for rate in line}
            last = line[-1]
            verdict = last.verdict if last.n == sizes[-1] else "no such case"
            start = [last.case, last.graphs, 100 * last.predicted]
            rows.append([*start, *(cells.get(n, "") for n in sizes), verdict])
        say_table(rows, indent="  ")
    if empty := [name for name in settings["checks"] if all(r.check != name for r in result.rates)]:
        say(f"\nNo model had a case for {', '.join(empty)}.")


def _cell(rate: Rate) -> str:
    return (
        f"{MARKS[rate.verdict]} {100 * rate.rate:3.0f} ({100 * rate.low:.0f}-{100 * rate.high:.0f})"
    )


def _say_wrong_pairs(result: Calibration) -> None:
    from proofs_checks.calibration.wrong_pairs import CAUSES

    if not result.wrong_pairs:
        return
    sizes = result.settings["sizes"]
    counts = Counter((pair["cause"], pair["n"]) for pair in result.wrong_pairs)
    say(f"\nPairs that the {result.settings['method']} search got wrong, by cause")
    rows = [[cause, *(counts[cause, n] for n in sizes)] for cause in CAUSES]
    if all("too_weak" in pair for pair in result.wrong_pairs):  # a stored run may not say
        weak = Counter(pair["n"] for pair in result.wrong_pairs if pair["too_weak"])
        rows.append(["of all these, too weak to see in the true noises", *(weak[n] for n in sizes)])
    say_table([["cause", *(f"n = {n:,}" for n in sizes)], *rows], indent="  ")

    largest = [pair for pair in result.wrong_pairs if pair["n"] == sizes[-1]]
    kinds = [(pair["graph"], *pair["pair"], pair["found"], pair["cause"]) for pair in largest]
    if largest:
        say(f"\nThe commonest at n = {sizes[-1]:,} (--json lists all)")
    for kind, count in Counter(kinds).most_common(EXAMPLES):
        first = largest[kinds.index(kind)]
        say(f"  {first['graph']}")
        say(
            f"    {' and '.join(first['pair'])}: {first['truth']} was reported as "
            f"{first['found']} in {count} of the models"
        )
        say(f"    {first['cause']}, as with seed {first['seed']}: {first['explanation']}")
