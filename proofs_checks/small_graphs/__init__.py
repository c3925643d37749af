"""Every small latent DAG, as bit masks. Importing this package loads numba."""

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
