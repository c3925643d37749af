"""How many dependent rows are worth one independent row, as evidence of a link."""

from functools import cache, lru_cache

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.diagnostics.residuals import residual, terms_of
from lsnmuv.stats.diagnostics.serial import spectrum
from lsnmuv.stats.diagnostics.subjects import intraclass
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import Table

CACHE_BYTES = 2**26


class DesignEffect:
    """The factor by which dependent rows raise the variance of a correlation of two residuals.

    It is 1 unless both are dependent, in their level or in their spread. The rows are `serial`,
    or belong to `subjects`, or both.
    """

    def __init__(self, table: Table, serial: bool, subjects: Codes | None) -> None:
        self._serial, self._subjects = serial, subjects
        self._terms = cache(lambda name: terms_of(table, name))
        self._summary = lru_cache(max(2, CACHE_BYTES // (16 * table.rows)))(self._summarise)

    def __call__(self, x: Residual, y: Residual) -> float:
        (x_spectra, x_alike), (y_spectra, y_alike) = self._summary(x), self._summary(y)
        return max(float((x_spectra @ y_spectra.T).max()), 1 + x_alike * y_alike)

    def _summarise(self, side: Residual) -> tuple[Array, float]:
        given = [self._terms(name) for name in sorted(side.given)]
        level = residual(self._terms(side.variable)[:, 0], given)
        both = level, residual(np.abs(level), given)
        spectra = np.array([spectrum(z) if self._serial else [0.0] for z in both])
        if self._subjects is None:
            return spectra, 0.0
        return spectra, max(intraclass(z, self._subjects) for z in both)
