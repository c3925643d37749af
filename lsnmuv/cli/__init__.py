"""The `lsnmuv` command. Commands import slow libraries when they run, so help comes at once."""

import io
import sys
from typing import Annotated

import typer

from lsnmuv.cli import (
    calibrate,
    discover,
    experiment,
    explore,
    falsify,
    identify,
    project,
    prove,
    simulate,
    verify,
)
from lsnmuv.cli.common import guarded, say
from lsnmuv.cli.panels import CommandWithPanels

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"lsnmuv {version('lsnmuv')}")
        raise typer.Exit


@app.callback()
def _lsnmuv(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Causal discovery with hidden variables under location-scale noise: check the theory, and
    run it on data.

    \b
    Examples:
      lsnmuv verify
      lsnmuv prove proposition-1
      lsnmuv project 'dag { u [latent] u -> a u -> b }'
      lsnmuv discover data.csv
    """


for _command in (
    verify.verify,
    prove.prove,
    project.project,
    discover.discover,
    falsify.falsify,
    identify.identify,
    explore.explore,
    simulate.simulate,
    calibrate.calibrate,
    experiment.experiment,
):
    # Left to itself, the list of commands would cut each summary short.
    _summary = " ".join((_command.__doc__ or "").split("\n\n")[0].split())
    app.command(cls=CommandWithPanels, short_help=_summary)(guarded(_command))


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Files get UTF-8 on every system. A terminal that lacks a letter shows an escape for it.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    app(prog_name="lsnmuv")
