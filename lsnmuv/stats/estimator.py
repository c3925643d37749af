"""The search on data, as a scikit-learn estimator."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from os import PathLike
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from lsnmuv.errors import DiscoveryWarning, InputError
from lsnmuv.parallel import Progress, RunFolder
from lsnmuv.parallel.fingerprint import fingerprint
from lsnmuv.parallel.folder import left_at_default
from lsnmuv.search import Knowledge, SearchResult, search
from lsnmuv.search.wording import undecided_in_order
from lsnmuv.stats.contradictions import contradictions
from lsnmuv.stats.data_tests import DataTests, Regressor, Test
from lsnmuv.stats.diagnostics import diagnose
from lsnmuv.stats.diagnostics.design_effect import DesignEffect
from lsnmuv.stats.effects import POINTS, Effects, bias_note, summaries
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.preparation import Prepared, check_flags, prepare
from lsnmuv.stats.stability import Stability, stability
from lsnmuv.stats.table import Table

PriorKnowledge = Knowledge | Iterable[Sequence[int | str]]


class LSNMUV(BaseEstimator):  # type: ignore[misc]
    """Causal discovery with hidden variables under location-scale noise.

    Args:
        alpha: the level of the independence tests.
        num_explanatory_vals: lingam's name for the paper's d, the largest set in which "paper" and
            "reference" seek a sink. "guided" has no such limit.
        independence, ind_corr: lingam's, so that its scripts run. Only "hsic" is offered, under
            which `ind_corr` has no effect in lingam either.
        method: "guided", "paper" or "reference"; see `search`, also for `stages` and `budget`.
        prior_knowledge: a `Knowledge`, or as in lingam a list of pairs (i, j) that say that column
            i is not a direct cause of column j. A column is given by its index or its name.
        regressor, test: see `DataTests`. By default "reference" takes the authors' ("pygam" and
            "gamma"), and the other methods "spline" and "fitted".
        progress: called as `progress(done, total)` after each regression, with no total, or
            after each subsample of `bootstrap`.
        min_support: a pair is undecided if its best estimate has less support than this.
        abstain: mark undecided pairs with NaN in `adjacency_matrix_`.
        prewhiten: for time series. Search what each column's own past does not predict.
        independent_rows: take the rows as independent, whatever their order and labels suggest.
        recheck_edges: after Stage 2, delete each edge that some regression sets explain away.

    Attributes:
        adjacency_matrix_: as in lingam, [i, j] = 1 is x_j -> x_i, and NaN an invisible pair.
        result_: the `SearchResult`, with each pair's evidence and the table's diagnostics.
    """

    def __init__(
        self,
        alpha: float = 0.01,
        num_explanatory_vals: int = 3,
        independence: str = "hsic",
        ind_corr: float = 0.5,
        prior_knowledge: PriorKnowledge | None = None,
        *,
        method: str = "guided",
        stages: int = 2,
        budget: int | None = None,
        regressor: str | Regressor | None = None,
        test: str | Test | None = None,
        progress: Progress | None = None,
        min_support: float = 0.9,
        abstain: bool = False,
        prewhiten: bool = False,
        independent_rows: bool = False,
        recheck_edges: bool = False,
    ) -> None:
        self.alpha = alpha
        self.num_explanatory_vals = num_explanatory_vals
        self.independence = independence
        self.ind_corr = ind_corr
        self.method = method
        self.stages = stages
        self.budget = budget
        self.prior_knowledge = prior_knowledge
        self.regressor = regressor
        self.test = test
        self.progress = progress
        self.min_support = min_support
        self.abstain = abstain
        self.prewhiten = prewhiten
        self.independent_rows = independent_rows
        self.recheck_edges = recheck_edges

    def fit(self, X: object, y: object = None, *, groups: object = None) -> Self:
        """Search a DataFrame or a 2-D array. `y` is there for scikit-learn's pipelines only.

        For repeated measures, `groups` gives each row's subject, or the name of the column that
        does. That column is then no variable.
        """
        prepared = self._prepare(X, groups)
        table, (diagnostics, design_effect) = prepared.table, prepared.diagnosed()
        self.result_ = replace(self._search(table, design_effect), diagnostics=diagnostics)
        self._effects = Effects(table, self.result_, additive=self.regressor == "additive")
        self.adjacency_matrix_ = self.result_.to_matrix(self.abstain)
        self.n_features_in_ = len(self.result_.variables)
        if hasattr(X, "columns") or isinstance(X, dict):
            self.feature_names_in_ = np.array(self.result_.variables, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        for message in (
            *(found.message for found in self.result_.diagnostics),
            *self.result_.warnings,
        ):
            warnings.warn(message, DiscoveryWarning, stacklevel=2)
        return self

    def effect(
        self, cause: str | int, effect: str | int, points: int = POINTS, *, total: bool = False
    ) -> pd.DataFrame:
        """How the effect moves with the cause, its other parents averaged over.

        A row holds a value of the `cause`, and there the effect's mean (`location`) and standard
        deviation (`scale`), in the table's units. Each has a 95% band, as `location_low` and
        `location_high`. The pair must be an edge, invisible or undecided. A warning says if a
        hidden path may bias the curve.

        With `total`, the cause acts through every path of edges, and `scale` is all the spread that
        is left once the cause is set.
        """
        check_is_fitted(self, "result_")
        names = [_column_name(column, self.result_.variables) for column in (cause, effect)]
        curve = self._effects.curve(names[0], names[1], points, total)
        if note := bias_note(self.result_, names[0], names[1], total):
            warnings.warn(note, DiscoveryWarning, stacklevel=2)
        return curve

    def bootstrap(
        self,
        X: object,
        resamples: int = 100,
        *,
        seed: int = 0,
        jobs: int = 1,
        scheduler: str | None = None,
        out: str | PathLike[str] | None = None,
        groups: object = None,
    ) -> Stability:
        """How often each edge and invisible pair is found on a random half of the rows.

        Rows are drawn without replacement, since repeated rows look like dependence to HSIC.
        With `groups`, as in `fit`, a half is all the rows of half of the subjects.
        `jobs` or a Dask `scheduler` shares out the work; a run with the folder `out` can resume.
        """
        prepared = self._prepare(X, groups)
        table, subjects = prepared.table, prepared.subjects
        parameters = self.get_params(deep=False) | {"prior_knowledge": self._prior()}
        for unused in ("progress", "independence", "ind_corr", "abstain", "independent_rows"):
            del parameters[unused]
        left = left_at_default(out, "bootstrap", parameters, LSNMUV().get_params())
        parameters |= left
        silent = LSNMUV(**parameters)
        settings = {name: fingerprint(value) for name, value in parameters.items()}
        opener = None
        if out is not None:
            uses = silent._parts() + ["groups"] * (subjects is not None)
            opener = partial(RunFolder, out, "bootstrap", defaults=left, uses=uses)
        return stability(
            silent._search_half,
            table,
            subjects,
            resamples,
            seed,
            settings,
            jobs,
            scheduler,
            opener,
            self.progress,
        )

    def _parts(self) -> list[Any]:
        """The method, regressor and test that a fit uses."""
        regressor, test = ("pygam", "gamma") if self.method == "reference" else ("spline", "fitted")
        return [
            self.method,
            regressor if self.regressor is None else self.regressor,
            test if self.test is None else self.test,
        ]

    def _prior(self) -> PriorKnowledge | None:
        """An iterator can be read only once, but must serve every fit, and a clone's too."""
        prior = self.prior_knowledge
        if not isinstance(prior, Iterator):
            return prior
        if getattr(self, "_read", [None])[0] is not prior:
            try:
                self._read = prior, list(deepcopy(prior))
            except TypeError:  # a generator has no copy
                self._read = prior, list(prior)
        return self._read[1]

    def _prepare(self, X: object, groups: object) -> Prepared:
        if self.independence != "hsic":
            raise InputError(
                f"independence must be 'hsic', not {self.independence!r}: there is no "
                "F-correlation, but test= takes a function of your own"
            )
        if not isinstance(self.ind_corr, Real) or not float(self.ind_corr) >= 0:
            raise InputError(f"ind_corr must be a number of at least 0, not {self.ind_corr!r}")
        check_flags(abstain=self.abstain)
        return prepare(X, groups, self.prewhiten, self.independent_rows)

    def _search(self, table: Table, design_effect: DesignEffect | None) -> SearchResult:
        tests = self._tests(table, design_effect)
        result = self._estimate(tests)
        doubts = contradictions(_knowledge(self._prior(), tests.variables), result, tests)
        return replace(
            result,
            effects=summaries(table, result, tests.splines),
            caveats=(*doubts, *result.caveats, *undecided_caveats(result)),
        )

    def _search_half(self, table: Table, subjects: Codes | None) -> SearchResult:
        design_effect = None if subjects is None else diagnose(table, table, subjects, {})[1]
        return self._estimate(self._tests(table, design_effect))

    def _tests(self, table: Table, design_effect: DesignEffect | None) -> DataTests:
        _, regressor, test = self._parts()
        return DataTests(
            table, self.alpha, regressor, test, progress=self.progress, design_effect=design_effect
        )

    def _estimate(self, tests: DataTests) -> SearchResult:
        return search(
            tests,
            self.method,
            stages=self.stages,
            max_set_size=self.num_explanatory_vals,
            budget=self.budget,
            recheck_edges=self.recheck_edges,
            knowledge=_knowledge(self._prior(), tests.variables),
            min_support=self.min_support,
        )


