"""Twins of one given graph: small edits of its form first, and then the solver."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle import NoiseModel, ResidualOracle
from proofs_checks.identification.blocks import Blocks, Question, bits
from proofs_checks.identification.deduction import Deduction

if TYPE_CHECKING:
    from proofs_checks.identification.twin_solver import TwinSolver


class Twins:
    """Finds forms with the same answers as `form`, the form of `dag`, and keeps them for reuse."""

    def __init__(
        self,
        dag: LatentDAG,
        form: Blocks,
        model: NoiseModel,
        separations: bool,
        rules: Deduction,
        settled: Mapping[Question, bool],
    ) -> None:
        self._dag, self._form, self._model, self._separations = dag, form, model, separations
        self._rules, self._settled = rules, settled
        self._found: dict[Blocks, LatentDAG] = {}

    def differing_in(self, question: Question) -> LatentDAG | None:
        """A confirmed twin, or None if there is none. The solver may raise `OutOfSteps`."""
        truth = self._form.has(question)
        for twin, graph in self._found.items():
            if twin.has(question) != truth:
                return graph
        edits = (twin for twin in self._edits(question) if twin.has(question) != truth)
        if not (
            found := next(filter(self._looks_alike, edits), None) or self._solver.twin(question)
        ):
            return None
        graph = self._found[found] = self._graph(found)
        if not same_answers(self._dag, graph, self._model, self._separations):
            raise AssertionError(f"the oracle tells {self._dag} from its twin {graph}")
        return graph

    def _edits(self, question: Question) -> Iterator[Blocks]:
        """Nearest first. Without separations, one of them is a twin if any form is."""
        kind, x, y = question
        rules, none = self._rules, (0,) * len(self._form.direct)
        causes = tuple(near & ~(1 << i) for i, near in enumerate(rules.near))
        unmediated = Blocks(self._form.direct, none, causes)
        for base in (self._form, unmediated, Blocks(rules.parents, none, causes)):
            yield base
            if kind == "ancestor":
                for entry in bits(rules.ancestors[y]):
                    if rules.may_mediate[entry] >> x & 1:
                        yield base.toggled(Question("mediator", x, entry))
                continue
            yield (toggled := base.toggled(question))
            for end, other in ((y, x), (x, y)) if kind == "hidden cause" else ():
                for parent in bits(rules.may_mediate[end]):
                    if rules.reach[parent] >> other & 1:
                        yield toggled.toggled(Question("mediator", parent, end))

    def _looks_alike(self, twin: Blocks) -> bool:
        answers = self._rules.answers
        if not twin.is_acyclic() or twin.answers(answers.additive) != answers:
            return False
        return not (self._separations and any(self._form.separations_unlike(twin)))

    def _graph(self, twin: Blocks) -> LatentDAG:
        """With the hidden nodes of the given graph, where they will do."""
        dag, form = self._dag, twin.form(self._dag.observed)
        if (twin.mediated, twin.confounded) != (self._form.mediated, self._form.confounded):
            return form.graph()
        hidden_edges = [edge for edge in dag.edges if not dag.hidden.isdisjoint(edge)]
        return LatentDAG(sorted([*hidden_edges, *form.direct]), dag.hidden, dag.nodes)

    @cached_property
    def _solver(self) -> "TwinSolver":
        from proofs_checks.identification.twin_solver import TwinSolver

        return TwinSolver(self._form, self._model, self._separations, self._settled)


def same_answers(dag: LatentDAG, twin: LatentDAG, model: NoiseModel, separations: bool) -> bool:
    """Whether the plain oracle answers every query alike on two graphs, from polynomially many.

    Under `location-scale` and `additive`, a residual keeps the union of what it keeps with each of
    its missing parents left out alone. And the separations of a graph all follow from those of
    each pair given its ancestors.
    """
    observed = frozenset(dag.observed)
    residuals = [
        Residual(name, observed - {name, left_out})
        for name in dag.observed
        for left_out in sorted({name, *dag.observed_parents(name), *twin.observed_parents(name)})
    ]
    if (_dependences(dag, model, residuals) != _dependences(twin, model, residuals)).any():
        return False
    return not separations or all(
        dag.d_separated(x, y, given) == twin.d_separated(x, y, given)
        for x, y in combinations(dag.observed, 2)
        if not (_are_neighbours(dag, x, y) and _are_neighbours(twin, x, y))
        for given in {each.ancestors(x, y) & observed - {x, y} for each in (dag, twin)}
    )


def _are_neighbours(dag: LatentDAG, x: str, y: str) -> bool:
    """By an edge or a hidden parent, so that nothing separates them."""
    return not (dag.hidden_parents(x) | {x}).isdisjoint(dag.parents(y)) or y in dag.parents(x)


def _dependences(dag: LatentDAG, model: NoiseModel, residuals: list[Residual]) -> NDArray[np.bool_]:
    kept = map(ResidualOracle(dag, model).kept_noise, residuals)
    nodes = dag.nodes
    keeps = np.array([[node in noises for node in nodes] for noises in kept], np.float32)
    return keeps @ keeps.T > 0
