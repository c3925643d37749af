"""Limits on input, and on work.

A file past a limit is refused at once. Work is refused only if it cannot fit in memory.
"""

import math
import os
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from lsnmuv.errors import DiscoveryWarning, InputError

TABLE_BYTES = 250_000_000
GRAPH_BYTES = 50_000_000
MARKUP_CHARACTERS = 20_000_000  # of GML or GraphML, which take far more memory to read
MARKUP_EDGES = 100_000  # in GML or GraphML that is written
CELLS = 20_000_000
COLUMNS = 2_000
NODES = 10_000
EDGES = 1_000_000
NESTING = 100


def check_limit(count: int, limit: int, things: str, mend: str = "use a part of it") -> None:
    if count > limit:
        raise InputError(f"it has more than the limit of {limit:,} {things}: {mend}")


def check_size(count: int, things: str, usual: int, bytes_each: int = 0, mend: str = "") -> None:
    """Refuse work that cannot finish. Of more than the `usual` amount, say that it will be long."""
    check_room(count, things, bytes_each, mend)
    if count > usual:
        message = f"with {count:,} {things}, this will take long: up to {usual:,} are quick"
        warnings.warn(message, DiscoveryWarning, stacklevel=2)


def check_room(count: int, things: str, bytes_each: int, mend: str) -> None:
    """`bytes_each` is a little under the least that tests/benchmarks/limits.py measures."""
    if count * bytes_each > memory():
        raise InputError(
            f"{count:,} {things} need more than the limit of {memory() / 1e9:,.1f} GB of memory "
            f"here: {mend}"
        )


def check_projection(edges: int, bytes_each: int) -> None:
    """A small file can mean a huge answer: one hidden cause of n nodes makes n² / 2 pairs."""
    check_size(edges, "edges in the projection", EDGES, bytes_each, "use a part of the graph")


@cache
def memory() -> float:
    """In bytes: the least that the machine, its container and `ulimit -v` allow."""
    bounds = [math.inf]
    with suppress(ImportError):  # Windows tells none of them
        import resource

        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        bounds.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(OSError, ValueError):
        bounds.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(bound for bound in bounds if bound > 0)
