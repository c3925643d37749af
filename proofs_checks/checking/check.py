"""One claim's check: how far it goes, what it has counted, and its verdict."""

from dataclasses import dataclass, field
from typing import Literal

from oracle import MODELS, NoiseModel
from proofs_checks.checking.counterexamples import confirm
from proofs_checks.checking.exhaustive_stage import FEW_NODES, beyond_forms
from proofs_checks.checking.tally import WHOLE, Tally
from proofs_checks.claims import CLAIMS
from proofs_checks.language.claim import Claim, IdentifiabilityClaim, Statement
from proofs_checks.language.namings import EVERY_ORDER_UP_TO as NAMINGS_UP_TO
from proofs_checks.reports.scope import Scope
from proofs_checks.reports.verdict import Counterexample, Part, QueryCounts, Status, Verdict
from proofs_checks.small_graphs.reads import DAG, FORM, SEPARATIONS
from proofs_checks.small_graphs.sizes import (
    DEFAULT_NODES,
    EVERY_ORDER_UP_TO,
    EVERY_ORDER_UP_TO_OBSERVED,
)

# Without monotony a search tries 4^|Q| pairs of sets for each invisible pair.
RANDOM_NODES_WITHOUT_MONOTONY = 8

Kind = Literal["forms", "graphs", "random"]


@dataclass
class Check:
    """A claim under one model, on the graphs of up to `nodes` nodes and the forms of `observed`.

    Either may be 0. Where forms turn out not to cover the claim, graphs take their place.
    """

    claim: Statement
    model: NoiseModel
    nodes: int
    observed: int
    reads: int  # what the answers depend on beyond the projection
    every_order: bool = True
    not_covered: str | None = None
    forms: Tally = field(default_factory=Tally)
    graphs: Tally = field(default_factory=Tally)
    random: Tally = field(default_factory=Tally)

    def __post_init__(self) -> None:
        # No proof speaks of the other orders for a user's claim or model.
        self.every_order |= self.own or self.model not in MODELS.values()
        # Nor may a counterexample on record depend on the seed.
        self.every_order |= self.claim.expected_under(self.model.name) == "refuted"
        if isinstance(self.claim, IdentifiabilityClaim) and self.claim.separations:
            self.reads |= SEPARATIONS
        if self.observed and self.reads & DAG:
            self._leave_forms("its model does more than set operations")
        elif self.reads & beyond_forms(self.observed) & FORM:
            self._stop_short(self.observed, "its model")

    @property
    def own(self) -> bool:
        return self.claim not in CLAIMS

    @property
    def settled(self) -> bool:
        return self.forms.settled or self.graphs.settled

    @property
    def random_nodes(self) -> int:
        most = self.claim.random_nodes if isinstance(self.claim, Claim) else 0
        return most if self.model.monotone else min(most, RANDOM_NODES_WITHOUT_MONOTONY)

    @property
    def random_sizes(self) -> range:
        """The numbers of nodes of the random graphs."""
        return range(max(self.nodes, self.observed) + 1, self.random_nodes + 1)

    @property
    def random_observed(self) -> range:
        """The numbers of observed nodes of the random forms.

        They reach the observed part of the largest random graph, which is about two thirds of it.
        """
        most = 2 * self.random_nodes // 3 if self.random_sizes else 0
        return range(self.observed + 1 if self.observed else max(1, min(4, most)), most + 1)

    def needs(self, kind: Kind, size: int) -> bool:
        if kind == "forms":
            return bool(self.observed) and size <= self.observed and not self.forms.settled
        return size <= self.nodes and not self.graphs.settled

    def add(self, kind: Kind, size: int, tally: Tally) -> None:
        """Count a stage. Forms count only if they settle all that the claim read."""
        if not tally.uncovered:
            getattr(self, kind).add(tally)
            return
        self.forms.add(Tally(failures=tally.failures))  # a counterexample is one all the same
        if tally.uncovered & DAG:
            self._leave_forms("it reads the dag or its hidden nodes")
        else:
            self._stop_short(size, "it")

    def verdict(self, seed: int) -> Verdict:
        claim, counted, both = self.claim, Tally(), Tally()
        counted.add(self.forms)
        counted.add(self.graphs)
        both.add(counted)
        both.add(self.random)
        failures = sorted(both.failures.items(), key=lambda failure: failure[1].size)
        found = {part: confirm(claim, self.model, part, witness) for part, witness in failures}
        parts = [
            Part(part, _status(part in found, held), counted.parts.get(part, 0), found.get(part))
            for part, held in both.parts.items()
            if part != WHOLE
        ]
        smallest = next(iter(found.values()), None)
        status = _status(bool(found), both.premise_held + both.random_forms_met)
        queries = QueryCounts(counted.runs_with_queries, counted.queries, counted.most_queries)
        pairs_only = isinstance(claim, IdentifiabilityClaim) and claim.pairs_only
        return Verdict(
            claim.name,
            claim.statement,
            claim.source,
            "w-ri" if pairs_only else self.model.name,
            status,
            self._expected(status, smallest),
            counted.graphs,
            counted.premise_held,
            self._scope(seed, both),
            counterexample=smallest,
            parts=tuple(parts),
            aliases=claim.aliases,
            queries=queries if queries.runs else None,
        )

    def _stop_short(self, size: int, reader: str) -> None:
        self.observed = size - 1
        self.not_covered = (
            f"{reader} reads the form itself, and {size} observed nodes have too many"
        )

    def _leave_forms(self, reason: str) -> None:
        self.nodes, self.observed, self.not_covered = self.nodes or DEFAULT_NODES, 0, reason
        self.forms = Tally(failures=self.forms.failures)

    def _expected(self, status: Status, found: Counterexample | None) -> Status | None:
        """None where the scope is too small to show the verdict on record."""
        claim, reach = self.claim, max(self.nodes, self.observed)
        expected = claim.expected_under(self.model.name)
        if expected == "refuted" and not found and reach < claim.needs_nodes:
            return None
        if status == "vacuous" != expected:
            # The premise of each built-in claim is met within the default scope.
            needs = claim.needs_nodes if self.own else DEFAULT_NODES
            symbols = len(claim.symbols) if isinstance(claim, Claim) and not claim.over else 0
            if reach < max(needs, symbols):
                return None
        return expected

    def _scope(self, seed: int, whole: Tally) -> Scope:
        random, ordered = self.random, self.graphs.read_order
        most = EVERY_ORDER_UP_TO if self.every_order else FEW_NODES
        return Scope(
            self.nodes,
            every_order_up_to=most if ordered else None,
            labelled=isinstance(self.claim, IdentifiabilityClaim),
            random_graphs=random.graphs,
            random_premise_held=random.premise_held,
            random_nodes=self.random_nodes if random.graphs else 0,
            seed=seed,
            observed=self.observed or None,
            forms=self.forms.graphs,
            forms_premise_held=self.forms.premise_held,
            every_order_up_to_observed=EVERY_ORDER_UP_TO_OBSERVED
            if self.forms.read_order
            else None,
            not_covered=self.not_covered,
            random_forms=random.random_forms,
            random_forms_premise_held=random.random_forms_met,
            random_observed=self.random_observed[-1] if random.random_forms else 0,
            namings_up_to=NAMINGS_UP_TO if whole.renamed and not whole.usual_names else None,
            usual_names_only=whole.usual_names,
            every_order_of_names=self.forms.compared_names or self.graphs.compared_names,
        )


def _status(refuted: bool, premise_held: int) -> Status:
    return "refuted" if refuted else "holds" if premise_held else "vacuous"
