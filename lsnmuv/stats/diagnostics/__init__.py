"""What is wrong with a table: faults that give false findings, each with the option that mends it.

Each check sees the table without the rows that earlier ones have explained, so that one fault
gives one diagnostic. `tests/benchmarks/tables.py` counts the alarms on clean and faulty tables.
"""

from collections.abc import Mapping

import numpy as np

from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.arrays import one_blas_thread
from lsnmuv.stats.diagnostics.dependence import dependent_rows
from lsnmuv.stats.diagnostics.derived import derived_columns
from lsnmuv.stats.diagnostics.design_effect import DesignEffect
from lsnmuv.stats.diagnostics.outliers import outlying_rows
from lsnmuv.stats.diagnostics.repeats import repeated_rows
from lsnmuv.stats.diagnostics.values import missing_codes, point_masses
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import MIN_ROWS, Table


def diagnose(
    table: Table, searched: Table | None, subjects: Codes | None, labels: Mapping[str, Codes]
) -> tuple[tuple[Diagnostic, ...], DesignEffect | None]:
    """The table's faults, and the design effect of its rows, if they depend on one another.

    That is judged on what is `searched`: the table, or its innovations, which lack its first rows.
    None takes the rows as independent. `subjects` numbers each row's subject, if the user named
    them. Any of `labels` might do so.
    """
    with one_blas_thread():
        kept = np.ones(table.rows, dtype=bool)
        found: list[Diagnostic] = []
        for check in (repeated_rows, missing_codes, outlying_rows):
            diagnostics, explained = check(table.take(kept))
            found += diagnostics
            if np.sum(~explained) >= MIN_ROWS:
                kept[kept] = ~explained
        rest = table.take(kept)
        found += [*point_masses(rest), *derived_columns(rest)]
        if searched is None:
            return tuple(found), None
        kept = kept[-searched.rows :]
        dependent, design_effect = dependent_rows(
            searched.take(kept),
            None if subjects is None else subjects[kept],
            {name: codes[-searched.rows :][kept] for name, codes in labels.items()},
        )
    return (*dependent, *found), design_effect
