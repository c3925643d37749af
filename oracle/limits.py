"""How large a graph the command line searches with an oracle. Python's `search` is not checked."""

from itertools import accumulate
from math import comb

from lsnmuv.files.limits import check_room, check_size
from oracle.residual import ResidualOracle

# Up to these, the slowest graphs of tests/benchmarks/limits.py take under a minute. "guided" asks
# about each pair and the others about each triple too. Without monotony, each invisible pair then
# takes thousands of queries.
USUAL_FOR_GUIDED = 250
USUAL_FOR_OTHERS = 100
USUAL_WITHOUT_MONOTONY = 12


def check_searchable(oracle: ResidualOracle, method: str) -> None:
    dag, nodes = oracle.dag, len(oracle.variables)
    # A pair's queries are kept, and name about as many variables as a node has ancestors.
    for ancestors in accumulate(len(dag.ancestors(node) - dag.hidden) for node in dag.observed):
        each = 500 + 30 * ancestors // nodes
        check_room(comb(nodes, 2), "pairs", each, "search a part of it, or see `lsnmuv project`")
    usual = USUAL_FOR_GUIDED if method == "guided" else USUAL_FOR_OTHERS
    check_size(nodes, "observed nodes", usual if oracle.monotone else USUAL_WITHOUT_MONOTONY)
