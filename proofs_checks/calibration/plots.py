"""One panel for each check: its rates against the sample size, with their intervals."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lsnmuv.search import METHODS
from proofs_checks.calibration.checks import CHECKS, Check
from proofs_checks.calibration.statements import WEAK_ASIDE
from proofs_checks.calibration.tabulation import Rate, by_check

RECOVERY = CHECKS["recovery"]
COLUMNS = 3
PANEL_INCHES = (3.7, 3.3)
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
MARKERS = {1: "^", 0: "v"}  # each points to the rate that the statement predicts
DASHES = {"all": "-", "estimable": "-", "other": "--"}


def draw_rates(rates: Sequence[Rate], sizes: Sequence[int]) -> Figure:
    checks = by_check(rate for rate in rates if rate.check != RECOVERY.name)
    panels: list[Callable[[Axes], None]] = [partial(_draw_check, *check) for check in checks]
    for graphs in ("estimable", "other"):
        if own := [rate for rate in rates if (rate.check, rate.graphs) == (RECOVERY.name, graphs)]:
            panels.append(partial(_draw_recovery, own))

    columns = min(COLUMNS, len(panels)) or 1
    rows = math.ceil(len(panels) / columns) or 1
    width, height = PANEL_INCHES
    figure = Figure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    for number, draw in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        draw(axes)
        _frame(axes, sizes)
    if checks:
        _explain_marks(figure, any(check.split for check, _ in checks), 2 * columns)
    return figure


def _draw_check(check: Check, lines: list[list[Rate]], axes: Axes) -> None:
    cases = dict.fromkeys(line[0].case for line in lines)
    colours = {case: COLOURS[number % len(COLOURS)] for number, case in enumerate(cases)}
    for number, line in enumerate(lines):
        first, place = line[0], number - (len(lines) - 1) / 2
        style = {"linestyle": DASHES[first.graphs], "marker": MARKERS[first.predicted]}
        _draw_line(axes, line, place, colours[first.case], style)
    key = {case: _sample(colour, dashes="-") for case, colour in colours.items()}
    _label(axes, check.title, check.event, key)


def _draw_recovery(rates: list[Rate], axes: Axes) -> None:
    """For one class of graphs. The band above a line is what weak links alone cost."""
    methods = [case for case in dict.fromkeys(rate.case for rate in rates) if case in METHODS]
    key: dict[str, Artist] = {}
    for number, method in enumerate(methods):
        line, forgiven = ([r for r in rates if r.case == c] for c in (method, method + WEAK_ASIDE))
        colour, place = COLOURS[number], number - (len(methods) - 1) / 2
        across = _draw_line(axes, line, place, colour, {"marker": "o"})
        bounds = [rate.rate for rate in line], [rate.rate for rate in forgiven]
        axes.fill_between(across, *bounds, color=colour, alpha=0.2, linewidth=0)
        key[method] = _sample(colour, dashes="-", marker="o")
    key["wrong on weak links only"] = Patch(color="grey", alpha=0.3, linewidth=0)
    title = (
        f"Exact recovery of {rates[0].models} {rates[0].graphs} graph{'s' * (rates[0].models > 1)}"
    )
    _label(axes, title, RECOVERY.event, key)


def _draw_line(
    axes: Axes, line: list[Rate], place: float, colour: str, style: dict[str, Any]
) -> list[float]:
    # A small shift along n keeps the intervals of different lines apart.
    across = [rate.n * 1.035**place for rate in line]
    lows, highs = [rate.low for rate in line], [rate.high for rate in line]
    axes.vlines(across, lows, highs, color=colour, linewidth=1, alpha=0.5)
    axes.plot(across, [rate.rate for rate in line], color=colour, markersize=5, **style)
    return across


def _frame(axes: Axes, sizes: Sequence[int]) -> None:
    axes.set(xscale="log", xlim=(sizes[0] / 1.4, sizes[-1] * 1.4), ylim=(-0.04, 1.04))
    axes.set_xticks(sizes, [f"{'n = ' * (n == sizes[0] or len(sizes) < 4)}{n:,}" for n in sizes])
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
        bbox_to_anchor=(0.5, -0.1),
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
