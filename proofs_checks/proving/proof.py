"""What the prover found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from textwrap import indent
from typing import Any, Literal

from lsnmuv.errors import InputError
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from oracle.axioms import AXIOMS
from proofs_checks.reports.records import Judgement, Judgements, as_json, plain
from proofs_checks.reports.verdict import Counterexample, Status

Outcome = Literal["proved", "refuted", "unknown"]

# All that a proof can rest on, besides z3 and the prover itself.
GROUNDS = {
    "forms": "A graph has the projection, ancestry and answers of its form.",
    "the oracle's rule": "Residuals keep the noises that the model says, and are independent just "
    "when they keep none in common. Only data can confirm that.",
    "shared noise": "Residuals are independent just when they keep no noise in common.",
    **AXIOMS,
    "monotonicity": "More regressors never add a noise, so the largest regression of an h stands "
    "for all.",
    "Lemma 2": "A pair is invisible just when its noise sets meet.",
    "the specification": "The proof is of the algorithm's specification. The code is checked "
    "against that on small graphs, by `lsnmuv verify search-takes-the-steps`, and is not proved.",
}


@dataclass(frozen=True)
class ProofPart:
    """One part of a proved claim. `example` is a graph that meets its premise, if SAT found one.

    `by_definition` marks a proof that needs no fact about paths: such a part is little more than
    the oracle's rule and Lemma 2, said again. `formula` is what was proved.
    """

    name: str
    verdict: Literal["proved", "vacuous"]
    by_definition: bool = False
    example: LatentDAG | None = None
    formula: str = ""

    def to_dict(self) -> dict[str, Any]:
        return as_json(self)

    def __str__(self) -> str:
        text = self.verdict + (
            ", by little more than the definitions" if self.by_definition else ""
        )
        if self.verdict == "vacuous":
            text += ": SAT found no graph that meets its premise"
        if self.example:
            met = f"The premise is met in {to_dagitty(self.example)}"
            text = f"{text}\n  {met}" if self.name or self.by_definition else met
        return f"{self.name}: {text}" if self.name else text


@dataclass(frozen=True)
class Proof(Judgement):
    """The outcome for one claim. It is true only if the claim is proved.

    SAT found no counterexample of up to `searched_observed` observed nodes, with any number of
    hidden ones. Where SAT could not follow the claim, the plain oracle found none of up to
    `searched_nodes` nodes in all. `steps` are the obligations of an algorithm, or the claim that a
    statement about two graphs comes down to. `obligations` holds a proof as SMT-LIB. Under the
    axioms, `oracle` has what the residuals of a counterexample keep, where location-scale differs.
    `rests_on` names the `lemmas` too, and all that those rest on.
    """

    name: str
    statement: str
    source: str
    model: str
    expected: Status | None
    aliases: tuple[str, ...] = ()
    verdict: Outcome = "unknown"
    rests_on: tuple[str, ...] = ()
    parts: tuple[ProofPart, ...] = ()
    counterexample: Counterexample | None = None
    reason: str | None = None
    searched_observed: int | None = None
    searched_nodes: int | None = None
    steps: tuple["Proof", ...] = ()
    obligations: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    oracle: Mapping[str, list[str]] | None = None
    lemmas: tuple["Proof", ...] = ()

    @property
    def as_expected(self) -> bool:
        """Whether the claim is settled, and not against what was expected of it."""
        settled = {"proved": "holds", "refuted": "refuted"}.get(self.verdict)
        return settled is not None and self.expected in (None, settled)

    @property
    def summary(self) -> str:
        """The verdict and its scope in a sentence or two."""
        if self.verdict == "proved":
            scope = "every graph of every size"
            if any(step.name == "start" for step in self.steps):
                scope += ", in every order of its steps"
            if "the specification" in self.rests_on:
                scope += " and for every d"
            names = [lemma.name for lemma in self.lemmas]
            grounds = ", ".join(each for each in self.rests_on if each not in names)
            lemmas = f". Its lemmas, all proved: {', '.join(names)}" if names else ""
            return f"proved for {scope}. It rests on: {grounds}{lemmas}"
        if self.counterexample:
            dag = self.counterexample.dag
            text = f"refuted on {len(dag.observed)} observed and {len(dag.hidden)} hidden nodes"
            if self.searched_observed and self.searched_observed == len(dag.observed) - 1:
                text += "; no graph with fewer observed nodes refutes it"
            return text
        sentences = [f"unknown: {self.reason}"]
        if self.searched_observed:
            sentences.append(
                f"SAT found no counterexample of up to {self.searched_observed} observed nodes, "
                "with any number of hidden ones"
            )
        if self.searched_nodes:
            sentences.append(f"No graph of up to {self.searched_nodes} nodes refutes it")
        return ". ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        return as_json(self) | {"summary": self.summary}

    def __str__(self) -> str:
        lines = [f"{self.name}: {self.summary}", *(indent(str(part), "  ") for part in self.parts)]
        lines += [
            indent(f"{step.name}: proved" if step else str(step), "  ") for step in self.steps
        ]
        if self.counterexample:
            lines += [f"    {line}" for line in str(self.counterexample).splitlines()]
        return "\n".join(lines)


class Proofs(Judgements[Proof]):
    """What `prove` found, by claim name or alias."""

    def to_dict(self) -> dict[str, Any]:
        used = {
            ground for each in self for proof in (each, *each.steps) for ground in proof.rests_on
        }
        return {
            "format": 1,
            "claims": plain(self.verdicts),
            "grounds": {name: text for name, text in GROUNDS.items() if name in used}
            | {lemma.name: lemma.statement for proof in self for lemma in proof.lemmas},
        }

    def __getitem__(self, name: str) -> Proof:
        known = {alias: proof for proof in self for alias in proof.aliases}
        known.update({proof.name: proof for proof in self})
        if name not in known:
            raise InputError(f"the report has no claim {name!r}: choose from {', '.join(known)}")
        return known[name]

    def __str__(self) -> str:
        return "\n".join(map(str, self))
