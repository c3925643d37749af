"""Oracles that break one axiom each, on a graph on which the paper's search then goes wrong.

A state that fails an obligation may be one that no run reaches, so SAT cannot refute an algorithm.
The prover runs it on these. Each is location-scale, but for the residuals listed.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle.models import NoiseModel, location_scale

TABLE = "a table"  # the name of an oracle that is known on one graph alone


@dataclass(frozen=True, eq=False)
class _Table:
    """A residual that is not listed keeps what it does on the parents among its regressors."""

    kept: Mapping[Residual, frozenset[str]]

    def __call__(self, dag: LatentDAG, residual: Residual) -> frozenset[str]:
        node, given = residual
        on_parents = Residual(node, given & dag.observed_parents(node))
        return self.kept.get(residual, self.kept.get(on_parents, location_scale(dag, residual)))


def table(kept: Mapping[Residual, frozenset[str]]) -> NoiseModel:
    return NoiseModel(TABLE, _Table(kept))


def _odd(edges: str, kept: Mapping[tuple[str, str], str]) -> tuple[LatentDAG, NoiseModel]:
    """Each letter is a node, and u is hidden."""
    nodes = {*edges} - {" "}
    pairs = [(edge[0], edge[1]) for edge in edges.split()]
    dag = LatentDAG(pairs, nodes & {"u"}, sorted(nodes - {"u"}))
    return dag, table({Residual(i, {*M}): frozenset(kept[i, M]) for i, M in kept})


ODD_ORACLES = (
    _odd("ab", {("b", "a"): "ab"}),  # no true functions
    _odd("ua ub", {("a", ""): "a"}),  # a hidden noise goes
    _odd("ab", {("b", ""): "b"}),  # the noise of a parent that is left out goes
    _odd("ab ac ad ae bc cd ce de ua ue", {("e", "d"): "aceu", ("e", "cd"): "abeu"}),  # b's returns
    _odd("ab bc ub uc", {("c", "a"): "bcu"}),  # a stands in for b
)
