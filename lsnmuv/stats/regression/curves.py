"""How the mean and the spread of an effect move with one cause, the other parents averaged over."""

from typing import NamedTuple

import numpy as np

from lsnmuv.search import Residual
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.regression.location_scale import Levels, bounded_exp
from lsnmuv.stats.regression.models import Inputs, Models
from lsnmuv.stats.regression.responses import Response

BACKGROUND_ROWS = 200  # that the other parents are averaged over
NOISE_POINTS = 32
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
    chosen, weight = _grid(causes, points)

    # Each point of the grid, beside the same background rows of the other parents.
    background = np.arange(min(BACKGROUND_ROWS if len(inputs.parents) > 1 else 1, models.rows))
    rows, moved = np.tile(background, len(chosen)), chosen.repeat(len(background))
    f, log_g = (part.at(rows, regressor, moved) for part in (levels.f, levels.log_g))
    g = bounded_exp(levels.log_g.coefficients[1:] @ log_g[1:])
    location = levels.f.coefficients @ f
    if levels.m:
        location, f = location + levels.m.coefficients[0] * g, np.vstack([f, g])
    g *= np.exp(levels.log_g.coefficients[0])

    groups = np.array_split(np.sort(models.noise(inputs).residual), min(NOISE_POINTS, models.rows))
    noise = np.array([group.mean() for group in groups])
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


def _grid(values: Array, points: int) -> tuple[np.ndarray, Array]:
    """A row for each value of the grid, and the share of the rows that it stands for."""
    _, rows, counts = np.unique(values, return_index=True, return_counts=True)
    if len(rows) <= points:
        return rows, counts / len(values)
    middles = (np.arange(points) + 0.5) / points * len(values)
    chosen, times = np.unique(np.searchsorted(counts.cumsum(), middles), return_counts=True)
    return rows[chosen], times / points


def _moments(response: Response, location: Array, scale: Array, noise: Array) -> Array:
    values = response.back(location[:, None] + scale[:, None] * noise)
    return np.stack([values.mean(axis=1), values.std(axis=1)])
