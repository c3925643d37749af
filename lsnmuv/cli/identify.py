"""`lsnmuv identify`: what can be learned about one graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli.common import Graph, Json, Plot, say, say_json, say_table, warn
from lsnmuv.cli.exports import check_destinations
from lsnmuv.cli.theory import File, Model, Own, Separations
from lsnmuv.errors import InputError

if TYPE_CHECKING:
    from lsnmuv.graph import LatentDAG
    from proofs_checks.identification.report import Feature, Finding, Identification, PairReport


def identify(
    graph: Graph,
    model: Model = None,
    separations: Separations = False,
    as_json: Json = False,
    plot: Plot = None,
    nodes: Annotated[
        int, typer.Option(metavar="N", help="Has no effect: twins of every size are sought.")
    ] = 5,
    file: File = None,
) -> None:
    """Say which edges, ancestors and hidden paths of a latent DAG are identifiable, and show
    twins for those that are not.

    \b
    Examples:
      lsnmuv identify 'dag { u [latent] u -> a u -> c a -> c b -> c }'
      lsnmuv identify graph.txt --model additive --separations --plot class.png
      lsnmuv identify graph.txt --file mine.py --model mine
    """
    import proofs_checks
    from lsnmuv.files import read_graph
    from lsnmuv.files.drawing import check_figure_path, save_figure

    if plot:
        check_figure_path(plot)
        check_destinations([plot], graph)
    dag, mine = read_graph(graph), Own(file, model)
    if file and not mine.has_model:
        raise InputError(f"name a NoiseModel of {file} with --model")
    found = proofs_checks.identify(dag, nodes, model=mine.model, separations=separations)
    if as_json:
        say_json(found.to_dict())
    else:
        _describe(found)
    for caveat in found.caveats:
        warn(caveat)
    if plot:
        save_figure(found.draw(), plot)


def _describe(found: Identification) -> None:
    from lsnmuv.files.graphs.dagitty import to_dagitty

    if not found.pairs:
        say("The graph has no pair of observed nodes.")
        return
    numbers = {twin: number for number, twin in enumerate(found.twins, start=1)}
    _say_facts([(pair, _edge_facts(pair)) for pair in found.pairs], numbers, found.named_rules)
    further = [(pair, facts) for pair in found.pairs if (facts := _further_facts(pair))]
    if further:
        say("\nMore on ancestors and hidden paths:")
        _say_facts(further, numbers, found.named_rules)
    if numbers:
        also = ", and has the same separations" if found.separations else ""
        say(f"\nA twin gives the same answer to every query under {found.model}{also}.")
    for twin, number in numbers.items():
        say(f"  twin {number}: {to_dagitty(twin)}")
    say()
    if found.complete:
        settled = sum(each.value is not None for each in found.features)
        say(f"Of {len(found.features):,} features, {settled:,} are identifiable.")
    if not found.named_rules:
        say(f"The paper's results are not assumed to hold under {found.model}.")
    elif found.dag.project().is_bow_free():
        say("The graph is bow-free. Assuming so makes its whole ADMG identifiable (Theorem 3).")
    else:
        say("The graph has a bow, so Theorem 3 does not apply.")


def _say_facts(
    pairs: Sequence[tuple[PairReport, Sequence[Finding | Feature]]],
    numbers: dict[LatentDAG, int],
    with_fits: bool,
) -> None:
    rows = [["pair", "finding", "by", "a consistent fit finds it"]]
    for report, facts in pairs:
        for at, fact in enumerate(facts):
            rows.append(["" if at else ", ".join(report.pair), *_cells(fact, numbers)])
    say_table(row if with_fits else row[:-1] for row in rows)


def _cells(fact: Finding | Feature, numbers: dict[LatentDAG, int]) -> list[str]:
    if isinstance(fact, tuple) and fact.value is None:
        subject = (
            f"{fact.cause} as an ancestor of {fact.effect}" if fact.kind == "ancestor" else fact
        )
        by = f"twin {numbers[fact.twin]}" if fact.twin else "no rule"
        return [f"{subject} is {fact.verdict}", by, ""]
    by = f"{fact.by}, through {fact.through}" if fact.through else str(fact.by)
    return [str(fact), by, "yes" if fact.regression else "no"]


def _edge_facts(report: PairReport) -> list[Finding | Feature]:
    left = [each for each in report.features if each.kind == "edge" and each.value is None]
    return [*report.findings, *left]


def _further_facts(report: PairReport) -> list[Feature]:
    """Those that the pair's other rows neither state nor plainly imply."""
    plain = {(each.kind, each.cause, each.effect) for each in report.findings}
    for each in report.features:
        if each.kind == "ancestor" and each.value is False:
            plain.add(("mediator", each.cause, each.effect))
    return [
        each
        for each in report.features
        if each.kind != "edge"
        and each[:3] not in plain
        and each.by not in ("Proposition 1", "acyclicity")
    ]
