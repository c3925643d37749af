"""How a function is written among a run's settings, so that a resumed run never mixes two.

A function stands for its source, and for the constants and helpers that it reads. Lists, dicts and
other objects that can change are left out, as are names that the function assigns: a cache or a
counter must not stop a run from resuming.
"""

import dis
import inspect
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from hashlib import sha256
from numbers import Number
from types import CodeType, FunctionType, MethodType

from lsnmuv.parallel.script import SOURCE

_NO_CODE = sha256().hexdigest()


def fingerprint(choice: object) -> str:
    """A name as it is, and for a user's function a text that changes when it is edited."""
    if isinstance(choice, str):
        return choice
    if callable(choice) and (digest := code_digest(choice)) != _NO_CODE:
        return f"{_name(choice)} (source {digest[:8]})"
    return _name(choice)


def code_digest(*functions: object, whole_files: bool = False) -> str:
    """A hash of the user's code within these functions, or of the files that hold it too."""
    return sha256(_code(functions, whole_files).encode(errors="backslashreplace")).hexdigest()


def mentions_lsnmuv(function: object) -> bool:
    """Whether a user's function, or the file that holds it, may call on us."""
    return "lsnmuv" in (_name(function) + _code([function], whole_files=True)).lower()


def _code(functions: Iterable[object], whole_files: bool) -> str:
    seen: dict[int, object] = {}
    parts = [part for function in functions for part in _ingredients(function, seen)]
    if whole_files:
        parts += [line for each in seen.values() for line in _file_lines(each)]
    return "\n".join(parts)


def _name(choice: object) -> str:
    if isinstance(choice, partial):
        return f"{_name(choice.func)} {_stable_repr((choice.args, choice.keywords))}"
    if isinstance(choice, MethodType):  # an estimator's repr holds its parameters
        return f"{_stable_repr(choice.__self__)}.{choice.__name__}"
    return getattr(choice, "__qualname__", None) or _stable_repr(choice)


def _ingredients(value: object, seen: dict[int, object]) -> Iterator[str]:
    if value is None or isinstance(value, Number | str | bytes):
        yield repr(value)
    elif isinstance(value, tuple | frozenset):
        for member in value if isinstance(value, tuple) else sorted(value, key=_stable_repr):
            yield from _ingredients(member, seen)
    elif callable(value) and id(value) not in seen:
        seen[id(value)] = value
        for part in _parts(value):
            yield from _ingredients(part, seen)


def _parts(function: object) -> list[object]:
    if isinstance(function, partial):
        return [function.func, *function.args, *function.keywords.values()]
    if isinstance(function, MethodType):
        return [function.__func__]
    if not isinstance(function, FunctionType):
        if hasattr(function, "__wrapped__"):  # as by functools.cache
            return [function.__wrapped__]
        kind = function if isinstance(function, type) else type(function)
        methods = [member for member in vars(kind).values() if isinstance(member, FunctionType)]
        return [getattr(function, "__name__", kind.__name__), *methods]

    steps = list(_instructions(function.__code__))
    assigned = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    bound = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        if name not in assigned:
            with suppress(ValueError):  # not filled yet
                bound.append(cell.cell_contents)
    if _is_built_in(function):
        return list(filter(callable, bound))  # it may wrap a function of the user's

    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"} - assigned
    found = [function.__globals__.get(name) for name in sorted(read & function.__globals__.keys())]
    return [_source(function), *bound, *(each for each in found if not _imported(each, function))]


def _imported(value: object, reader: FunctionType) -> bool:
    """Code from another module is a matter of package versions."""
    return callable(value) and not isinstance(value, partial) and _module(value) != _module(reader)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _source(function: FunctionType) -> object:
    if SOURCE in function.__globals__:
        return function.__globals__[SOURCE]
    try:
        return inspect.getsource(function.__code__)
    except OSError:  # typed at a prompt
        steps = _instructions(function.__code__)
        return tuple((step.opname, step.argval) for step in steps)


def _file_lines(function: object) -> list[str]:
    if isinstance(function, FunctionType) and not _is_built_in(function):
        with suppress(OSError):  # typed at a prompt
            return inspect.findsource(function)[0]
    return []


def _module(function: object) -> str:
    return str(getattr(function, "__module__", ""))


def _is_built_in(function: FunctionType) -> bool:
    """Our own functions go by name alone, or an upgrade would shut users out of a stored run."""
    return _module(function).startswith(("lsnmuv.", "oracle.", "proofs_checks."))


def _stable_repr(value: object) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))
