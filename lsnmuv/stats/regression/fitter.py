"""The fits of one table whose terms are curves alone, each made once.

A fit starts from the one without its weakest parent. That start depends on the parents alone, so
no answer depends on what was asked before.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Column
from lsnmuv.stats.regression.location_scale import (
    CONVERGED,
    MAX_ROUNDS,
    Fit,
    Levels,
    Terms,
    fit_levels,
)
from lsnmuv.stats.regression.noise_law import best_law
from lsnmuv.stats.regression.responses import IDENTITY, Response, responses
from lsnmuv.stats.regression.screening import SCREEN_ROWS, Scores, functions_of
from lsnmuv.stats.regression.terms import Regressor

# In log-likelihood, for a surface or a transformation: chance gives that much 1 time in 150.
COST_OF_A_CHOICE = 4.0
# For each row. A transformation that only patches misfit gains less; a needed one, 0.06 or more.
CLEAR_GAIN = 0.04
CACHE_BYTES = 2**27  # for what fits leave, at most four numbers a row; the rest is worked out again


@dataclass(frozen=True, eq=False)
class Model:
    """`score` is the logarithm of the marginal likelihood."""

    response: Response
    fit: Fit
    score: float


class Rows(NamedTuple):
    """What a model leaves, row by row."""

    residual: Array
    scale: Array
    likelihood: Array


class Left:
    """A model's location and scale, from which follows all else that it leaves."""

    def __init__(self, response: Response, levels: Levels) -> None:
        self._response, self._degrees = response, levels.degrees
        self._location, self._scale = levels.location.copy(), levels.scale  # not a view of more

    def likelihood(self) -> float:
        """In all. A fitted bend raises it by a half on average, whether it is there or not."""
        residual, rest = self._response.residual(self._location, self._scale)
        densities, bends = best_law(np.sort(residual), self._response.logistic)
        return float(densities.sum() + rest.sum()) - bends / 2

    @cached_property
    def rows(self) -> Rows:
        residual, likelihood = self._response.residual(self._location, self._scale)
        order = residual.argsort()
        likelihood[order] += best_law(residual[order], self._response.logistic)[0]
        return Rows(residual, self._scale, likelihood)

    def scores(self) -> Scores:
        location, scale = self._location[:SCREEN_ROWS], self._scale[:SCREEN_ROWS]
        return Scores(self._response.pulls(location, scale, self._degrees), scale)


class Fitter:
    """The rows must be in an order that looks random. With `additive`, the scale is constant."""

    def __init__(
        self, columns: Mapping[str, Column], additive: bool, after_fit: Callable[[], None]
    ) -> None:
        self.columns, self.additive, self.after_fit = columns, additive, after_fit
        self.rows = len(next(iter(columns.values())).values)
        self.work = 0.0  # so far, in fits of one curve; it grows as their time does
        self._kept: dict[Model, Left] = {}
        self._capacity = max(2, CACHE_BYTES // (4 * 8 * self.rows))
        self.regressor = cache(lambda name: Regressor(columns[name]))
        self._scales = cache(lambda name: list(responses(columns[name])))
        self.converged = cache(self._converged)
        self.alone = cache(self._alone)
        self.responses = cache(self._responses)
        self.on_parents = cache(self._on_parents)
        self.gains = cache(self._gains)

    def fit(self, response: Response, terms: Terms, start: Fit | None = None) -> Model:
        if self.additive:
            terms = terms._replace(log_g=(), log_s=())
        return self._scored(response, *fit_levels(response, terms, start))

    def _converged(self, model: Model) -> Model:
        if not any(model.fit.terms):  # its location and scale have no say in its score
            return model
        levels = Levels(model.response, model.fit.terms, self.rows, model.fit)
        return self._scored(model.response, levels.fit(MAX_ROUNDS, CONVERGED), levels)

    def _scored(self, response: Response, fit: Fit, levels: Levels) -> Model:
        left, terms = Left(response, levels), fit.terms
        choices = terms.extras + (response.name != IDENTITY)
        score = left.likelihood() - fit.cost - COST_OF_A_CHOICE * choices
        if not np.isfinite(score):
            raise FitError("a spline fit is not finite")
        model = Model(response, fit, score)
        self._keep(model, left)
        self.work += (1 + sum(map(len, terms)) / 5) ** 2 / 2
        self.after_fit()
        return model

    def left(self, model: Model) -> Left:
        left = self._kept.pop(model, None)
        if left is None:
            levels = Levels(model.response, model.fit.terms, self.rows, model.fit)
            left = Left(model.response, levels)
        self._keep(model, left)
        return left

    def regressors(self, names: Iterable[str]) -> list[Regressor]:
        return [self.regressor(name) for name in sorted(names)]

    def _keep(self, model: Model, left: Left) -> None:
        """In place of the one that has been unused for longest."""
        if len(self._kept) >= self._capacity:
            del self._kept[next(iter(self._kept))]
        self._kept[model] = left

    def _alone(self, variable: str) -> Model:
        """The variable's own law. Normal scores give each heap its share, which a bend may not."""
        tried = self._scales(variable)[:2]
        return max((self.fit(response, Terms()) for response in tried), key=by_score)

    def _responses(self, variable: str) -> list[Response]:
        """The identity, and the scale on which the strongest predictor fits the variable best.

        That one comes first if it is clearly better.
        """
        plain, *others = self._scales(variable)
        strongest = frozenset(islice(self._strengths(variable), 1))
        if self.additive or not strongest:
            return [plain]
        best = unchanged = self.on_parents(variable, strongest, plain)
        for other in others:
            model = self.on_parents(variable, strongest, other)
            best = max(best, model, key=by_score)
            if model.score < unchanged.score - CLEAR_GAIN * self.rows / 2:
                break
        if best is unchanged:
            return [plain]
        clear = best.score > unchanged.score + CLEAR_GAIN * self.rows
        return [best.response, plain] if clear else [plain, best.response]

    def _on_parents(self, variable: str, parents: frozenset[str], response: Response) -> Model:
        start = None
        if len(parents) > 1:
            weakest = min(parents, key=self._strengths(variable).__getitem__)
            start = self.on_parents(variable, parents - {weakest}, response).fit
        regressors = self.regressors(parents)
        terms = Terms([r.location for r in regressors], [r.scale for r in regressors])
        return self.fit(response, terms, start)

    def _strengths(self, variable: str) -> dict[str, float]:
        return self.gains(self.alone(variable), variable, frozenset())

    def _gains(
        self, model: Model, variable: str, parents: frozenset[str], surfaces: bool = False
    ) -> dict[str, float]:
        """About how much log-likelihood each further parent would add, largest first."""
        names = list(self.columns)
        present = [at for at, name in enumerate(names) if name in parents]
        scores = self.left(model).scores()
        gains = scores.gains(self._functions, present)
        if surfaces and present:  # a parent may act through another alone
            gains += np.maximum(scores.joint_gains(self._functions, present) - COST_OF_A_CHOICE, 0)
        gains *= max(1, self.rows / SCREEN_ROWS)
        ranked = ((names[at], float(gains[at])) for at in np.argsort(-gains))
        return {name: gain for name, gain in ranked if name != variable and name not in parents}

    @cached_property
    def _functions(self) -> Array:
        return functions_of([self.regressor(name) for name in self.columns])


def by_score(model: Model) -> float:
    return model.score
