"""Forms of every size, in first-order logic.

Each axiom is true of every form, so a statement whose negation has no model holds of them all.
The converse fails: a model may be infinite, and so be no graph.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import z3

from oracle import NoiseModel
from proofs_checks.proving.logic import Condition, Goal, Logic, Term, check


class AllForms(Logic):
    def __init__(self, variables: Iterable[str], model: NoiseModel) -> None:
        super().__init__(model)
        self.variables = tuple(variables)
        self._sort = z3.DeclareSort("Observed", self.context)
        self._depth = 0
        self._claimed: list[Condition] = []
        self._avoided: set[int] = set()  # the sizes of the sets that paths were asked to avoid

    def definitions(self) -> list[Term]:
        """What needs no path: the claim's variables differ, and the relations join two nodes."""
        return [
            *([z3.Distinct(*map(self._constant, self.variables))] if self.variables[1:] else []),
            self.forall(lambda x: self.no(self.step(x, x))),
            self.for_pairs(lambda x, y: self.implies(self.confounded(x, y), self.confounded(y, x))),
        ]

    def own_last_steps(self) -> Term:
        """The axiom on last steps, for paths into the claim's own variables alone."""
        return self.forall(lambda x: self.every(self.has_last_step(x, y) for y in self.variables))

    def first_step_axiom(self) -> Term:
        def starts(x: str, y: str) -> Term:
            first = self.exists(lambda z: self.every([self.step(x, z), self.reaches(z, y)]))
            return self.implies(self.ancestor(x, y), first)

        return self.for_pairs(starts)

    def induction_axioms(self, latest: bool) -> list[Term]:
        """For each outermost quantifier of the claim, an earliest witness, or a latest one."""
        return [has_extreme(self, condition, latest) for condition in self._claimed]

    def claimed_to_exist(self, condition: Condition) -> Term:
        if not self._depth:
            self._claimed.append(condition)
        return self.exists(condition)

    def avoidance_axioms(self) -> list[Term]:
        return [avoidance_axiom(self, size) for size in sorted(self._avoided)]

    def relation(self, name: str, *variables: str) -> Term:
        signature = [self._sort] * len(variables)
        function = z3.Function(name, *signature, z3.BoolSort(self.context))
        return function(*map(self._constant, variables))

    def same(self, x: str, y: str) -> Term:
        if x == y or {x, y} <= {*self.variables}:
            return self.true if x == y else self.false
        return self._constant(x) == self._constant(y)

    def exists(self, condition: Condition) -> Term:
        return self._quantified(z3.Exists, condition)

    def forall(self, condition: Condition) -> Term:
        return self._quantified(z3.ForAll, condition)

    def avoiding(self, k: str, i: str, given: frozenset[str]) -> Term:
        self._avoided.add(len(given))
        return self.relation(f"avoiding {len(given)}", k, i, *sorted(given))

    def _quantified(self, quantifier: Callable[..., Term], condition: Condition) -> Term:
        # Named by its depth, a bound variable differs from all that are free in the body.
        name = f"v{self._depth}"
        self._depth += 1
        body = condition(name)
        self._depth -= 1
        return quantifier([self._constant(name)], body)

    def _constant(self, name: str) -> Term:
        return z3.Const(name, self._sort)


def has_extreme(logic: Logic, condition: Condition, latest: bool) -> Term:
    """Paths are finite. So if some variable meets the condition, an earliest or latest one does."""

    def is_extreme(x: str) -> Term:
        def beyond(y: str) -> Term:
            return logic.every([logic.ancestor(*((x, y) if latest else (y, x))), condition(y)])

        return logic.every([condition(x), logic.no(logic.exists(beyond))])

    return logic.implies(logic.exists(condition), logic.exists(is_extreme))


def sources_and_sinks(logic: Logic) -> list[Term]:
    return [
        logic.forall(lambda x: has_extreme(logic, lambda y: logic.reaches(y, x), latest=False)),
        logic.forall(lambda x: has_extreme(logic, lambda y: logic.reaches(x, y), latest=True)),
    ]


def avoidance_axiom(logic: Logic, size: int, chosen: tuple[str, ...] = ()) -> Term:
    """What is true of the paths that avoid any set of this size."""
    if len(chosen) < size:
        return logic.forall(lambda z: avoidance_axiom(logic, size, (*chosen, z)))
    given = frozenset(chosen)
    avoiding, every, some = partial(logic.avoiding, given=given), logic.every, logic.some

    def facts(x: str, y: str) -> Term:
        free = logic.no(logic.member(x, given))
        # A path that does not avoid the set has a first member of it.
        first = some(
            every([some([logic.same(x, z), avoiding(x, z)]), logic.ancestor(z, y)]) for z in chosen
        )
        onwards = logic.forall(lambda z: logic.implies(avoiding(y, z), avoiding(x, z)))
        return every(
            [
                logic.implies(every([free, logic.step(x, y)]), avoiding(x, y)),
                logic.implies(avoiding(x, y), every([free, logic.ancestor(x, y), onwards])),
                logic.implies(logic.ancestor(x, y), some([avoiding(x, y), first])),
            ]
        )

    return logic.for_pairs(facts)


AXIOMS: dict[str, Callable[[AllForms], Term | list[Term]]] = {
    "names": AllForms.name_axioms,
    "order": lambda logic: [*logic.order_axioms(), *logic.avoidance_axioms()],
    "own last steps": AllForms.own_last_steps,
    "last step": AllForms.last_step_axiom,
    "first step": AllForms.first_step_axiom,
    "sources and sinks": sources_and_sinks,
    "earliest witness": partial(AllForms.induction_axioms, latest=False),
    "latest witness": partial(AllForms.induction_axioms, latest=True),
}


class Tactic(NamedTuple):
    """Some axioms, and whether z3 may also instantiate them by matching on patterns."""

    axioms: tuple[str, ...]
    matching: bool = False


# An axiom that a proof does not need can send the solver astray, so the fewest are tried first.
# The thorough ones bring in further variables, which matching would follow without end.
QUICK = (Tactic((), matching=True), Tactic(("order",), matching=True), Tactic(("order",)))
THOROUGH = (
    Tactic(("order", "own last steps")),
    Tactic(("order", "last step")),
    Tactic(("order", "first step")),
    Tactic(("order", "sources and sinks")),
    Tactic(("order", "last step", "earliest witness")),
    Tactic(("order", "first step", "latest witness")),
)


class Argument(NamedTuple):
    """What the solver was asked, as SMT-LIB, and whether it found that no form satisfies it."""

    succeeded: bool
    smt: str


def rule_out(goal: Goal, logic: AllForms, tactic: Tactic, steps: int) -> Argument:
    """Try to show, in so many steps, that the goal is true of no form."""
    problem = z3.Solver(ctx=logic.context)
    problem.add(*logic.definitions(), goal(logic))
    for name in tactic.axioms:
        problem.add(AXIOMS[name](logic))
    text = problem.sexpr()
    # Read afresh, the verdict depends on the saved text alone, and not on what was built before.
    solver = z3.Solver(ctx=z3.Context())
    solver.set("smt.ematching", tactic.matching, "rlimit", steps)
    solver.from_string(text)
    option = "" if tactic.matching else "(set-option :smt.ematching false)\n"
    return Argument(check(solver) == z3.unsat, f"{option}{text}(check-sat)\n")
