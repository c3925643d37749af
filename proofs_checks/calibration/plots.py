"""One panel for each check: its rates against the sample size, with their intervals."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from proofs_checks.calibration.checks import Check
from proofs_checks.calibration.tabulation import Rate, by_check

COLUMNS = 3
PANEL_INCHES = (3.7, 3.3)
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
MARKERS = {1: "^", 0: "v"}  # each points to the rate that the statement predicts
DASHES = {"all": "-", "estimable": "-", "other": "--"}


def draw_rates(rates: Sequence[Rate], sizes: Sequence[int]) -> Figure:
    panels = by_check(rates)
    columns = min(COLUMNS, len(panels)) or 1
    rows = math.ceil(len(panels) / columns) or 1
    width, height = PANEL_INCHES
    figure = Figure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    for number, (check, lines) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        _draw_panel(axes, check, lines, sizes)

    key = {
        "predicted: always": _sample("grey", marker=MARKERS[1]),
        "predicted: never": _sample("grey", marker=MARKERS[0]),
    }
    if any(rate.graphs != "all" for rate in rates):
        key["estimable (or all) graphs"] = _sample("grey", dashes=DASHES["estimable"])
        key["other graphs"] = _sample("grey", dashes=DASHES["other"])
    figure.legend(
        key.values(), key, loc="outside upper center", ncols=2 * columns, fontsize=8, frameon=False
    )
    return figure


def _draw_panel(axes: Axes, check: Check, lines: list[list[Rate]], sizes: Sequence[int]) -> None:
    cases = dict.fromkeys(line[0].case for line in lines)
    colours = {case: COLOURS[number % len(COLOURS)] for number, case in enumerate(cases)}
    for number, line in enumerate(lines):
        # A small shift along n keeps the intervals of different lines apart.
        shift = 1.035 ** (number - (len(lines) - 1) / 2)
        across, colour = [rate.n * shift for rate in line], colours[line[0].case]
        lows, highs = [rate.low for rate in line], [rate.high for rate in line]
        axes.vlines(across, lows, highs, color=colour, linewidth=1, alpha=0.5)
        axes.plot(
            across,
            [rate.rate for rate in line],
            color=colour,
            linestyle=DASHES[line[0].graphs],
            marker=MARKERS[line[0].predicted],
            markersize=5,
        )
    axes.set(xscale="log", xlim=(sizes[0] / 1.4, sizes[-1] * 1.4), ylim=(-0.04, 1.04))
    axes.set_xticks(sizes, [f"n = {n:,}" for n in sizes])
    axes.minorticks_off()
    axes.tick_params(labelsize=8)
    axes.grid(axis="y", alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(check.title, fontsize=10)
    axes.set_ylabel(check.event, fontsize=9)
    legend = axes.legend(
        [_sample(colour, dashes="-") for colour in colours.values()],
        list(colours),
        loc="upper center",
        bbox_to_anchor=(0.5, -0.1),
        ncols=2 if max(map(len, colours)) < 30 else 1,
        columnspacing=1,
        handlelength=1,
        fontsize=8,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)  # a case may hold a user's names


def _sample(colour: str, dashes: Any = "none", marker: str = "none") -> Line2D:
    return Line2D([], [], color=colour, linestyle=dashes, marker=marker)
