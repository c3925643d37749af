"""What `discover` is given: a table, and the names and knowledge in its options."""

from __future__ import annotations

import csv
import re
import warnings
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lsnmuv.cli.common import warn
from lsnmuv.errors import DiscoveryWarning, InputError
from lsnmuv.search import Knowledge

if TYPE_CHECKING:
    import pandas as pd


def check_width(columns: int, limit: int | None) -> None:
    from lsnmuv.files.limits import check_size

    if limit is None:
        check_size(columns, "variables", usual=100)
    elif columns > limit:
        raise InputError(
            f"the table has {columns:,} variables, more than the limit of {limit:,}: choose some "
            "with --columns, or raise --max-columns"
        )


def with_file(known: Knowledge, path: Path | None, variables: Sequence[str]) -> Knowledge:
    from lsnmuv.files import read_knowledge

    return known if path is None else read_knowledge(path, variables) | known


def pairs_in(lists: list[str] | None) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    for text in lists or ():
        if len(names := names_in([text]) or []) < 2:
            raise InputError(f"--no-link takes two names or more, as in A,B, not {text!r}")
        pairs += combinations(names, 2)
    return pairs


def names_in(lists: list[str] | None) -> list[str] | None:
    """Names parted by commas. As in CSV, a name in quotes may hold one."""
    if not lists:
        return None
    rows = csv.reader((text.replace("\n", ",") for text in lists), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]


def edges_in(texts: list[str] | None) -> list[tuple[str, str]]:
    edges = []
    for text in texts or ():
        parts = [part.strip() for part in re.split("(<->|->|<-)", text)]
        if len(parts) != 3 or not all(parts) or parts[1] == "<->":
            raise InputError(f"{text!r} is not one directed edge: write 'cause->effect', in quotes")
        left, arrow, right = parts
        edges.append((left, right) if arrow == "->" else (right, left))
    return edges


def read_variables(
    path: str, keeping: dict[str, Any], layout: dict[str, Any], out: Path | None
) -> tuple[pd.DataFrame, list[str]]:
    """The variables and the table's warnings, which are printed even if it is refused.

    The index holds each row's line, and then the subjects or else the text columns left out, which
    might name them.
    """
    import pandas as pd

    from lsnmuv.files.tables import Choice, load_table
    from lsnmuv.parallel.folder import left_at_default

    # A bootstrap that began without the text columns goes on without them.
    usual = {"categories": True}
    choice = Choice(**left_at_default(out, "bootstrap", usual, usual), **keeping)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DiscoveryWarning)
            data, text, rows = load_table(path, choice, **layout)
    finally:
        for warning in caught:
            warn(str(warning.message))
    if "group" in keeping:
        text = {data.columns[-1]: data.pop(data.columns[-1])}
    data.index = pd.MultiIndex.from_arrays([rows, *text.values()], names=[rows.name, *text])
    return data, [str(warning.message) for warning in caught]
