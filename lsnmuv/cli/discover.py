"""`lsnmuv discover`: the search, on a table or on an oracle."""

from __future__ import annotations

import csv
import re
import warnings
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lsnmuv.cli import common
from lsnmuv.cli.common import given, progress_bar, refuse, say, say_table, warn
from lsnmuv.cli.exports import Export, Format, Outputs
from lsnmuv.errors import DiscoveryWarning, InputError, check_choice
from lsnmuv.search import METHODS, Knowledge, SearchResult, search

if TYPE_CHECKING:
    import pandas as pd

    from lsnmuv.stats.stability import Stability


def _option(metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, **more)


Text = str | None
Texts = list[str] | None
Count = int | None


def discover(
    table: Annotated[
        Text,
        typer.Argument(metavar="TABLE", help="CSV, TSV, text or .xlsx; - for standard input."),
    ] = None,
    oracle: Annotated[Text, _option("GRAPH", "Ask this graph's oracle in place of data.")] = None,
    model: Annotated[
        Text, _option("NAME", "The oracle's: location-scale (default), additive or regression.")
    ] = None,
    method: Annotated[str, _option("NAME", "guided, paper or reference.")] = "guided",
    alpha: Annotated[float | None, _option("LEVEL", "Of the tests.  [default: 0.01]")] = None,
    stages: Annotated[
        int,
        _option("N", "1 skips the second look at invisible pairs; 3 orients them.", min=1, max=3),
    ] = 2,
    max_set_size: Annotated[
        Count,
        _option("D", "The largest set in which paper and reference seek a sink.  [default: 3]"),
    ] = None,
    budget: Annotated[Count, _option("N", "Pairs of regression sets to try for a pair.")] = None,
    regressor: Annotated[Text, _option("NAME", "spline, additive or pygam.")] = None,
    test: Annotated[Text, _option("NAME", "fitted, hsic or gamma.")] = None,
    forbid: Annotated[Texts, _option("'A->B'", "Rule out this edge. May be repeated.")] = None,
    require: Annotated[
        Texts, _option("'A->B'", "Take this edge as known. May be repeated.")
    ] = None,
    tier: Annotated[Texts, _option("A,B", "Repeat from the earliest tier to the latest.")] = None,
    bootstrap: Annotated[
        Count, _option("N", "Also search N random halves of the rows.", min=1)
    ] = None,
    seed: Annotated[Count, _option("N", "Of the halves.  [default: 0]", min=0)] = None,
    jobs: common.Jobs = None,
    scheduler: common.Scheduler = None,
    out: common.Out = None,
    columns: Annotated[Texts, _option("A,B", "Use these columns only.")] = None,
    exclude: Annotated[Texts, _option("A,B", "Leave these columns out.")] = None,
    missing: Annotated[Texts, _option("CODE", "This also stands for a missing value.")] = None,
    header: Annotated[Count, _option("LINE", "The header's line; 0 for none.", min=0)] = None,
    delimiter: Annotated[Text, _option("NAME", "comma, semicolon, tab, bar or space.")] = None,
    decimal: Annotated[Text, _option("NAME", "point or comma.")] = None,
    encoding: Annotated[Text, _option("NAME", "Of a text file, such as cp1250.")] = None,
    sheet: Annotated[Text, _option("NAME", "Of a workbook.")] = None,
    as_json: common.Json = False,
    format: Format = None,
    export: Export = None,
    plot: common.Plot = None,
) -> None:
    """Find visible edges and invisible pairs in a table, or with an oracle.

    \b
    Examples:
      lsnmuv discover data.csv --exclude time --plot graph.png
      lsnmuv discover data.csv --forbid 'weight->age' --bootstrap 100 --jobs 2
      lsnmuv discover --oracle 'dag { u [latent] u -> a u -> b a -> c }' --method paper
    """
    from lsnmuv.files.drawing import draw

    check_choice("method", method, METHODS)
    if method == "guided":
        refuse("to the guided method, which has no such limit", max_set_size=max_set_size)
    if stages == 1:
        refuse("to Stage 1", budget=budget)
    sharing = given(seed=seed, jobs=jobs, scheduler=scheduler, out=out)
    if bootstrap is None:
        refuse("without --bootstrap", **sharing)
    testing = given(alpha=alpha, regressor=regressor, test=test)
    reading = given(columns=_names(columns), exclude=_names(exclude), missing=missing or None)
    reading |= given(header=header, delimiter=delimiter, decimal=decimal)
    reading |= given(encoding=encoding, sheet=sheet)
    knowledge = Knowledge(
        _edges(forbid), _edges(require), [_names([group]) or [] for group in tier or ()]
    )
    settings: dict[str, Any] = {"method": method, "stages": stages, "budget": budget}
    outputs = Outputs(as_json, format, export or [], plot)
    outputs.check(table or oracle)

    stability = None
    if table is not None and oracle is None:
        from lsnmuv.stats.estimator import LSNMUV

        refuse("without --oracle", model=model)
        data, notes = _read(table, reading)
        testing |= given(num_explanatory_vals=max_set_size)
        estimator = LSNMUV(prior_knowledge=knowledge, **settings, **testing)
        if bootstrap:  # first, so that a bad folder or scheduler costs no search
            with progress_bar("Subsamples") as progress:
                estimator.set_params(progress=progress)
                stability = estimator.bootstrap(
                    data, bootstrap, **sharing | common.workers(jobs, scheduler)
                )
            notes += _failures(stability)
        with progress_bar("Regressions") as progress:
            result = estimator.set_params(progress=progress).fit(data).result_
        result = replace(result, caveats=(*notes, *result.caveats))
        source: dict[str, object] = {"rows": len(data), "alpha": estimator.alpha}
        title = f"{len(data):,} rows, alpha {estimator.alpha}"
    elif oracle is not None and table is None:
        from lsnmuv.files import read_graph
        from oracle import ResidualOracle

        refuse("to an oracle", bootstrap=bootstrap, **testing, **reading)
        tests = ResidualOracle(read_graph(oracle), **given(model=model))
        result = search(tests, knowledge=knowledge, **given(max_set_size=max_set_size, **settings))
        for message in result.warnings:
            warn(message)
        source, title = {"model": tests.model.name}, f"{tests.model.name} oracle"
    else:
        raise InputError("give either a TABLE or --oracle GRAPH, as in: lsnmuv discover data.csv")

    extra = {"projection": "lsnm-uv", "method": method, "stages": stages, **source}
    if stability:
        extra["stability"] = stability.to_dict()
    outputs.deliver(
        result,
        document=lambda: result.to_dict() | extra,
        describe=partial(_describe, result, f"{title}, method {method}", stages, stability),
        picture=partial(draw, result),
    )


