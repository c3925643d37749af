"""Help that lists a command's options under headings.

An option names its heading as typer's `rich_help_panel`. Typer shows those only through rich,
which is slow to load and reads `[latent]` as markup, so they are printed here as plain text.
"""

from typing import Any

from typer.core import TyperCommand

OUTPUT = "Output"
LONG_JOBS = "Long jobs"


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
