"""Rows that depend on one another: series, trends, and repeated measures of subjects.

A false link needs a source of dependence at each of its ends. So it takes two dependent residuals
to raise the alarm, however many columns inherit the dependence of one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from lsnmuv.errors import InputError
from lsnmuv.files.tables.wording import MOST_NAMES, names, option
from lsnmuv.search import Residual
from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.arrays import Array
from lsnmuv.stats.diagnostics.design_effect import DesignEffect
from lsnmuv.stats.diagnostics.residuals import in_turn, normal_scores, terms_of
from lsnmuv.stats.diagnostics.serial import Autocorrelation, innovations, lags_for
from lsnmuv.stats.diagnostics.subjects import likeness, means_by, renumbered
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import MIN_ROWS, Table

LEVEL = 0.005  # of a false alarm, for a table's order and again for its subjects
_SUSPECT = 0.01  # once there is an alarm, a column with this p-value counts as dependent too
_SMOOTH = 0.5  # a lag-1 autocorrelation that 20 independent means pass once in 400 times
_FEW_SUBJECTS = 12  # a variable with no more values can stand for them all in a regression


class _Clusters(NamedTuple):
    """A column that names subjects, and the columns that are alike within them."""

    share: float  # of those columns' variances, summed
    name: str
    subjects: Codes
    alike: tuple[str, ...]


def dependent_rows(
    table: Table, subjects: Codes | None, labels: Mapping[str, Codes]
) -> tuple[list[Diagnostic], DesignEffect | None]:
    """There is no diagnostic if the user named the `subjects`. Any of `labels` might name them."""
    if subjects is not None:
        return [], _within(table, renumbered(subjects))
    found = max(_clusters(table, labels), key=lambda found: found.share, default=None)
    if found and not _in_series(table, found.subjects):
        columns, effect = found.alike, _within(table, found.subjects)
        fact = f"are clustered by {found.name}, as repeated measures are"
        mend = f"Name the subjects with {option('group', found.name)} (in Python, groups=)"
    elif columns := _autocorrelated(table) or (found.alike if found else ()):
        effect = DesignEffect(table, True, found.subjects if found else None)
        fact = "are autocorrelated, as in a time series, a trend or batches"
        mend = (
            "For a time series, search its innovations with --prewhiten. If a column names "
            "subjects or batches, give it as --group COLUMN"
        )
    else:
        return [], None
    most = max(effect(*two) for two in combinations(map(Residual, columns[:MOST_NAMES]), 2))
    message = (
        f"the residuals of {names(columns)} {fact}. Standard errors are widened to allow for it, "
        f"about {most**0.5:.1f} times for the worst pair. {mend}. If the rows were sampled "
        "independently, say so with --independent-rows"
    )
    return [Diagnostic("dependent-rows", columns, message)], effect


def prewhitened(table: Table) -> Table:
    """With its innovations in place of each autocorrelated column."""
    memory = Autocorrelation(table)
    series = set(_series(memory.of_columns(), memory.clock)) - table.levels.keys()
    if not series:
        return table
    lags = lags_for(table.rows)
    if table.rows - lags < MIN_ROWS:
        raise InputError(f"prewhitening needs more than {MIN_ROWS} rows")
    columns = {c: innovations(x) if c in series else x[lags:] for c, x in table.columns.items()}
    for name in series:
        if np.ptp(columns[name]) < 1e-9 * np.ptp(table.columns[name]):
            raise InputError(f"column {name!r} is fixed by its own past: leave it out")
    return replace(table, columns=columns, index=table.index[lags:])


def _within(table: Table, subjects: Codes) -> DesignEffect:
    """Subjects whose rows stand together are no series, so their means are taken out first."""
    changes = _changes(table, subjects)
    serial = bool(changes and _autocorrelated(Table(changes, index=table.index)))
    return DesignEffect(table, serial or _in_series(table, subjects), subjects)


def _in_series(table: Table, subjects: Codes) -> bool:
    """Whether the subjects' means are autocorrelated in two columns, as a series' years are.

    Traits that never change in a subject do not count: tables are often roughly sorted by them.
    """
    order = pd.factorize(subjects)[0]
    sizes = np.bincount(order)
    means = (np.bincount(order, table.columns[c]) / sizes for c in _changes(table, subjects))
    smooth = (z[1:] @ z[:-1] > _SMOOTH * (z @ z) for z in map(normal_scores, means))
    return len(sizes) >= MIN_ROWS and bool(sum(smooth) >= 2)


def _changes(table: Table, subjects: Codes) -> dict[str, Array]:
    """Each column that varies within subjects, less their means."""
    scores = np.column_stack([normal_scores(x) for x in table.columns.values()])
    changes = np.round(scores - means_by(subjects, scores)[subjects], 9).T
    return {name: x for name, x in zip(table.columns, changes, strict=True) if x.any()}


def _autocorrelated(table: Table) -> tuple[str, ...]:
    memory = Autocorrelation(table)
    series = _series(memory.of_residuals(), memory.clock)
    return tuple(name for name in table.columns if series and name in (*series, memory.clock))


def _series(p_values: Mapping[str, float], clock: str | None) -> list[str]:
    """The autocorrelated columns, if there are two. A clock counts as one."""
    smallest = min(p_values.values(), default=np.inf) * max(1, len(p_values))
    alarm = smallest < LEVEL if clock else _two_of(p_values, LEVEL)
    return [name for name, p in p_values.items() if alarm and p < _SUSPECT]


def _two_of(p_values: Mapping[str, float], level: float) -> bool:
    """Whether there are two, even if one is beyond doubt."""
    return sum(p * len(p_values) < level for p in p_values.values()) >= 2


def _clusters(table: Table, labels: Mapping[str, Codes]) -> Iterator[_Clusters]:
    suspects = list(_suspects(table, labels))
    terms = {name: terms_of(table, name) for name in table.columns} if suspects else {}
    for name, codes, may_be_measured in suspects:
        left = {other: own[:, 0] for other, own in terms.items() if other != name}
        p_values, shares = likeness(left, codes, may_be_measured)
        if not _two_of(p_values, LEVEL / len(suspects)):
            continue
        left = in_turn({other: terms[other] for other in left}, shares)
        p_values, shares = likeness(left, codes, may_be_measured)
        if _two_of(p_values, LEVEL / len(suspects)):
            alike = tuple(other for other in terms if p_values.get(other, 1) < _SUSPECT)
            yield _Clusters(sum(shares[other] for other in alike), name, codes, alike)


def _suspects(table: Table, labels: Mapping[str, Codes]) -> Iterator[tuple[str, Codes, bool]]:
    for name, codes in labels.items():
        if (codes := renumbered(codes)).max() < table.rows - 1:
            yield name, codes, False
    for name, values in table.columns.items():
        if (values == np.round(values)).all():
            codes = renumbered(values)
            if _FEW_SUBJECTS <= codes.max() < table.rows / 2:
                yield name, codes, name not in table.factors
