"""Beneath the oracle: models whose functions cancel a noise that its rule says must stay."""

from proofs_checks.functions.counter_models import COUNTER_MODELS
from proofs_checks.functions.searching import find_cancellations
from proofs_checks.functions.strategies import equations

__all__ = ["COUNTER_MODELS", "equations", "find_cancellations"]
