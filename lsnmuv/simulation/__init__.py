"""Random graphs and the two-level location-scale model."""

from lsnmuv.simulation.equations import Equations
from lsnmuv.simulation.graphs import RandomGraph, random_graph
from lsnmuv.simulation.mechanisms import FAMILIES, NOISES, Mechanisms
from lsnmuv.simulation.model import SampledModel, simulate
from lsnmuv.simulation.structure import Sample

__all__ = [
    "FAMILIES",
    "NOISES",
    "Equations",
    "Mechanisms",
    "RandomGraph",
    "Sample",
    "SampledModel",
    "random_graph",
    "simulate",
]
