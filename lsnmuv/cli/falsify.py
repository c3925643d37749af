"""`lsnmuv falsify`: test a graph of one's own against a table."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli import common, table_options
from lsnmuv.cli.common import given, progress_bar, say, say_json, say_wrapped
from lsnmuv.cli.discover_input import read_variables
from lsnmuv.cli.table_options import TABLE_HELP, in_method
from lsnmuv.errors import InputError

if TYPE_CHECKING:
    from lsnmuv.stats.falsification import Falsification


def falsify(
    graph: common.Graph,
    table: Annotated[str, typer.Argument(metavar="TABLE", help=TABLE_HELP)],
    alpha: Annotated[float, in_method("LEVEL", "The level of all the tests together.")] = 0.01,
    regressor: table_options.Regressor = None,
    test: table_options.Test = None,
    missing: table_options.Missing = None,
    drop_repeats: table_options.DropRepeats = False,
    group: table_options.Subjects = None,
    prewhiten: table_options.Prewhiten = False,
    independent_rows: table_options.IndependentRows = False,
    header: table_options.Header = None,
    delimiter: table_options.Delimiter = None,
    decimal: table_options.Decimal = None,
    encoding: table_options.Encoding = None,
    sheet: table_options.Sheet = None,
    as_json: common.Json = False,
) -> None:
    """Test a graph of your own against a table, pair by pair.

    The exit code is 1 if the data contradict it. Only the columns that the graph names are read.

    \b
    Examples:
      lsnmuv falsify 'dag { u [latent] u -> a u -> b a -> c }' data.csv
      lsnmuv falsify model.dagitty visits.csv --group patient --json
    """
    from lsnmuv.files import read_graph
    from lsnmuv.stats import falsification

    if graph == table == "-":
        raise InputError("standard input can hold the graph or the table, but not both")
    dag = read_graph(graph)
    falsification.check_testable(dag, group)
    keeping = given(columns=dag.observed, missing=missing or None, group=group)
    layout = given(header=header, delimiter=delimiter, decimal=decimal)
    layout |= given(encoding=encoding, sheet=sheet)
    try:
        data, notes = read_variables(table, keeping | {"drop_repeats": drop_repeats}, layout, None)
    except InputError as error:
        if any(f"no column {name!r}" in str(error) for name in dag.observed):
            raise InputError(f"{error}\n{falsification.UNMEASURED}") from None
        raise
    with progress_bar("Regressions") as progress:
        found = falsification.falsify(
            dag,
            data,
            alpha,
            groups=None if group is None else data.index.get_level_values(-1),
            prewhiten=prewhiten,
            independent_rows=independent_rows,
            progress=progress,
            **given(regressor=regressor, test=test),
        )
    if as_json:
        say_json(replace(found, warnings=(*notes, *found.warnings)).to_dict())
    else:
        _describe(found)
    raise typer.Exit(1 if found.contradicted else 0)


def _describe(found: Falsification) -> None:
    say(f"{len(found.pairs):,} pairs, {found.rows:,} rows, alpha {found.alpha} over all pairs")
    if found.diagnostics:
        say(f"\nFaults of the table, to mend before you trust the rest: {len(found.diagnostics)}")
        for fault in found.diagnostics:
            say_wrapped(f"{fault.kind}: {fault.message}.", further="      ")
    for verdict in ("contradicted", "open", "agrees"):
        pairs = [pair for pair in found.pairs if pair.verdict == verdict]
        say(f"\n{verdict.capitalize()}: {len(pairs)}")
        for pair in pairs:
            say_wrapped(str(pair), further="      ")
    say()
    say_wrapped(found.summary, indent="")
