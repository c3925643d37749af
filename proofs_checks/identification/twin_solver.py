"""Twins by SAT: a feature is identifiable just when no form with the same answers differs in it."""

from collections.abc import Mapping
from itertools import combinations, islice, permutations

import z3

from oracle import MODELS, NoiseModel
from proofs_checks.identification.blocks import Blocks, Kind, Question, Separation, bits
from proofs_checks.language.world import h
from proofs_checks.proving.finite import FiniteForms
from proofs_checks.proving.logic import Term

# The solver's own count, for one call, so that a verdict does not depend on the machine's load.
MOST_STEPS = 200_000_000

_KINDS: dict[str, Kind] = {
    "direct": "edge",
    "mediated": "mediator",
    "confounded": "hidden cause",
    "ancestor": "ancestor",
}


class TwinSolver(FiniteForms):
    """The forms that answer as `form` does. What is `settled` goes in as constants.

    There are exponentially many separations, so each is added when a candidate gets it wrong.
    """

    def __init__(
        self, form: Blocks, model: NoiseModel, separations: bool, settled: Mapping[Question, bool]
    ) -> None:
        nodes = range(len(form.direct))
        super().__init__(map(str, nodes), model)
        self._truth, self._separations, self._settled = form, separations, settled
        self._solver = self.solver()
        self._solver.set("rlimit", MOST_STEPS)
        answers = form.answers(model is MODELS["additive"])
        for i, j in permutations(nodes, 2):
            if i < j:
                self._require(self.invisible(str(i), str(j)), answers.near[i] >> j & 1)
            for k in nodes if not answers.near[i] >> j & 1 else ():
                if self.direct(str(k), str(i)) is not self.false:
                    independent = self.independent(h(str(i), {str(k)}), h(str(j)))
                    self._require(independent, not answers.reach_without(i, k) >> j & 1)
        links = [Question("hidden cause", x, y) for x, y in combinations(nodes, 2)]
        for x, y in permutations(nodes, 2):
            links += [Question("edge", x, y), Question("mediator", x, y)]
        self._open = {link: self._as_it_is(link) for link in links if link not in settled}

    def twin(self, question: Question) -> Blocks | None:
        """A twin that differs in this, and in little else. None if there is none."""
        differs, kept = self.no(self._as_it_is(question)), list(self._open.values())
        while (outcome := self._solver.check(differs, *kept)) != z3.unknown:
            if outcome == z3.unsat:
                core = {term.get_id() for term in self._solver.unsat_core()}
                fewer = [term for term in kept if term.get_id() not in core]
                if len(fewer) == len(kept):
                    return None
                kept = fewer
            elif self._accepts(candidate := self._solution()):
                return candidate
        raise TimeoutError(f"the solver gave up after {MOST_STEPS:,} steps")

    def relation(self, name: str, *variables: str) -> Term:
        x, y = map(int, variables)
        if name == "confounded":
            x, y = sorted((x, y))
        if (value := self._settled.get(Question(_KINDS[name], x, y))) is None:
            return super().relation(name, *variables)
        return self.true if value else self.false

    def _accepts(self, candidate: Blocks) -> bool:
        """If not, rules out the candidate and all that share its fault."""
        faults = self._truth.separations_unlike(candidate) if self._separations else ()
        for fault in islice(faults, 1):
            self._require(self._separated(fault), self._truth.separates(fault))
            return False
        return True

    def _separated(self, separation: Separation) -> Term:
        x, y, given = separation
        return self.separated(str(x), str(y), frozenset(map(str, bits(given))))

    def _solution(self) -> Blocks:
        solution, found = self._solver.model(), self._truth
        for link, as_it_is in self._open.items():
            if z3.is_false(solution.eval(as_it_is, model_completion=True)):
                found = found.toggled(link)
        return found

    def _as_it_is(self, question: Question) -> Term:
        kind, x, y = question
        (name,) = (name for name, each in _KINDS.items() if each == kind)
        term = getattr(self, name)(str(x), str(y))
        return term if self._truth.has(question) else self.no(term)

    def _require(self, term: Term, value: object) -> None:
        self._solver.add(term if value else self.no(term))
