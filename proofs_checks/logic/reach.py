"""What a user's function can reach: its constants, its helpers, and what they hold."""

import inspect
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

_OURS = ("lsnmuv", "oracle", "proofs_checks")


def reachable(function: object) -> list[Any]:
    """In a fixed order and with repeats, so that two lists show whether anything has changed."""
    found, seen, waiting = [], set(), [function]
    while waiting:
        found.append(value := waiting.pop())
        if id(value) not in seen:
            seen.add(id(value))
            waiting += _parts(value)
    return found


def is_authored(value: object) -> bool:
    """Whether a function or a class belongs to a claim or a rule, and not to a library."""
    module = str(getattr(value, "__module__", ""))
    if module.partition(".")[0] in _OURS:
        return module.startswith(("proofs_checks.claims.", "oracle.models"))
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return module.partition(".")[0] not in sys.stdlib_module_names and "-packages" not in file


def _parts(value: Any) -> Iterable[object]:
    kind = type(value)
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, list | tuple | set | frozenset):
        return value
    if kind is FunctionType:
        return _of_function(value)
    if isinstance(value, CodeType):
        return value.co_consts
    if kind is MethodType:
        return value.__func__, value.__self__
    if kind is partial:
        return value.func, value.args, value.keywords
    if isinstance(value, type):
        return vars(value).values() if is_authored(value) else ()
    if is_authored(kind):
        return kind, getattr(value, "__dict__", None)
    if is_dataclass(value):  # a loop of an algorithm, or another claim
        return [getattr(value, field.name, None) for field in fields(value)]
    # A wrapper, such as that of `lru_cache`, or a built-in method, such as `seen.append`.
    if inspect.isbuiltin(value):
        return [value.__self__]
    return [inspect.getattr_static(value, "__wrapped__", None)] if callable(value) else ()


def _of_function(function: FunctionType) -> Iterator[object]:
    yield from (function.__defaults__, function.__kwdefaults__, vars(function))
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not filled yet
            yield cell.cell_contents
    if is_authored(function):
        yield function.__code__
        yield from map(function.__globals__.get, _names(function.__code__))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
