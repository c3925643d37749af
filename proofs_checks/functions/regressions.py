"""One model's best regressions, as a rule for the noises that a residual keeps."""

from functools import cache

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from lsnmuv.simulation.cancellation import Cancellations
from lsnmuv.simulation.structure import Structure
from oracle import NoiseModel

# A regression may be the true functions, and may ignore a regressor. No model can break these.
UNBREAKABLE = "true-functions", "monotone"


class BestRegressions:
    """A noise is kept if no location-scale regression on the regressors is free of it."""

    def __init__(self, model: Structure) -> None:
        self._dag, self._cancellations = model.dag, Cancellations(model)
        self.rule = NoiseModel("best regressions", self._keeps, monotone=True)
        self.frees = cache(self._frees)

    def _frees(self, residual: Residual, noises: frozenset[str]) -> bool:
        """Whether one regression is free of them all."""
        dag, (node, given) = self._dag, residual
        return (
            (dag.observed_parents(node) <= given and noises.isdisjoint(dag.noise_set(node)))
            or any(self.frees(Residual(node, given - {other}), noises) for other in given)
            or self._cancellations.can_cancel(node, given, noises)
        )

    def _keeps(self, dag: LatentDAG, residual: Residual) -> frozenset[str]:
        noises = dag.ancestors(residual.variable)
        return frozenset(k for k in noises if not self.frees(residual, frozenset([k])))
