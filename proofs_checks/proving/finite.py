"""Every form of some given observed nodes, as a problem for a SAT solver."""

from collections.abc import Iterable
from itertools import combinations, permutations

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

    def separated(self, x: str, y: str, given: Iterable[str]) -> Term:
        return self.no(self._connected(x, frozenset(given))[y])

    @remembered
    def _connected(self, x: str, given: frozenset[str]) -> dict[str, Term]:
        """For each variable outside `given`, whether an open path leads there from x.

        A path is open if its colliders are in An(given), and its other nodes are outside `given`.
        It arrives at a node by an arrow's head or by its tail, and each round adds an edge.
        """
        names = self.variables
        opens = {v: self.some(self.reaches(v, z) for z in sorted(given)) for v in names}
        by_head = dict.fromkeys(names, self.false)
        by_tail = {**by_head, x: self.true}
        for _ in names[1:]:
            # Whether a walk can leave a node by the tail of an edge, and by a head.
            down = {v: self.some([by_head[v], by_tail[v]]) for v in names if v not in given}
            up = {
                v: self.some(
                    [self.false if v in given else by_tail[v], self.every([by_head[v], opens[v]])]
                )
                for v in names
            }
            for w in names:
                forward = [self.every([down[v], self.step(v, w)]) for v in down]
                across = [self.every([up[v], self.confounded(v, w)]) for v in names]
                backward = [self.every([up[v], self.step(w, v)]) for v in names]
                by_head[w] = self.some([by_head[w], *forward, *across])
                by_tail[w] = self.some([by_tail[w], *backward])
        return {v: self.some([by_head[v], by_tail[v]]) for v in names}
