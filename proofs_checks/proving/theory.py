"""What a proof may assume of the oracle."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from oracle import MODELS, NoiseModel
from proofs_checks.logic.axioms import AllOracles, FiniteOracles
from proofs_checks.logic.finite import FiniteForms
from proofs_checks.logic.meaning import Rule
from proofs_checks.logic.monotony import rule_of
from proofs_checks.logic.unbounded import AllForms

# SAT lists every regression set of a table of an oracle, or of a rule that is not monotone.
MOST_WITH_ALL_SETS = 4


@dataclass(frozen=True)
class Theory:
    """One model, or else every oracle that meets some axioms. The model is then one of those."""

    model: NoiseModel
    axioms: tuple[str, ...] | None = None

    @property
    def name(self) -> str:
        return self.model.name if self.axioms is None else "axioms"

    @cached_property
    def rule(self) -> Rule | None:
        return rule_of(self.model)

    @property
    def is_monotone(self) -> bool:
        if self.axioms is None:
            return bool(self.rule and self.rule.monotone)
        return "monotone" in self.axioms

    @property
    def no_oracle(self) -> str | None:
        reason = (
            f"asks the oracle under the model {self.name}, whose rule is more than set operations"
        )
        return None if self.rule else reason

    def unbounded(self, nodes: Iterable[str]) -> AllForms:
        return AllForms(nodes, self.rule) if self.axioms is None else AllOracles(nodes, self.axioms)

    def finite(self, size: int) -> Iterator[tuple[NoiseModel, Callable[..., FiniteForms]]]:
        """Where to seek a counterexample. A model with a name makes a better one than a table."""
        for model in [self.model, MODELS["additive"]][: 1 + (self.axioms is not None)]:
            yield model, partial(FiniteForms, rule=rule_of(model))
        if self.axioms is not None and size <= MOST_WITH_ALL_SETS:
            yield self.model, partial(FiniteOracles, axioms=self.axioms)
