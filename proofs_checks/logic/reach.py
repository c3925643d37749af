"""What a user's function can reach: its constants, its helpers, and what they hold.

Its texts are names to try, and its state must not change.
"""

import gc
import inspect
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from itertools import chain
from numbers import Number
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

_OURS = ("lsnmuv", "oracle", "proofs_checks")
# Buffers and iterators aside, the state of their objects is what the garbage collector sees.
_PLAIN = ("abc", "builtins", "collections", "dataclasses", "enum", "functools", "types", "typing")


def reachable(function: object) -> list[Any]:
    """In a fixed order and with repeats, so that two lists show whether anything has changed."""
    found, seen, waiting = [], set(), [function]
    while waiting:
        found.append(value := waiting.pop())
        if id(value) not in seen:
            seen.add(id(value))
            waiting += _parts(value)
    return found


def texts_of(function: object) -> list[str]:
    return sorted({each for each in reachable(function) if type(each) is str and each})


def is_authored(value: object) -> bool:
    """Whether a function, class or module belongs to a claim or a rule, and not to a library."""
    module = str(getattr(value, "__name__" if type(value) is ModuleType else "__module__", ""))
    if module.partition(".")[0] in _OURS:
        return module.startswith(("proofs_checks.claims.", "oracle.models"))
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return module.partition(".")[0] not in sys.stdlib_module_names and "-packages" not in file


def hides_state(value: object) -> bool:
    """Whether it could change, and `reachable` not show that. Code is trusted not to."""
    kind = type(value)
    if issubclass(kind, Number) or _package(kind) in _OURS:
        return False
    if issubclass(kind, Iterator | bytearray | memoryview):
        return True
    return not (callable(value) or all(map(_is_plain, kind.__mro__)))


def keys_at_hand(frame: FrameType) -> Iterator[str]:
    """The texts in its own sets and dicts, and in any set made since the last garbage collection.

    A look-up shows nothing to a key with another hash, so the table has to be found from outside.
    """
    new = [each for each in gc.get_objects(0) if type(each) in (set, frozenset)]
    own = [x for x in frame.f_locals.values() if issubclass(type(x), set | frozenset | dict)]
    for key in chain(*new, *own):
        yield from (each for each in (key if type(key) is tuple else [key]) if type(each) is str)


def _is_plain(kind: type) -> bool:
    return _package(kind).lstrip("_") in _PLAIN or is_authored(kind)


def _package(code: type | FunctionType) -> str:
    return str(code.__module__).partition(".")[0]  # that of a Cython type need not be a text


def _parts(value: Any) -> Iterable[object]:
    kind = type(value)
    if issubclass(kind, dict):
        return [*value, *value.values(), getattr(value, "__dict__", None)]
    if kind is FunctionType:
        return _of_function(value)
    if kind is CodeType:
        return list(value.co_consts)
    if issubclass(kind, type):
        return [*vars(value).values(), *value.__bases__] if is_authored(value) else ()
    if issubclass(kind, ModuleType | Iterator):
        return ()
    if issubclass(kind, tuple) or (_is_plain(kind) and not hasattr(kind, "cache_clear")):
        hasattr(value, "__dict__")  # it is made on demand, which would pass for a change
        return [kind, *gc.get_referents(value)]
    if is_dataclass(kind):  # a loop of an algorithm, or another claim
        return [getattr(value, field.name, None) for field in fields(kind)]
    return [inspect.getattr_static(value, "__wrapped__", None)] if callable(value) else ()


def _of_function(function: FunctionType) -> Iterator[object]:
    yield vars(function)
    if is_authored(function) or _package(function) in _OURS:
        yield from (function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not filled yet
            yield cell.cell_contents
    if not is_authored(function):
        return
    yield function.__code__
    # Any name in its code may be a global, a module that it imports, or a member of such a module.
    names, spaces = list(_names(function.__code__)), [function.__globals__, sys.modules]
    for space in spaces:
        for value in map(space.get, names):
            yield value
            is_own = type(value) is ModuleType and is_authored(value)
            if is_own and not any(vars(value) is each for each in spaces):
                spaces.append(vars(value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
