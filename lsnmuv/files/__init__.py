"""Tables and graphs, in and out."""

from typing import TYPE_CHECKING, Any

from lsnmuv.files.graphs.formats import (
    graph_text,
    read_graph,
    read_result,
    write_graph,
)
from lsnmuv.files.graphs.networks import to_networkx
from lsnmuv.files.knowledge import read_knowledge

if TYPE_CHECKING:
    from lsnmuv.files.tables import read_table

__all__ = [
    "graph_text",
    "read_graph",
    "read_knowledge",
    "read_result",
    "read_table",
    "to_networkx",
    "write_graph",
]


def __getattr__(name: str) -> Any:
    if name != "read_table":
        raise AttributeError(f"module 'lsnmuv.files' has no attribute {name!r}")
    from lsnmuv.files.tables import read_table  # pandas is slow to load, and graphs do without it

    return read_table
