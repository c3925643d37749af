"""The folder of a resumable run: `run.json` says what is being run, `pieces/` what is done."""

import hashlib
import json
import platform
import re
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from lsnmuv.errors import DiscoveryWarning, InputError
from lsnmuv.files.atomic import write_file

FORMAT = 1


class RunFolder:
    """Start a run in `path`, or resume the one there if it has the same command and settings.

    `settings` holds, as JSON values, all that the results depend on, and nothing else: not the
    number of workers. The versions of Python, lsnmuv and `packages` are stored beside them.
    A mapping from names to versions can tell of packages that are not Python's.
    """

    def __init__(
        self,
        path: str | PathLike[str],
        command: str,
        settings: Mapping[str, object],
        packages: Iterable[str] | Mapping[str, str | None] = (),
    ) -> None:
        self.path = Path(path)
        versions = installed_versions(packages)
        if isinstance(packages, Mapping):
            versions.update(packages)
        wanted = {
            "format": FORMAT,
            "command": command,
            "settings": json.loads(json.dumps(dict(settings), allow_nan=False)),
            "versions": versions,
        }
        if (self.path / "run.json").exists():
            self._check_resumable(read_run(self.path), wanted)
        else:
            self._check_unused()
            self.path.mkdir(parents=True, exist_ok=True)
            write_file(self.path / "run.json", json.dumps(wanted, indent=2) + "\n")
        (self.path / "pieces").mkdir(exist_ok=True)

    def __contains__(self, name: str) -> bool:
        return self._file(name).exists()

    def save(self, name: str, result: object) -> None:
        piece = {"format": FORMAT, "name": name, "result": result}
        write_file(self._file(name), json.dumps(piece) + "\n")

    def load(self, name: str) -> Any:
        return _read_document(self._file(name), result=object)["result"]

    def _file(self, name: str) -> Path:
        # The digest keeps apart names that differ only in what a file name cannot hold.
        readable = re.sub(r"[^A-Za-z0-9]+", "-", name)[:80]
        digest = hashlib.sha256(name.encode()).hexdigest()[:12]
        return self.path / "pieces" / f"{readable}-{digest}.json"

    def _check_unused(self) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file: name a folder for the run")
        # A hidden file may be a first run.json that a kill cut short.
        if self.path.exists() and any(self.path.glob("[!.]*")):
            raise InputError(f"{self.path} holds files but no run: name a new or empty folder")

    def _check_resumable(self, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
        if stored["command"] != wanted["command"]:
            raise InputError(
                f"{self.path} holds a run of {stored['command']}, not of {wanted['command']}: "
                "name another folder"
            )
        if changes := _differences(stored["settings"], wanted["settings"]):
            raise InputError(
                f"{self.path} was made with other settings ({changes}): "
                "repeat those to resume it, or name another folder"
            )
        if changes := _differences(stored["versions"], wanted["versions"]):
            message = f"{self.path} was started with other versions ({changes})"
            warnings.warn(message, DiscoveryWarning, stacklevel=3)


def installed_versions(packages: Iterable[str]) -> dict[str, str | None]:
    """The installed versions of Python, lsnmuv and these packages."""
    from importlib import metadata

    found: dict[str, str | None] = {"python": platform.python_version()}
    for package in ["lsnmuv", *packages]:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = None
    return found


def read_run(folder: Path) -> dict[str, Any]:
    """The `command`, `settings` and `versions` of the run in a folder."""
    return _read_document(folder / "run.json", command=str, settings=dict, versions=dict)


def _read_document(file: Path, **fields: type) -> dict[str, Any]:
    try:
        document: dict[str, Any] = json.loads(file.read_bytes())
        number = document["format"]
        if number == FORMAT and not all(isinstance(document[key], fields[key]) for key in fields):
            raise TypeError
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{file} is damaged, or is not lsnmuv's: restore or delete it") from None
    if number != FORMAT:
        raise InputError(f"{file} has format {number!r}, not {FORMAT}: upgrade lsnmuv to read it")
    return document


def _differences(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{key} was {json.dumps(stored.get(key))}, is now {json.dumps(wanted.get(key))}"
        for key in {**stored, **wanted}
        if stored.get(key) != wanted.get(key)
    )
