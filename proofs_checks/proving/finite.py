"""Every form of some given observed nodes, as a problem for a SAT solver."""

from collections.abc import Iterable
from itertools import combinations, permutations, product

import z3

from lsnmuv.graph import Form
from oracle import NoiseModel
from proofs_checks.proving.logic import Condition, Logic, Term, remembered


class FiniteForms(Logic):
    """The solutions of `solver()` are the labelled forms on `variables`, each of them once."""

    def __init__(
        self, variables: Iterable[str], model: NoiseModel, context: z3.Context | None = None
    ) -> None:
        super().__init__(model, context)
        self.variables = tuple(variables)
        self._places = {name: place for place, name in enumerate(self.variables)}

    def solver(self) -> z3.Solver:
        solver = z3.SolverFor("QF_FD", ctx=self.context)
        solver.add(*self.order_axioms(), self.last_step_axiom())
        return solver

    def form(self, solution: z3.ModelRef) -> Form:
        def holds(term: Term) -> bool:
            return bool(z3.is_true(solution.eval(term, model_completion=True)))

        edges = list(permutations(self.variables, 2))
        return Form(
            self.variables,
            [edge for edge in edges if holds(self.direct(*edge))],
            [edge for edge in edges if holds(self.mediated(*edge))],
            [pair for pair in combinations(self.variables, 2) if holds(self.confounded(*pair))],
        )

    def links(self) -> list[Term]:
        """The unknowns that make up the form: confounded pairs, mediated edges, direct edges."""
        edges = list(permutations(self.variables, 2))
        return [
            *(self.confounded(*pair) for pair in combinations(self.variables, 2)),
            *(self.mediated(*edge) for edge in edges),
            *(self.direct(*edge) for edge in edges),
        ]

    @remembered
    def relation(self, name: str, *variables: str) -> Term:
        if len(set(variables)) < len(variables):
            return self.false
        # By place, since the names of a user's variables could run into each other.
        places = " ".join(str(self._places[each]) for each in variables)
        return z3.Bool(f"{name} {places}", self.context)

    def confounded(self, i: str, j: str) -> Term:
        return super().confounded(min(i, j), max(i, j))

    def same(self, x: str, y: str) -> Term:
        return self.true if x == y else self.false

    def exists(self, condition: Condition) -> Term:
        return self.some(map(condition, self.variables))

    def forall(self, condition: Condition) -> Term:
        return self.every(map(condition, self.variables))

    def avoiding(self, k: str, i: str, given: frozenset[str]) -> Term:
        return self._paths_avoiding(given)[k, i]

    @remembered
    def _paths_avoiding(self, given: frozenset[str]) -> dict[tuple[str, str], Term]:
        """Warshall's closure of the steps that start outside `given`."""
        paths = {
            (k, i): self.false if k in given else self.step(k, i)
            for k, i in product(self.variables, repeat=2)
        }
        for via in self.variables:
            for k, i in permutations(self.variables, 2):
                paths[k, i] = self.some([paths[k, i], self.every([paths[k, via], paths[via, i]])])
        return paths
