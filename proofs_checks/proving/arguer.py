"""Rule out goals for graphs of every size, and keep what each argument rests on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, starmap
from typing import NamedTuple

from proofs_checks.language.claim import Claim
from proofs_checks.logic.axioms import AllOracles
from proofs_checks.logic.formulas import Formula, substituted
from proofs_checks.logic.meaning import Rule, Term
from proofs_checks.logic.tactics import Tactic, obligation, rules_out, tactics
from proofs_checks.logic.unbounded import AllForms, FromLemmas
from proofs_checks.proving.reading import Reading, read
from proofs_checks.proving.theory import Theory

Goals = Mapping[str, Formula]

_OF_ANSWERS = {"independent", "ever_independent"}
_OF_VISIBILITY = {"invisible", "visible_parent", "visible_non_edge"}


class Argument(NamedTuple):
    """How one goal was ruled out, and what the solver was asked, as SMT-LIB."""

    tactic: Tactic
    steps: int  # the limit that was enough
    smt: str


class Arguer:
    """The lemmas are proved already. `found` has an argument for each goal that is ruled out."""

    def __init__(self, reading: Reading, lemmas: Sequence[Claim], theory: Theory) -> None:
        self._reading, self._theory = reading, theory
        self.lemmas = {lemma: read(lemma, theory.no_oracle) for lemma in lemmas}
        self.found: dict[str, Argument] = {}
        ties = () if theory.axioms is None else (AllOracles.blocks,)
        self.quick, self.thorough = tactics(self._asks(), ties)

    def argue(self, goals: Goals, among: Sequence[Tactic], steps: int) -> Goals:
        """Returns the goals that are left."""
        for name, goal in goals.items():
            if argument := self._argument(goal, among, steps):
                self.found[name] = argument
        return {name: goal for name, goal in goals.items() if name not in self.found}

    def pare(self, goals: Goals, steps: int) -> None:
        """Drop one assumption after another, the last first, while each goal is still ruled out."""
        for axiom in reversed(self._theory.axioms or ()):
            before = self._theory
            rest = tuple(each for each in before.axioms or () if each != axiom)
            self._theory = replace(before, axioms=rest)
            if self._bears_on_it(axiom) and not self._argue_again(goals, steps):
                self._theory = before
        for lemma in reversed([*self.lemmas]):
            lemmas = self.lemmas
            self.lemmas = {each: lemmas[each] for each in lemmas if each is not lemma}
            if not self._argue_again(goals, steps):
                self.lemmas = lemmas

    def grounds(self) -> set[str]:
        """Besides the lemmas."""
        asks, theory, grounds = self._asks(), self._theory, {"forms"}
        if self._is_direct() and asks & _OF_VISIBILITY:
            grounds.add("Lemma 2")
        if self._is_direct() and asks & _OF_ANSWERS:
            grounds.add("the oracle's rule" if theory.axioms is None else "shared noise")
        if theory.axioms is None and theory.is_monotone and "ever_independent" in asks:
            grounds.add("monotonicity")
        return grounds.union(theory.axioms or ())

    def _bears_on_it(self, axiom: str) -> bool:
        """Where the answers are not spelled out, all that counts is the largest set of an h."""
        return self._is_direct() or (axiom == "monotone" and "ever_independent" in self._asks())

    def _asks(self) -> set[str]:
        return self._reading.asks.union(*(lemma.asks for lemma in self.lemmas.values()))

    def _is_direct(self) -> bool:
        return not all(argument.tactic.from_lemmas for argument in self.found.values())

    def _argue_again(self, goals: Goals, steps: int) -> bool:
        found = {}
        for name, goal in goals.items():
            tactic, enough, _ = self.found[name]
            if tactic.from_lemmas:
                argument = self._argument(goal, [tactic], enough)
            else:  # fewer axioms can make a proof longer
                among = list(dict.fromkeys([tactic, *self.quick]))
                argument = self._argument(goal, among, max(steps, enough))
            if not argument:
                return False
            found[name] = argument
        self.found = found
        return True

    def _argument(self, goal: Formula, among: Sequence[Tactic], steps: int) -> Argument | None:
        problems: dict[bool, tuple[AllForms, list[Term]]] = {}
        for tactic in among:
            if tactic.from_lemmas not in problems:
                problems[tactic.from_lemmas] = self._problem(goal, tactic.from_lemmas)
            text = obligation(*problems[tactic.from_lemmas], tactic)
            if rules_out(text, tactic.matching, steps):
                return Argument(tactic, steps, text)
        return None

    def _problem(self, goal: Formula, from_lemmas: bool) -> tuple[AllForms, list[Term]]:
        nodes, lemmas = self._reading.nodes, self.lemmas.values()
        rule = Rule((), self._theory.is_monotone)
        logic = FromLemmas(nodes, rule) if from_lemmas else self._theory.unbounded(nodes)
        logic.names_its_sets = any("unknown" in lemma.asks for lemma in lemmas)
        terms = [logic.term(self._reading.on_nodes(goal))]
        return logic, terms + [_in_general(logic, lemma) for lemma in lemmas]


def _in_general(logic: AllForms, lemma: Reading) -> Term:
    """That no instance of the lemma goes wrong."""
    kinds = list(lemma.kinds.items())

    def bound(nodes: tuple[str, ...], sets: dict[object, object]) -> Term:
        if len(nodes) + len(sets) == len(kinds):
            values: dict[object, object] = {**dict(enumerate(nodes)), **sets}
            holds = logic.no(logic.term(substituted(lemma.goes_wrong(), values)))
            return logic.some([*starmap(logic.same, combinations(nodes, 2)), holds])
        name, kind = kinds[len(nodes) + len(sets)]
        if kind == "set":
            return logic.for_sets(lambda Z: bound(nodes, {**sets, ("unknown", name): Z}))
        return logic.forall(lambda x: bound((*nodes, x), sets))

    return bound((), {})
