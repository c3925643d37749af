"""A claim's proof from those of its lemmas and its steps, and what is tried where there is none."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from lsnmuv.graph import LatentDAG
from oracle.axioms import AXIOMS, broken_axioms
from proofs_checks.checking.counterexamples import refute
from proofs_checks.claims import STEPS, STEPS_OF
from proofs_checks.claims.odd_oracles import ODD_ORACLES, TABLE
from proofs_checks.language.algorithm import Algorithm
from proofs_checks.language.claim import Claim, Statement
from proofs_checks.proving.attempt import Attempt
from proofs_checks.proving.examples import unlike_usual
from proofs_checks.proving.proof import GROUNDS, Proof
from proofs_checks.proving.theory import Theory
from proofs_checks.proving.trials import Refuted

# Where SAT cannot follow a claim, the plain oracle tries all 469 graphs of up to so many nodes.
PLAIN_NODES = 4


class Settler:
    """Settles each claim once, however many others build on it."""

    def __init__(self, observed: int, steps: int) -> None:
        self._observed, self._steps = observed, steps
        self._compared: list[Any] = []
        self.settle = cache(self._settle)

    def _settle(self, claim: Statement, theory: Theory, is_step: bool = False) -> Proof:
        expected = claim.expected_under(theory.name)
        if theory.axioms not in (None, tuple(AXIOMS)) and claim.source:
            expected = None  # what is on record is for all of the axioms
        blank = Proof(
            claim.name, claim.statement, claim.source, theory.name, expected, claim.aliases
        )
        steps = claim.obligations if isinstance(claim, Algorithm) else STEPS_OF.get(claim)
        if steps and isinstance(claim, Claim) and (odd := _on_odd_cases(claim, theory)):
            return _refuted(blank, odd, theory)
        if steps:
            return self._by_steps(claim, theory, blank, steps)
        if not isinstance(claim, Claim):
            return _on_plain_graphs(claim, theory, replace(blank, reason="it compares two graphs"))
        lemmas = [self.settle(lemma, theory) for lemma in claim.lemmas]
        usable = [
            lemma
            for lemma, proof in zip(claim.lemmas, lemmas, strict=True)
            if proof and not proof.steps
        ]
        is_step = is_step or claim in STEPS
        limits = self._observed, self._steps
        attempt = Attempt(
            replace(claim, lemmas=tuple(usable)), theory, *limits, is_step, self._compared
        )
        try:
            proof = replace(blank, **attempt.run())
        except Refuted as refuted:
            proof = _refuted(blank, refuted, theory)
        if proof:
            used = [self.settle(lemma, theory) for lemma in attempt.lemmas]
            return _joined(replace(proof, lemmas=tuple(used)), proof.rests_on)
        if theory.axioms is None:  # under the axioms SAT tries one graph of each form
            proof = replace(proof, searched_observed=attempt.searched or None)
        if proof.reason and (unproved := [each for each in lemmas if not each]):
            proof = replace(
                proof,
                reason=f"{proof.reason}, and its lemma {unproved[0].name} is {unproved[0].verdict}",
            )
        if proof.reason and not attempt.can_be_followed and attempt.searched < PLAIN_NODES:
            return _on_plain_graphs(claim, theory, proof)
        return proof

    def _by_steps(
        self, claim: Statement, theory: Theory, blank: Proof, steps: Iterable[Claim]
    ) -> Proof:
        proofs: list[Proof] = []
        for step in steps:
            proofs.append(self.settle(step, theory, True))
            if not proofs[-1]:
                failed = "fails" if proofs[-1].counterexample else "is not proved"
                reason = f"its obligation {step.name} {failed}"
                # A state that fails an obligation may be one that no run reaches.
                proof = replace(blank, reason=reason, steps=tuple(proofs))
                return _on_plain_graphs(claim, theory, proof)
        is_of_code = isinstance(claim, Claim) and not isinstance(claim, Algorithm)
        proof = replace(blank, verdict="proved", steps=tuple(proofs))
        return _joined(proof, ["the specification"] * is_of_code)


def _joined(proof: Proof, own: Iterable[str]) -> Proof:
    """It rests on all that its lemmas and steps do, and its obligations hold theirs."""
    others = (*proof.lemmas, *proof.steps)
    lemmas = {id(each): each for other in (*others, proof) for each in other.lemmas}.values()
    grounds = {*own, *(ground for other in others for ground in other.rests_on)}
    if "hidden-noise-stays" in grounds:
        grounds.discard("own-noise-stays")  # which it implies
    rests_on = [*(each for each in GROUNDS if each in grounds), *(each.name for each in lemmas)]
    obligations = dict(proof.obligations)
    for at, other in enumerate((*lemmas, *proof.steps), start=1):
        known = set(obligations.values())
        new = {part: smt for part, smt in other.obligations.items() if smt not in known}
        obligations |= {f"{at} {other.name} {part}": smt for part, smt in new.items()}
    return replace(proof, rests_on=tuple(rests_on), obligations=obligations, lemmas=tuple(lemmas))


def _refuted(blank: Proof, refuted: Refuted, theory: Theory) -> Proof:
    found, oracle = refuted.counterexample, None
    if theory.axioms is not None:
        oracle = unlike_usual(found.dag, refuted.oracle)
        changes = [f"{residual} keeps {{{', '.join(kept)}}}" for residual, kept in oracle.items()]
        which = (
            f"location-scale, but that {'; '.join(changes)}"
            if found.model == TABLE
            else found.model
        )
        found = replace(
            found, explanation=f"{found.explanation} The oracle meets the axioms. It is {which}."
        )
    return replace(blank, verdict="refuted", counterexample=found, oracle=oracle)


def _on_odd_cases(claim: Claim, theory: Theory) -> Refuted | None:
    """No step speaks of the graph without variables, and none can show that an axiom is needed."""
    odd = () if theory.axioms is None else ODD_ORACLES
    for dag, oracle in ((LatentDAG(), theory.model), *odd):
        is_allowed = broken_axioms(dag, oracle).isdisjoint(theory.axioms or ())
        if is_allowed and (found := refute(claim, oracle, dag)):
            return Refuted(found, oracle)
    return None


def _on_plain_graphs(claim: Statement, theory: Theory, proof: Proof) -> Proof:
    from proofs_checks.checking.runner import verify  # numba and Hypothesis are slow to load

    # One node more takes seconds, which a counterexample that is on record is worth.
    on_record = "refuted" in (proof.expected, claim.expected_under("location-scale"))
    nodes = PLAIN_NODES + (on_record and claim.needs_nodes > PLAIN_NODES)
    found = verify(claim, nodes=nodes, model=theory.model, examples=0)[claim.name].counterexample
    if found:
        return _refuted(replace(proof, reason=None), Refuted(found, theory.model), theory)
    return replace(proof, searched_nodes=nodes if theory.axioms is None else None)
