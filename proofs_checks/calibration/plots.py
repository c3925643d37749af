"""One panel for each check: its rates against the rows, with their intervals."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lsnmuv.simulation.power import RESOLVED
from proofs_checks.calibration.checks import CHECKS, Check
from proofs_checks.calibration.needs import MOST_NEEDED, MULTIPLES, Json
from proofs_checks.calibration.tabulation import Rate, by_check

COLUMNS = 3
PANEL_INCHES = (3.7, 3.3)
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
MARKERS = {1: "^", 0: "v"}  # each points to the rate that the statement predicts
DASHES = {"all": "-", "estimable": "-", "other": "--"}


def draw(
    rates: Sequence[Rate], sizes: Sequence[int], recovery: Json | None, needed: Json | None
) -> Figure:
    checks = by_check(rates)
    panels: list[Callable[[Axes], None]] = [partial(_draw_check, *c, sizes) for c in checks]
    if recovery and recovery["models"]:
        panels.append(partial(_draw_recovery, recovery))
    if needed:
        panels.append(partial(_draw_needs, needed["by_model"], bool(recovery)))

    columns = min(COLUMNS, len(panels)) or 1
    rows = math.ceil(len(panels) / columns) or 1
    width, height = PANEL_INCHES
    figure = Figure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    for number, panel in enumerate(panels, start=1):
        panel(figure.add_subplot(rows, columns, number))
    if checks:
        _explain_marks(figure, any(check.split for check, _ in checks), 2 * columns)
    return figure


def _draw_check(check: Check, lines: list[list[Rate]], sizes: Sequence[int], axes: Axes) -> None:
    cases = dict.fromkeys(line[0].case for line in lines)
    colours = {case: COLOURS[number % len(COLOURS)] for number, case in enumerate(cases)}
    for number, line in enumerate(lines):
        first, place = line[0], number - (len(lines) - 1) / 2
        style = {"linestyle": DASHES[first.graphs], "marker": MARKERS[first.predicted]}
        points = [(rate.n, rate.rate, rate.low, rate.high) for rate in line]
        _draw_line(axes, points, place, colours[first.case], style)
    key = {case: _sample(colour, dashes="-") for case, colour in colours.items()}
    _label(axes, check.title, check.event, key)
    _frame(axes, {n: f"{'n = ' * (n == sizes[0] or len(sizes) < 4)}{n:,}" for n in sizes})


def _draw_recovery(recovery: Json, axes: Axes) -> None:
    key: dict[str, Artist] = {}
    for number, (method, line) in enumerate(groupby(recovery["rates"], itemgetter("method"))):
        points = map(itemgetter("multiple", "rate", "low", "high"), line)
        _draw_line(axes, points, 2 * number - 1, COLOURS[number], {"marker": "o"})
        key[method] = _sample(COLOURS[number], dashes="-", marker="o")
    title = (
        f"Exact recovery of {recovery['models']} estimable model{'s' * (recovery['models'] > 1)}"
    )
    axes.set_xlabel("rows / rows that the weakest link needs", fontsize=9)
    _label(axes, title, CHECKS["scaled-recovery"].event, key)
    _frame(axes, {multiple: f"{multiple:g}" for multiple in MULTIPLES})


def _draw_needs(needs: Sequence[int | None], with_limit: bool, axes: Axes) -> None:
    ticks = [30, 300, 3000, 30_000, RESOLVED]
    rows = np.geomspace(ticks[0], ticks[-1], 500)
    shares = np.mean([rows >= (math.inf if need is None else need) for need in needs], axis=0)
    axes.plot(rows, shares, color=COLOURS[0])
    key: dict[str, Artist] = {f"all {len(needs):,} models": _sample(COLOURS[0], dashes="-")}
    if with_limit:
        key["searched up to here"] = axes.axvline(MOST_NEEDED, color="grey", linestyle=":")
    axes.set_xlabel("rows", fontsize=9)
    _label(axes, "Rows that the weakest link needs", "models that need no more", key)
    _frame(axes, {tick: f"{tick:,}" for tick in ticks})


def _draw_line(
    axes: Axes, points: Iterable[Sequence[float]], place: float, colour: str, style: dict[str, Any]
) -> None:
    along, rates, lows, highs = zip(*points, strict=True)
    across = [each * 1.035**place for each in along]  # the shift keeps the intervals apart
    axes.vlines(across, lows, highs, color=colour, linewidth=1, alpha=0.5)
    axes.plot(across, rates, color=colour, markersize=5, **style)


def _frame(axes: Axes, ticks: Mapping[Any, str]) -> None:
    axes.set(xscale="log", xlim=(min(ticks) / 1.4, max(ticks) * 1.4), ylim=(-0.04, 1.04))
    axes.set_xticks(list(ticks), ticks.values())
    axes.minorticks_off()
    axes.tick_params(labelsize=8)
    axes.grid(axis="y", alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _label(axes: Axes, title: str, event: str, key: Mapping[str, Artist]) -> None:
    axes.set_title(title, fontsize=10)
    axes.set_ylabel(event, fontsize=9)
    legend = axes.legend(
        key.values(),
        list(key),
        loc="upper center",
        bbox_to_anchor=(0.5, -0.18 if axes.get_xlabel() else -0.1),
        ncols=2 if max(map(len, key)) < 30 else 1,
        columnspacing=1,
        handlelength=1,
        fontsize=8,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)  # a case may hold a user's names


def _explain_marks(figure: Figure, split: bool, columns: int) -> None:
    key = {
        "predicted: always": _sample("grey", marker=MARKERS[1]),
        "predicted: never": _sample("grey", marker=MARKERS[0]),
    }
    if split:
        key["estimable (or all) graphs"] = _sample("grey", dashes=DASHES["estimable"])
        key["other graphs"] = _sample("grey", dashes=DASHES["other"])
    figure.legend(
        key.values(), key, loc="outside upper center", ncols=columns, fontsize=8, frameon=False
    )


def _sample(colour: str, dashes: Any = "none", marker: str = "none") -> Line2D:
    return Line2D([], [], color=colour, linestyle=dashes, marker=marker)
