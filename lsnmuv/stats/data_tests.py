"""Answers a search's queries from data: a regression, then an independence test."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property, lru_cache

import numpy as np

from lsnmuv.errors import FitError, InputError, check_choice
from lsnmuv.parallel import Progress
from lsnmuv.search import Knowledge, Proposal, Residual
from lsnmuv.search.queries import check_query
from lsnmuv.stats.arrays import Array, one_blas_thread, standardised, twice_ranks
from lsnmuv.stats.independence import fitted, hsic
from lsnmuv.stats.independence.covariances import Features
from lsnmuv.stats.proposal.comparison import DesignEffect
from lsnmuv.stats.proposal.propose import propose
from lsnmuv.stats.reference import gamma_hsic_test, pygam_residual
from lsnmuv.stats.regression.spline_fits import SplineFits
from lsnmuv.stats.table import MIN_ROWS, checked_table

Regressor = Callable[[Array, Array], Array]
Test = Callable[[Array, Array], float]

REGRESSORS = ("spline", "additive", "pygam")
TESTS = ("fitted", "hsic", "gamma")
CACHE_BYTES = 2**28  # for residuals, and as much again for their features
MIN_SIDES = 3  # a query on a pair keeps its two, however many rows they have


class DataTests:
    """Residual-independence tests on a DataFrame or a 2-D array.

    Args:
        alpha: residuals count as independent when the p-value is above it.
        regressor: "spline" is the joint location-scale fit, "additive" the same with a constant
            scale, and "pygam" the authors' two steps. Your own is a function from a column and a
            matrix of regressors to the residual.
        test: "fitted" allows for the regressions, "hsic" does not, and "gamma" is the authors'
            dense test. Your own is a function from a column and a matrix to a p-value.
        progress: called as `progress(done, None)` after each regression.
        design_effect: for dependent rows, a function of two residuals that says how many rows
            count as one in a test of them. `LSNMUV` estimates it. "fitted" divides its statistic
            by that, and any other test gets rows so far apart that they are nearly independent.
    """

    def __init__(
        self,
        data: object,
        alpha: float = 0.01,
        regressor: str | Regressor = "spline",
        test: str | Test = "fitted",
        *,
        progress: Progress | None = None,
        design_effect: DesignEffect | None = None,
    ) -> None:
        if not isinstance(alpha, float | np.floating) or not 0 < alpha < 1:
            raise InputError(f"alpha must lie between 0 and 1, not {alpha!r}")
        if not callable(regressor):
            check_choice("regressor", regressor, REGRESSORS)
        if not callable(test):
            check_choice("test", test, TESTS)
        table = checked_table(data)
        self._columns, self.factors = table.columns, table.factors
        self.variables = tuple(self._columns)
        self.alpha = float(alpha)
        self.caveats = table.caveats
        if not (progress is None or callable(progress)):
            raise InputError(f"progress takes a function of (done, total), not {progress!r}")
        self._progress = progress
        self._design_effect: DesignEffect = design_effect or (lambda *_: 1.0)
        self._regressions = 0
        self._names = frozenset(self.variables)
        self._regressor = pygam_residual if regressor == "pygam" else regressor
        self._test = gamma_hsic_test if test == "gamma" else test

        capacity = CACHE_BYTES // self._columns[self.variables[0]].nbytes
        self._values = lru_cache(capacity)(self._regress)
        self._features = lru_cache(capacity // hsic.FEATURES)(self._featurise)
        self._side = lru_cache(max(MIN_SIDES, capacity // fitted.COLUMNS))(self._new_side)
        self._ranks = cache(lambda name: twice_ranks(self._columns[name]))

    def independent(self, residual: Residual, *others: Residual) -> bool:
        return self.p_value(residual, *others) > self.alpha

    def p_value(self, residual: Residual, *others: Residual) -> float:
        """For "`residual` is independent of `others`, taken jointly"."""
        check_query(self._names, residual, others)
        with one_blas_thread():
            effect = max(self._design_effect(residual, other) for other in others)
            if self._test == "fitted":
                sides = list(map(self._side, others))
                return fitted.compare(self._side(residual), sides, effect).p_value
            # Thinned like this, two AR(1) series keep a design effect below 1.1.
            step = round(2 * effect - 1)
            ordered = self.factors.isdisjoint(r.variable for r in (residual, *others))
            if self._test == "hsic" and ordered and step == 1:
                return hsic.p_value(self._features(residual), list(map(self._features, others)))
            x, y = self._matrix([residual]), self._matrix(others)
            step = min(step, len(x) // MIN_ROWS)
            x, y = x[::step], y[::step]
            with _reported(lambda: f"the test of {residual} against {_listed(others)}"):
                # A factor's levels are tested one by one, with Bonferroni's correction.
                return min(1.0, x.shape[1] * min(self._on_arrays(column, y) for column in x.T))

    def residual_values(self, residual: Residual) -> Array:
        """The residual, row by row."""
        check_query(self._names, residual, [residual])
        with one_blas_thread():
            return self._values(residual).copy()

    def propose(self, knowledge: Knowledge) -> Proposal:
        """A graph and its support from the spline likelihood, whichever regressor the tests use."""
        with one_blas_thread():
            return propose(
                self.splines.models, self.p_value, self.alpha, knowledge, self._design_effect
            )

    @cached_property
    def data_order(self) -> tuple[str, ...]:
        """The variables, least correlated first: an order that moves with the columns."""
        columns = np.array([standardised(values) for values in self._columns.values()])
        with one_blas_thread():
            correlated = ((columns @ columns.T / columns.shape[1]) ** 2).sum(axis=1)
        # Two variables always tie, and then the one with the longer tails comes first.
        keys = np.round([correlated, np.abs(columns).mean(axis=1)], 9)
        return tuple(name for *_, name in sorted(zip(*keys, self.variables, strict=True)))

    @cached_property
    def splines(self) -> SplineFits:
        """The table's spline regressions, each made once."""
        return SplineFits(self._columns, self._regressor == "additive", self._count, self.factors)

    def _count(self) -> None:
        self._regressions += 1
        if self._progress:
            self._progress(self._regressions, None)

    def _featurise(self, residual: Residual) -> Features:
        return hsic.features(self._values(residual))

    def _on_arrays(self, x: Array, y: Array) -> float:
        test = self._test if callable(self._test) else hsic.hsic_test
        p_value = float(test(x.copy(), y.copy()))
        if not 0 <= p_value <= 1:
            raise FitError(f"it gave {p_value}, which is no p-value")
        return p_value

    def _matrix(self, residuals: Sequence[Residual]) -> Array:
        """Side by side, with a column for each level of a factor."""
        blocks = [(self._values(side), side.variable in self.factors) for side in residuals]
        return np.column_stack([fitted.indicators(x) if factor else x for x, factor in blocks])

    def _new_side(self, residual: Residual) -> fitted.Side:
        if residual.variable in self.factors:
            return fitted.Factor(residual.variable, self._values(residual), {})
        regressors = {
            name: None if name in self.factors else self._ranks(name)
            for name in sorted(residual.given)
        }
        flexible = self._regressor == "spline"
        return fitted.Side(residual.variable, self._values(residual), regressors, flexible)

    def _regress(self, residual: Residual) -> Array:
        y = self._columns[residual.variable]
        if not residual.given or residual.variable in self.factors:  # a factor is only a cause
            return y
        with _reported(lambda: f"the regression {residual}"):
            if not callable(self._regressor):
                return self.splines(residual)
            given = [Residual(name) for name in self.variables if name in residual.given]
            values = np.asarray(self._regressor(y.copy(), self._matrix(given)), dtype=float)
            if values.shape != y.shape or not np.isfinite(values).all():
                raise FitError("it did not give one finite number for each row")
        self._count()
        return values


@contextmanager
def _reported(describe: Callable[[], str]) -> Iterator[None]:
    """Say which fit or test failed. Nothing takes its place."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise FitError(f"{describe()} failed: {error}") from error


def _listed(residuals: Sequence[Residual]) -> str:
    return " and ".join(map(str, residuals))
