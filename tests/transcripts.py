"""Runs the examples of a Markdown page in the current folder, and compares their output.

    python tests/transcripts.py PAGE.md

A `console` block has commands after `$ `, each above its output. A `text` block right after a
`python` block is what that prints. A line of `...` stands for any lines. It needs only the
standard library, so that it can run beside an installed wheel.
"""

import io
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType

BLOCK = re.compile(r"^```(python|console)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.S | re.M)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.M)


def matches(shown, real):
    lines = shown.splitlines()
    pattern = "".join("(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in lines)
    return bool(re.fullmatch(pattern, real))


def outputs(page, with_commands):
    """Each example that shows its output: its source, that output, and the real one."""
    module = sys.modules["manual_page"] = ModuleType("manual_page")
    for language, source, shown in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(source, page.name, "exec"), vars(module))
            if shown:
                yield source, shown, printed.getvalue()
            continue
        for command, output in COMMAND.findall(source) if with_commands else ():
            line = [sys.executable, "-m", *shlex.split(command)]
            real = subprocess.run(line, stdout=subprocess.PIPE, encoding="utf-8", check=True)
            yield command, output, real.stdout


def check(page, with_commands=True):
    for source, shown, real in outputs(page, with_commands):
        assert matches(shown, real), f"{source}\nis shown to print\n{shown}\nbut prints\n{real}"


if __name__ == "__main__":
    check(Path(sys.argv[1]))
