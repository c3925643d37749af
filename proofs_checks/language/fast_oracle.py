"""The residual oracle, for the many graphs of an exhaustive stage."""

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from lsnmuv.search.queries import Memory, check_query
from oracle import NoiseModel, ResidualOracle


class _KeptNoise(dict[Residual, frozenset[str]]):
    """Each residual is validated and worked out once."""

    def __init__(self, dag: LatentDAG, model: NoiseModel) -> None:
        self._dag, self._keeps, self._observed = dag, model.keeps, frozenset(dag.observed)

    def __missing__(self, residual: Residual) -> frozenset[str]:
        observed = self._observed
        if not (type(residual) is Residual and residual[0] in observed and residual[1] <= observed):
            check_query(observed, residual, [residual])
        kept = self[residual] = frozenset(self._keeps(self._dag, residual))
        return kept


class FastOracle(ResidualOracle):
    """The same answers with less ceremony. Its searches share what they have asked."""

    def __init__(self, dag: LatentDAG, model: NoiseModel) -> None:
        super().__init__(dag, model)
        self._kept = _KeptNoise(dag, model)
        self.kept_noise = self._kept.__getitem__  # type: ignore[method-assign, assignment]
        self.shared_memory = Memory()

    def independent(self, residual: Residual, *others: Residual) -> bool:
        kept = self._kept
        for other in others:
            if not kept[residual].isdisjoint(kept[other]):
                return False
        return bool(others) or super().independent(residual)  # which refuses a lone residual
