"""From the user's data to the table that is tested, with its faults and the worth of its rows."""

from typing import NamedTuple

import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.files.tables.gaps import noted_gaps
from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.diagnostics import diagnose
from lsnmuv.stats.diagnostics.dependence import prewhitened
from lsnmuv.stats.diagnostics.design_effect import DesignEffect
from lsnmuv.stats.groups import Codes, index_labels, split_subjects
from lsnmuv.stats.table import Table, checked_table


class Prepared(NamedTuple):
    """`table` is what is tested: the `given` one, or its innovations."""

    data: object
    given: Table
    table: Table
    subjects: Codes | None
    prewhiten: bool
    independent_rows: bool

    def diagnosed(self) -> tuple[tuple[Diagnostic, ...], DesignEffect | None]:
        labels = {} if self.prewhiten else index_labels(self.data)
        judged = None if self.independent_rows else self.table
        diagnostics, design_effect = diagnose(self.given, judged, self.subjects, labels)
        return diagnostics + noted_gaps(self.data), design_effect


def prepare(data: object, groups: object, prewhiten: bool, independent_rows: bool) -> Prepared:
    check_flags(prewhiten=prewhiten, independent_rows=independent_rows)
    if prewhiten and groups is not None:
        raise InputError("prewhitening is for one series, and groups for many: choose one")
    if independent_rows and groups is not None:
        raise InputError("rows in groups are not independent rows: choose one")
    variables, subjects = split_subjects(data, groups)
    given = checked_table(variables)
    table = prewhitened(given) if prewhiten else given
    return Prepared(data, given, table, subjects, prewhiten, independent_rows)


def check_flags(**flags: object) -> None:
    for name, value in flags.items():
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {value!r}")
