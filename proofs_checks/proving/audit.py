"""Whether a function is one whose every step the prover can follow.

The prover runs a claim on stand-ins. Most operations that a stand-in cannot imitate raise an
exception, and end in `unknown`. This module refuses the rest, which could differ in silence: a
caught exception, a look at a type or an identity, a memory of earlier runs, and any library that it
does not know. It reads bytecode, so it needs no source.
"""

import builtins
import dis
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from operator import is_
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from lsnmuv.search import Residual
from proofs_checks.language.claim import Claim, Failure
from proofs_checks.language.sets import regressed
from proofs_checks.language.world import H, World, h


class Opaque(BaseException):
    """The prover cannot follow what a claim does. The message says what, as in "opens dag"."""


class Stateful(Opaque):
    """A claim remembers its earlier runs, so that no graph alone settles it."""


class StandIn:
    """The prover's own objects, which guard themselves."""


_BUILTINS = (
    "abs all any bool dict divmod enumerate filter float frozenset int iter len list map max min "
    "next range reversed round set sorted str sum tuple zip"
)
_ITERTOOLS = "chain combinations combinations_with_replacement islice pairwise permutations product"
_TRUSTED = {
    id(each): each
    for each in (
        *(getattr(builtins, name) for name in _BUILTINS.split()),
        *(getattr(itertools, name) for name in _ITERTOOLS.split()),
        *(partial, reduce, h, regressed, Failure, Residual, World),
    )
}
_CONSTANTS = (type(None), type(...), bool, int, float, range, slice)
_REFUSED_STEPS = {
    "PUSH_EXC_INFO": "has a try or a with",
    "IMPORT_NAME": "imports inside the function",
    "LOAD_BUILD_CLASS": "defines a class",
    "MATCH_": "has a match statement",
}
# These lead to an object's insides, a generator's frame or a class's bases, or cut names from text.
_REFUSED_ATTRIBUTES = ("_", "gi_", "cr_", "ag_", "mro", "format", "split", "rsplit", "partition")
_MEMORY_STEPS = ("STORE_GLOBAL", "DELETE_GLOBAL", "STORE_ATTR", "DELETE_ATTR")


class Audit:
    """All that a function can reach. Raises `Opaque` if the prover cannot follow some of it."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.texts: set[str] = set()
        self.builds_text = False  # it may make further texts out of those
        self._seen: dict[int, object] = {}
        self._containers: list[tuple[Any, list[object], str]] = []
        self._visit(function, "its function")

    def check_unchanged(self) -> None:
        """Call it after each run: a list, set or dict is the only memory that is left."""
        for container, before, name in self._containers:
            now = _contents(container)
            if len(now) != len(before) or not all(map(is_, now, before)):
                raise Stateful(f"changes {name}, which outlives the call")

    def _visit(self, value: Any, name: str) -> None:
        kind = type(value)
        if kind in _CONSTANTS or id(value) in _TRUSTED or id(value) in self._seen:
            return
        self._seen[id(value)] = value
        if kind is str:
            self.texts.add(value)
        elif kind is FunctionType:
            self._visit_function(value)
        elif kind in (list, set, dict):
            self._containers.append((value, _contents(value), name))
            self._visit_all(_contents(value), name)
        elif kind in (tuple, frozenset, H, Residual):
            self._visit_all(value, name)
        elif kind is partial:
            self._visit_all([value.func, value.args, value.keywords, vars(value)], name)
        elif kind is Failure:
            self._visit_all(vars(value).values(), name)
        elif kind is Claim:
            self._visit_all([value.check, value.over], name)
        elif not _is_inert(value):
            raise Opaque(f"uses {name}")

    def _visit_all(self, values: Any, name: str) -> None:
        for value in values:
            self._visit(value, name)

    def _visit_function(self, function: FunctionType) -> None:
        code = function.__code__
        reads = _reads(code)
        self.builds_text |= reads.builds_text
        self._visit_all(reads.constants, "a constant of an unusual type")
        defaults = [function.__defaults__, function.__kwdefaults__]
        self._visit_all(defaults, f"a default of {function.__name__}")
        self._visit_all(vars(function).values(), f"an attribute of {function.__name__}")
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                self._visit(cell.cell_contents, f"`{name}`")
            except ValueError:  # it has no value yet, so reading it would raise
                continue
        for name, *attributes in reads.globals:
            value = function.__globals__.get(name, getattr(builtins, name, None))
            while isinstance(value, ModuleType) and attributes:
                name += f".{attributes[0]}"
                value = getattr(value, attributes.pop(0), None)
            self._visit(value, f"`{name}`")


def _is_inert(value: object) -> bool:
    """A stand-in or its method, or an exception class, which can only end a run."""
    if isinstance(value, MethodType):
        return isinstance(value.__self__, StandIn)
    if isinstance(value, type):
        return issubclass(value, Exception) and not any(
            callable(member) or hasattr(member, "__func__")
            for base in value.__mro__
            if base.__module__ != "builtins"
            for member in vars(base).values()
        )
    return isinstance(value, StandIn)


def _contents(container: Any) -> list[object]:
    return [*container, *container.values()] if isinstance(container, dict) else [*container]


@dataclass
class _Reads:
    globals: list[tuple[str, ...]]  # each name, with the attributes that are taken of it at once
    constants: list[object]
    builds_text: bool = False


@lru_cache(maxsize=1024)
def _reads(code: CodeType) -> _Reads:
    """What a function and those inside it read. Raises `Opaque` for a step that is refused."""
    reads = _Reads([], [])
    for inner in _nested(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            _check(step, steps[at - 1], code.co_freevars)
            reads.builds_text |= _may_build_text(step)
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                attributes = itertools.takewhile(_takes_attribute, steps[at + 1 :])
                reads.globals.append((step.argval, *(each.argval for each in attributes)))
            elif step.opname.endswith("_CONST") and not isinstance(step.argval, CodeType):
                reads.constants.append(step.argval)
    return reads


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _takes_attribute(step: dis.Instruction) -> bool:
    return step.opname in ("LOAD_ATTR", "LOAD_METHOD")


def _may_build_text(step: dis.Instruction) -> bool:
    if _takes_attribute(step):
        return hasattr("", step.argval) and not hasattr((), step.argval)
    if step.opname == "BINARY_OP":
        return step.argrepr.startswith(("+", "*", "%"))
    return "FORMAT" in step.opname or "SLICE" in step.opname or type(step.argval) is slice


def _check(step: dis.Instruction, previous: dis.Instruction, outside: tuple[str, ...]) -> None:
    for prefix, reason in _REFUSED_STEPS.items():
        if step.opname.startswith(prefix):
            raise Opaque(reason)
    writes_outside = step.opname in ("STORE_DEREF", "DELETE_DEREF") and step.argval in outside
    if writes_outside or step.opname in _MEMORY_STEPS:
        raise Stateful(f"changes `{step.argval}`, which outlives the call")
    if _takes_attribute(step) and step.argval.startswith(_REFUSED_ATTRIBUTES):
        raise Opaque(f"uses `.{step.argval}`")
    if step.opname == "IS_OP":
        plain = previous.opname == "LOAD_CONST" and type(previous.argval) in (bool, type(None))
        # Python 3.14 itself asks whether `all` or `any` is the built-in one.
        if step.is_jump_target or not (plain or previous.opname == "LOAD_COMMON_CONSTANT"):
            raise Opaque("compares with `is` (write ==)")
