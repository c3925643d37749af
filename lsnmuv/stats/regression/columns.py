"""A table's columns, freed of all that must not matter: units, signs, names and orders."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsnmuv.stats.arrays import Array, standardised

Index = NDArray[np.intp]


class Column(NamedTuple):
    """`values` are standardised, and mirrored if need be so that the longer tail is the upper."""

    values: Array
    sign: float  # -1 if mirrored
    distinct: Array
    level: Index  # each row's place in `distinct`
    counts: Index
    factor: bool  # the values are codes of unordered levels

    @classmethod
    def of(cls, values: Array, factor: bool = False) -> "Column":
        unit = standardised(values)
        sign = -1.0 if (unit * unit * unit).mean() < -1e-9 else 1.0
        # Beside a huge outlier, values can lie closer than floats tell apart. Those count as tied.
        unit = np.round(sign * unit, 13)
        distinct, level, counts = np.unique(unit, return_inverse=True, return_counts=True)
        return cls(unit, sign, distinct, level, counts, factor)

    def rows(self, chosen: Index) -> "Column":
        """With its rows in another order."""
        return self._replace(values=self.values[chosen], level=self.level[chosen])

    def first(self, rows: int) -> "Column":
        """Its first rows, and if all of those are equal, one in their place that differs."""
        if rows >= len(self.values):
            return self
        values = self.values[:rows].copy()
        if np.ptp(values) == 0:
            values[0] = self.values[np.argmax(self.values != values[0])]
        return Column.of(values, self.factor)

    def draws(self) -> Array:
        """For each row a draw from (0, 1), independent of the draws of any other column."""
        seed = int(self.level @ np.arange(len(self.level))) % 2**63
        return np.random.default_rng(seed).uniform(1e-9, 1 - 1e-9, len(self.level))

    @property
    def shares(self) -> Array:
        """For each distinct value, the share of rows below it and half of those at it."""
        result: Array = (np.cumsum(self.counts) - self.counts / 2) / len(self.values)
        return result


def shuffled(columns: Iterable[Column]) -> Index:
    """An order of the rows that looks random, but that their content alone decides."""
    keys = np.sum([_row_keys(column) for column in columns], axis=0, dtype=np.uint64)
    return np.random.default_rng(0).permutation(np.argsort(keys, kind="stable"))


def _row_keys(column: Column) -> NDArray[np.uint64]:
    seed = len(column.distinct), round(1e6 * float(np.abs(column.values).mean()))
    return np.random.default_rng(seed).integers(2**63, size=seed[0], dtype=np.uint64)[column.level]
