"""How large a graph the command line searches with an oracle. Python's `search` has no limit."""

from lsnmuv.errors import InputError
from oracle.residual import ResidualOracle

# Each keeps the slowest graphs of tests/benchmarks/limits.py within its cap. "guided" asks about
# each pair and the others about each triple too. Without monotony, each invisible pair then takes
# thousands of queries.
MOST_FOR_GUIDED = 250
MOST_FOR_OTHERS = 100
MOST_WITHOUT_MONOTONY = 12


def check_searchable(oracle: ResidualOracle, method: str) -> None:
    most, what = (MOST_FOR_GUIDED if method == "guided" else MOST_FOR_OTHERS), f"method {method}"
    if not oracle.monotone:
        most, what = MOST_WITHOUT_MONOTONY, f"model {oracle.model.name}"
    if len(oracle.variables) > most:
        raise InputError(
            f"the graph has {len(oracle.variables):,} observed nodes, but the limit for the {what} "
            f"on an oracle is {most:,}: search a part of it, or see `lsnmuv project`"
        )
