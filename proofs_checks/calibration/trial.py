"""One sample from one model, and the residuals and tests that the checks share."""

import gc
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from lsnmuv.errors import FitError
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer, Residual, search
from lsnmuv.search.queries import Queries
from lsnmuv.simulation import Mechanisms, SampledModel
from lsnmuv.simulation.model import Model
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.data_tests import DataTests, Regressor, Test
from lsnmuv.stats.independence.fitted import fitted_test
from lsnmuv.stats.independence.hsic import hsic_test
from lsnmuv.stats.reference import gamma_hsic_test
from lsnmuv.stats.regression.spline_fits import SplineFits
from oracle import NoiseModel, Relation, w_ri
from proofs_checks.calibration.wrong_pairs import Finding, judge_pairs

TESTS: dict[str, Test] = {
    "fitted": lambda x, y: fitted_test(x, y).p_value,
    "hsic": hsic_test,
    "gamma": gamma_hsic_test,
}

LARGE_SAMPLE = 10_000  # rows, from which a trial's memory matters more than a tenth of a second

Item = TypeVar("Item")


@dataclass(frozen=True)
class Setup:
    """What all trials of a run have in common."""

    alpha: float
    regressor: str | Regressor
    test: str | Test
    method: str
    oracles: tuple[NoiseModel, ...]
    answers: tuple[Answer, ...]  # those that a counterexample rests on

    @property
    def recovering(self) -> tuple[str, ...]:
        """The searches whose exact recovery is counted: the one asked for, and the default."""
        return tuple(dict.fromkeys((self.method, "guided")))


def model_for(dag: LatentDAG, mechanisms: Mechanisms | Model, seed: int, n: int = 1000) -> Model:
    """A user's model stays the same under every seed."""
    return mechanisms if isinstance(mechanisms, Model) else SampledModel(dag, n, seed, mechanisms)


class Trial:
    """The seed fixes the mechanisms, so one model is followed through every sample size."""

    def __init__(
        self, dag: LatentDAG, mechanisms: Mechanisms | Model, seed: int, n: int, setup: Setup
    ) -> None:
        if n >= LARGE_SAMPLE:
            gc.collect()  # the caches of earlier trials refer to themselves, and would pile up
        self.dag, self.seed, self.n, self.setup = dag, seed, n, setup
        self.model = model_for(dag, mechanisms, seed)
        self.sample = self.model.sample(n, seed)
        self._true_answers: dict[frozenset[Residual], bool] = {}
        self._findings: dict[str, list[Finding]] = {}

    def on(self, dag: LatentDAG, form: str = "location-scale") -> "Trial":
        """The same trial on a fixed graph, with the paper's functions and noise."""
        return Trial(dag, Mechanisms(form=form), self.seed, self.n, self.setup)

    def one_of(self, items: Sequence[Item]) -> list[Item]:
        """A random item, if there is any. More would add little: a model counts once."""
        return [items[self.seed % len(items)]] if items else []

    def independent(self, x: Array, y: Array) -> bool:
        test = self.setup.test
        p_value = (test if callable(test) else TESTS[test])(x, y[:, None])
        if not 0 <= p_value <= 1:
            raise FitError(f"the test gave {p_value}, which is no p-value")
        return p_value > self.setup.alpha

    def independent_when_fitted(self, residual: Residual, *others: Residual) -> bool:
        return self._queries.ask(residual, *others).independent

    def independent_when_true(self, first: Residual, second: Residual) -> bool:
        """The true functions use the parents among the regressors, and nothing else."""
        sides = [
            Residual(node, given & self.dag.observed_parents(node))
            for node, given in (first, second)
        ]
        key = frozenset(sides)
        if key not in self._true_answers:
            x, y = (self.true_residual(node, given, given) for node, given in sides)
            self._true_answers[key] = self.independent(x, y)
        return self._true_answers[key]

    def true_residual(self, node: str, location: Collection[str], scale: Collection[str]) -> Array:
        return self.model.residual(node, location, self.sample.values, for_scale=scale)

    def fitted_residual(
        self, node: str, location: Collection[str], scale: Collection[str]
    ) -> Array:
        """By the splines: the location of a fit on one set, and the scale of a fit on the other."""
        noise, own_scale = self._splines.residual_and_scale(Residual(node, location))
        if location == scale:
            return noise
        return noise * own_scale / self._splines.residual_and_scale(Residual(node, scale))[1]

    def residual_on_all_others(self, node: str, values: Array) -> Array:
        """By the splines, with `values` in the place of the node's own."""
        columns = {name: self.sample.values[name] for name in self.dag.observed}
        return SplineFits(columns | {node: values})(Residual(node, columns.keys() - {node}))

    def too_weak(self, x: str, y: str) -> bool:
        """Whether the test misses the pair's link even with the true functions in hand.

        Of an invisible pair it gets the two effective noises. Of an edge it gets the parent's, and
        what the child's functions leave without that parent.
        """
        if w_ri(self.dag, x, y) is Relation.NO_EDGE:
            return False
        of_x, of_y = (Residual(node, self.dag.observed_parents(node)) for node in (x, y))
        if w_ri(self.dag, x, y) is not Relation.INVISIBLE:
            of_x, of_y = Residual(x, of_x.given - {y}), Residual(y, of_y.given - {x})
        return self.independent_when_true(of_x, of_y)

    def findings(self, method: str) -> list[Finding]:
        """What a search made of each pair."""
        if method not in self._findings:
            self._findings[method] = [
                found._replace(too_weak=self.too_weak(*found.pair)) if found.cause else found
                for found in judge_pairs(self.dag, search(self._tests, method))
            ]
        return self._findings[method]

    def wrong_pairs(self, method: str) -> list[dict[str, object]]:
        where = {"graph": to_dagitty(self.dag), "seed": self.seed, "n": self.n}
        return [where | found.to_dict() for found in self.findings(method) if found.cause]

    @cached_property
    def _tests(self) -> DataTests:
        setup = self.setup
        return DataTests(self.sample.data, setup.alpha, setup.regressor, setup.test)

    @cached_property
    def _queries(self) -> Queries:
        return Queries(self._tests)

    @cached_property
    def _splines(self) -> SplineFits:
        return SplineFits({name: self.sample.values[name] for name in self.dag.observed})
