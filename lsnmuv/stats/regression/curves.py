"""How the mean and the spread of an effect move with one cause, the other parents averaged over."""

from typing import NamedTuple

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.columns import Index
from lsnmuv.stats.regression.kernels import bounded
from lsnmuv.stats.regression.location_scale import Levels
from lsnmuv.stats.regression.models import Inputs, Models
from lsnmuv.stats.regression.responses import Response
from lsnmuv.stats.regression.terms import Regressor

BACKGROUND_ROWS = 32  # that stand for all rows when the other parents are averaged over
NOISE_POINTS = 32  # means of equal parts of the residual; a normal one keeps 99.6% of its spread
STEP = 0.3  # of the numerical derivatives, in scales: wide enough to span an interval's steps
BAND = 1.96  # standard errors, for 95% at each point


class EffectCurve(NamedTuple):
    """`location` is the effect's mean and `scale` its standard deviation, given all parents.

    The cause's values are evenly spaced in rank, so each stands for about as many rows; `weight`
    has the exact shares. A band holds the lower and the upper bound as its two rows.
    """

    cause: Array
    weight: Array
    location: Array
    location_band: Array
    scale: Array
    scale_band: Array


def effect_curve(
    models: Models, inputs: Inputs, cause: str, points: int, causes: Array, effects: Array
) -> EffectCurve:
    """`causes` and `effects` are the two columns in their own units, in the models' row order."""
    model, regressor = models.tested(inputs), models.regressor(Residual(cause))
    levels = Levels(model.response, model.fit.terms, models.rows, model.fit)
    location_root, scale_root = levels.uncertainty()
    chosen, weight = grid(causes, points)

    # Each point of the grid, beside the same background rows of the other parents.
    background, shift, factor = np.zeros(1, np.intp), 0.0, 1.0
    if len(inputs.parents) > 1:
        background, shift, factor = _background(levels, regressor, chosen[len(chosen) // 2])
    rows, moved = np.tile(background, len(chosen)), chosen.repeat(len(background))
    f, log_g = (part.at(rows, {regressor: moved}) for part in (levels.f, levels.log_g))
    g = factor * np.exp(bounded(levels.log_g.coefficients[1:] @ log_g[1:], 0.0))
    location = shift + levels.f.coefficients @ f
    if levels.m:
        location, f = location + levels.m.coefficients[0] * g, np.vstack([f, g])
    g *= np.exp(levels.log_g.coefficients[0])

    noise = _means(np.sort(models.noise(inputs).residual), NOISE_POINTS)
    moments = _moments(model.response, location, g, noise)
    by_location = (_moments(model.response, location + STEP * g, g, noise) - moments) / (STEP * g)
    by_scale = (_moments(model.response, location, g * np.exp(STEP), noise) - moments) / STEP

    def averaged(values: Array) -> Array:
        result: Array = values.reshape(*values.shape[:-1], len(chosen), -1).mean(axis=-1)
        return result

    # The delta method, for the mean and for the standard deviation.
    errors = [
        np.hypot(
            np.linalg.norm(averaged(f * slope).T @ location_root, axis=1),
            np.linalg.norm(averaged(log_g * stretch).T @ scale_root, axis=1),
        )
        for slope, stretch in zip(by_location, by_scale, strict=True)
    ]
    unit, sides = effects.std(), BAND * np.array([[-1], [1]])
    mean, spread = unit * averaged(moments)
    mean = effects.mean() + models.columns[inputs.variable].sign * mean
    spread_band = np.maximum(spread + sides * unit * errors[1], 0)
    mean_band = mean + sides * unit * errors[0]
    return EffectCurve(causes[chosen], weight, mean, mean_band, spread, spread_band)


def _background(levels: Levels, cause: Regressor, held_at: int) -> tuple[Index, float, float]:
    """Rows spread evenly over the location that the other parents give, and what they miss.

    That is a shift of f and a factor of g, which give them the means of all rows. So the average
    is exact where h is the identity and no surface joins the cause to another parent.
    """
    f, log_g = (part.values_given(cause, held_at) for part in (levels.f, levels.log_g))
    g = np.exp(bounded(log_g, levels.log_g.coefficients[0]))
    # Rounded, so that rows which differ by rounding alone keep their order in any units.
    order = np.argsort(f.round(9), kind="stable")
    rows = order[(2 * np.arange(BACKGROUND_ROWS) + 1) * len(f) // (2 * BACKGROUND_ROWS)]
    return rows, float(f.mean() - f[rows].mean()), float(g.mean() / g[rows].mean())


def _means(values: Array, parts: int) -> Array:
    """Of so many nearly equal parts."""
    ends = np.linspace(0, len(values), min(parts, len(values)) + 1).astype(np.intp)
    return np.add.reduceat(values, ends[:-1]) / np.diff(ends)


def grid(values: Array, points: int) -> tuple[Index, Array]:
    """A row for each value of the grid, and the share of the rows that it stands for."""
    _, rows, counts = np.unique(values, return_index=True, return_counts=True)
    if len(rows) <= points:
        return rows, counts / len(values)
    middles = (np.arange(points) + 0.5) / points * len(values)
    chosen, times = np.unique(np.searchsorted(counts.cumsum(), middles), return_counts=True)
    return rows[chosen], times / points


def _moments(response: Response, location: Array, scale: Array, noise: Array) -> Array:
    values = response.back(location[:, None] + scale[:, None] * noise)
    even = np.full(len(noise), 1 / len(noise))
    mean = values @ even
    return np.array([mean, np.sqrt((values - mean[:, None]) ** 2 @ even)])
