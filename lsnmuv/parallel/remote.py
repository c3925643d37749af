"""What a piece meets on another machine: perhaps another lsnmuv, and none of the user's modules."""

from collections.abc import Callable
from typing import Any

from lsnmuv.errors import InputError
from lsnmuv.parallel.editions import EDITIONS
from lsnmuv.parallel.folder import installed_versions

Outcome = tuple[str, Any]  # why the worker refused the piece, or else "" and the result


def guard_for_this_version() -> Callable[[bytes, bytes], Outcome]:
    """A function for a worker, which takes a pickled function and its pickled argument.

    Each piece is checked, since a worker may join at any time. The guard is a closure that names
    nothing of ours, so it travels by value, and runs before anything of ours is unpickled.
    """
    version, editions = installed_versions(())["lsnmuv"], dict(EDITIONS)

    def guard(function: bytes, task: bytes) -> Any:
        import pickle
        from importlib import import_module, metadata

        try:
            theirs = metadata.version("lsnmuv")
        except metadata.PackageNotFoundError:
            theirs = None
        mend = "install the same version on every machine"
        if theirs != version:
            has = f"lsnmuv {theirs}" if theirs else "no lsnmuv"
            return f"a worker has {has}, but this is lsnmuv {version}: {mend}", None
        try:
            if editions != import_module("lsnmuv.parallel.editions").EDITIONS:
                return f"a worker has another build of lsnmuv {version}: {mend}", None
            return "", pickle.loads(function)(pickle.loads(task))
        except Exception as error:
            # A claim's own error is wrapped in ours.
            cause = error if isinstance(error, ImportError) else error.__cause__
            if not isinstance(cause, ModuleNotFoundError):
                raise
            if (cause.name or "").startswith("lsnmuv"):
                return f"a worker has another build of lsnmuv {version}: {mend}", None
            return (
                f"a worker cannot import {cause.name!r}, as modules are not sent to a cluster: "
                "install it on every worker, or move what you need of it into your own file"
            ), None

    return guard


def unpacked(outcome: Outcome) -> Any:
    refusal, result = outcome
    if refusal:
        raise InputError(refusal)
    return result
