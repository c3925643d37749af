"""How a diagnostic writes names, numbers and options."""

import shlex
from collections.abc import Sequence

import numpy as np

MOST_NAMES = 8


def names(columns: Sequence[str]) -> str:
    if len(columns) > MOST_NAMES:
        return f"{', '.join(columns[:MOST_NAMES])} and {len(columns) - MOST_NAMES:,} more"
    return " and ".join(filter(None, [", ".join(columns[:-1]), columns[-1]]))


def exact(value: float) -> str:
    """Text that reads back as this number, whichever decimal mark the table has."""
    text = np.format_float_positional(value, trim="-") if abs(value) < 1e15 else repr(float(value))
    return text + "0" * (text[-4:-3] == ".")  # 1.234 could be in the thousands


def exclude(*columns: str) -> str:
    return option("exclude", ",".join(f'"{name}"' if "," in name else name for name in columns))


def option(flag: str, value: str) -> str:
    """As it is typed in a shell."""
    return f"--{flag} {shlex.quote(value)}"
