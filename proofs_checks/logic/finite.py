"""Every form of some given observed nodes, as a problem for a SAT solver."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, permutations

import z3

from lsnmuv.graph import Form
from proofs_checks.logic import facts
from proofs_checks.logic.meaning import Logic, Rule, Term, remembered
from proofs_checks.logic.solver import check, holds

_IRREFLEXIVE = ("direct", "mediated", "confounded", "ancestor", "before")


class OutOfSteps(Exception):
    """SAT did not settle the problem."""


class FiniteForms(Logic):
    """The solutions of `solver()` are the labelled forms on `variables`, each of them once."""

    def __init__(self, variables: Iterable[str], rule: Rule | None) -> None:
        super().__init__(variables, rule)
        self._places = {name: place for place, name in enumerate(self.variables)}
        # In a context of its own, the solver's steps do not depend on what it was asked before.
        self.context = z3.Context()
        self.true, self.false = z3.BoolVal(True, self.context), z3.BoolVal(False, self.context)

    def solver(self) -> z3.Solver:
        solver = z3.SolverFor("QF_FD", ctx=self.context)
        solver.add(*facts.order(self), *facts.last_step(self))
        return solver

    def sparsest(
        self, wanted: Sequence[Term], steps: int, rare: Sequence[Term] = ()
    ) -> z3.ModelRef | None:
        """A solution with few hidden paths, edges and `rare` terms. It may raise `OutOfSteps`."""
        if any(term is self.false for term in wanted):
            return None
        solver = self.solver()
        solver.set("rlimit", steps)
        solver.add(*wanted)
        if (result := check(solver)) == z3.unknown:
            raise OutOfSteps
        if result == z3.unsat:
            return None
        solution, edges = solver.model(), list(permutations(self.variables, 2))
        hidden = [self.confounded(*pair) for pair in combinations(self.variables, 2)]
        hidden += [self.mediated(*edge) for edge in edges]
        for group in (hidden, [self.direct(*edge) for edge in edges], rare):
            solution = _with_fewest(solver, solution, group)
        return solution

    def form(self, solution: z3.ModelRef, names: Mapping[str, str] | None = None) -> Form:
        names = names or {x: x for x in self.variables}
        edges = list(permutations(self.variables, 2))
        links = (
            [(names[x], names[y]) for x, y in edges if holds(solution, link(x, y))]
            for link in (self.direct, self.mediated, self.confounded)
        )
        return Form(names.values(), *links)

    def operation(self, name: str, terms: Sequence[Term]) -> Term:
        """Without the checks that make z3.And ten times slower."""
        context, asts = self.context.ref(), (z3.Ast * len(terms))(*(term.ast for term in terms))
        if name == "not":
            return z3.BoolRef(z3.Z3_mk_not(context, asts[0]), self.context)
        join = z3.Z3_mk_and if name == "and" else z3.Z3_mk_or
        return z3.BoolRef(join(context, len(terms), asts), self.context)

    @remembered
    def relation(self, name: str, *nodes: str) -> Term:
        if name in _IRREFLEXIVE and nodes[0] == nodes[1]:
            return self.false
        # By place, since the names of a user's variables could run into each other.
        return z3.Bool(" ".join([name, *(str(self._places[x]) for x in nodes)]), self.context)

    def confounded(self, i: str, j: str) -> Term:
        return super().confounded(min(i, j), max(i, j))


def _with_fewest(solver: z3.Solver, solution: z3.ModelRef, links: Sequence[Term]) -> z3.ModelRef:
    """A solution with as few of these links as SAT finds. The solver is then held to that many."""
    while links:
        count = sum(holds(solution, link) for link in links)
        solver.add(z3.AtMost(*links, count))
        fewer = z3.FreshBool(ctx=solver.ctx)
        if count:
            solver.add(z3.Implies(fewer, z3.AtMost(*links, count - 1)))
        if not count or check(solver, fewer) != z3.sat:
            break
        solution = solver.model()
    return solution
