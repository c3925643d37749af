"""What `exists` and `forall` make of the value of their condition, in `verify` and in `prove`."""

import inspect
from collections.abc import Callable, Iterable
from types import FunctionType

from lsnmuv.errors import InputError


class PremiseFails(Exception):
    """Ends an instance that the claim does not speak of, or a value that a quantifier does not."""


def confirms(condition: Callable[..., object], variables: Iterable[object]) -> bool:
    try:
        outcome = condition(*variables)
    except PremiseFails:
        return False
    if outcome is None:
        raise InputError("exists needs True or False, not None: write `and` for `implies`")
    return bool(outcome)


def denies(condition: Callable[..., object], variables: Iterable[object]) -> bool:
    try:
        outcome = condition(*variables)
    except PremiseFails:
        return False
    return outcome is not None and not outcome


def arity(condition: Callable[..., object]) -> int:
    """The number of its parameters that have no default."""
    if type(condition) is FunctionType and not hasattr(condition, "__wrapped__"):  # the quick way
        return condition.__code__.co_argcount - len(condition.__defaults__ or ())
    parameters = inspect.signature(condition).parameters.values()
    return sum(each.default is each.empty for each in parameters)
