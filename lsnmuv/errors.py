"""What lsnmuv raises and warns with."""

from collections.abc import Collection
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message gives the cause and, where there is one, the mend."""


class FitError(RuntimeError):
    """A regression or an independence test failed on the data."""


class DiscoveryWarning(UserWarning):
    """A result was computed, but something limits how far it can be trusted."""


def check_choice(kind: str, name: object, choices: Collection[str]) -> None:
    """Refuse a name that is not among the choices, and list them."""
    if not isinstance(name, str) or name not in choices:
        raise InputError(f"unknown {kind} {name!r}: choose from {', '.join(choices)}")


def check_count(name: str, value: object, least: int) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if not isinstance(value, int | Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
