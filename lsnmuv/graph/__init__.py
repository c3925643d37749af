"""Latent DAGs, their unobserved paths, their projections and their forms."""

from lsnmuv.graph.admg import ADMG
from lsnmuv.graph.dag import LatentDAG
from lsnmuv.graph.forms import Form
from lsnmuv.graph.paths import UnobservedPath

__all__ = ["ADMG", "Form", "LatentDAG", "UnobservedPath"]
