"""Tables and graphs, in and out."""

from lsnmuv.files.graphs import read_graph

__all__ = ["read_graph"]
