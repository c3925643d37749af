"""How much a command may simulate. Python's `simulate` is not checked."""

from math import comb

from lsnmuv.files.limits import CELLS, check_size
from lsnmuv.graph import LatentDAG


def check_simulable(dag: LatentDAG, rows: int, form: str) -> None:
    check_size(
        rows * len(dag.nodes), "cells", usual=CELLS, bytes_each=16, mend="ask for fewer rows"
    )
    check_size(len(dag.edges), "edges", usual=50_000)
    # A term is the value of one function of a parent, or of a product of two.
    parents = [len(dag.parents(node)) for node in dag.nodes]
    terms = sum(count + comb(count, 2) * (form == "interacting") for count in parents)
    check_size(rows * terms, "terms to compute", usual=100_000_000)
