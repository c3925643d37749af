"""How a diagnostic writes names, numbers and options."""

import shlex
from collections.abc import Sequence

import numpy as np


def names(columns: Sequence[str], most: int = 8) -> str:
    if len(columns) > most:
        return f"{', '.join(columns[:most])} and {len(columns) - most} more"
    return " and ".join(filter(None, [", ".join(columns[:-1]), columns[-1]]))


def exact(value: float) -> str:
    """Text that reads back as this number, whichever decimal mark the table has."""
    text = np.format_float_positional(value, trim="-") if abs(value) < 1e15 else repr(float(value))
    return text + "0" * (text[-4:-3] == ".")  # 1.234 could be in the thousands


def exclude(column: str) -> str:
    return option("exclude", f'"{column}"' if "," in column else column)


def option(flag: str, value: str) -> str:
    """As it is typed in a shell."""
    return f"--{flag} {shlex.quote(value)}"
