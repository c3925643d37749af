"""Answers from the true graph: W_RI about pairs, and the residual oracle about residuals."""

from oracle.models import MODELS, NoiseModel
from oracle.pairs import Relation, w_ri
from oracle.residual import ResidualOracle

__all__ = ["MODELS", "NoiseModel", "Relation", "ResidualOracle", "w_ri"]
