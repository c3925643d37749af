"""Describe the lsnmuv on the path, as JSON values. The recorder and the guard both use this."""

import dis
import inspect
import json
from contextlib import chdir
from importlib import import_module

PACKAGES = ("lsnmuv", "oracle", "proofs_checks")


def describe(module, name):
    """The parameters of a public name and, for a class, of each public member."""
    value = getattr(import_module(module), name)
    found = {f"{module}.{name}": _parameters(value)}
    if inspect.isclass(value):
        for member in sorted(_members(value)):
            found[f"{module}.{name}.{member}"] = _parameters(getattr(value, member, None))
    return found


def _members(kind):
    names = set()
    for base in filter(_is_ours, kind.__mro__):
        names |= vars(base).keys() | inspect.get_annotations(base).keys()
        for method in filter(inspect.isfunction, vars(base).values()):
            steps = dis.get_instructions(method)
            names |= {step.argval for step in steps if step.opname == "STORE_ATTR"}
    inherited = {name for base in kind.__mro__ if not _is_ours(base) for name in vars(base)}
    # scikit-learn writes its set_*_request methods into each subclass.
    return {n for n in names - inherited if not n.startswith("_") and not n.endswith("_request")}


def _is_ours(value):
    return str(getattr(value, "__module__", "")).split(".")[0] in PACKAGES


def _parameters(value):
    """As in "a b= * c= **more", where = marks a default. None for what is not ours to call."""
    if not callable(value) or not _is_ours(value):
        return None
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:  # an exception's are Python's own
        return None
    words = []
    for each in parameters:
        if each.kind is each.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + "=" * (each.default is not each.empty))
    return " ".join(words)


def flags():
    """What each command's flags and arguments take. An argument goes by its position."""
    from typer.main import get_command

    from lsnmuv.cli import app

    group, found = get_command(app), {}
    for name, command in {"lsnmuv": group, **group.commands}.items():
        position = 0
        for each in command.params:
            takes = "nothing" if getattr(each, "is_flag", False) else "a value"
            takes = "values" if each.multiple or each.nargs == -1 else takes
            spellings = [*each.opts, *each.secondary_opts]
            if each.param_type_name == "argument":
                position += 1
                spellings = [f"argument {position}"]
            found |= {f"{name} {flag}": takes + ", required" * each.required for flag in spellings}
    return found


def run(command, folder):
    """Run a command line in a folder."""
    from typer.testing import CliRunner

    from lsnmuv.cli import app

    with chdir(folder):
        return CliRunner().invoke(app, command, catch_exceptions=False)


def printed(command, folder):
    """The JSON that a command prints."""
    result = run(command, folder)
    assert result.exit_code in (0, 1), f"lsnmuv {command}: {result.stderr}"
    return json.loads(result.stdout)


def shape(document):
    """The kinds of value at each path, as in {".claims[].name": "str"}."""
    kinds = {}

    def visit(value, path):
        kinds.setdefault(path, set()).add(type(value).__name__.replace("int", "float"))
        if isinstance(value, dict):
            for key, member in value.items():
                visit(member, f"{path}.{key}")
        elif isinstance(value, list):
            for member in value:
                visit(member, f"{path}[]")

    visit(document, "")
    return {path: " ".join(sorted(found)) for path, found in kinds.items()}
