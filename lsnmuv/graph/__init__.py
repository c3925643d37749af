"""Latent DAGs, their unobserved paths and their projections."""

from lsnmuv.graph.admg import ADMG
from lsnmuv.graph.dag import LatentDAG
from lsnmuv.graph.paths import UnobservedPath

__all__ = ["ADMG", "LatentDAG", "UnobservedPath"]
