"""Help that lists a command's options under headings.

An option names its heading as typer's `rich_help_panel`. Typer shows those only through rich,
which is slow to load and reads `[latent]` as markup, so they are printed here as plain text.
"""

from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand

OUTPUT = "Output"
LONG_JOBS = "Long jobs"


def panel(heading: str) -> Callable[..., Any]:
    """Declares options under this heading of the help: by a placeholder, or by a flag's name."""

    def option(name: str, text: str, **limits: Any) -> Any:
        if name.startswith("--"):
            return typer.Option(name, help=text, rich_help_panel=heading)
        return typer.Option(metavar=name, help=text, rich_help_panel=heading, **limits)

    return option


class CommandWithPanels(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        panels: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                heading = getattr(parameter, "rich_help_panel", None) or usual
                panels.setdefault(heading, []).append(record)
        for heading in sorted(panels, key=lambda name: (name == LONG_JOBS, name == OUTPUT)):
            if panels[heading]:
                with formatter.section(heading):
                    formatter.write_dl(panels[heading])
