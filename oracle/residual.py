"""The residual oracle: residuals are independent when they keep no noise in common."""

from collections.abc import Callable, Set

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer, Residual
from lsnmuv.search.queries import check_query
from oracle.models import MODELS, NoiseModel


class ResidualOracle:
    """Answers a search's queries from the true graph.

    `model` is "location-scale", "additive", "regression", a `NoiseModel`, or a bare function from
    a graph and a residual to the noises that it keeps.
    """

    def __init__(
        self,
        dag: LatentDAG,
        model: str | NoiseModel | Callable[[LatentDAG, Residual], Set[str]] = "location-scale",
    ) -> None:
        if not isinstance(dag, LatentDAG):
            raise InputError(f"an oracle needs a LatentDAG, not {type(dag).__name__}")
        if callable(model):
            model = NoiseModel(getattr(model, "__name__", "custom"), model)
        elif not isinstance(model, NoiseModel):
            check_choice("oracle model", model, MODELS)
            model = MODELS[model]
        self.dag = dag
        self.model = model
        self.monotone = model.monotone
        self.additive = model is MODELS["additive"]
        self.all_or_nothing = model in (MODELS["location-scale"], MODELS["regression"])
        self.variables = dag.observed
        self._observed = frozenset(self.variables)
        self._kept: dict[Residual, frozenset[str]] = {}

    def independent(self, residual: Residual, *others: Residual) -> bool:
        return not self.shared_noise(residual, *others)

    def shared_noise(self, residual: Residual, *others: Residual) -> frozenset[str]:
        """The noises that `residual` has in common with any of `others`."""
        check_query(self._observed, residual, others)
        return self.kept_noise(residual) & frozenset().union(*map(self.kept_noise, others))

    def kept_noise(self, residual: Residual) -> frozenset[str]:
        if residual not in self._kept:
            self._kept[residual] = frozenset(self.model.keeps(self.dag, residual))
        return self._kept[residual]

    def explain(self, residual: Residual, *others: Residual) -> str:
        """The answer in a sentence that names the shared noise."""
        shared = self.shared_noise(residual, *others)
        reason = (
            f"both keep the noise of {', '.join(sorted(shared))}" if shared else "no shared noise"
        )
        return f"{Answer(residual, others, not shared)}: {reason}"
