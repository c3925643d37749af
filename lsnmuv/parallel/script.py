"""A user's Python file, loaded so that its functions can be sent to workers."""

import runpy
import sys
import traceback
from contextlib import redirect_stdout
from os import PathLike
from pathlib import Path
from typing import Any

from lsnmuv.errors import InputError

# The global that holds the file as it was loaded, for a run's fingerprint.
SOURCE = "__lsnmuv_source__"


def run_script(path: str | PathLike[str], failure: type[InputError] = InputError) -> dict[str, Any]:
    """The names that the file defines. An exception in it is raised as `failure`."""
    file = Path(path)
    if not file.is_file():
        raise InputError(f"cannot read {path}: there is no such file")
    source = file.read_bytes()
    # As for a script, the modules beside it can be imported.
    if (folder := str(file.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        with redirect_stdout(sys.stderr):  # what it prints is no part of a result
            # The file is no importable module, so its functions travel to workers by value.
            return runpy.run_path(str(file), {SOURCE: source}, run_name="lsnmuv_script")
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(file)]
        where = f" ({file.name}, line {lines[-1]})" if lines else ""
        cause = f"{type(error).__name__}: {error}{where}"
        raise failure(f"{path} failed as it was loaded: {cause}") from error
