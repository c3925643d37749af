"""What the commands share: options, printing, progress and the handling of errors.

Results go to standard output, and all else to standard error. Output is plain text, so a name is
never read as markup, and control characters in it are shown as escapes.
"""

from __future__ import annotations

import json
import os
import re
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lsnmuv.cli.panels import LONG_JOBS, OUTPUT
from lsnmuv.errors import DiscoveryWarning, FitError, InputError

if TYPE_CHECKING:
    from lsnmuv.simulation import Mechanisms

GRAPH_HELP = (
    "A graph file (dagitty, DOT, JSON, Tetrad, GML, GraphML, edge list or matrix), its text, "
    "or - for standard input."
)

Graph = Annotated[str, typer.Argument(metavar="GRAPH", help=GRAPH_HELP, show_default=False)]
OptionalGraph = Annotated[str | None, typer.Argument(metavar="GRAPH", help=GRAPH_HELP)]
Json = Annotated[
    bool, typer.Option("--json", help="Print the result as JSON.", rich_help_panel=OUTPUT)
]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, help="The same seed gives the same result.")
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        metavar="N",
        help="Worker processes.  [default: one a core]",
        rich_help_panel=LONG_JOBS,
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster at this address.",
        rich_help_panel=LONG_JOBS,
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR",
        help="Keep finished work here, and resume from it.",
        rich_help_panel=LONG_JOBS,
    ),
]
Plot = Annotated[
    Path | None,
    typer.Option(
        "--plot",
        metavar="FILE",
        help="Draw the result to a .png, .svg or .pdf file.",
        rich_help_panel=OUTPUT,
    ),
]


class Group:
    """A panel of options that several commands take, each with None for its default.

    A command declares it as one keyword-only parameter, and gets the options that were given.
    """

    def __init__(
        self, panel: str | None = None, /, **options: tuple[type, str, str, object]
    ) -> None:
        """Each option has a type, a placeholder, a help text and the default to show in it."""
        self.parameters = [
            Parameter(
                name,
                Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[
                    kind | None,
                    typer.Option(
                        _flag(name),
                        metavar=metavar,
                        help=f"{text}  [default: {shown}]",
                        rich_help_panel=panel,
                    ),
                ],
            )
            for name, (kind, metavar, text, shown) in options.items()
        ]


def random_graphs(variables: int, density: float, causes: int, mediators: int) -> Group:
    return Group(
        "Random graphs",
        variables=(int, "N", "Observed variables in a random graph.", variables),
        density=(float, "P", "The chance of an edge in a random graph.", density),
        causes=(int, "N", "Hidden common causes in a random graph.", causes),
        mediators=(int, "N", "Hidden mediators in a random graph.", mediators),
        only=(str, "CLASS", "Draw graphs of this class: any, bow-free or estimable.", "any"),
    )


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


_FAMILIES = "rbf, tanh, softplus, log, sine, linear or constant"

Given = dict[str, Any]
RandomGraphs = Annotated[Given, random_graphs(variables=10, density=0.3, causes=2, mediators=2)]
Functions = Annotated[
    Given,
    Group(
        "Functions and noise",
        location=(str, "FAMILY", f"f1, of observed parents: {_FAMILIES}.", "rbf"),
        scale=(str, "FAMILY", f"log g1, of observed parents: {_FAMILIES}.", "tanh"),
        hidden_location=(str, "FAMILY", f"f2, of hidden parents: {_FAMILIES}.", "softplus"),
        hidden_scale=(str, "FAMILY", f"log g2, of hidden parents: {_FAMILIES}.", "log"),
        noise=(str, "LAW", "gaussian, laplace, uniform or skewed.", "gaussian"),
        form=(str, "FORM", "location-scale, additive, linear or interacting.", "location-scale"),
    ),
]


