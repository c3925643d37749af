"""`lsnmuv project`: what a latent DAG looks like on its observed nodes."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli.common import Graph, Json, Plot, refuse, say, say_table, warn
from lsnmuv.cli.exports import Export, Format, Outputs
from lsnmuv.errors import check_choice

if TYPE_CHECKING:
    from lsnmuv.graph import ADMG, LatentDAG, UnobservedPath

WITNESSES = 200


def project(
    graph: Graph,
    projection: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="lsnm-uv is the paper's; standard is Verma's, for do-calculus."
        ),
    ] = "lsnm-uv",
    witnesses: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, help=f"Find a path for so many pairs.  [default: {WITNESSES}]"
        ),
    ] = None,
    matrix_rows: Annotated[
        str | None,
        typer.Option(metavar="ROLE", help="What the rows of a matrix are: causes or effects."),
    ] = None,
    as_json: Json = False,
    format: Format = None,
    export: Export = None,
    plot: Plot = None,
) -> None:
    """Show a latent DAG's ADMG, noise sets, bows and witness paths.

    \b
    Examples:
      lsnmuv project 'dag { u [latent] u -> a u -> b a -> c }'
      lsnmuv project model.dagitty --projection standard --format dot
    """
    from lsnmuv.files import read_graph
    from lsnmuv.files.drawing import draw_projection
    from lsnmuv.files.graphs.diagram import MEANINGS

    check_choice("projection", projection, MEANINGS)
    if projection == "standard":
        refuse("to the standard projection", witnesses=witnesses)
    outputs = Outputs(as_json, format, export or [], plot)
    outputs.check(graph)
    dag = read_graph(graph, matrix_rows=matrix_rows)
    endings = [path.suffix.lower() for path in export or ()]
    _check_size(dag, projection, noise_sets=format in (None, "json") or ".json" in endings)
    admg = dag.project_standard() if projection == "standard" else dag.project()
    most = WITNESSES if witnesses is None else witnesses
    outputs.deliver(
        admg,
        document=partial(_document, dag, admg, most),
        describe=partial(_describe, dag, admg, most),
        picture=partial(draw_projection, dag, admg),
    )


def _check_size(dag: LatentDAG, projection: str, noise_sets: bool) -> None:
    from lsnmuv.files.limits import check_projection, check_room, check_size

    check_projection(dag.count_projected(projection), bytes_each=550 if noise_sets else 400)
    names, things = 0, "names in the noise sets"
    for node in dag.observed if noise_sets else ():
        names += len(dag.noise_set(node))
        check_room(names, things, bytes_each=30, mend="ask for --format dagitty")
    check_size(names, things, usual=3_000_000)


def _document(dag: LatentDAG, admg: ADMG, most: int) -> dict[str, object]:
    from lsnmuv.files.graphs.diagram import Diagram
    from lsnmuv.files.graphs.documents import to_document

    diagram, bows = Diagram.of(admg), admg.bows
    return {
        **to_document(dag),
        **to_document(admg),
        "bows": [edge for edge in diagram.directed if edge in bows],
        "bow_free": not bows,
        "estimable": dag.is_estimable(),
        "noise_sets": {node: sorted(dag.noise_set(node)) for node in dag.observed},
        "witnesses": [
            {"pair": pair, "kind": path.kind, "path": path.nodes, "edges": path.edges}
            for pair, path in _witnesses(dag, admg, diagram.bidirected, most).items()
        ],
    }


def _describe(dag: LatentDAG, admg: ADMG, most: int) -> None:
    from lsnmuv.files.graphs.diagram import MEANINGS, Diagram

    diagram, bows = Diagram.of(admg), admg.bows
    say(f"Observed: {', '.join(dag.observed) or 'none'}")
    say(f"Hidden: {', '.join(Diagram.of(dag).hidden) or 'none'}")
    say(f"Projection: {admg.projection} ({MEANINGS[admg.projection]})")

    say(f"\nDirected edges: {len(diagram.directed)}")
    say_table(([f"{x} -> {y}", "bow" * ((x, y) in bows)] for x, y in diagram.directed), "  ")
    say(f"\nBidirected edges: {len(diagram.bidirected)}")
    paths = _witnesses(dag, admg, diagram.bidirected, most)
    say_table(([f"{x} <-> {y}", f"{path.kind}: {path}"] for (x, y), path in paths.items()), "  ")
    for x, y in diagram.bidirected[len(paths) :]:
        say(f"  {x} <-> {y}")
    say("\nNoise sets:")
    say_table(([node, ", ".join(sorted(dag.noise_set(node)))] for node in dag.observed), "  ")
    say(f"\nBow-free: {'no' if bows else 'yes'}")
    say(f"Estimable: {'yes' if dag.is_estimable() else 'no'}")


def _witnesses(
    dag: LatentDAG, admg: ADMG, pairs: list[tuple[str, str]], most: int
) -> dict[tuple[str, str], UnobservedPath]:
    """Paths for the first pairs only: all of them together grow with the cube of the nodes."""
    if admg.projection == "standard":
        return {}
    if len(pairs) > most > 0:
        warn(f"only {most:,} of {len(pairs):,} pairs are given a path: raise --witnesses for more")
    return {pair: path for pair in pairs[:most] if (path := dag.unobserved_path(*pair))}
