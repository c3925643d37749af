"""Random graphs and the two-level location-scale model."""

from lsnmuv.simulation.graphs import RandomGraph, random_graph
from lsnmuv.simulation.mechanisms import FAMILIES, NOISES, Mechanisms
from lsnmuv.simulation.model import Sample, SampledModel, simulate

__all__ = [
    "FAMILIES",
    "NOISES",
    "Mechanisms",
    "RandomGraph",
    "Sample",
    "SampledModel",
    "random_graph",
    "simulate",
]
