"""Autocorrelation: columns that remember the rows above them, as series and trends do."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from lsnmuv.stats.arrays import Array, standardised
from lsnmuv.stats.diagnostics.derived import is_clock
from lsnmuv.stats.diagnostics.design import Design
from lsnmuv.stats.diagnostics.residuals import in_turn, powers, residual, terms_of
from lsnmuv.stats.diagnostics.subjects import LEAST_INFLATION
from lsnmuv.stats.table import Table

_MOST_LAGS = 24


class Autocorrelation:
    """P-values of no autocorrelation, beyond what the table's design explains.

    `clock` is the sort key, if it moves in nearly every row as time does.
    """

    def __init__(self, table: Table) -> None:
        design = Design.of(table)
        self._blocks = design.blocks(table)
        self.clock = next((key for key in design.keys if is_clock(table.columns[key])), None)
        measured = [name for name in table.columns if name not in design.settings]
        self._rising = [name for name in measured if self.clock and is_clock(table.columns[name])]
        self._terms = {name: terms_of(table, name) for name in measured}
        if design.settings and measured:
            self._take_out([table.columns[name] for name in design.settings])

    def of_columns(self) -> dict[str, float]:
        return self._p_values({name: terms[:, 0] for name, terms in self._terms.items()})

    def of_residuals(self) -> dict[str, float]:
        memory = {name: _self_inflation(terms[:, 0]) for name, terms in self._terms.items()}
        return self._p_values(in_turn(self._terms, memory))

    def _take_out(self, settings: list[Array]) -> None:
        terms = np.hstack(list(self._terms.values()))
        for block in self._blocks:
            varying = [powers(standardised(x[block])) for x in settings if np.ptp(x[block])]
            terms[block] = residual(terms[block], varying)
        ends = np.cumsum([own.shape[1] for own in self._terms.values()])
        self._terms = dict(zip(self._terms, np.hsplit(terms, ends[:-1]), strict=True))

    def _p_values(self, series: dict[str, Array]) -> dict[str, float]:
        if len(self._blocks) == 1:  # the second test sees spells of high and low spread
            return {name: 2 * min(_p_value(z), _p_value(np.abs(z))) for name, z in series.items()}
        p_values = {name: _p_value(self._levelled(z)) for name, z in series.items()}
        return p_values | dict.fromkeys(self._rising, 0.0)

    def _levelled(self, scores: Array) -> Array:
        """At one spread in all blocks. A score is known to a few ranks, so less says nothing."""
        parts = (scores[block] for block in self._blocks)
        return np.concatenate([z / z.std() if z.std() > 15 / len(scores) else 0 * z for z in parts])


def spectrum(series: Array) -> Array:
    """Scaled so that the dot product of two is Bartlett's sum of r(k) r'(k) over all lags k.

    That sum is the factor by which autocorrelation raises the variance of their correlation.
    """
    series = series - series.mean()
    size = 2 * fft.next_fast_len(len(series), real=True)
    power: Array = np.abs(fft.rfft(series, size)) ** 2 / (series @ series + 1e-12)
    power *= (2 / size) ** 0.5
    return power


def _self_inflation(series: Array) -> float:
    return float(np.sum(spectrum(series) ** 2))


def _p_value(series: Array) -> float:
    """Lag 1, any other lag (a season) and runs of lags (a trend) share the level equally."""
    series = series - series.mean()
    if series.std() < 1e-9:
        return 1.0
    lags = min(len(series) // 4, 1024)
    series = series / np.linalg.norm(series)
    # Each product's own square estimates its variance, whatever the tails and the spells.
    r, variance = _lagged_products(series, lags), _lagged_products(series**2, lags) + 1e-15
    single = special.ndtr(-r / np.sqrt(variance))
    if 2 * np.sum(r[single * lags < 1 / 2] ** 2) <= LEAST_INFLATION:  # of the lags beyond chance
        single[:] = 1
    # Twice the sum up to lag k, plus 1, estimates a spectral density, so it is chi-squared.
    k = 2 ** np.arange(1, int(np.log2(lags)) + 1)
    total, freedom = np.cumsum(r)[k - 1], 1 / (2 * np.cumsum(variance)[k - 1])
    tail = special.chdtrc(freedom, freedom * np.maximum(1 + 2 * total, 0))
    runs = np.where(2 * total**2 / k > LEAST_INFLATION, tail, 1)
    return float(3 * min(single[0], lags * single.min(), len(k) * runs.min()))


def _lagged_products(series: Array, lags: int) -> NDArray[np.float64]:
    size = fft.next_fast_len(len(series) + lags, real=True)
    products: Array = fft.irfft(np.abs(fft.rfft(series, size)) ** 2, size)[1 : lags + 1]
    return products


def lags_for(rows: int) -> int:
    return int(np.clip(rows // 25, 1, _MOST_LAGS))


def innovations(values: Array) -> Array:
    """What the rows above and a cubic trend do not predict, without the first `lags_for` rows."""
    lags = lags_for(len(values))
    if np.ptp(values) == 0:
        return np.zeros(len(values) - lags)
    past = np.lib.stride_tricks.sliding_window_view(standardised(values)[:-1], lags)
    design = np.hstack([past, np.vander(np.linspace(-1, 1, len(past)), 4)])
    present = values[lags:] - values.mean()
    left: Array = present - design @ np.linalg.lstsq(design, present, rcond=None)[0]
    return left
