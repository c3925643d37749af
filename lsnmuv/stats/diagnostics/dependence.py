"""Rows that depend on one another: series, trends, and repeated measures of subjects.

A false link needs the dependence at both of its ends, so one such column alone raises no alarm.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.diagnostics.serial import normal_scores, serial_p_values
from lsnmuv.stats.diagnostics.subjects import likeness, renumbered
from lsnmuv.stats.diagnostics.wording import names, option
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import Table

LEVEL = 0.005  # of a false alarm, for a table's order and again for its subjects
_SUSPECT = 0.01  # once there is an alarm, a column with this p-value counts as dependent too
_FEW_SUBJECTS = 12  # a variable with no more values can stand for them all in a regression


class Dependence(NamedTuple):
    """The `columns` whose rows are alike: those of one subject or, without `subjects`, neighbours.

    There is no diagnostic if the user named the subjects.
    """

    columns: tuple[str, ...]
    subjects: Codes | None
    diagnostic: Diagnostic | None


def dependent_rows(
    table: Table, kept: NDArray[np.bool_], subjects: Codes | None, labels: Mapping[str, Codes]
) -> Dependence | None:
    """Judged on the rows that are `kept`."""
    rest = table.take(kept)
    scores = np.column_stack(list(map(normal_scores, rest.columns.values())))
    serial = serial_columns(rest)
    if subjects is not None:
        p_values, _ = likeness(scores, renumbered(subjects[kept]))
        alike = {name for name, p in zip(table.columns, p_values, strict=True) if p < _SUSPECT}
        columns = tuple(name for name in table.columns if name in alike or name in serial)
        return Dependence(columns, subjects, None)

    best, most = None, 0.0
    suspects = list(_suspects(table, labels))
    for name, codes, may_be_measured in suspects:
        p_values, shares = likeness(scores, renumbered(codes[kept]), may_be_measured)
        others = {c: p for c, p in zip(table.columns, p_values, strict=True) if c != name}
        if _two_of(others, LEVEL / len(suspects)):
            alike = {column for column, p in others.items() if p < _SUSPECT}
            share = shares[[column in alike for column in table.columns]].sum()
            if share > most:
                best, most = _by_subject(table, name, codes, alike, serial), share
    if best or not serial:
        return best
    message = (
        f"in {names(serial)}, a row tells of the rows below it, as in a time series, a trend or "
        "repeated measures. Unrelated columns then look linked, so links that this could explain "
        "are undecided. For a series, search what its past does not predict with --prewhiten. If "
        "a column names subjects, give it as --group COLUMN"
    )
    return Dependence(serial, None, Diagnostic("dependent-rows", serial, message))


def serial_columns(table: Table, keys_too: bool = True) -> tuple[str, ...]:
    """The columns that remember earlier rows, if two do. A sort key counts as one."""
    p_values, keys = serial_p_values(table)
    if keys:
        alarm = min(p_values.values(), default=1) * len(p_values) < LEVEL and bool(p_values)
    else:
        alarm = _two_of(p_values, LEVEL)
    found = (name for name in table.columns if p_values.get(name, 1 - keys_too) < _SUSPECT)
    return tuple(found) if alarm else ()


def _two_of(p_values: Mapping[str, float], level: float) -> bool:
    """Whether two are so small that two of as many independent ones are only so with this chance.

    Columns may be near copies of each other, so the smallest must also pass alone, more leniently.
    """
    if len(p_values) < 2:
        return False
    first, second = np.sort(list(p_values.values()))[:2] * len(p_values)
    return bool(first < 2 * level and second < np.sqrt(2 * level))


def _suspects(table: Table, labels: Mapping[str, Codes]) -> Iterator[tuple[str, Codes, bool]]:
    for name, codes in labels.items():
        yield name, renumbered(codes), False
    for name, values in table.columns.items():
        if (values == np.round(values)).all():
            codes = renumbered(values)
            if _FEW_SUBJECTS <= codes.max() < table.rows / 2:
                yield name, codes, name not in table.factors


def _by_subject(
    table: Table, name: str, subjects: Codes, alike: set[str], serial: tuple[str, ...]
) -> Dependence:
    columns = tuple(c for c in table.columns if c in alike or c in serial or c == name)
    message = (
        f"rows with the same {name} are alike in {names([c for c in columns if c != name])}, so "
        f"{table.rows:,} rows tell little more than {subjects.max() + 1:,} subjects do. Unrelated "
        "columns then look linked, so links that this could explain are undecided. Name the "
        f"subjects with {option('group', name)} (in Python, groups=)"
    )
    return Dependence(columns, subjects, Diagnostic("dependent-rows", columns, message))
