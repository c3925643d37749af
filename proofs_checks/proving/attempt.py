"""Settle one claim: by a proof for every size, or by a counterexample on the plain oracle."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from proofs_checks.checking.counterexamples import confirm
from proofs_checks.checking.runner import verify
from proofs_checks.checking.tally import Witness, instance_outcomes
from proofs_checks.language.claim import Claim, Statement
from proofs_checks.language.world import World
from proofs_checks.proving.audit import Opaque, Stateful
from proofs_checks.proving.examples import OutOfSteps, find_example
from proofs_checks.proving.logic import Goal
from proofs_checks.proving.paths import TooManyPaths
from proofs_checks.proving.proof import GROUNDS, Proof, ProofPart
from proofs_checks.proving.reading import AnySize, Reading, read_on
from proofs_checks.proving.unbounded import QUICK, THOROUGH, AllForms, Tactic, rule_out
from proofs_checks.reports.verdict import Counterexample
from proofs_checks.small_graphs.names import node_names

# Where SAT cannot follow a claim, the plain oracle tries all 469 graphs of up to so many nodes.
PLAIN_NODES = 4

_DIFFERS = "does not do on the plain oracle what it did for the solver"
_GROUNDS_OF = {
    "independent": ["the oracle's rule"],
    "ever_independent": ["the oracle's rule", "monotonicity"],
    "invisible": ["Lemma 2"],
    "visible_parent": ["Lemma 2"],
    "visible_non_edge": ["Lemma 2"],
}


class _Refuted(Exception):
    def __init__(self, counterexample: Counterexample) -> None:
        self.counterexample = counterexample


def settle(claim: Statement, model: NoiseModel, observed: int, steps: int) -> Proof:
    expected = claim.expected_under(model.name)
    blank = Proof(claim.name, claim.statement, claim.source, model.name, expected, claim.aliases)
    if not isinstance(claim, Claim):
        return _on_plain_graphs(claim, model, replace(blank, reason="it compares two graphs"))
    attempt = _Attempt(claim, model, observed, steps)
    try:
        outcome = attempt.run()
    except _Refuted as refuted:
        outcome = {"verdict": "refuted", "counterexample": refuted.counterexample}
    proof = replace(blank, **outcome, obligations=attempt.obligations)
    if not proof:
        proof = replace(proof, searched_observed=attempt.searched or None)
    if proof.verdict == "unknown" and attempt.needs_plain_graphs:
        return _on_plain_graphs(claim, model, proof)
    return proof


def _on_plain_graphs(claim: Statement, model: NoiseModel, proof: Proof) -> Proof:
    # One node more takes seconds, which a counterexample that is on record is worth.
    nodes = PLAIN_NODES + (proof.expected == "refuted" and claim.needs_nodes > PLAIN_NODES)
    found = verify(claim, nodes=nodes, model=model, examples=0)[claim.name].counterexample
    if found:
        return replace(proof, verdict="refuted", reason=None, counterexample=found)
    return replace(proof, searched_nodes=nodes)


class _Attempt:
    def __init__(self, claim: Claim, model: NoiseModel, observed: int, steps: int) -> None:
        self.claim, self.model, self.observed, self.steps = claim, model, observed, steps
        self.obligations: dict[str, str] = {}
        self.searched = 0  # no graph of so many observed nodes, or fewer, is a counterexample
        self.needs_plain_graphs = False
        self._axioms_needed: dict[str, Sequence[str]] = {}

    def run(self) -> dict[str, Any]:
        """The fields of the `Proof`. Raises `_Refuted`."""
        try:
            return self._for_every_size(AnySize(self.claim, self.model))
        except Stateful as memory:
            return {"reason": f"it {memory}"}
        except Opaque as obstacle:
            # What stops the claim at a fixed size too is the deeper reason.
            return {"reason": f"it {self._size_by_size() or obstacle}"}

    def _for_every_size(self, general: AnySize) -> dict[str, Any]:
        reading = general.reading
        goals: dict[str, Goal] = {part: partial(reading.fails, part=part) for part in reading.parts}
        if reading.obstacles:
            name = "paths that cannot be followed"
            while name in goals:
                name += "'"
            goals[name] = reading.is_unsure
        least = len(reading.variables)
        if not least:  # first-order logic takes for granted that there is some variable
            self._outcomes_on(LatentDAG())

        # By rising cost. Most proofs are short, once the axioms are the right ones.
        most, few_steps = max(least, self.observed), self.steps // 10 + 1
        small = min(least + 2, most)
        if unproved := self._argue(reading, goals, QUICK, few_steps):
            self._search(reading, range(least, small + 1))
        if unproved := self._argue(reading, unproved, THOROUGH, few_steps):
            self._search(reading, range(small + 1, most + 1))
        unproved = self._argue(reading, unproved, (*QUICK, *THOROUGH), self.steps)
        general.check_blind_to_hashes()
        if unproved:
            parts = "".join(f" ({name})" for name in unproved if name)
            return {"reason": f"the solver found no proof in {self.steps:,} steps{parts}"}

        examples = {part: self._example(reading, part) for part in reading.parts}
        if not any(examples.values()):
            none = f"SAT found no graph of up to {most} observed nodes that meets its premise"
            return {"reason": f"it may be vacuous: {none}"}
        grounds = {ground for asked in reading.asks for ground in _GROUNDS_OF.get(asked, [])}
        return {
            "verdict": "proved",
            "rests_on": tuple(ground for ground in GROUNDS if ground in {"forms", *grounds}),
            "parts": tuple(
                ProofPart(part, "proved", not self._axioms_needed[part], example)
                if example
                else ProofPart(part, "vacuous")
                for part, example in examples.items()
            ),
        }

    def _argue(
        self, reading: Reading, goals: dict[str, Goal], tactics: Iterable[Tactic], steps: int
    ) -> dict[str, Goal]:
        """Try to rule out each goal for every size. Returns those that are left."""
        names = ["names"] if "before" in reading.asks else []
        logic = AllForms(reading.variables, self.model)
        for axioms, matching in tactics:
            for name, goal in goals.items():
                argument = rule_out(goal, logic, Tactic((*names, *axioms), matching), steps)
                self.obligations[name] = argument.smt
                if argument.succeeded:
                    self._axioms_needed[name] = axioms
            goals = {name: goal for name, goal in goals.items() if name not in self._axioms_needed}
        return goals

    def _size_by_size(self) -> Opaque | None:
        """Read the claim anew for each number of variables, which lets it list and count them."""
        self.searched = 0  # so far SAT may have searched a reading that is not the claim's
        try:
            for size in range(self.observed + 1):
                self._search(read_on(self.claim, self.model, node_names(size, 0)), [size])
                if self.searched < size:
                    break
        except Opaque as obstacle:
            self.needs_plain_graphs = self.searched < PLAIN_NODES
            return None if isinstance(obstacle, TooManyPaths) else obstacle
        return None

    def _search(self, reading: Reading, sizes: Iterable[int]) -> None:
        """Seek a counterexample. Raises `_Refuted`, or `Opaque` if a graph meets an obstacle."""
        for size in sizes:
            if size > len(reading.variables) and size > self.searched + 1:
                return  # SAT gave up on a smaller size
            try:
                example = find_example(reading, reading.goes_wrong, self.model, size, self.steps)
            except OutOfSteps:
                return
            if example:
                self.searched = max(self.searched, size - 1)  # fewer variables have no instance
                self._outcomes_on(example.dag)
                for obstacle in reading.obstacles:
                    if example.satisfies(partial(reading.meets, obstacle=obstacle)):
                        raise Opaque(obstacle)
                raise Opaque(_DIFFERS)
            self.searched = size

    def _example(self, reading: Reading, part: str) -> LatentDAG | None:
        """A graph on which the plain oracle meets the premise of the part."""
        least, goal = len(reading.variables), partial(reading.holds, part=part)
        with suppress(OutOfSteps):
            for size in range(least or 1, max(least, self.observed) + 1):
                if example := find_example(reading, goal, self.model, size, self.steps):
                    if not self._outcomes_on(example.dag, until=part):
                        raise Opaque(_DIFFERS)
                    return example.dag
        return None

    def _outcomes_on(self, dag: LatentDAG, until: str | None = None) -> bool:
        """Run the claim on the plain oracle, until that part holds. Raises `_Refuted`."""
        for _, outcomes in instance_outcomes(self.claim, World(dag, self.model)):
            for part, outcome in outcomes.items():
                if outcome is not None and not outcome:
                    raise _Refuted(confirm(self.claim, self.model, part, Witness.of(dag)))
            if until is not None and outcomes.get(until):
                return True
        return False
