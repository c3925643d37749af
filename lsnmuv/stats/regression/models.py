"""The best model of each variable given any others: its scale h, its terms and its noise law.

Models are compared by `score`, a marginal likelihood, so the simplest one that fits wins. A fit
starts from the one without its weakest input. That start depends on the inputs alone, so no answer
depends on what was asked before.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from lsnmuv.errors import FitError
from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Column
from lsnmuv.stats.regression.location_scale import Fit, Levels, Terms, fit_levels
from lsnmuv.stats.regression.noise_law import best_law
from lsnmuv.stats.regression.responses import IDENTITY, Response, responses
from lsnmuv.stats.regression.screening import Scores, functions_of
from lsnmuv.stats.regression.smooth import Sum
from lsnmuv.stats.regression.terms import Regressor, Surface

# What a further choice must gain in log-likelihood: the price of a term that is there by chance
# about once in a thousand times.
COST_OF_A_CHOICE = 6.0
LOCATION_DEGREE, SCALE_DEGREE = 6, 4  # of a surface
COARSE_ROWS = 2**12
CACHE_BYTES = 2**27  # for what fits leave, row by row

Sources = frozenset[Residual]


class Inputs(NamedTuple):
    """A variable, its parents, and the residuals that its own noise is tied to."""

    variable: str
    parents: frozenset[str] = frozenset()
    ties: Sources = frozenset()

    @property
    def linked(self) -> frozenset[str]:
        return self.parents | {tie.variable for tie in self.ties}

    @property
    def needs(self) -> frozenset[str]:
        """The variables that must come before this one."""
        return self.linked.union(*(tie.given for tie in self.ties))

    def without(self, name: str) -> "Inputs":
        ties = frozenset(tie for tie in self.ties if name not in {tie.variable, *tie.given})
        return Inputs(self.variable, self.parents - {name}, ties)


class Model(NamedTuple):
    response: Response
    fit: Fit
    score: float

    @property
    def terms(self) -> Terms:
        return Terms(*(list(part.terms) for part in self.fit[:4]))


class Rows(NamedTuple):
    """What a model leaves, row by row."""

    residual: Array
    scale: Array
    likelihood: Array


class Models:
    """The rows must be in an order that looks random. With `additive`, g and s are constant."""

    def __init__(
        self,
        columns: Mapping[str, Column],
        additive: bool,
        after_fit: Callable[[], None],
        coarse: bool = False,
    ) -> None:
        self.columns = columns
        self.rows = len(next(iter(columns.values())).values)
        self._additive, self._after_fit, self._coarse = additive, after_fit, coarse
        self._names = list(self.columns)
        self._candidates: dict[Inputs, list[Model]] = {}
        self._kept: dict[Inputs, tuple[Rows, Scores]] = {}
        self._capacity = max(2, CACHE_BYTES // (6 * 8 * self.rows))
        self.regressor = cache(self._regressor)
        self.gains = cache(self._gains)
        self._surface = cache(Surface)
        self._responses = cache(self._choose_responses)

    def coarse(self) -> "Models":
        """Cheaper models of the first rows: few splines, no surfaces, one scale h a variable."""
        first = {name: column.first(COARSE_ROWS) for name, column in self.columns.items()}
        return Models(first, self._additive, self._after_fit, coarse=True)

    def best(self, inputs: Inputs) -> Model:
        return self._on_each_scale(inputs)[0]

    def left(self, inputs: Inputs) -> Rows:
        return self._left(inputs)[0]

    def losses(self, inputs: Inputs) -> dict[str, float]:
        """About how much log-likelihood dropping each parent would lose, least first."""
        worth = self.best(inputs).fit.worth
        losses = {
            name: sum(w for term, w in worth.items() if regressor in term.regressors)
            for name, regressor in zip(sorted(inputs.parents), self._parents(inputs), strict=True)
        }
        return dict(sorted(losses.items(), key=lambda item: item[1]))

    def _left(self, inputs: Inputs) -> tuple[Rows, Scores]:
        model = self.best(inputs)
        if inputs not in self._kept:
            levels = Levels(model.response, model.terms, self.rows, model.fit)
            self._keep(inputs, _rows(model.response, levels)[0], levels)
        return self._kept[inputs]

    def _keep(self, inputs: Inputs, rows: Rows, levels: Levels) -> None:
        if len(self._kept) >= self._capacity:
            del self._kept[next(iter(self._kept))]
        self._kept[inputs] = rows, Scores(levels)

    def _gains(self, inputs: Inputs) -> dict[str, float]:
        """About how much log-likelihood each further parent would add, largest first."""
        present = [at for at, name in enumerate(self._names) if name in inputs.parents]
        gains = self._left(inputs)[1].gains(self._functions, present)
        ranked = ((self._names[at], float(gains[at])) for at in np.argsort(-gains))
        return {n: gain for n, gain in ranked if n != inputs.variable and n not in inputs.parents}

    @cached_property
    def _functions(self) -> Array:
        return functions_of([self.regressor(Residual(name)) for name in self._names])

    def _regressor(self, source: Residual) -> Regressor:
        if not source.given:
            return Regressor(self.columns[source.variable], self._coarse)
        return Regressor(Column.of(self.left(Inputs(*source)).residual), self._coarse)

    def _choose_responses(self, variable: str) -> list[Response]:
        """The identity, and the scale on which the variable is best predicted, if that differs."""
        plain, *others = responses(self.columns[variable])
        if self._additive:
            return [plain]
        alone = Inputs(variable)
        strongest = frozenset(list(self.gains(alone))[:1])
        terms = self._terms(Inputs(variable, strongest))
        score = self._fit(plain, terms, None)[0].score
        tried = [self._fit(other, terms, None)[0] for other in others]
        best = max(tried, key=lambda model: model.score, default=None)
        if not best or best.score < score:
            return [plain]
        if self._coarse:
            return [best.response if best.score > score + 0.02 * self.rows else plain]
        return [plain, best.response]

    def _on_each_scale(self, inputs: Inputs) -> list[Model]:
        if inputs not in self._candidates:
            terms = self._terms(inputs)
            fitted = [
                self._grow(inputs, response, terms, start)
                for response, start in self._starts(inputs)
            ]
            fitted.sort(key=lambda found: -found[0].score)
            _, levels, rows = fitted[0]
            if not np.isfinite(rows.likelihood).all():
                name = Residual(inputs.variable, inputs.parents)
                raise FitError(f"the spline fit {name} is not finite")
            self._candidates[inputs] = [model for model, _, _ in fitted]
            self._keep(inputs, rows, levels)
            self._after_fit()
        return self._candidates[inputs]

    def _starts(self, inputs: Inputs) -> list[tuple[Response, Fit | None]]:
        variable, parents, ties = inputs
        if not parents and not ties:
            return [(response, None) for response in islice(responses(self.columns[variable]), 2)]
        if len(parents) + len(ties) == 1:
            return [(response, None) for response in self._responses(variable)]
        strength = self.gains(Inputs(variable))
        if ties:
            weakest = min(ties, key=lambda tie: (strength[tie.variable], len(tie.given)))
            simpler = inputs._replace(ties=ties - {weakest})
        else:
            simpler = inputs._replace(parents=parents - {min(parents, key=strength.__getitem__)})
        return [(model.response, model.fit) for model in self._on_each_scale(simpler)]

    def _parents(self, inputs: Inputs) -> list[Regressor]:
        return [self.regressor(Residual(name)) for name in sorted(inputs.parents)]

    def _terms(self, inputs: Inputs) -> Terms:
        parents = self._parents(inputs)
        ties = [self.regressor(tie) for tie in sorted(inputs.ties, key=str)]
        terms = Terms([r.location for r in parents], m=[r.location for r in ties])
        if self._additive:
            return terms
        return terms._replace(log_g=[r.scale for r in parents], log_s=[r.scale for r in ties])

    def _grow(
        self, inputs: Inputs, response: Response, terms: Terms, start: Fit | None
    ) -> tuple[Model, Levels, Rows]:
        """The fit with the surfaces that earned their place in the start, and any that now do."""
        if start:
            terms = terms._replace(
                f=[*terms.f, *_surfaces(start.f)], log_g=[*terms.log_g, *_surfaces(start.log_g)]
            )
        found = self._fit(response, terms, start)
        if len(inputs.parents) < 2 or self._coarse:
            return found
        parents = self._parents(inputs)
        for_f, for_g = Scores(found[1]).pair_gains(functions_of(parents))
        more_f = self._promising(parents, for_f - 3, LOCATION_DEGREE, terms.f)
        more_g = self._promising(parents, for_g - 1.5, SCALE_DEGREE, terms.log_g)
        if self._additive or not response.has_scale:
            more_g = []
        if not more_f and not more_g:
            return found
        richer = terms._replace(f=[*terms.f, *more_f], log_g=[*terms.log_g, *more_g])
        return max(found, self._fit(response, richer, found[0].fit), key=lambda f: f[0].score)

    def _promising(
        self, parents: list[Regressor], gains: Array, degree: int, present: Sequence[object]
    ) -> list[Surface]:
        pairs = zip(combinations(parents, 2), gains, strict=True)
        surfaces = [self._surface(*pair, degree) for pair, gain in pairs if gain > COST_OF_A_CHOICE]
        return [surface for surface in surfaces if surface not in present]

    def _fit(
        self, response: Response, terms: Terms, start: Fit | None
    ) -> tuple[Model, Levels, Rows]:
        fit, levels = fit_levels(response, terms, start)
        rows, bends = _rows(response, levels)
        choices = len(_surfaces(fit.f) + _surfaces(fit.log_g)) / 2 + (response.name != IDENTITY)
        score = float(rows.likelihood.sum()) - fit.cost - bends - COST_OF_A_CHOICE * choices
        return Model(response, fit, score), levels, rows


def _rows(response: Response, levels: Levels) -> tuple[Rows, int]:
    residual, rest = response.residual(levels.location, levels.scale)
    densities, bends = best_law(residual)
    return Rows(residual, levels.scale, densities + rest), bends


def _surfaces(part: Sum) -> list[Surface]:
    return [term for term in part.terms if isinstance(term, Surface)]
