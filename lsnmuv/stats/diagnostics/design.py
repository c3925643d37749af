"""Columns that the order of the rows follows: sort keys, and the factors of an experiment.

Their neighbouring rows are alike because someone arranged them so. That is no dependence: the
search conditions on them, and would find the same in shuffled rows.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsnmuv.stats.diagnostics.subjects import renumbered
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import FEW_VALUES, Table

BLOCK = 40  # rows, over which a column is taken to be a cubic in those that were set
_REGULAR = 0.8  # the share of a factor's runs that keep to its schedule; real designs have holes


class Design(NamedTuple):
    """The sort `keys`, and all the `settings`, which begin with those. The slowest come first."""

    keys: list[str]
    settings: list[str]

    @classmethod
    def of(cls, table: Table) -> "Design":
        levels = {name: renumbered(x) for name, x in table.columns.items()}
        keys = _sort_keys(table, levels)
        factors = (name for name in levels if name not in keys and _scheduled(levels[name]))
        settings = keys + sorted(factors, key=lambda name: np.count_nonzero(np.diff(levels[name])))
        return cls(keys, settings + _fixed_by(settings, levels))

    def blocks(self, table: Table) -> list[slice]:
        """Stretches of rows in which the keys and the slower settings hardly change."""
        breaks = steps = np.zeros(table.rows - 1, dtype=bool)
        for name in self.settings:
            finer = breaks | (np.diff(table.columns[name]) != 0)
            # Cut any finer, as by year and month, a series would lose its memory to the blocks.
            if table.rows / (finer.sum() + 1) < BLOCK / 2:
                steps = finer if name in self.keys else breaks
                break
            breaks = steps = finer
        starts = [0]
        for row in np.flatnonzero(steps).tolist():
            if breaks[row] or row + 1 - starts[-1] >= BLOCK:
                starts.append(row + 1)
        return [slice(*ends) for ends in pairwise([*starts, table.rows])]


def _sort_keys(table: Table, levels: dict[str, Codes]) -> list[str]:
    keys: list[str] = []
    tied = np.ones(table.rows - 1, dtype=bool)  # with the next row, in all keys so far
    sizes = {name: codes.max() + 1 for name, codes in levels.items()}

    def is_sorted(name: str) -> bool:
        steps = np.diff(levels[name])[tied]
        if not steps.any():
            return False
        if name in table.levels or sizes[name] <= FEW_VALUES:  # in any order of the levels
            runs = np.append(0, np.cumsum(~tied))
            cells = len(np.unique(runs * sizes[name] + levels[name]))
            few = np.count_nonzero(steps) < len(steps) / 2
            return bool(few and np.count_nonzero(steps) == cells - runs[-1] - 1)
        return bool(steps.min() >= 0 or steps.max() <= 0)

    while tied.sum() >= 10 and (
        key := next(filter(is_sorted, sorted(sizes, key=sizes.__getitem__)), None)
    ):
        keys.append(key)
        tied &= np.diff(levels[key]) == 0
    return keys


def _scheduled(levels: Codes) -> bool:
    """Whether the levels recur, in a cycle or in runs of a set length. A series does neither."""
    starts = np.flatnonzero(np.diff(levels, prepend=-1))
    visited, lengths = levels[starts], np.diff(starts, append=len(levels))
    count = levels.max() + 1
    if len(visited) < 1.5 * count:
        return False
    unit = np.bincount(lengths).argmax()
    if np.mean(lengths % unit == 0 if unit > 1 else (lengths == 1) & (count == 2)) >= _REGULAR:
        return True
    moves, times = np.unique(visited[:-1] * count + visited[1:], return_counts=True)
    usual = np.zeros(count)
    np.maximum.at(usual, moves // count, times * (times > 1))
    onward = np.mean(visited[2:] != visited[:-2])  # a slow series goes to and fro
    return bool(min(usual.sum() / times.sum(), onward) >= _REGULAR)


def _fixed_by(settings: list[str], levels: dict[str, Codes]) -> list[str]:
    """The other columns that change only when a run of the settings ends."""
    changes = {name: np.diff(codes) != 0 for name, codes in levels.items()}
    slow = [changes[name] for name in settings if changes[name].mean() < 0.5]
    if not slow or (held := ~np.any(slow, axis=0)).mean() < 0.5:
        return []
    return [name for name in levels if name not in settings and not changes[name][held].any()]
