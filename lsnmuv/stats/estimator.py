"""The search on data, as a scikit-learn estimator."""

import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from numbers import Integral
from os import PathLike
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from lsnmuv.errors import DiscoveryWarning, InputError
from lsnmuv.parallel import Progress, RunFolder
from lsnmuv.parallel.fingerprint import fingerprint
from lsnmuv.parallel.folder import left_at_default
from lsnmuv.search import Knowledge, SearchResult, search
from lsnmuv.stats.data_tests import DataTests, Regressor, Test
from lsnmuv.stats.stability import Stability, stability

PriorKnowledge = Knowledge | Iterable[Sequence[int | str]]


class LSNMUV(BaseEstimator):  # type: ignore[misc]
    """Causal discovery with hidden variables under location-scale noise.

    Args:
        alpha: the level of the independence tests.
        num_explanatory_vals: lingam's name for the paper's d, the largest set in which "paper" and
            "reference" seek a sink. "guided" has no such limit.
        method: "guided", "paper" or "reference"; see `search`, also for `stages` and `budget`.
        prior_knowledge: a `Knowledge`, or as in lingam a list of pairs (i, j) that say that column
            i is not a direct cause of column j. A column is given by its index or its name.
        regressor, test: see `DataTests`. By default "reference" takes the authors' ("pygam" and
            "gamma"), and the other methods "spline" and "fitted".
        progress: called as `progress(done, total)` after each regression, with no total, or
            after each subsample of `bootstrap`.

    Attributes:
        adjacency_matrix_: as in lingam, [i, j] = 1 is x_j -> x_i, and NaN an invisible pair.
        result_: the `SearchResult`, with the evidence for each pair.
    """

    def __init__(
        self,
        alpha: float = 0.01,
        num_explanatory_vals: int = 3,
        *,
        method: str = "guided",
        stages: int = 2,
        budget: int | None = None,
        prior_knowledge: PriorKnowledge | None = None,
        regressor: str | Regressor | None = None,
        test: str | Test | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.alpha = alpha
        self.num_explanatory_vals = num_explanatory_vals
        self.method = method
        self.stages = stages
        self.budget = budget
        self.prior_knowledge = prior_knowledge
        self.regressor = regressor
        self.test = test
        self.progress = progress

    def fit(self, X: object, y: object = None) -> Self:
        """Search a DataFrame or a 2-D array. `y` is there for scikit-learn's pipelines only."""
        self.result_ = self._search(X)
        self.adjacency_matrix_ = self.result_.to_matrix()
        self.n_features_in_ = len(self.result_.variables)
        if hasattr(X, "columns"):
            self.feature_names_in_ = np.array(self.result_.variables, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        for message in self.result_.warnings:
            warnings.warn(message, DiscoveryWarning, stacklevel=2)
        return self

    def bootstrap(
        self,
        X: object,
        resamples: int = 100,
        *,
        seed: int = 0,
        jobs: int = 1,
        scheduler: str | None = None,
        out: str | PathLike[str] | None = None,
    ) -> Stability:
        """How often each edge and invisible pair is found on a random half of the rows.

        Rows are drawn without replacement, since repeated rows look like dependence to HSIC.
        `jobs` or a Dask `scheduler` shares out the work; a run with the folder `out` can resume.
        """
        parameters = self.get_params(deep=False)
        del parameters["progress"]
        left = left_at_default(out, "bootstrap", parameters, LSNMUV().get_params())
        parameters |= left
        silent = LSNMUV(**parameters)
        settings = {name: fingerprint(value) for name, value in parameters.items()}
        opener = None
        if out is not None:
            opener = partial(RunFolder, out, "bootstrap", defaults=left, uses=silent._parts())
        return stability(
            silent._search, X, resamples, seed, settings, jobs, scheduler, opener, self.progress
        )

    def _parts(self) -> list[Any]:
        """The method, regressor and test that a fit uses."""
        regressor, test = ("pygam", "gamma") if self.method == "reference" else ("spline", "fitted")
        return [
            self.method,
            regressor if self.regressor is None else self.regressor,
            test if self.test is None else self.test,
        ]

    def _search(self, X: object) -> SearchResult:
        _, regressor, test = self._parts()
        tests = DataTests(X, self.alpha, regressor, test, progress=self.progress)
        return search(
            tests,
            self.method,
            stages=self.stages,
            max_set_size=self.num_explanatory_vals,
            budget=self.budget,
            knowledge=_knowledge(self.prior_knowledge, tests.variables),
        )


def _knowledge(prior: PriorKnowledge | None, variables: Sequence[str]) -> Knowledge | None:
    if prior is None or isinstance(prior, Knowledge):
        return prior

    def name(column: object) -> str:
        if isinstance(column, str):
            return column
        if isinstance(column, Integral) and 0 <= int(column) < len(variables):
            return variables[int(column)]
        raise InputError(
            f"prior_knowledge names column {column!r}: use a name, or an index from 0 to "
            f"{len(variables) - 1}"
        )

    pairs = list(prior)
    if any(np.shape(pair) != (2,) for pair in pairs):
        raise InputError(
            "prior_knowledge takes a Knowledge, or a list of (cause, effect) to forbid"
        )
    return Knowledge(forbidden=[(name(cause), name(effect)) for cause, effect in pairs])
