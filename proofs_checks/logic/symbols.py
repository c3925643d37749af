"""Variables and sets that stand for any, and ask a `Tracer` what is true of them.

All variables have one hash, so Python's own sets and dicts compare them with `==`, which asks.
Whatever a symbol cannot imitate ends the path as `Unsure`.
"""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, NoReturn, Self

from lsnmuv.search import Residual
from proofs_checks.logic.formulas import Members, inhabited, listed
from proofs_checks.logic.reach import is_authored, keys_at_hand, reachable
from proofs_checks.logic.tracing import Tracer


class Symbol:
    """Python's default for each of these would answer, and not as the real thing does."""

    _refusal: str

    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer

    def _refuse(self, *_: object) -> NoReturn:
        self._tracer.refuse(self._refusal)

    __eq__: Callable[..., bool] = _refuse
    __hash__: Callable[..., int] = _refuse
    __bool__: Callable[..., bool] = _refuse
    __iter__: Callable[..., Iterator[Any]] = _refuse
    __repr__ = __format__ = __len__ = __getitem__ = __getattr__ = _refuse


class Variable(Symbol):
    """A claim's own variables differ from each other. A `bound` one may be any."""

    _refusal = "reads the name of a variable"

    def __init__(self, tracer: Tracer, number: int, bound: bool = False) -> None:
        super().__init__(tracer)
        self._number, self._bound = number, bound

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What `isinstance` and `match` go by."""
        return str

    def __eq__(self, other: object) -> bool:
        if issubclass(type(other), str):
            self._refuse()
        if isinstance(other, Variable) and other is not self and (self._bound or other._bound):
            return self._tracer.ask("same", *sorted((self._number, other._number), reverse=True))
        return self is other

    def __hash__(self) -> int:
        self._tracer.texts.update(keys_at_hand(sys._getframe(1)))
        return 0

    def __bool__(self) -> bool:
        return True

    def __lt__(self, other: object) -> bool:
        if not isinstance(other, Variable):
            self._refuse()
        first, second = sorted((self._number, other._number))
        if self == other:
            return False
        return self._tracer.ask("before", first, second) == (first == self._number)

    def __le__(self, other: object) -> bool:
        return self == other or self < other


class AnySet(Symbol):
    """A set of variables that cannot be listed."""

    _refusal = "counts or lists a set that may be of any size (write `world.exists`)"

    def __init__(self, tracer: Tracer, members: Members) -> None:
        super().__init__(tracer)
        self._members = members

    def __contains__(self, variable: object) -> bool:
        number = number_of(self._tracer, variable)
        if (known := _plainly_in(number, self._members)) is not None:
            return known
        return self._tracer.ask("member", number, self._members)

    def __bool__(self) -> bool:
        return self._tracer.answer(lambda: inhabited(self._members))

    def __eq__(self, other: object) -> bool:
        return self <= other and self >= other

    def __le__(self, other: object) -> bool:
        return not self._combined("-", other)

    def __ge__(self, other: object) -> bool:
        return not self.__rsub__(other)

    def __lt__(self, other: object) -> bool:
        return self <= other and not self >= other

    def __gt__(self, other: object) -> bool:
        return self >= other and not self <= other

    def __or__(self, other: object) -> "AnySet":
        return self._combined("|", other)

    def __and__(self, other: object) -> "AnySet":
        return self._combined("&", other)

    def __sub__(self, other: object) -> "AnySet":
        return self._combined("-", other)

    def __rsub__(self, other: object) -> "AnySet":
        return self._like(other)._combined("-", self)

    def __xor__(self, other: object) -> "AnySet":
        return (self | other) - (self & other)

    def isdisjoint(self, other: object) -> bool:
        return not self & other

    def copy(self) -> Self:
        return self

    __ror__ = union = __or__
    __rand__ = intersection = __and__
    __rxor__ = symmetric_difference = __xor__
    difference, issubset, issuperset = __sub__, __le__, __ge__

    def _like(self, other: object) -> "AnySet":
        if isinstance(other, AnySet):
            return other
        return AnySet(self._tracer, members_of(self._tracer, other))

    def _combined(self, operator: str, other: object) -> "AnySet":
        return AnySet(self._tracer, (operator, self._members, self._like(other)._members))


def _plainly_in(number: int, members: Members) -> bool | None:
    """What the text of the set settles. That spares the paths on which `Residual` would raise."""
    kind, *parts = members
    if kind == "all" or (kind == "listed" and number in parts):
        return True
    if members == listed() or (kind == "row" and parts[1] == number):
        return False
    return False if kind == "-" and _plainly_in(number, parts[1]) else None


def number_of(tracer: Tracer, variable: object) -> int:
    if not isinstance(variable, Variable):
        tracer.refuse("names a node of its own choosing")
    return variable._number


def members_of(tracer: Tracer, variables: Any) -> Members:
    if isinstance(variables, AnySet):
        return variables._members
    return listed(*(number_of(tracer, each) for each in variables))


def _passing_symbols(kind: type) -> type:
    def new(_: type, items: Any = ()) -> Any:
        return AnySet.copy(items) if isinstance(items, AnySet) else kind(items)

    return type(kind.__name__, (kind,), {"__new__": new})


_SET_TYPES = {kind.__name__: _passing_symbols(kind) for kind in (set, frozenset)}


@contextmanager
def tracing(function: object, also: Iterable[Any] = ()) -> Iterator[Tracer]:
    """A tracer for this function.

    Meanwhile, in its code and in `also`, `set(Z)` gives Z itself, and `hash` and `id` refuse.
    """
    found = reachable(function)
    functions = [each for each in found if type(each) is FunctionType and is_authored(each)]
    spaces = [each.__globals__ for each in (*functions, *also, Residual.__new__)]
    caches = [each for each in found if hasattr(type(each), "cache_clear")]
    # Garbage is collected around each run and never within one, as `keys_at_hand` needs.
    tracer = Tracer(lambda: [gc.collect(0), *(cache.cache_clear() for cache in caches)])
    was_collecting = gc.isenabled()
    builtins = _SET_TYPES | dict.fromkeys(("hash", "id"), lambda _: tracer.refuse("takes a hash"))
    lent = {(id(at), name): at for at in spaces for name in builtins if name not in at}
    try:
        gc.disable()
        for (_, name), space in lent.items():
            space[name] = builtins[name]
        yield tracer
    finally:
        if was_collecting:
            gc.enable()
        for (_, name), space in lent.items():
            space.pop(name, None)
