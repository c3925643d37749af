"""How much a command may simulate at once. Python's `simulate` has no limit."""

from math import comb

from lsnmuv.files.limits import CELLS, check_limit
from lsnmuv.graph import LatentDAG

EDGES = 50_000
TERMS = 100_000_000  # values of one function of a parent, or of a product of two


def check_simulable(dag: LatentDAG, rows: int, form: str) -> None:
    check_limit(rows * len(dag.nodes), CELLS, "cells", "ask for fewer rows")
    check_limit(len(dag.edges), EDGES, "edges", "use a sparser graph")
    parents = [len(dag.parents(node)) for node in dag.nodes]
    terms = sum(count + comb(count, 2) * (form == "interacting") for count in parents)
    check_limit(rows * terms, TERMS, "terms to compute", "ask for fewer rows")
