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
from lsnmuv.parallel.editions import changed_parts, editions_of
from lsnmuv.parallel.first_release import defaults_in

FORMAT = 1


class RunFolder:
    """Start a run in `path`, or resume the one there if it has the same command and settings.

    `settings` holds, as JSON values, all that the results depend on, and nothing else: not the
    number of workers. The versions of Python, lsnmuv and `packages` are stored beside them.
    A mapping from names to versions can tell of packages that are not Python's.

    Two more arguments carry a run over an upgrade. `defaults` is what `left_at_default` returned.
    `uses` names the parts of lsnmuv that the pieces depend on: once one of them has another
    edition, the folder gives its stored pieces and takes no more.
    """

    def __init__(
        self,
        path: str | PathLike[str],
        command: str,
        settings: Mapping[str, object],
        packages: Iterable[str] | Mapping[str, str | None] = (),
        *,
        defaults: Mapping[str, object] | None = None,
        uses: Iterable[object] = (),
    ) -> None:
        self.path = Path(path)
        versions = installed_versions(packages)
        if isinstance(packages, Mapping):
            versions.update(packages)
        wanted = {
            "format": FORMAT,
            "command": command,
            "settings": _as_json(dict(settings)),
            "versions": versions,
            "defaults": _as_json(dict(defaults or {})),
            "editions": editions_of([command, *uses]),
        }
        self._outdated = ""
        if (self.path / "run.json").exists():
            self._resume(read_run(self.path), wanted)
        else:
            self._check_unused()
            self.path.mkdir(parents=True, exist_ok=True)
            self._start(wanted)
        (self.path / "pieces").mkdir(exist_ok=True)

    def check_can_grow(self) -> None:
        """Refuse to add a piece that would not mean the same as the stored ones."""
        if self._outdated:
            raise InputError(
                f"{self.path} is unfinished, and new pieces would not mean the same as its "
                f"{self._count():,} stored ones, which are kept. Finish it with {self._outdated}, "
                "or name another folder to start afresh"
            )

    def __contains__(self, name: str) -> bool:
        return self._file(name).exists()

    def save(self, name: str, result: object) -> None:
        self.check_can_grow()
        piece = {"format": FORMAT, "name": name, "result": result}
        write_file(self._file(name), json.dumps(piece) + "\n")

    def load(self, name: str) -> Any:
        return _read_document(self._file(name), result=object)["result"]

    def _file(self, name: str) -> Path:
        # The digest keeps apart names that differ only in what a file name cannot hold.
        readable = re.sub(r"[^A-Za-z0-9]+", "-", name)[:80]
        digest = hashlib.sha256(name.encode()).hexdigest()[:12]
        return self.path / "pieces" / f"{readable}-{digest}.json"

    def _count(self) -> int:
        return sum(1 for _ in self.path.glob("pieces/[!.]*.json"))

    def _start(self, run: dict[str, Any]) -> None:
        write_file(self.path / "run.json", json.dumps(run, indent=2) + "\n")

    def _check_unused(self) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file: name a folder for the run")
        # A hidden file may be a first run.json that a kill cut short.
        if self.path.exists() and any(self.path.glob("[!.]*")):
            raise InputError(f"{self.path} holds files but no run: name a new or empty folder")

    def _resume(self, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
        if stored["command"] != wanted["command"]:
            raise InputError(
                f"{self.path} holds a run of {stored['command']}, not of {wanted['command']}: "
                "name another folder"
            )
        # A setting that is younger than the folder is in nobody's way while it has its default.
        younger = wanted["defaults"].keys() - stored["settings"].keys()
        settings = {key: value for key, value in wanted["settings"].items() if key not in younger}
        if changes := _differences(stored["settings"], settings):
            raise InputError(
                f"{self.path} was made with other settings ({changes}): "
                "repeat those to resume it, or name another folder"
            )
        changed = ", ".join(changed_parts(stored["editions"], wanted["editions"]))
        if changed and not self._count():
            self._start(wanted)
        elif changed:
            self._outdated = f"lsnmuv {stored['versions'].get('lsnmuv')}, which began it"
            message = (
                f"{self.path} was made by a version of lsnmuv that differs in: {changed}. "
                "Its results stay as they were stored; another folder gives this version's"
            )
            warnings.warn(message, DiscoveryWarning, stacklevel=3)
        elif changes := _differences(stored["versions"], wanted["versions"]):
            message = f"{self.path} was started with other versions ({changes})"
            warnings.warn(message, DiscoveryWarning, stacklevel=3)


def left_at_default(
    out: str | PathLike[str] | None,
    command: str,
    arguments: Mapping[str, object],
    defaults: Mapping[str, object],
) -> dict[str, Any]:
    """The arguments that have their default, as JSON values. Run with what this returns.

    A run in `out` keeps the defaults that it began with, so that the same call means the same run
    after an upgrade.
    """
    left = {
        name: _as_json(defaults[name])
        for name, value in arguments.items()
        if name in defaults and _is_default(value, defaults[name])
    }
    if out is None or not Path(out, "run.json").is_file():
        return left
    run = read_run(Path(out))
    began = run["defaults"] if run["command"] == command else {}
    former = {name: began[name] for name in left if began.get(name, left[name]) != left[name]}
    if former:
        message = f"{out} keeps the defaults that it began with, for: {', '.join(former)}"
        warnings.warn(message, DiscoveryWarning, stacklevel=3)
    return left | former


def _is_default(value: object, default: object) -> bool:
    try:
        return bool(_as_json(value) == _as_json(default))
    except (TypeError, ValueError):  # such as a function of the user's
        return False


def _as_json(value: object) -> Any:
    return json.loads(json.dumps(value, allow_nan=False))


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
    """The `command`, `settings`, `versions`, `defaults` and `editions` of the run in a folder."""
    file = folder / "run.json"
    run = _read_document(file, command=str, settings=dict, versions=dict)
    if "editions" in run:
        return _read_document(file, defaults=dict, editions=dict)
    return run | {"defaults": defaults_in(run["command"], run["settings"]), "editions": {}}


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