def _names(lists: list[str] | None) -> list[str] | None:
    """Names parted by commas. As in CSV, a name in quotes may hold one."""
    if not lists:
        return None
    rows = csv.reader((text.replace("\n", ",") for text in lists), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]


def _edges(texts: list[str] | None) -> list[tuple[str, str]]:
    edges = []
    for text in texts or ():
        parts = [part.strip() for part in re.split("(<->|->|<-)", text)]
        if len(parts) != 3 or not all(parts) or parts[1] == "<->":
            raise InputError(f"{text!r} is not one directed edge: write 'cause->effect', in quotes")
        left, arrow, right = parts
        edges.append((left, right) if arrow == "->" else (right, left))
    return edges


def _read(path: str, options: dict[str, Any]) -> tuple[pd.DataFrame, list[str]]:
    """The table and its warnings. They are printed even if it is refused: they may say why."""
    from lsnmuv.files import read_table

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DiscoveryWarning)
            data = read_table(path, **options)
    finally:
        for warning in caught:
            warn(str(warning.message))
    return data, [str(warning.message) for warning in caught]


def _failures(stability: Stability) -> list[str]:
    if not stability.failures:
        return []
    message = (
        f"the search failed on {len(stability.failures)} of {stability.resamples} subsamples, "
        f"which count as finding nothing: {stability.failures[0]}"
    )
    warn(message)
    return [message]


def _describe(result: SearchResult, title: str, stages: int, stability: Stability | None) -> None:
    from lsnmuv.files.graphs.diagram import Diagram

    def section(heading: str, rows: list[list[object]]) -> None:
        say(f"\n{heading}: {len(rows)}")
        say_table(rows, "  ")

    def evidence(x: str, y: str) -> object:
        return result.evidence.get(frozenset((x, y)), "")

    diagram = Diagram.of(result)
    say(f"{len(result.variables)} variables, {title}, {len(result.trace):,} queries")
    say("In the evidence, (y | x) is the residual of y after a regression on x.")
    edges = [edge for edge in diagram.directed if edge in result.directed]
    section("Visible edges", [[f"{x} -> {y}", evidence(x, y)] for x, y in edges])
    section("Invisible pairs", [[f"{x} <-> {y}", evidence(x, y)] for x, y in diagram.bidirected])
    if stages == 3:
        for heading, arrow, found in (
            ("Ancestors within invisible pairs", "-> ... ->", result.ancestors),
            ("Edges within invisible pairs", "->", result.bow_edges),
        ):
            section(heading, [[f"{x} {arrow} {y}", found[x, y]] for x, y in sorted(found)])
    if stability:
        # What the whole table gave is listed even if no half did.
        shares = {f"{x} -> {y}": 0.0 for x, y in edges}
        shares |= {f"{x} <-> {y}": 0.0 for x, y in diagram.bidirected}
        in_result = set(shares)
        shares |= {f"{x} -> {y}": share for (x, y), share in stability.directed.items()}
        for pair, share in stability.invisible.items():
            shares[" <-> ".join(sorted(pair, key=result.variables.index))] = share
        say(f"\nStability, as the share of {stability.resamples} random halves of the rows:")
        say_table(
            (
                [found, f"{share:4.0%}", "" if found in in_result else "not in the result"]
                for found, share in sorted(shares.items(), key=lambda item: -item[1])
            ),
            "  ",
        )
