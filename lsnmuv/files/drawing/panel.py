"""One graph of a picture, apart from how it is drawn."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

Edge = tuple[str, str]


@dataclass(frozen=True)
class Panel:
    """`edges` holds the pairs of each kind that `style.EDGES` names."""

    caption: str
    nodes: tuple[str, ...]
    edges: Mapping[str, Collection[Edge]]
    hidden: frozenset[str] = frozenset()
    monochrome: bool = False  # as the paper draws a latent DAG
    marked_nodes: frozenset[str] = frozenset()
    marked_edges: frozenset[Edge] = frozenset()
