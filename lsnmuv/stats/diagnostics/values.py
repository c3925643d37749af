"""Single values that are no measurements: codes for a gap, filled gaps, and heaps at a limit."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lsnmuv.files.tables.wording import exact, exclude, names, option
from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.table import FEW_VALUES, Table

_CODE = re.compile(r"-1|-?(9*[789]|9{2,}[0-6]|7{2,}|8{2,})(\.9+0?)?")
_MOST_CODES = 3  # at each end of a column, as in 997, 998 and 999
LEAST_HEAP = 0.03  # of the rows
_MOST_HEAPS = 3  # near one another: more are a habit, as of rounding to multiples of five
_REPLICATES = 5  # a measured column has rarer values than this, and a factor of a design has none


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
        heaps = list(_heaps(values))
        if _evenly_spaced(heaps):
            continue
        for value in heaps:
            fact = f"{name} is exactly {value:g} in {np.mean(values == value):.0%} of the rows"
            drop = option("missing", f"{name}={exact(value)}")
            if values.min() < value < values.max():
                filling = _filling(value, values) or "a constant"
                message = (
                    f"{fact}, as if missing values were imputed with {filling}. Keep the rows if "
                    f"the value is real, and otherwise drop them with {drop}"
                )
            else:
                end = "largest" if value == values.max() else "smallest"
                message = (
                    f"{fact}, its {end} value, as if censored there. That can show as a false "
                    f"link, so compare a run with {exclude(name)}. Keep the rows, unless the value "
                    f"stands for a missing one: {drop}"
                )
            yield Diagnostic("point-mass", (name,), message)


def _heaps(values: Array) -> Iterator[float]:
    """The values that are far more frequent than those around them, in rising order."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= FEW_VALUES:
        return
    for at in np.flatnonzero(counts >= LEAST_HEAP * len(values)).tolist():
        value, inside = float(distinct[at]), 0 < at < len(distinct) - 1
        usual = _beside(counts, at)
        if inside:
            usual = max(usual, _popular(counts[np.abs(distinct - value) < values.std()]))
        is_mean = inside and _filling(value, values) == "its mean"
        is_level = counts.min() >= _REPLICATES and not is_mean
        if not is_level and counts[at] > 3 * usual + 4 * np.sqrt(3 * usual):
            yield value


def _evenly_spaced(heaps: list[float]) -> bool:
    """As round numbers are, in whatever unit the column now has."""
    if len(heaps) < 3:
        return False
    steps = np.diff(heaps) / np.diff(heaps).min()
    return bool(np.allclose(steps, steps.round(), rtol=0, atol=0.01))


def _beside(counts: NDArray[np.intp], at: int) -> float:
    """The count that a value's neighbours suggest.

    A rounded density may rise steeply to a peak or an end, so their own rise is carried on.
    """
    sides = (counts[:at][::-1][:2], counts[at + 1 :][:2])
    return float(max(s.max() * np.clip(s[0] / s[-1], 1, 3) for s in sides if len(s)))


def _popular(counts: NDArray[np.intp]) -> float:
    """The count that round numbers and standard sizes reach: the largest after a few heaps."""
    return float(np.sort(counts)[:-_MOST_HEAPS].max(initial=0))


def _filling(value: float, values: Array) -> str | None:
    others = values[values != value]
    centres = {"its mean": others.mean(), "its median": np.median(others)}
    name = min(centres, key=lambda name: abs(centres[name] - value))
    return name if abs(centres[name] - value) < 0.1 * others.std() else None
