"""Which noises a residual keeps.

Each rule is an assumption about generic functions. No check on graphs can confirm one; data can
(`lsnmuv calibrate`).
"""

from collections.abc import Callable, Set
from dataclasses import dataclass

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual


@dataclass(frozen=True)
class NoiseModel:
    """A rule for the noises that a residual keeps.

    Set `monotone` only if more regressors never add a noise: the search then asks for the largest
    regression sets alone.
    """

    name: str
    keeps: Callable[[LatentDAG, Residual], Set[str]]
    monotone: bool = False


def location_scale(dag: LatentDAG, residual: Residual) -> frozenset[str]:
    """The paper's "there is an h in H".

    All or nothing: dividing by the scale entangles the parents, so with one left out none cancels.
    """
    node, given = residual
    return dag.noise_set(node) if dag.observed_parents(node) <= given else dag.ancestors(node)


def additive(dag: LatentDAG, residual: Residual) -> frozenset[str]:
    """CAM-UV: each parent that is regressed on cancels, whatever happens to the others."""
    node, given = residual
    return dag.noise_set(node) | dag.ancestors(*(dag.observed_parents(node) - given))


def regression(dag: LatentDAG, residual: Residual) -> frozenset[str]:
    """What a consistent fit converges to.

    It uses every regressor that helps to predict, and finds the true functions only if these are
    the parents and the effective noise is independent of them.
    """
    node, given = residual
    used = {other for other in given if not dag.d_separated(node, other, given - {other})}
    parents, noises = dag.observed_parents(node), dag.noise_set(node)
    if used == parents and noises.isdisjoint(dag.ancestors(*parents)):
        return noises
    return dag.ancestors(node, *used)


MODELS = {
    model.name: model
    for model in (
        NoiseModel("location-scale", location_scale, monotone=True),
        NoiseModel("additive", additive, monotone=True),
        NoiseModel("regression", regression),
    )
}
