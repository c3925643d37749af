"""Twins by SAT: a feature is identifiable just when no form with the same answers differs in it."""

from collections.abc import Mapping, Set
from itertools import combinations, permutations

import z3

from proofs_checks.identification.answers import Answers, query
from proofs_checks.identification.deduction import Question
from proofs_checks.logic.finite import FiniteForms, OutOfSteps
from proofs_checks.logic.formulas import Formula
from proofs_checks.logic.meaning import Term
from proofs_checks.logic.monotony import rule_of
from proofs_checks.logic.solver import check, holds

# The solver's own count, for one call, so that a verdict does not depend on the machine's load.
MOST_STEPS = 200_000_000

RELATIONS = {
    "edge": "direct",
    "ancestor": "ancestor",
    "mediator": "mediated",
    "hidden cause": "confounded",
}
_DISAGREE = "the solver and the plain oracle disagree"

Links = frozenset[Question]  # a form: its edges, mediators and hidden causes


class TwinSolver(FiniteForms):
    """The forms that give the answers learnt so far. What is `settled` goes in as constants."""

    def __init__(
        self, answers: Answers, truth: Set[Question], settled: Mapping[Question, bool]
    ) -> None:
        super().__init__(names := answers.dag.observed, rule_of(answers.model))
        self._truth, self._learnt = truth, set[Formula]()
        self._settled = {
            (RELATIONS[kind], *(sorted(pair) if kind == "hidden cause" else pair)): value
            for (kind, *pair), value in settled.items()
        }
        self._solver = self.solver()
        self._solver.set("rlimit", MOST_STEPS)
        # A start. Under a studied model these answers settle all others.
        for i, j in permutations(names, 2):
            whole = answers.without(j, j)
            free = answers.independent(answers.without(i, i), whole)
            for k in names if free else ():
                if self.direct(k, i) is not self.false:
                    one = answers.without(i, k)
                    self.learn(query(one, whole), answers.independent(one, whole))
            if i < j:
                self.learn(query(answers.without(i, i), whole), free)
        links = [Question("hidden cause", x, y) for x, y in combinations(names, 2)]
        for x, y in permutations(names, 2):
            links += [Question("edge", x, y), Question("mediator", x, y)]
        self._links = truth & {*links}
        self._open = {link: self._as_it_is(link) for link in links if link not in settled}
        self._kept: dict[Question, list[Term]] = {}

    def candidate(self, question: Question) -> Links | None:
        """A form that differs in this, and in little else. None if there is none."""
        differs = self.no(self._as_it_is(question))
        kept = self._kept.get(question, list(self._open.values()))
        while (outcome := check(self._solver, differs, *kept)) == z3.unsat:
            core = {term.get_id() for term in self._solver.unsat_core()}
            fewer = [term for term in kept if term.get_id() not in core]
            if len(fewer) == len(kept):
                if check(self._solver, *self._open.values()) == z3.unsat:
                    raise AssertionError(f"{_DISAGREE} on the graph itself")
                return None
            kept = fewer
        if outcome == z3.unknown:
            raise OutOfSteps(f"the solver gave up after {MOST_STEPS:,} steps")
        self._kept, solution = {question: kept}, self._solver.model()
        changed = [link for link, term in self._open.items() if not holds(solution, term)]
        return frozenset(self._links).symmetric_difference(changed)

    def learn(self, formula: Formula, value: bool) -> None:
        if formula in self._learnt:
            raise AssertionError(f"{_DISAGREE} on {formula}")
        self._learnt.add(formula)
        self._solver.add(self.term(formula) if value else self.no(self.term(formula)))

    def relation(self, name: str, *nodes: str) -> Term:
        if (value := self._settled.get((name, *nodes))) is None:
            return super().relation(name, *nodes)
        return self.true if value else self.false

    def _as_it_is(self, question: Question) -> Term:
        term = self.term((RELATIONS[question.kind], *question[1:]))
        return term if question in self._truth else self.no(term)
