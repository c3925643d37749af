"""How an effect moves with a cause through every path of edges.

The cause is set to a value in all rows. Each variable on the way is then worked out from its fit,
with its new parents and the row's own residual. A single regression on the cause would not do:
curves in a row leave a noise whose shape changes, and that is outside the model.
"""

from collections.abc import Sequence

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.curves import BAND, EffectCurve, grid
from lsnmuv.stats.regression.kernels import bounded
from lsnmuv.stats.regression.location_scale import Levels
from lsnmuv.stats.regression.models import Inputs, Models
from lsnmuv.stats.regression.terms import Regressor

MOST_ROWS = 20_000  # their mean is within 1% of a standard deviation of that of all rows
DRAWS = 100  # of the coefficients, which give a standard error to within 7%
ROWS_OF_A_DRAW = 100  # only the change from draw to draw counts, so few rows do


class _Equation:
    def __init__(self, models: Models, inputs: Inputs) -> None:
        model, column = models.tested(inputs), models.columns[inputs.variable]
        self.regressor = models.regressor(Residual(inputs.variable))
        self._response, self._noise = model.response, models.noise(inputs).residual
        self._levels = Levels(model.response, model.fit.terms, models.rows, model.fit)
        self._roots = self._levels.uncertainty()
        self._midpoints = (column.distinct[1:] + column.distinct[:-1]) / 2
        self._rows = np.unique(column.level, return_index=True)[1]

    def values(
        self, rows: Index, moved: dict[Regressor, Index], rng: np.random.Generator | None
    ) -> Array:
        """Given `rng`, with coefficients drawn from their posterior."""
        levels = self._levels
        for_location, for_scale = (
            root @ rng.normal(size=len(root)) if rng else np.zeros(len(root))
            for root in self._roots
        )
        f, log_g = (part.at(rows, moved) for part in (levels.f, levels.log_g))
        scale = levels.log_g.coefficients + for_scale[: len(log_g)]
        g = np.exp(bounded(scale[1:] @ log_g[1:], 0.0))
        location = (levels.f.coefficients + for_location[: len(f)]) @ f
        if levels.m:
            location += (levels.m.coefficients[0] + for_location[len(f)]) * g
        return self._response.back(location + g * np.exp(scale[0]) * self._noise[rows])

    def nearest(self, values: Array) -> Index:
        """The rows that come closest to these values, so that no fit is extrapolated."""
        return self._rows[np.searchsorted(self._midpoints, values)]


def total_curve(
    models: Models, path: Sequence[Inputs], cause: str, points: int, causes: Array, effects: Array
) -> EffectCurve:
    """`path` has the variables that the cause moves, in causal order, and ends with the effect.

    The scale is all the spread that is left once the cause is set.
    """
    equations = [_Equation(models, inputs) for inputs in path]
    chosen, weight = grid(causes, points)

    def moments(values: Index, count: int, rng: np.random.Generator | None = None) -> Array:
        rows = np.arange(min(count, models.rows))  # they are shuffled
        moved = {models.regressor(Residual(cause)): values.repeat(len(rows))}
        for equation in equations:
            outcome = equation.values(np.tile(rows, len(values)), moved, rng)
            moved[equation.regressor] = equation.nearest(outcome)
        outcome = effects.std() * outcome.reshape(len(values), -1)
        return np.array([outcome.mean(axis=1), outcome.std(axis=1)])

    mean, spread = np.hstack([moments(value, MOST_ROWS) for value in chosen[:, None]])
    mean = effects.mean() + models.columns[path[-1].variable].sign * mean
    rng = np.random.default_rng(0)
    errors = np.std([moments(chosen, ROWS_OF_A_DRAW, rng) for _ in range(DRAWS)], axis=0)
    # The rows that are averaged over are a sample too: add the errors of a mean and of a spread.
    errors = np.hypot(errors, spread / np.sqrt([[1], [2]]) / np.sqrt(min(MOST_ROWS, models.rows)))
    sides = BAND * np.array([[-1], [1]])
    spread_band = np.maximum(spread + sides * errors[1], 0)
    return EffectCurve(causes[chosen], weight, mean, mean + sides * errors[0], spread, spread_band)
