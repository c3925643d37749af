"""Limits on input, well above real use. Past one of them, a file is refused at once."""

from lsnmuv.errors import InputError

TABLE_BYTES = 250_000_000
GRAPH_BYTES = 50_000_000
MARKUP_CHARACTERS = 20_000_000  # of GML or GraphML, which take far more memory to read
MARKUP_EDGES = 100_000  # in GML or GraphML that is written
CELLS = 20_000_000
COLUMNS = 2_000
NODES = 10_000
EDGES = 1_000_000
NESTING = 100
PRINTED = 3_000_000  # names in the noise sets of `project`, or numbers in `simulate --json`


def check_limit(count: int, limit: int, things: str, mend: str = "use a part of it") -> None:
    if count > limit:
        raise InputError(f"it has more than the limit of {limit:,} {things}: {mend}")
