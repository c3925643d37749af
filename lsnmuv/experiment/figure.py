"""The paper's figure: precision, recall and F1 against sample size, for each kind of edge."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

from lsnmuv.errors import check_choice

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MEASURES = {"precision": "Precision", "recall": "Recall", "f1": "F1"}
# Okabe and Ito's colours, which stay apart for colour-blind readers. Markers do so in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888")
_MARKERS = "osD^vP*Xh"
_MOST_TICKS = 6


def draw_study(summary: pd.DataFrame, bidirected: str = "record") -> Figure:
    """Draw the result of `summarise`, with bidirected edges by "record" or by "definition"."""
    from matplotlib.figure import Figure

    check_choice("truth for bidirected edges", bidirected, ("record", "definition"))
    rows = {
        "directed": "Directed edges",
        f"bidirected_by_{bidirected}": f"Bidirected edges, by {bidirected}",
    }
    figure = Figure(figsize=(10, 6.4), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    methods = list(summary.groupby("method", sort=False))
    for row, (kind, label) in zip(panels, rows.items(), strict=True):
        row[0].set_ylabel(label)
        for panel, measure in zip(row, _MEASURES, strict=True):
            column = f"{kind}_{measure}"
            for (_, points), colour, marker in zip(methods, cycle(_COLOURS), cycle(_MARKERS)):
                style = {"color": colour, "marker": marker, "markersize": 4, "capsize": 2}
                panel.errorbar(points["n"], points[column], points[f"{column}_sd"], **style)
            panel.grid(alpha=0.25)

    for top, bottom, title in zip(*panels, _MEASURES.values(), strict=True):
        top.set_title(title)
        bottom.set_xlabel("Sample size")
    panels[0, 0].set_ylim(-0.03, 1.03)
    if summary["n"].nunique() <= _MOST_TICKS:
        panels[0, 0].set_xticks(summary["n"].unique())
    legend = figure.legend(
        panels[0, 0].containers,
        [_label(name, points) for name, points in methods],
        loc="outside lower center",
        ncols=min(len(methods), 4),
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _label(method: str, points: pd.DataFrame) -> str:
    least, most = points["trials"].min(), points["trials"].max()
    count = f"{least} to {most}" if least < most else str(most)
    failed = f", {points['failed'].sum()} fits failed" if points["failed"].any() else ""
    return f"{method} ({count} trial{'s' * int(most > 1)}{failed})"
