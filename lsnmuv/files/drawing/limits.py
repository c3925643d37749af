"""How large a drawing may be."""

from lsnmuv.errors import InputError

MAX_NODES = 100
MAX_EDGES = 1_000


class TooLargeToDraw(InputError):
    """The graph is sound, but no one could read its picture."""


def check_drawable(nodes: int, edges: int = 0) -> None:
    """Refuse a graph with too many nodes or edges to draw."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise TooLargeToDraw(
                f"cannot draw {count:,} {what}, as a drawing holds at most {limit:,}: "
                "draw a part of the graph, or write it as DOT for Graphviz"
            )
