"""How a function is written among a run's settings, so that a resumed run never mixes two."""

import inspect
import re
from functools import partial
from hashlib import sha256


def fingerprint(choice: object) -> str:
    """A name as it is, and for a user's function a text that changes when its source is edited."""
    if isinstance(choice, str):
        return choice
    if isinstance(choice, partial):
        return f"{fingerprint(choice.func)} {_stable_repr((choice.args, choice.keywords))}"
    name: str = getattr(choice, "__qualname__", None) or _stable_repr(choice)
    if not callable(choice) or is_built_in(choice):
        return name
    try:
        source = inspect.getsource(choice).encode()
    except (OSError, TypeError):  # typed at a prompt, or compiled
        source = getattr(getattr(choice, "__code__", None), "co_code", b"")
    return f"{name} (source {sha256(source).hexdigest()[:8]})"


def is_built_in(function: object) -> bool:
    """Our own functions go by name alone, or an upgrade would shut users out of a stored run."""
    module = str(getattr(function, "__module__", ""))
    return module.startswith(("lsnmuv.", "oracle.", "proofs_checks."))


def _stable_repr(value: object) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))
