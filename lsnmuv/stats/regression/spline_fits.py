"""The spline regressions of one table, in its own rows and signs."""

from collections.abc import Callable, Mapping, Sequence, Set

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Column, shuffled
from lsnmuv.stats.regression.curves import EffectCurve, effect_curve
from lsnmuv.stats.regression.fitter import Fitter
from lsnmuv.stats.regression.models import Inputs, Models
from lsnmuv.stats.regression.total_curves import total_curve


class SplineFits:
    """With `additive`, the scale is one constant and h is the identity.

    `factors` names the columns that hold codes of unordered levels.
    """

    def __init__(
        self,
        columns: Mapping[str, Array],
        additive: bool = False,
        after_fit: Callable[[], None] = lambda: None,
        factors: Set[str] = frozenset(),
    ) -> None:
        self._given = columns
        neutral = {name: Column.of(values, name in factors) for name, values in columns.items()}
        self._order = shuffled(neutral.values())
        shuffled_columns = {name: column.rows(self._order) for name, column in neutral.items()}
        self.models = Models(Fitter(shuffled_columns, additive, after_fit))

    def __call__(self, residual: Residual) -> Array:
        """The residual's values. With no regressors, those are the standardised column."""
        if not residual.given:
            column = self.models.columns[residual.variable]
            return self._in_table_order(column.sign * column.values)
        return self.residual_and_scale(residual)[0]

    def residual_and_scale(self, residual: Residual) -> tuple[Array, Array]:
        """The scale is that of h of the standardised variable."""
        values, scale, _ = self.models.noise(Inputs(*residual))
        sign = self.models.columns[residual.variable].sign
        return self._in_table_order(sign * values), self._in_table_order(scale)

    def curve(self, residual: Residual, cause: str, points: int = 30) -> EffectCurve:
        """How the variable moves with one of its regressors, in the table's own units."""
        values = [self._given[name][self._order] for name in (cause, residual.variable)]
        return effect_curve(self.models, Inputs(*residual), cause, points, *values)

    def total_curve(self, path: Sequence[Residual], cause: str, points: int) -> EffectCurve:
        """The same for the last of these regressions, through all of them."""
        values = [self._given[name][self._order] for name in (cause, path[-1].variable)]
        return total_curve(self.models, [Inputs(*step) for step in path], cause, points, *values)

    def _in_table_order(self, values: Array) -> Array:
        result = np.empty_like(values)
        result[self._order] = values
        return result
