"""What `record.py` stored of each release."""

import json
from pathlib import Path

import pytest

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/names.json"))
# The keys of these objects are part of the result: what a proof rests on, and a claim's own names.
_KEYED_BY_RESULT = (".grounds", ".counterexample.variables", ".counterexample.sets")


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def distinct(cases):
    """Parameters from (label, identity, *values): what two releases share is tested once."""
    first = {}
    for label, identity, *values in cases:
        first.setdefault(json.dumps(identity), pytest.param(*values, id=label[:60]))
    return list(first.values())


def each_entry(name):
    """Run a test on every key of this recording, with its distinct values in all releases."""
    values = {}
    for release in RELEASES:
        for key, value in recorded(release, name).items():
            if value not in values.setdefault(key, []):
                values[key].append(value)
    cases = [pytest.param(*entry, id=entry[0][:60]) for entry in values.items()]
    return pytest.mark.parametrize(("key", "values"), cases)


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def each_file(*names):
    """Run a test on each distinct text that a release stored under one of these names."""
    stored = ((release, recorded(release, "files")) for release in RELEASES)
    cases = (
        (f"{release.name} {name}", files[name], release, name)
        for release, files in stored
        for name in names
        if name in files
    )
    return pytest.mark.parametrize(("release", "name"), distinct(cases))


def restore_files(release, folder):
    for name, text in recorded(release, "files").items():
        (folder / name).write_text(text)


def broken_parameters(then, now):
    """How a call that suited the parameters `then` can fail with those of `now`."""
    old, new = _Signature(then), _Signature(now)
    faults = [
        f"{name} is no longer at position {at + 1}"
        for at, name in enumerate(old.positional)
        if new.positional[at : at + 1] != [name]
    ]
    faults += [f"{name} is gone" for name in old.names - new.names]
    faults += [f"{name} needs a default" for name in new.required - old.required]
    faults += [f"{stars}arguments are gone" for stars in old.open - new.open]
    if "*" in old.open and len(new.positional) > len(old.positional):
        faults.append("a new parameter takes one of the *arguments")
    return faults


class _Signature:
    def __init__(self, text):
        named = [word for word in text.split() if not word.startswith("*")]
        self.positional = text.split("*")[0].replace("=", "").split()
        self.names = {word.rstrip("=") for word in named}
        self.required = {word for word in named if not word.endswith("=")}
        self.open = {"*" * word.count("*") for word in text.split() if word.startswith("*")}
        if "*" in text.split():  # a bare star takes no arguments
            self.open.discard("*")


def broken_keys(then, now):
    """Keys that are gone from an object that is still there, and values of another kind."""
    faults = []
    for path, kinds in then.items():
        if path in now:
            old, new = (set(each.split()) - {"NoneType"} for each in (kinds, now[path]))
            if old and new - old:
                faults.append(f"{path} was {kinds}, is {now[path]}")
        elif not path.endswith("[]"):
            parent = path.rpartition(".")[0]
            if "dict" in now.get(parent, "") and not parent.endswith(_KEYED_BY_RESULT):
                faults.append(f"{path} is gone")
    return faults


def within(now, then):
    """`now` without the keys that are younger than `then`."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: within(now[key], then[key]) for key in now if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(within, now, then))
    return now
