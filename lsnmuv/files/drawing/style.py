"""The paper's look. Kinds of edge differ in line or arrowhead too, for print in grey."""

from typing import Any, NamedTuple

INK = "#1a1a1a"
MARK = "#ffd266"
MARK_WIDTH = 7.0


class EdgeStyle(NamedTuple):
    colour: str
    width: float = 1.1
    dashes: Any = "solid"
    hollow: bool = False
    heads: int = 1
    circles: int = 0  # FCI's mark of an end that is not known, on the ends without a head
    doubt: bool = False  # a question mark on its middle


PLAIN = EdgeStyle(INK)
_UNDECIDED = EdgeStyle("#6b6b6b", dashes=(0, (1.2, 1.4)), hollow=True, doubt=True)
EDGES = {
    "directed": EdgeStyle("#1c2fa8"),
    "bidirected": EdgeStyle("#b3202a", dashes=(0, (3.5, 2.2)), heads=2),
    "half directed": EdgeStyle("#1f7f9c", circles=1),
    "undirected": EdgeStyle("#7a7a7a", width=0.9, heads=0, circles=2),
    "certain bidirected": EdgeStyle("#b3202a", width=1.4, heads=2),
    "bow": EdgeStyle("#7a2c9e", width=1.7, hollow=True),
    "ancestor": EdgeStyle("#13774a", width=1.4, dashes=(0, (1, 1.6))),
    "open ancestor": _UNDECIDED._replace(colour="#13774a"),
    "undecided": _UNDECIDED,
    "undecided bidirected": _UNDECIDED._replace(heads=2),
}
OBSERVED: dict[str, Any] = {"facecolor": "white", "edgecolor": INK, "linewidth": 1.2}
HIDDEN = {**OBSERVED, "facecolor": "#f0f0f0", "linestyle": (0, (2.6, 1.8))}
MARKED = {"facecolor": MARK, "linewidth": 1.8}
