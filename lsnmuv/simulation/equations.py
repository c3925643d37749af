"""The two-level model with functions of your own."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.graph import LatentDAG
from lsnmuv.simulation.functions import NodeFunction
from lsnmuv.simulation.mechanisms import Mechanisms, NoiseLaw
from lsnmuv.simulation.model import Model

Functions = Mapping[str, Callable[..., object]]
FIRST_ROWS = 1000


class _GivenLevel(NamedTuple):
    location: NodeFunction
    scale: NodeFunction


class Equations(Model):
    """v = f1(K) + g1(K) * (f2(Q) + g2(Q) * noise), for observed parents K and hidden parents Q.

    Each of `f1`, `g1`, `f2` and `g2` maps nodes to functions on arrays, whose parameters are the
    names of parents. Where none is given, f is 0 and g is 1. `noise` is as in `Mechanisms`.
    Nothing is standardised.
    """

    def __init__(
        self,
        dag: LatentDAG,
        f1: Functions | None = None,
        g1: Functions | None = None,
        f2: Functions | None = None,
        g2: Functions | None = None,
        noise: str | NoiseLaw = "gaussian",
    ) -> None:
        super().__init__(dag, Mechanisms(noise=noise))
        given = {"f1": f1, "g1": g1, "f2": f2, "g2": g2}
        for role, functions in given.items():
            if not isinstance(functions, Mapping | None):
                raise InputError(f"{role} maps nodes to functions, as in {{'y': lambda x: x**2}}")
            for node in functions or ():
                if node not in dag.nodes:
                    raise InputError(f"{role} names {node!r}, but the graph has no such node")

        def function(role: str, node: str) -> NodeFunction:
            kind = "observed" if role.endswith("1") else "hidden"
            parents = dag.observed_parents(node) if kind == "observed" else dag.hidden_parents(node)
            chosen = (given[role] or {}).get(node, _zero if role.startswith("f") else _one)
            return NodeFunction(chosen, f"{role} of {node!r}", parents, f"its {kind} parents")

        for node in dag.topological_order():
            self._levels[node] = (
                _GivenLevel(function("f2", node), function("g2", node)),
                _GivenLevel(function("f1", node), function("g1", node)),
            )
        self.first_sample = self.evaluate(self.draw_noises(FIRST_ROWS, 0, "first noises"))


def _zero() -> float:
    return 0.0


def _one() -> float:
    return 1.0
