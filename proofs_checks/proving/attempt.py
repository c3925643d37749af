"""Settle one claim: by a proof for every size, or by a counterexample on the plain oracle."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from oracle.axioms import broken_axioms
from proofs_checks.language.claim import Claim
from proofs_checks.language.world import World
from proofs_checks.logic.finite import FiniteForms, OutOfSteps
from proofs_checks.logic.tactics import FROM_LEMMAS
from proofs_checks.logic.tracing import Opaque, TooManyPaths
from proofs_checks.proving.arguer import Arguer, Goals
from proofs_checks.proving.examples import Example, find_example
from proofs_checks.proving.proof import ProofPart
from proofs_checks.proving.reading import Reading, read, read_on
from proofs_checks.proving.symbolic_world import Stateful
from proofs_checks.proving.theory import MOST_WITH_ALL_SETS, Theory
from proofs_checks.proving.trials import DIFFERS, compare, parts_met
from proofs_checks.small_graphs.names import node_names


@dataclass
class Attempt:
    """`run` gives the fields of a `Proof`, or raises `Refuted`. The lemmas are proved already."""

    claim: Claim
    theory: Theory
    observed: int
    steps: int
    is_step: bool  # of an algorithm, so that it may be vacuous, and has many instances
    compared: list[tuple[Claim, Reading]]  # translations that were checked under another model

    def __post_init__(self) -> None:
        self.searched = 0  # no graph of so many observed nodes, or fewer, is a counterexample
        self.can_be_followed = True
        self.lemmas = self.claim.lemmas  # in the end, those that the proof uses
        self._finite = cache(partial(FiniteForms, rule=self.theory.rule))  # for all of its parts
        if not (self.theory.rule is None or self.theory.rule.monotone):
            self.observed = min(self.observed, MOST_WITH_ALL_SETS + 1)

    def run(self) -> dict[str, Any]:
        try:
            return self._for_every_size(read(self.claim, self.theory.no_oracle))
        except Stateful as memory:
            return {"reason": f"it {memory}"}
        except Opaque as obstacle:
            # What stops the claim at a fixed size too is the deeper reason.
            return {"reason": f"it {self._size_by_size() or obstacle}"}

    def _for_every_size(self, reading: Reading) -> dict[str, Any]:
        goals = {part: reading.ends_in((part, False)) for part in reading.parts}
        if reading.obstacles:
            name = "paths that cannot be followed"
            while name in goals:
                name += "'"
            goals[name] = reading.ends_in(*reading.obstacles)
        least, theory = len(reading.nodes), self.theory
        if not (least or self.is_step):  # first-order logic takes for granted that there is a node
            parts_met(self.claim, World(LatentDAG(), theory.model))

        # By rising cost. Most proofs are short, once the facts are the right ones.
        arguer = Arguer(reading, self.claim.lemmas, theory)
        quick, thorough = arguer.quick, arguer.thorough
        most, few_steps = max(least, self.observed), self.steps // 10 + 1
        small = min(max(least, 1) + 2, most)
        unproved: Goals = goals
        for steps in (few_steps, self.steps) if arguer.lemmas else ():
            unproved = arguer.argue(unproved, [FROM_LEMMAS], steps)
        if unproved := arguer.argue(unproved, quick, few_steps):
            self._search(reading, range(max(least, self.is_step), small + 1))
        if unproved := arguer.argue(unproved, thorough, few_steps):
            self._search(reading, range(small + 1, most + 1))
        if unproved := arguer.argue(unproved, (*quick, *thorough), self.steps):
            parts = "".join(f" ({name})" for name in unproved if name)
            return {"reason": f"the solver found no proof in {self.steps:,} steps{parts}"}

        if (self.claim, reading) not in self.compared:
            compare(self.claim, reading, theory.model, theory.rule)
            self.compared.append((self.claim, reading))
        examples = {part: self._example(reading, part) for part in reading.parts}
        if not (any(examples.values()) or self.is_step):
            none = f"SAT found no graph of up to {most} observed nodes that meets its premise"
            return {"reason": f"it may be vacuous: {none}"}
        if theory.axioms is not None:
            arguer.pare(goals, 3 * few_steps)
        self.lemmas = tuple(arguer.lemmas)
        parts_proved = [
            ProofPart(
                part, "proved", not arguer.found[part].tactic.facts, example, reading.readable(part)
            )
            if example
            else ProofPart(part, "vacuous", formula=reading.readable(part))
            for part, example in examples.items()
        ]
        return {
            "verdict": "proved",
            "rests_on": arguer.grounds(),
            "parts": tuple(parts_proved),
            "obligations": {name: argument.smt for name, argument in arguer.found.items()},
        }

    def _size_by_size(self) -> Opaque | None:
        """Read the claim anew for each number of variables, which lets it list and count them."""
        self.searched = 0  # so far SAT may have searched a reading that is not the claim's
        try:
            for size in range(0 if self.is_step else self.observed + 1):
                self._search(
                    read_on(self.claim, self.theory.no_oracle, node_names(size, 0)), [size]
                )
                if self.searched < size:
                    break
        except Opaque as obstacle:
            self.can_be_followed = False
            return None if isinstance(obstacle, TooManyPaths) else obstacle
        return None

    def _search(self, reading: Reading, sizes: Iterable[int]) -> None:
        """Seek a counterexample. Raises `Refuted`, or `Opaque` if a graph meets an obstacle."""
        for size in sizes:
            if size > len(reading.nodes) and size > self.searched + 1:
                return  # SAT gave up on a smaller size
            for model, finite in self.theory.finite(size):
                try:
                    example = find_example(reading, reading.goes_wrong(), finite, size, self.steps)
                except OutOfSteps:
                    if self.theory.axioms is None:
                        return
                    continue  # no size is reported as searched under the axioms
                if example:
                    self.searched = max(self.searched, size - 1)  # fewer have no instance
                    self._confirm(example, model)
            self.searched = size

    def _confirm(self, example: Example, model: NoiseModel) -> None:
        for claim, world in example.trials(self.claim, model):
            if world.model is not model:
                broken = broken_axioms(world.dag, world.model).intersection(
                    self.theory.axioms or ()
                )
                assert not broken, f"the solver's oracle breaks {broken}"
            parts_met(claim, world)
        reading = example.reading
        met = (each for each in reading.obstacles if example.satisfies(reading.ends_in(each)))
        raise Opaque(next((obstacle.reason for obstacle in met), DIFFERS))

    def _example(self, reading: Reading, part: str) -> LatentDAG | None:
        """A graph on which the plain oracle meets the premise of the part."""
        least, goal = len(reading.nodes), reading.ends_in((part, True))
        most = MOST_WITH_ALL_SETS if self.is_step else self.observed
        with suppress(OutOfSteps):
            for size in range(least or 1, max(least, most) + 1):
                if example := find_example(reading, goal, self._finite, size, self.steps):
                    claim, world = next(example.trials(self.claim, self.theory.model))
                    if part not in parts_met(claim, world):
                        raise Opaque(DIFFERS)
                    return world.dag
        return None
