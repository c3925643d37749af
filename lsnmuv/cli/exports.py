"""The ways in which a command can hand over a graph: printed in a format, saved, or drawn."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli.common import refuse, say_json, say_verbatim
from lsnmuv.cli.panels import OUTPUT
from lsnmuv.errors import InputError, check_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lsnmuv.files.graphs.diagram import AnyGraph

Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="FORMAT",
        help="Print the graph as dagitty, dot, tetrad, gml, graphml, tikz, matrix or json.",
        rich_help_panel=OUTPUT,
    ),
]
Export = Annotated[
    list[Path] | None,
    typer.Option(
        "--export",
        metavar="FILE",
        help="Also save it as .json, .dagitty, .dot, .tetrad, .gml, .graphml, .tex or a .csv "
        "matrix. May be repeated.",
        rich_help_panel=OUTPUT,
    ),
]


@dataclass
class Outputs:
    """What the user asked for, checked before any work so that none is lost."""

    as_json: bool
    format: str | None
    exports: list[Path]
    plot: Path | None

    def check(self, source: str | None) -> None:
        from lsnmuv.files.drawing import check_figure_path
        from lsnmuv.files.graphs.formats import WRITERS, format_of

        if self.format is not None:
            check_choice("format", self.format, WRITERS)
            refuse("together with --format", json=self.as_json and self.format != "json")
        for path in self.exports:
            format_of(path)
        check_destinations(self.exports, source)
        if self.plot:
            check_figure_path(self.plot)

    def deliver(
        self,
        graph: AnyGraph,
        document: Callable[[], dict[str, object]],
        describe: Callable[[], None],
        picture: Callable[[], Figure],
    ) -> None:
        from lsnmuv.files import graph_text, write_graph
        from lsnmuv.files.atomic import write_file
        from lsnmuv.files.drawing import save_figure
        from lsnmuv.files.graphs.documents import json_text
        from lsnmuv.files.graphs.formats import format_of

        # A graph too large to draw is still printed, and a reader that leaves costs no file.
        try:
            for path in self.exports:
                if format_of(path) == "json":
                    write_file(path, json_text(document()))
                else:
                    write_graph(graph, path)
            if self.plot:
                save_figure(picture(), self.plot)
        finally:
            if self.as_json or self.format == "json":
                say_json(document())
            elif self.format:
                say_verbatim(graph_text(graph, self.format))
            else:
                describe()


def check_destinations(paths: Iterable[Path], source: str | None) -> None:
    """Refuse a file that cannot be written, is named twice, or is the input."""
    from lsnmuv.files.atomic import check_writable

    taken = {os.path.realpath(source)} if source and os.path.isfile(source) else set()
    for path in paths:
        check_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is also the input or another output: choose another name")
        taken.add(os.path.realpath(path))
