"""`lsnmuv discover`: the search, on a table or on an oracle."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lsnmuv.cli import common, table_options
from lsnmuv.cli.common import given, progress_bar, refuse, warn
from lsnmuv.cli.discover_input import (
    check_width,
    edges_in,
    names_in,
    pairs_in,
    read_variables,
    with_file,
)
from lsnmuv.cli.discover_text import advise, describe
from lsnmuv.cli.exports import Export, Format, Outputs, check_destinations
from lsnmuv.cli.panels import OUTPUT, panel
from lsnmuv.cli.table_options import in_data, in_method
from lsnmuv.errors import InputError, check_choice
from lsnmuv.search import METHODS, Knowledge, SearchResult, search

if TYPE_CHECKING:
    import pandas as pd

    from lsnmuv.stats.estimator import LSNMUV
    from lsnmuv.stats.stability import Stability


_knowledge, _output = map(panel, ("Prior knowledge", OUTPUT))
_bootstrap, _oracle = map(panel, ("Bootstrap", "Without data"))

Text = str | None
Texts = list[str] | None
Count = int | None


def discover(
    table: Annotated[Text, typer.Argument(metavar="TABLE", help=table_options.TABLE_HELP)] = None,
    columns: Annotated[Texts, in_data("A,B", "Use these columns only.")] = None,
    exclude: Annotated[Texts, in_data("A,B", "Leave these columns out.")] = None,
    missing: table_options.Missing = None,
    drop_repeats: table_options.DropRepeats = False,
    max_columns: Annotated[Count, in_data("N", "Refuse a wider table.", min=2)] = None,
    group: table_options.Subjects = None,
    prewhiten: table_options.Prewhiten = False,
    independent_rows: table_options.IndependentRows = False,
    forbid: Annotated[Texts, _knowledge("'A->B'", "Rule out this edge. May be repeated.")] = None,
    require: Annotated[
        Texts, _knowledge("'A->B'", "Take this edge as known. May be repeated.")
    ] = None,
    tier: Annotated[
        Texts, _knowledge("A,B", "Repeat from the earliest tier to the latest.")
    ] = None,
    no_link: Annotated[
        Texts, _knowledge("A,B", "Rule out any edge or hidden path among these. May be repeated.")
    ] = None,
    knowledge: Annotated[Path | None, _knowledge("FILE", "A knowledge file of Tetrad.")] = None,
    method: Annotated[str, in_method("NAME", "guided, paper or reference.")] = "guided",
    alpha: Annotated[
        float | None, in_method("LEVEL", "The tests' significance level.  [default: 0.01]")
    ] = None,
    min_support: Annotated[
        float | None, in_method("SHARE", "The support that a finding needs.  [default: 0.9]")
    ] = None,
    stages: Annotated[
        int,
        in_method("N", "1 skips the second look at invisible pairs; 3 orients them.", min=1, max=3),
    ] = 2,
    max_set_size: Annotated[
        Count,
        in_method("D", "The largest set in which paper and reference seek a sink.  [default: 3]"),
    ] = None,
    budget: Annotated[Count, in_method("N", "Pairs of regression sets to try for a pair.")] = None,
    recheck_edges: Annotated[
        bool, in_method("--recheck-edges", "Delete edges that other regression sets explain away.")
    ] = False,
    regressor: table_options.Regressor = None,
    test: table_options.Test = None,
    header: table_options.Header = None,
    delimiter: table_options.Delimiter = None,
    decimal: table_options.Decimal = None,
    encoding: table_options.Encoding = None,
    sheet: table_options.Sheet = None,
    oracle: Annotated[
        Text, _oracle("GRAPH", "Ask this graph's oracle in place of a table.")
    ] = None,
    model: Annotated[
        Text, _oracle("NAME", "The oracle's: location-scale (default), additive or regression.")
    ] = None,
    bootstrap: Annotated[
        Count, _bootstrap("N", "Also search N random halves of the rows.", min=1)
    ] = None,
    seed: Annotated[Count, _bootstrap("N", "Of the halves.  [default: 0]", min=0)] = None,
    jobs: common.Jobs = None,
    scheduler: common.Scheduler = None,
    out: common.Out = None,
    verbose: Annotated[
        bool, _output("--verbose", "Also print each pair's evidence, and the open pairs.")
    ] = False,
    report: Annotated[
        Path | None, _output("FILE", "Also write a web page, with each finding's curves.")
    ] = None,
    plot: common.Plot = None,
    as_json: common.Json = False,
    format: Format = None,
    export: Export = None,
    abstain: Annotated[
        bool, _output("--abstain", "In JSON and graph files, give no edge for an undecided pair.")
    ] = False,
) -> None:
    """Find the edges and hidden paths among a table's columns, or with an oracle.

    \b
    Examples:
      lsnmuv discover data.csv --exclude time --report result.html
      lsnmuv discover data.csv --forbid 'weight->age' --bootstrap 100 --jobs 2
      lsnmuv discover --oracle 'dag { u [latent] u -> a u -> b a -> c }' --method paper
    """
    from lsnmuv.files.drawing import draw

    check_choice("method", method, METHODS)
    if method == "guided":
        refuse("to the guided method, which has no such limit", max_set_size=max_set_size)
    if stages == 1:
        refuse("to Stage 1", budget=budget, recheck_edges=recheck_edges or None)
    sharing = given(seed=seed, jobs=jobs, scheduler=scheduler, out=out)
    if bootstrap is None:
        refuse("without --bootstrap", **sharing)
    testing = given(alpha=alpha, regressor=regressor, test=test, min_support=min_support)
    flags = given(abstain=abstain or None, prewhiten=prewhiten or None)
    flags |= given(independent_rows=independent_rows or None)
    testing |= flags
    if method != "guided":
        refuse(f"to the {method} method, which gives no support", min_support=min_support)
    keeping = given(columns=names_in(columns), exclude=names_in(exclude), missing=missing or None)
    keeping |= given(group=group, drop_repeats=drop_repeats or None)
    layout = given(header=header, delimiter=delimiter, decimal=decimal)
    layout |= given(encoding=encoding, sheet=sheet)
    known = Knowledge(
        edges_in(forbid),
        edges_in(require),
        [names_in([t]) or [] for t in tier or ()],
        pairs_in(no_link),
    )
    settings: dict[str, Any] = {"method": method, "stages": stages, "budget": budget}
    settings |= given(recheck_edges=recheck_edges or None)
    outputs = Outputs(as_json, format, export or [], plot)
    outputs.check(table or oracle)
    as_text = not (as_json or format)
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the report is a web page, so end its name in .html, not {report}")
    for read in filter(None, (table or oracle, knowledge)):
        check_destinations([*outputs.exports, *filter(None, [report])], str(read))

    stability = None
    if table is not None and oracle is None:
        from lsnmuv.stats.estimator import LSNMUV

        refuse("without --oracle", model=model)
        data, notes = read_variables(table, keeping, layout, out)
        check_width(len(data.columns), max_columns)
        known = with_file(known, knowledge, list(data.columns))
        testing |= given(num_explanatory_vals=max_set_size)
        estimator = LSNMUV(prior_knowledge=known, **settings, **testing)
        groups = None if group is None else data.index.get_level_values(-1)
        if bootstrap:  # first, so that a bad folder or scheduler costs no search
            with progress_bar("Subsamples") as progress:
                estimator.set_params(progress=progress)
                stability = estimator.bootstrap(
                    data, bootstrap, groups=groups, **sharing | common.workers(jobs, scheduler)
                )
            notes += _failures(stability)
        result = _fit(estimator, data, groups, as_text)
        result = replace(result, caveats=(*notes, *result.caveats))
        source: dict[str, object] = {"rows": len(data), "alpha": estimator.alpha}
        source |= given(min_support=estimator.min_support if method == "guided" else None)
        source |= given(group=group) | flags
        title = f"{len(data):,} rows, significance level {estimator.alpha}"
    elif oracle is not None and table is None:
        from lsnmuv.files import read_graph
        from oracle import ResidualOracle
        from oracle.limits import check_searchable

        for_tables = testing | keeping | layout
        refuse(
            "to an oracle",
            bootstrap=bootstrap,
            max_columns=max_columns,
            report=report,
            **for_tables,
        )
        tests = ResidualOracle(read_graph(oracle), **given(model=model))
        check_searchable(tests, method)
        known = with_file(known, knowledge, tests.variables)
        result = search(tests, knowledge=known, **given(max_set_size=max_set_size, **settings))
        for message in result.warnings:
            warn(message)
        source, title = {"model": tests.model.name}, f"{tests.model.name} oracle"
    else:
        raise InputError("give either a TABLE or --oracle GRAPH, as in: lsnmuv discover data.csv")

    extra = {"projection": "lsnm-uv", "method": method, "stages": stages, **source}
    extra |= given(recheck_edges=recheck_edges or None)
    if stability:
        extra["stability"] = stability.to_dict()
    shown = _without_leans(result) if abstain else result
    if abstain:  # the evidence and the support still tell how each pair leans
        extra |= {key: shown.to_dict()[key] for key in ("directed", "invisible", "effects")}

    def text() -> None:
        describe(result, f"{title}, method {method}", stages, stability, verbose)
        if table:
            advise(result, verbose, reported=bool(report), resampled=bool(stability))

    try:
        if report and table:
            _write_report(
                report, table, estimator, result, stability, keeping | layout | given(seed=seed)
            )
    finally:  # a report that fails costs no result
        outputs.deliver(
            shown,
            document=lambda: result.to_dict() | extra,
            describe=text,
            picture=partial(draw, result),
        )


def _fit(model: LSNMUV, data: pd.DataFrame, groups: object, as_text: bool) -> SearchResult:
    """The text gives the faults and the undecided pairs itself, so they are no warnings there."""
    from lsnmuv.stats.estimator import undecided_caveats

    with progress_bar("Regressions") as progress, warnings.catch_warnings(record=True) as caught:
        result: SearchResult = model.set_params(progress=progress).fit(data, groups=groups).result_
    in_text = {*(found.message for found in result.diagnostics), *undecided_caveats(result)}
    for message in (str(warning.message) for warning in caught):
        if not (as_text and message in in_text):
            warn(message)
    return result


def _write_report(
    path: Path,
    table: str,
    model: LSNMUV,
    result: SearchResult,
    stability: Stability | None,
    options: dict[str, Any],
) -> None:
    from lsnmuv.files.atomic import write_file
    from lsnmuv.report import report_page

    name = "standard input" if table == "-" else Path(table).name
    write_file(path, report_page(name, model, result, stability, options))


def _without_leans(result: SearchResult) -> SearchResult:
    edges = frozenset(edge for edge in result.directed if frozenset(edge) not in result.undecided)
    effects = {edge: effect for edge, effect in result.effects.items() if edge in edges}
    invisible = result.invisible - result.undecided
    return replace(result, directed=edges, invisible=invisible, effects=effects)


def _failures(stability: Stability) -> list[str]:
    if not stability.failures:
        return []
    message = (
        f"the search failed on {len(stability.failures)} of {stability.resamples} subsamples, "
        f"which count as finding nothing: {stability.failures[0]}"
    )
    warn(message)
    return [message]
