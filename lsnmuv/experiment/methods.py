"""The methods that a study compares: ours, the baselines, and a user's own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from lsnmuv.errors import InputError, check_choice
from lsnmuv.experiment import baselines
from lsnmuv.graph import LatentDAG
from lsnmuv.parallel.fingerprint import mentions_lsnmuv


@dataclass(frozen=True)
class Ceiling:
    """A method that is shown the true graph in place of the data, as an oracle is."""

    answer: Callable[[LatentDAG], object]


Method = str | Callable[[pd.DataFrame], object] | Ceiling
"""The name of a built-in method, a function of the table, or a `Ceiling`."""


@dataclass(frozen=True)
class _BuiltIn:
    fit: Callable[[pd.DataFrame, float], object]
    # Loads what `fit` needs or says how to get it, and returns the versions of outside packages.
    require: Callable[[], Mapping[str, str]]


_OURS: dict[str, dict[str, Any]] = {
    "guided": {"method": "guided"},
    "paper": {"method": "paper"},
    "reference": {"method": "reference"},
    "stage-1": {"method": "paper", "stages": 1},
    "rechecked": {"method": "paper", "recheck_edges": True},
}


def _fit_ours(name: str, data: pd.DataFrame, alpha: float) -> object:
    from lsnmuv.stats.estimator import LSNMUV

    return LSNMUV(alpha=alpha, **_OURS[name]).fit(data).result_


def _require_ours() -> dict[str, str]:
    import lsnmuv.stats.estimator  # noqa: F401

    return {}


BUILT_IN = {
    **{name: _BuiltIn(partial(_fit_ours, name), _require_ours) for name in _OURS},
    "cam-uv": _BuiltIn(baselines.cam_uv, baselines.require_cam_uv),
    "fci": _BuiltIn(baselines.fci, baselines.require_fci),
    "bang": _BuiltIn(baselines.bang, baselines.require_bang),
}


def by_name(methods: Iterable[Method] | Mapping[str, Method]) -> dict[str, Method]:
    """Check the methods, and give each the name that the results will show."""
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        raise InputError(f"methods takes a list or a dict, not {methods!r}")
    pairs = methods.items() if isinstance(methods, Mapping) else [(_name(m), m) for m in methods]
    named: dict[str, Method] = {}
    for name, method in pairs:
        if not callable(method) and not isinstance(method, Ceiling):
            check_choice("method", method, BUILT_IN)
        if not isinstance(name, str) or not name:
            raise InputError(f"{method!r} needs a name: pass a dict from names to methods")
        if name in named:
            raise InputError(f"two methods are named {name!r}: drop or rename one")
        named[name] = method
    if not named:
        raise InputError("a study needs at least one method")
    return named


def _name(method: Method) -> str:
    function = method.answer if isinstance(method, Ceiling) else method
    return method if isinstance(method, str) else getattr(function, "__name__", "")


def require(method: Method) -> Mapping[str, str]:
    return BUILT_IN[method].require() if isinstance(method, str) else {}


def parts_used(method: Method) -> list[object]:
    """What a run folder watches for change. A user's function may call our estimator."""
    from lsnmuv.stats.estimator import LSNMUV

    if isinstance(method, Ceiling):
        return []
    if not isinstance(method, str):
        return LSNMUV()._parts() if mentions_lsnmuv(method) else []
    return LSNMUV(**_OURS[method])._parts() if method in _OURS else [method]


def apply(method: Method, data: pd.DataFrame, dag: LatentDAG, alpha: float) -> object:
    if isinstance(method, str):
        return BUILT_IN[method].fit(data, alpha)
    return method.answer(dag) if isinstance(method, Ceiling) else method(data)