def undecided_caveats(result: SearchResult, most: int = 5) -> list[str]:
    if not result.undecided:
        return []
    pairs = [f"({x}, {y})" for x, y in undecided_in_order(result)]
    listed = ", ".join(pairs[:most]) + f" and {len(pairs) - most} more" * (len(pairs) > most)
    return [f"the data leave undecided {listed}: the best estimate for these is only a lean"]


def _knowledge(prior: PriorKnowledge | None, variables: Sequence[str]) -> Knowledge:
    if prior is None or isinstance(prior, Knowledge):
        return prior or Knowledge()
    if isinstance(prior, str | PathLike) or not isinstance(prior, Iterable):
        raise InputError(
            f"prior_knowledge takes a Knowledge or a list of pairs, not {prior!r}: for a file, use "
            "lsnmuv.files.read_knowledge"
        )
    pairs = list(prior)
    if any(np.shape(pair) != (2,) for pair in pairs):
        raise InputError(
            "prior_knowledge takes a Knowledge, or a list of (cause, effect) to forbid"
        )
    name = partial(_column_name, variables=variables)
    return Knowledge(forbidden=[(name(cause), name(effect)) for cause, effect in pairs])


def _column_name(column: object, variables: Sequence[str]) -> str:
    """Of a column that is given by its name, or by its position."""
    if isinstance(column, str):
        return column
    if not isinstance(column, Integral) or not 0 <= int(column) < len(variables):
        raise InputError(
            f"there is no column {column!r}: use a name, as text, or an index from 0 to "
            f"{len(variables) - 1}"
        )
    found = variables[int(column)]
    if str(column) in variables and str(column) != found:
        raise InputError(
            f"{column} could be a column's name or its position: write '{column}' for the column "
            f"of that name, or {found!r} for the one at that position"
        )
    return found
