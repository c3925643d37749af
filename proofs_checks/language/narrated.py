"""A world that keeps the oracle's answers, for the account of a counterexample."""

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer, Residual
from oracle import NoiseModel
from proofs_checks.language.families import H
from proofs_checks.language.world import World


class NarratedWorld(World):
    def __init__(self, dag: LatentDAG, model: NoiseModel) -> None:
        super().__init__(dag, model)
        self.answers: list[Answer] = []
        self.remarks: list[str] = []

    def independent(self, residual: Residual, *others: Residual) -> bool:
        self.answers.append(Answer(residual, others, super().independent(residual, *others)))
        return self.answers[-1].independent

    def ever_independent(self, first: H, second: H) -> bool:
        if pair := self._independent_pair(first, second):
            self.remarks.append(f"Some {first} and {second} are independent.")
            return self.independent(*pair)
        self.remarks.append(f"Every {first} and {second} are dependent.")
        # The residuals that keep the fewest noises come nearest to independence.
        nearest = [
            min(self._residuals(family), key=lambda each: len(self._oracle.kept_noise(each)))
            for family in (first, second)
        ]
        return self.independent(*nearest)