def _spread_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it, with a parameter for each option of a group."""
    groups, parameters = {}, []
    for each in signature(command, eval_str=True).parameters.values():
        if isinstance(group := getattr(each.annotation, "__metadata__", [None])[0], Group):
            groups[each.name] = [member.name for member in group.parameters]
            parameters += group.parameters
        else:
            parameters.append(each.replace(kind=Parameter.KEYWORD_ONLY))

    @wraps(command)
    def run(**options: object) -> None:
        for name, members in groups.items():
            options[name] = given(**{member: options.pop(member) for member in members})
        command(**options)

    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave, as in `random_graph(seed, **given(density=density))`."""
    return {name: value for name, value in options.items() if value is not None}


def workers(jobs: int | None, scheduler: str | None) -> dict[str, Any]:
    """The arguments for a long job: all cores, unless the user says otherwise."""
    return {"jobs": (1 if scheduler else -1) if jobs is None else jobs, "scheduler": scheduler}


def refuse(reason: str, **options: object) -> None:
    """Refuse those of the options that were given: "--hidden-scale does not apply <reason>"."""
    for name, value in options.items():
        if value is not None and value is not False:
            raise InputError(f"{_flag(name)} does not apply {reason}: leave it out")


def mechanisms_from(
    location: str | None = None,
    scale: str | None = None,
    hidden_location: str | None = None,
    hidden_scale: str | None = None,
    noise: str | None = None,
    form: str | None = None,
) -> Mechanisms:
    from lsnmuv.simulation import Mechanisms

    scales = given(scale=scale, hidden_scale=hidden_scale)
    locations = given(location=location, hidden_location=hidden_location)
    if form in ("additive", "linear"):
        refuse(f"to the {form} form, which has no scale", **scales)
    if form == "linear":
        refuse("to the linear form", **locations)
    return Mechanisms(**scales, **locations, **given(noise=noise, form=form))


# Control characters but for the line feed, and the marks that reverse the direction of text.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(text: str = "") -> None:
    """Print part of the result."""
    print(printable(text))


def say_wrapped(text: str, indent: str = "  ", further: str | None = None) -> None:
    """Print a paragraph. `further` indents the lines after its first."""
    say(textwrap.TextWrapper(100, indent, further or indent, break_on_hyphens=False).fill(text))


def say_verbatim(text: str) -> None:
    """Print text for another program to read. Only a terminal sees escapes in it."""
    sys.stdout.write(printable(text) if sys.stdout.isatty() else text)


def say_table(rows: Iterable[Sequence[object]], indent: str = "") -> None:
    for line in table_lines(rows, indent):
        say(line)


def table_lines(rows: Iterable[Sequence[object]], indent: str = "") -> list[str]:
    """The rows, with their columns lined up."""
    from rich.cells import cell_len, set_cell_size

    cells = [[printable(str(cell)).replace("\n", r"\n") for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return [(indent + "  ".join(map(set_cell_size, row, widths))).rstrip() for row in cells]


def say_json(document: Mapping[str, object]) -> None:
    print(json.dumps({"format": 1, **document}, indent=2, allow_nan=False))


def note(text: str) -> None:
    """Print something that is no part of the result, such as a timing."""
    print(printable(text), file=sys.stderr)


def warn(text: str) -> None:
    note(f"warning: {text}")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int | None], None]]:
    """A `progress(done, total)` callback. Its bar shows on a terminal only, and leaves no trace."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(label)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with warnings as plain lines and expected errors as a message and exit code."""
    command = _spread_groups(command)

    @wraps(command)
    def run(*args: object, **kwargs: object) -> None:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", DiscoveryWarning)
                warnings.showwarning = lambda message, *_, **__: warn(str(message))
                try:
                    command(*args, **kwargs)
                finally:
                    sys.stdout.flush()
        except BrokenPipeError:
            # The reader has left, as `head` does. Python flushes once more on its way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(141) from None
        except KeyboardInterrupt:
            note("interrupted")
            raise typer.Exit(130) from None
        except (InputError, FitError, OSError, MemoryError) as error:
            note(f"error: {_cause(error)}")
            raise typer.Exit(2) from None

    return run


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory: ask for fewer rows or variables"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
