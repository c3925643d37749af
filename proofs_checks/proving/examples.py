"""Small graphs with a given property, found by SAT."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import z3

from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from proofs_checks.proving.finite import FiniteForms
from proofs_checks.proving.logic import Goal, Term, check
from proofs_checks.proving.reading import Reading
from proofs_checks.small_graphs.names import node_names, renamed, reordered


class OutOfSteps(Exception):
    """SAT did not settle one size."""


class Example(NamedTuple):
    """A graph, and the truth in it of any further term."""

    dag: LatentDAG
    satisfies: Callable[[Goal], bool]


def find_example(
    reading: Reading, goal: Goal, model: NoiseModel, size: int, steps: int
) -> Example | None:
    """A graph of `size` observed nodes that meets the goal, with few hidden paths and few edges."""
    further = [f"y{at}" for at in range(size - len(reading.variables))]
    logic = FiniteForms([*reading.variables, *further], model)
    if (wanted := goal(logic)) is logic.false:
        return None
    solver = logic.solver()
    solver.set("rlimit", steps)
    # Nothing tells the further variables apart, so they may as well come in causal order.
    solver.add(wanted, *(logic.no(logic.ancestor(y, x)) for x, y in combinations(further, 2)))
    if "before" in reading.asks:
        solver.add(*logic.name_axioms())
    result = check(solver)
    if result == z3.unknown:
        raise OutOfSteps
    if result == z3.unsat:
        return None

    solution, links, edges = solver.model(), logic.links(), size * (size - 1)
    for group in (links[: len(links) - edges], links[len(links) - edges :]):
        solution = _with_fewest(solver, solution, group)

    def satisfies(term: Goal) -> bool:
        return _holds(solution, term(logic))

    def place(name: str) -> tuple[int, str]:
        return sum(_holds(solution, logic.before(x, name)) for x in logic.variables), name

    names = node_names(size, 0)
    graph = logic.form(solution).graph()
    in_order = dict(zip(sorted(logic.variables, key=place), names, strict=True))
    return Example(reordered(renamed(graph, in_order), names), satisfies)


def _holds(solution: z3.ModelRef, term: Term) -> bool:
    return bool(z3.is_true(solution.eval(term, model_completion=True)))


def _with_fewest(solver: z3.Solver, solution: z3.ModelRef, links: Sequence[Term]) -> z3.ModelRef:
    """A solution with as few of these links as SAT finds. The solver is then held to that many."""
    while links:
        count = sum(_holds(solution, link) for link in links)
        solver.add(z3.AtMost(*links, count))
        fewer = z3.FreshBool(ctx=solver.ctx)
        if count:
            solver.add(z3.Implies(fewer, z3.AtMost(*links, count - 1)))
        if not count or check(solver, fewer) != z3.sat:
            break
        solution = solver.model()
    return solution
