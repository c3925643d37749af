"""Every small latent DAG, as bit masks, and random larger ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from proofs_checks.small_graphs.compiled import Masks
    from proofs_checks.small_graphs.enumeration import (
        all_latent_dags,
        completions,
        lookalike_groups,
        observed_dags,
    )
    from proofs_checks.small_graphs.masks import MaskDAG

__all__ = [
    "MaskDAG",
    "Masks",
    "all_latent_dags",
    "completions",
    "lookalike_groups",
    "observed_dags",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.enumeration"), name)  # numba is slow to load
