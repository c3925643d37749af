"""`lsnmuv simulate`: data from the two-level model, and the truth behind it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli import common
from lsnmuv.cli.common import note, refuse, say, say_json, say_verbatim
from lsnmuv.cli.exports import check_destinations
from lsnmuv.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from lsnmuv.graph import LatentDAG

_TRUTHS = ".json, .dagitty, .dot, .tetrad, .gml or .graphml"
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t", "": ","}


def simulate(
    graph: common.OptionalGraph = None,
    rows: Annotated[
        int, typer.Option("--rows", "-n", metavar="N", min=2, help="Rows to draw.")
    ] = 1000,
    seed: common.Seed = 0,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the data as .csv or .tsv, and print the truth."),
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(metavar="FILE", help=f"Save the truth as {_TRUTHS}.")
    ] = None,
    as_json: common.Json = False,
    *,
    functions: common.Functions,
    size: common.RandomGraphs,
) -> None:
    """Draw data for a graph, or for a random one, and give its truth.

    The data are printed as CSV. With --json the truth is printed, and holds the data unless --out
    takes them.

    \b
    Examples:
      lsnmuv simulate --seed 3 --out data.csv --truth truth.json
      lsnmuv simulate 'dag { u [latent] u -> a u -> b a -> c }' -n 500 --noise laplace
    """
    from lsnmuv import simulation
    from lsnmuv.files import graph_text, read_graph
    from lsnmuv.files.atomic import replacing, write_file
    from lsnmuv.files.graphs.documents import json_text
    from lsnmuv.files.graphs.formats import format_of

    mechanisms = common.mechanisms_from(**functions)
    check_destinations(filter(None, (out, truth)), graph)
    if out and out.suffix.lower() not in _DELIMITERS:
        raise InputError(f"--out takes a .csv or .tsv file, not {out}")
    if truth and format_of(truth) in ("tikz", "matrix"):
        raise InputError(f"--truth takes a {_TRUTHS} file, not {truth}")

    if graph is None:
        dag = simulation.random_graph(seed, **size).dag
    else:
        refuse("to a given GRAPH", **size)
        dag = read_graph(graph)
    if not dag.observed:
        raise InputError("every node is hidden, so there are no data: make one observed")
    _check_size(dag, rows, mechanisms.form, in_json=as_json and not out)
    data = simulation.simulate(dag, rows, seed, mechanisms)
    document = {**_truth(dag), "rows": rows, "seed": seed, "mechanisms": asdict(mechanisms)}

    if truth:
        whole = format_of(truth) == "json"
        write_file(truth, json_text(document) if whole else graph_text(dag, format_of(truth)))
    if out:
        with replacing(out) as stream:
            stream.writelines(map(str.encode, _in_blocks(data, _DELIMITERS[out.suffix.lower()])))
    if as_json:
        say_json(document if out else {**document, "data": data.to_numpy().tolist()})
    elif out:
        say(_described(dag))
    else:
        for block in _in_blocks(data, ","):
            say_verbatim(block)
        if graph is None and not truth:
            note(_described(dag))


def _check_size(dag: LatentDAG, rows: int, form: str, in_json: bool) -> None:
    from lsnmuv.files import limits
    from lsnmuv.simulation.limits import check_simulable

    limits.check_projection(dag.count_projected(), bytes_each=700)
    check_simulable(dag, rows, form)
    if in_json:
        cells = rows * len(dag.observed)
        limits.check_size(cells, "cells in JSON", usual=3_000_000, bytes_each=100, mend="use --out")


def _in_blocks(data: pd.DataFrame, delimiter: str) -> Iterator[str]:
    """As text, a table takes ten times its memory."""
    from lsnmuv.files.delimited import csv_text

    yield csv_text([list(data)], delimiter)
    values, step = data.to_numpy(), 1 + 100_000 // data.shape[1]
    for start in range(0, len(values), step):
        rows = values[start : start + step].tolist()
        yield "".join(delimiter.join(map(repr, row)) + "\n" for row in rows)


def _truth(dag: LatentDAG) -> dict[str, object]:
    from lsnmuv.files.graphs.documents import to_document

    return {**to_document(dag), **to_document(dag.project()), "recorded": _recorded(dag)}


def _recorded(dag: LatentDAG) -> list[tuple[str, str]]:
    """The pairs that hidden nodes alone join, as a cause or a mediator: the paper's record."""
    from lsnmuv.files.graphs.diagram import Diagram
    from lsnmuv.graph import ADMG, LatentDAG

    at_hidden = [edge for edge in dag.edges if not dag.hidden.isdisjoint(edge)]
    joined = LatentDAG(at_hidden, dag.hidden, dag.nodes).project_standard()
    pairs = joined.bidirected.union(map(frozenset, joined.directed))
    return Diagram.of(ADMG(dag.observed, frozenset(), pairs)).bidirected


def _described(dag: LatentDAG) -> str:
    from lsnmuv.files.graphs.dagitty import to_dagitty
    from lsnmuv.files.graphs.diagram import Diagram

    def listed(pairs: list[tuple[str, str]], arrow: str) -> str:
        return ", ".join(f"{x} {arrow} {y}" for x, y in pairs) or "none"

    projected = Diagram.of(dag.project())
    return (
        f"Graph: {to_dagitty(dag)}\n"
        f"Directed: {listed(projected.directed, '->')}\n"
        f"Bidirected by record: {listed(_recorded(dag), '<->')}\n"
        f"Bidirected by definition: {listed(projected.bidirected, '<->')}"
    )
