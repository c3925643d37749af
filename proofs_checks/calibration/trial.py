"""One sample from one model, and the residuals and tests that the checks share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer, Residual, search
from lsnmuv.search.queries import Queries
from lsnmuv.simulation import Mechanisms, SampledModel
from lsnmuv.stats.arrays import Array, standardised
from lsnmuv.stats.data_tests import DataTests, Regressor, Test
from lsnmuv.stats.independence.hsic import hsic_test
from lsnmuv.stats.reference import gamma_hsic_test
from lsnmuv.stats.regression.location_scale import fit_location_scale
from lsnmuv.stats.regression.spline_fits import SplineFits
from oracle import NoiseModel
from proofs_checks.calibration.wrong_pairs import Finding, judge_pairs

TESTS: dict[str, Test] = {"hsic": hsic_test, "gamma": gamma_hsic_test}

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


class Trial:
    """The seed fixes the mechanisms, so one model is followed through every sample size."""

    def __init__(
        self, dag: LatentDAG, mechanisms: Mechanisms, seed: int, n: int, setup: Setup
    ) -> None:
        self.dag, self.seed, self.n, self.setup = dag, seed, n, setup
        self.model = SampledModel(dag, seed=seed, mechanisms=mechanisms)
        self.sample = self.model.sample(n, seed)
        self._true_answers: dict[frozenset[Residual], bool] = {}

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
        """By the true functions. A parent that one of them may not use is held at its mean, 0."""
        values, zero = self.sample.values, np.zeros(1)
        for_location, for_scale = (
            {name: values[name] if name in usable else zero for name in values}
            for usable in (location, scale)
        )
        centred = values[node] - self.model.location(node, for_location)
        return centred / self.model.scale(node, for_scale)

    def fitted_residual(self, y: Array, location: Collection[str], scale: Collection[str]) -> Array:
        """By the splines, which alone can give the location and the scale different regressors."""
        y = standardised(y)
        location_bases = [self._splines.location_bases[name] for name in sorted(location)]
        scale_bases = [self._splines.scale_bases[name] for name in sorted(scale)]
        fitted_location, fitted_scale = fit_location_scale(y, location_bases, scale_bases).predict(
            [basis.design for basis in location_bases],
            [basis.design for basis in scale_bases],
            self.n,
        )
        return (y - fitted_location) / fitted_scale

    @cached_property
    def findings(self) -> list[Finding]:
        """What the search made of each pair."""
        return list(judge_pairs(self.dag, search(self._queries.tests, self.setup.method)))

    @cached_property
    def _queries(self) -> Queries:
        setup = self.setup
        return Queries(DataTests(self.sample.data, setup.alpha, setup.regressor, setup.test))

    @cached_property
    def _splines(self) -> SplineFits:
        return SplineFits({name: self.sample.values[name] for name in self.dag.observed})
