"""The picture of one edge: its two curves, and what the regression leaves."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lsnmuv.files.drawing.labels import name_label
from lsnmuv.files.drawing.style import EDGES
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.table import FEW_VALUES, Table

MOST_POINTS = 2_000
_BINS = 10
_COLOUR = EDGES["directed"].colour


def draw_edge(
    table: Table, cause: str, effect: str, curve: pd.DataFrame, residual: Array
) -> Figure:
    """The location over the data, the scale, and the residual against the cause."""
    figure = Figure(figsize=(9.6, 2.7))
    figure.subplots_adjust(left=0.075, right=0.99, bottom=0.2, top=0.9, wspace=0.3)
    location, scale, left = figure.subplots(1, 3, sharex=True)
    x, y = table.columns[cause], table.columns[effect]
    levels = table.levels.get(cause)
    grid = np.arange(len(levels)) if levels else curve["cause"].to_numpy()
    few = bool(levels) or len(np.unique(x)) <= FEW_VALUES

    rng = np.random.default_rng(0)
    shown = rng.permutation(table.rows)[:MOST_POINTS]
    for axes, values in ((location, _jittered(y, rng)), (left, residual)):
        points = _jittered(x, rng)[shown], values[shown]
        axes.plot(*points, ".", color="#555", markersize=3.5, mew=0, alpha=0.45, rasterized=True)
        axes.set_ylim(*_view(values))
    for axes, name in ((location, "location"), (scale, "scale")):
        middle, low, high = (curve[name + end].to_numpy() for end in ("", "_low", "_high"))
        if few:
            axes.vlines(grid, low, high, color=_COLOUR)
            axes.plot(grid, middle, "o", color=_COLOUR, markersize=4)
        else:
            axes.fill_between(grid, low, high, color=_COLOUR, alpha=0.25, linewidth=0)
            axes.plot(grid, middle, color=_COLOUR)
    scale.set_ylim(0, min(scale.get_ylim()[1] * 1.1, 3 * curve["scale"].max() or 1))
    _draw_quantiles(left, x, residual, few)

    location.set_xlim(*_view(_jittered(x, rng)))
    _name(location, "y", effect, table.levels.get(effect))
    for axes, title in (
        (location, "location, over the data"),
        (scale, "scale"),
        (left, "residual"),
    ):
        axes.set_title(title, fontsize=10, loc="left")
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
        _name(axes, "x", cause, levels)
    return figure


def _draw_quantiles(axes: Axes, x: Array, residual: Array, few: bool) -> None:
    """The 10%, 50% and 90% points of the residual. They lie level if the model fits."""
    bins = x if few else pd.qcut(x, int(np.clip(len(x) // 50, 2, _BINS)), duplicates="drop")
    groups = pd.DataFrame({"x": x, "residual": residual}).groupby(bins, observed=True)
    for share in (0.1, 0.5, 0.9):
        points = groups["x"].median(), groups["residual"].quantile(share)
        axes.plot(*points, "_" if few else "-", color=_COLOUR, linewidth=1, markersize=16)


def _jittered(values: Array, rng: np.random.Generator) -> Array:
    """A few values would hide their rows under a few dots."""
    distinct = np.unique(values)
    if len(distinct) > FEW_VALUES:
        return values
    return values + float(np.diff(distinct).min()) * rng.uniform(-0.2, 0.2, len(values))


def _view(values: Array) -> tuple[float, float]:
    """All values but the far outliers, which would squeeze the rest into a corner."""
    low, high = np.quantile(values, [0.01, 0.99])
    reach = (high - low) / 3 or np.ptp(values)
    low, high = max(values.min(), low - reach), min(values.max(), high + reach)
    return low - (high - low) / 25, high + (high - low) / 25


def _name(axes: Axes, side: str, name: str, levels: Sequence[Hashable] | None) -> None:
    axis = axes.xaxis if side == "x" else axes.yaxis
    label = name_label(name)
    text = " ".join(label.lines)
    axis.set_label_text(_short(text, 34), fontproperties=label.font, parse_math=False, usetex=False)
    if levels:
        labels = [name_label(str(level)) for level in levels]
        texts = [_short(" ".join(each.lines), 8) for each in labels]
        axis.set_ticks(range(len(levels)), texts, parse_math=False, usetex=False)
        for tick, each in zip(axis.get_ticklabels(), labels, strict=True):
            tick.set(family=each.font.get_family(), rotation=45 * (len(levels) > 4))


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
