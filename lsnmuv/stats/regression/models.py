"""The best model of a variable given any others: its scale h, its terms and its noise law.

Models are compared by their marginal likelihood, so the simplest one that fits wins.
"""

from functools import cache
from itertools import combinations
from typing import NamedTuple

from lsnmuv.search import Residual
from lsnmuv.stats.regression.columns import Column
from lsnmuv.stats.regression.fitter import (
    CLEAR_GAIN,
    COST_OF_A_CHOICE,
    Fitter,
    Model,
    Rows,
    by_score,
)
from lsnmuv.stats.regression.location_scale import PILOT_ROWS, Terms
from lsnmuv.stats.regression.responses import IDENTITY, Response
from lsnmuv.stats.regression.screening import functions_of
from lsnmuv.stats.regression.terms import Regressor, Surface

SURFACE_DEGREES = 6, 4  # in the location, and in the log scale, which is seen less sharply


class Inputs(NamedTuple):
    """A variable, its parents, and the residuals that its own noise is tied to."""

    variable: str
    parents: frozenset[str] = frozenset()
    ties: frozenset[Residual] = frozenset()

    @property
    def tied(self) -> frozenset[str]:
        return frozenset(tie.variable for tie in self.ties)

    @property
    def linked(self) -> frozenset[str]:
        return self.parents | self.tied if self.ties else self.parents

    @property
    def needs(self) -> frozenset[str]:
        """The variables that must come before this one."""
        return self.linked.union(*(tie.given for tie in self.ties)) if self.ties else self.parents

    def without(self, name: str) -> "Inputs":
        ties = frozenset(tie for tie in self.ties if tie.variable != name)
        return Inputs(self.variable, self.parents - {name}, ties)


class Models:
    _surfaces = True

    def __init__(self, fitter: Fitter) -> None:
        self._fitter, self.columns, self.rows = fitter, fitter.columns, fitter.rows
        self.best = cache(self._best)
        self.converged = cache(lambda inputs: fitter.converged(self.best(inputs)))
        self.regressor = cache(self._regressor)
        self._surface = cache(Surface)
        self._on_scale = cache(self._fit_on_scale)

    @property
    def work(self) -> float:
        return self._fitter.work

    def sketch(self) -> "Models":
        """The coarse models of a long table's first rows."""
        fitter = self._fitter
        if self.rows > PILOT_ROWS:
            first = {name: column.first(PILOT_ROWS) for name, column in self.columns.items()}
            fitter = Fitter(first, fitter.additive, fitter.after_fit)
        return Coarse(fitter)

    def coarse(self) -> "Models":
        return Coarse(self._fitter)

    def tested(self, inputs: Inputs) -> Model:
        """The model whose residual is tested: on another scale only if that is clearly better.

        A needless h bends the noise's law from row to row, and a test would see that.
        """
        first, *others = self._scales(inputs.variable)
        model = self._on_scale(inputs, first)
        if first.name == IDENTITY or not others:
            return model
        plain = self._on_scale(inputs, others[0])
        return model if model.score > plain.score + CLEAR_GAIN * self.rows else plain

    def noise(self, inputs: Inputs) -> Rows:
        return self.rows_of(self.tested(inputs))

    def left(self, inputs: Inputs) -> Rows:
        return self.rows_of(self.best(inputs))

    def rows_of(self, model: Model) -> Rows:
        return self._fitter.left(model).rows

    def gains(self, inputs: Inputs) -> dict[str, float]:
        """About how much log-likelihood each further parent would add, largest first."""
        model = self.best(inputs)
        return self._fitter.gains(model, inputs.variable, inputs.parents, self._surfaces)

    def tie_gain(self, inputs: Inputs, source: Residual) -> float:
        """About how much log-likelihood a curve in this residual would add."""
        regressors = [self.regressor(source), *self._fitter.regressors(inputs.parents)]
        scores = self._fitter.left(self.best(inputs)).scores()
        return float(scores.gains(functions_of(regressors), range(1, len(regressors)))[0])

    def losses(self, inputs: Inputs) -> dict[str, float]:
        """About how much log-likelihood dropping each parent would lose, least first."""
        worth = self.best(inputs).fit.worth.items()
        parents = {name: self._fitter.regressor(name) for name in inputs.parents}
        losses = {
            name: sum(w for term, w in worth if regressor in term.regressors)
            for name, regressor in parents.items()
        }
        return dict(sorted(losses.items(), key=lambda item: item[1]))

    def _best(self, inputs: Inputs) -> Model:
        if not inputs.linked:
            return self._fitter.alone(inputs.variable)
        scales = self._scales(inputs.variable)
        if inputs.ties and inputs.parents:  # the parents choose the scale
            scales = [self.best(Inputs(inputs.variable, inputs.parents)).response]
        return max((self._on_scale(inputs, response) for response in scales), key=by_score)

    def _scales(self, variable: str) -> list[Response]:
        return self._fitter.responses(variable)

    def _regressor(self, source: Residual) -> Regressor:
        if not source.given:
            return self._fitter.regressor(source.variable)
        return Regressor(Column.of(self.noise(Inputs(*source)).residual))

    def _fit_on_scale(self, inputs: Inputs, response: Response) -> Model:
        variable, parents, ties = inputs
        if not ties:
            model = self._fitter.on_parents(variable, parents, response)
            while (richer := self._enriched(model, parents)).score > model.score:
                model = richer
            return model
        if not parents and not any(tie.given for tie in ties) and len(ties) == 1:
            # With no g to multiply it, a tie to a variable's value is the same fit as an edge.
            return self._on_scale(Inputs(variable, inputs.linked), response)
        start = self._on_scale(Inputs(variable, parents), response).fit
        sources = [self.regressor(tie) for tie in sorted(ties, key=str)]
        terms = start.terms._replace(
            m=[source.location for source in sources], log_s=[source.scale for source in sources]
        )
        return self._fitter.fit(response, terms, start)

    def _enriched(self, model: Model, names: frozenset[str]) -> Model:
        """Refitted with each further term that the screen expects to earn its cost, if any does."""
        parents, terms = self._fitter.regressors(names), model.fit.terms
        scores = self._fitter.left(model).scores()
        f, log_g = dict.fromkeys(terms.f), dict.fromkeys(terms.log_g)
        for parent in parents:
            for part, gain in zip((f, log_g), scores.detail_gains(parent), strict=True):
                if part and gain > COST_OF_A_CHOICE:
                    part[parent.detail] = None
        if len(parents) > 1:
            gains = scores.pair_gains(functions_of(parents))
            for part, degree, by_pair in zip((f, log_g), SURFACE_DEGREES, gains, strict=True):
                for pair, gain in zip(combinations(parents, 2), by_pair, strict=True):
                    if part and gain > 2 * COST_OF_A_CHOICE:
                        part[self._surface(*pair, degree)] = None
        if (len(f), len(log_g)) == (len(terms.f), len(terms.log_g)):
            return model
        return self._fitter.fit(model.response, Terms(list(f), list(log_g)), model.fit)


class Coarse(Models):
    """Cheaper models: a smooth curve for each parent, and one scale h for each variable."""

    _surfaces = False

    def _scales(self, variable: str) -> list[Response]:
        return super()._scales(variable)[:1]

    def _enriched(self, model: Model, names: frozenset[str]) -> Model:
        return model
