"""Single values that are no measurements: codes for a gap, filled gaps, and heaps at a limit."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.diagnostics.wording import exact, exclude, names, option
from lsnmuv.stats.table import FEW_VALUES, Table

_CODE = re.compile(r"-1|-?(9*[789]|9{2,}[0-6]|7{2,}|8{2,})(\.9+0?)?")
_MOST_CODES = 3  # at each end of a column, as in 997, 998 and 999
LEAST_HEAP = 0.03  # of the rows
_MOST_HEAPS = 4  # more of them are a habit of rounding, as to multiples of five


def missing_codes(table: Table) -> tuple[list[Diagnostic], NDArray[np.bool_]]:
    """A diagnostic for each code, and the rows that hold any."""
    holders: dict[float, list[str]] = {}
    for name, values in table.numbers.items():
        for code in _codes(values):
            holders.setdefault(code, []).append(name)
    found, coded = [], np.zeros(table.rows, dtype=bool)
    for code, columns in holders.items():
        rows = np.any([table.columns[name] == code for name in columns], axis=0)
        coded |= rows
        text = exact(code)
        real_elsewhere = any(code in x for name, x in table.numbers.items() if name not in columns)
        codes = [f"{name}={text}" for name in columns] if real_elsewhere else [text]
        message = (
            f"{text} lies far from the other values of {names(columns)}, in {rows.sum():,} of "
            f"{table.rows:,} rows. If it stands for a missing value, say so with "
            + " ".join(option("missing", each) for each in codes)
        )
        found.append(Diagnostic("missing-code", tuple(columns), message))
    return found, coded


def _codes(values: Array) -> list[float]:
    distinct, counts = np.unique(values, return_counts=True)
    ends = [(low, high) for low in range(_MOST_CODES + 1) for high in range(_MOST_CODES + 1)]
    for low, high in sorted(ends[1:], key=sum, reverse=True):
        stop = len(distinct) - high
        if stop - low < 2:
            continue
        outer = [*range(low), *range(stop, len(distinct))]
        rest = distinct[low:stop]
        if counts[outer].sum() > len(values) * (0.7 if len(rest) > FEW_VALUES else 0.25):
            continue
        if all(_is_code(distinct[at], counts[at], rest) for at in outer):
            return [float(distinct[at]) for at in outer]
    return []


def _is_code(value: float, count: int, rest: Array) -> bool:
    """The less a value looks like a code, the further it must lie from the `rest`, in order."""
    gap = max(rest[0] - value, value - rest[-1])
    span, cut = rest[-1] - rest[0], len(rest) // 20
    bulk = rest[-1 - cut] - rest[cut]
    many = len(rest) > FEW_VALUES
    if not _CODE.fullmatch(exact(value)):
        return bool(many and count > 2 and gap > (bulk if value == 0 else 3 * span))
    if count == 1:
        return bool(abs(value) >= 99 and gap > span)
    if many and count > 2 and value < 0 <= rest[0] and value != rest[0] - (rest[1] - rest[0]):
        return True  # the only negative value of an amount
    steps = 2.5 * np.median(np.diff(rest))
    if abs(value) < 97:  # 8 or 9 may well be the tail of a count
        return bool(count > 4 and gap > max(bulk / 2, steps))
    return bool(gap > max(bulk / 4, steps))


def point_masses(table: Table) -> Iterator[Diagnostic]:
    for name, values in table.numbers.items():
        distinct, counts = np.unique(values, return_counts=True)
        if len(distinct) <= FEW_VALUES:
            continue
        common = np.flatnonzero(counts >= LEAST_HEAP * table.rows).tolist()
        heaps = [at for at in common if _is_heap(counts, at)]
        for at in heaps if len(heaps) <= _MOST_HEAPS else []:
            text = exact(distinct[at])
            fact = f"{name} is exactly {text} in {counts[at] / table.rows:.0%} of the rows"
            drop = option("missing", f"{name}={text}")
            if 0 < at < len(distinct) - 1:
                guess = _filling(distinct[at], values)
                message = f"{fact}, {guess}. If so, drop those rows with {drop}"
            else:
                message = (
                    f"{fact}, a heap at its {'upper' if at else 'lower'} limit. If that stands for "
                    f"a gap, drop those rows with {drop}. If it is a true limit, what lies beyond "
                    f"is hidden and can show as a false link: compare a run with {exclude(name)}"
                )
            yield Diagnostic("point-mass", (name,), message)


def _is_heap(counts: NDArray[np.intp], at: int) -> bool:
    """Whether a value is thrice as common as its neighbours suggest, beyond chance.

    A rounded density may rise steeply to a peak or an end, so their own rise is carried on.
    """
    sides = (counts[:at][::-1][:2], counts[at + 1 :][:2])
    suggested = max(s.max() * np.clip(s[0] / s[-1], 1, 3) for s in sides if len(s))
    return bool(counts[at] > 3 * suggested + 4 * np.sqrt(3 * suggested))


def _filling(value: float, values: Array) -> str:
    others = values[values != value]
    centres = {"mean": others.mean(), "median": np.median(others)}
    name = min(centres, key=lambda name: abs(centres[name] - value))
    near = abs(centres[name] - value) < 0.1 * others.std()
    return f"as if gaps were filled with {f'its {name}' if near else 'that value'}"
