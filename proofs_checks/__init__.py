"""A model checker and a prover for claims about latent DAGs: the paper's, and your own."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from proofs_checks.language.algorithm import Loop, algorithm
from proofs_checks.language.claim import ClaimError, Failure, claim, iff, implies, premise
from proofs_checks.language.world import World, h
from proofs_checks.reports.verdict import Counterexample, Report, Verdict

if TYPE_CHECKING:
    from proofs_checks.checking.own_search import check_algorithm
    from proofs_checks.checking.runner import check_graph, verify
    from proofs_checks.checking.selection import load_claims, load_model
    from proofs_checks.identification.exploration.run import explore
    from proofs_checks.identification.features import identifiability
    from proofs_checks.identification.one_graph import identify
    from proofs_checks.proving.prover import prove
    from proofs_checks.small_graphs import all_latent_dags
    from proofs_checks.small_graphs.forms import all_forms
    from proofs_checks.small_graphs.strategies import latent_dags

__all__ = [
    "ClaimError",
    "Counterexample",
    "Failure",
    "Loop",
    "Report",
    "Verdict",
    "World",
    "algorithm",
    "all_forms",
    "all_latent_dags",
    "check_algorithm",
    "check_graph",
    "claim",
    "explore",
    "h",
    "identifiability",
    "identify",
    "iff",
    "implies",
    "latent_dags",
    "load_claims",
    "load_model",
    "premise",
    "prove",
    "verify",
]

# These bring in numba, Hypothesis or z3, so they load on first use.
_HOMES = {
    "checking.own_search": ("check_algorithm",),
    "identification.exploration.run": ("explore",),
    "identification.features": ("identifiability",),
    "identification.one_graph": ("identify",),
    "checking.runner": ("check_graph", "verify"),
    "checking.selection": ("load_claims", "load_model"),
    "proving.prover": ("prove",),
    "small_graphs": ("all_latent_dags",),
    "small_graphs.forms": ("all_forms",),
    "small_graphs.strategies": ("latent_dags",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
