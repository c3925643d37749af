"""The pages of the site that MkDocs takes from the project: the README, the help, the API."""

import re
from importlib import import_module
from pathlib import Path

from mkdocs.structure.files import File
from typer.testing import CliRunner

from lsnmuv.cli import app

README = Path(__file__).parent.parent / "README.md"


def on_files(files, config):
    pages = {"index.md": overview(), "options.md": options()}
    listed = (page for section in config.nav for page in section.get("Python API", ()))
    pages |= api([Path(page).stem for page in listed])
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown, **_):
    """In a table's code spans, plain Markdown needs a bar escaped, and MkDocs needs it bare."""

    def bare(row):
        return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), row[0])

    return re.sub(r"(?m)^\|.*", bare, markdown)


def overview():
    return re.sub(r'(?<=[("])docs/', "", README.read_text("utf-8"))


def options():
    parts = ["# Options", "What `lsnmuv COMMAND --help` prints."]
    for name in (command.callback.__name__ for command in app.registered_commands):
        shown = CliRunner().invoke(
            app, [name, "--help"], prog_name="lsnmuv", catch_exceptions=False
        )
        parts += [f"## {name}", f"```text\n{shown.output}```"]
    return "\n\n".join(parts)


def api(packages):
    """A page for each package. A name that several export stands under the first."""
    pages, shown = {}, set()
    for package in packages:
        module = import_module(package)
        parts = [f"# {package}", module.__doc__]
        for name in sorted(module.__all__, key=str.lower):
            # Several names load lazily, so the source alone does not tell where they live.
            home = getattr(getattr(module, name), "__module__", "")
            if home.partition(".")[0] not in packages:
                home = package
            if (path := f"{home}.{name}") not in shown:
                shown.add(path)
                parts.append(f"::: {path}")
        pages[f"api/{package}.md"] = "\n\n".join(parts)
    return pages
