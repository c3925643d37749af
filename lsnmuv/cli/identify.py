"""`lsnmuv identify`: what can be learned about one graph."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli.common import Graph, Json, Plot, say, say_json, say_table
from lsnmuv.cli.exports import check_destinations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lsnmuv.graph import LatentDAG
    from proofs_checks.identification.one_graph import Identification, PairReport


def identify(
    graph: Graph,
    nodes: Annotated[
        int, typer.Option(metavar="N", help="Seek twins among graphs of up to N nodes; at most 6.")
    ] = 5,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Say what is identifiable about each pair of a latent DAG, and show twins for what is not.

    \b
    Example:
      lsnmuv identify 'dag { u [latent] u -> a u -> c a -> c b -> c }'
    """
    import proofs_checks
    from lsnmuv.files import read_graph
    from lsnmuv.files.drawing import check_figure_path, save_figure

    if plot:
        check_figure_path(plot)
        check_destinations([plot], graph)
    found = proofs_checks.identify(read_graph(graph), nodes)
    if as_json:
        say_json(found.to_dict())
    else:
        _describe(found)
    if plot:
        save_figure(_picture(found), plot)


def _describe(found: Identification) -> None:
    from lsnmuv.files.graphs.dagitty import to_dagitty

    if not found.pairs:
        say("The graph has no pair of observed nodes.")
        return
    twins = dict.fromkeys(
        each.twin for pair in found.pairs for each in pair.open_edges if each.twin
    )
    numbers = {twin: number for number, twin in enumerate(twins, start=1)}
    header = ["pair", "finding", "by", "a regression reaches it"]
    say_table([header, *(row for pair in found.pairs for row in _rows(pair, numbers))])
    if any(pair.open_edges for pair in found.pairs):
        say(f"\n{found.twin_scope} A twin gives the same answer to every query.")
    for twin, number in numbers.items():
        say(f"  twin {number}: {to_dagitty(twin)}")
    if found.dag.project().is_bow_free():
        say("\nThe graph is bow-free. Assuming so makes its whole ADMG identifiable (Theorem 3).")
    else:
        say("\nThe graph has a bow, so Theorem 3 does not apply.")


def _rows(report: PairReport, numbers: dict[LatentDAG, int]) -> Iterator[list[str]]:
    label = ", ".join(report.pair)
    for finding in report.findings:
        by = f"{finding.by}, through {finding.through}" if finding.through else finding.by
        yield [label, str(finding), by, "yes" if finding.regression else "no"]
        label = ""
    for each in report.open_edges:
        verdict = "not identifiable" if each.twin else "undecided"
        by = f"twin {numbers[each.twin]}" if each.twin else "no result, and no twin in scope"
        yield ["", f"{each.cause} -> {each.effect} is {verdict}", by, ""]


def _picture(found: Identification) -> Figure:
    """The graph beside its first twin, or else beside its projection."""
    from lsnmuv.files.drawing import draw_projection, draw_twins

    for pair in found.pairs:
        for each in pair.open_edges:
            if each.twin:
                return draw_twins(found.dag, each.twin, pair.pair)
    return draw_projection(found.dag)
