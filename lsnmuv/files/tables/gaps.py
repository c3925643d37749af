"""The `gaps` diagnostic: what it costs to keep only the complete rows.

It is made here because only the reader sees the rows that it drops. It travels to `LSNMUV.fit` in
the table's `attrs`, as plain values that pandas can copy and save.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsnmuv.files.tables.columns import Column
from lsnmuv.files.tables.wording import exclude, names
from lsnmuv.search.result import Diagnostic

LEVEL = 0.005  # of a false alarm, where values are missing completely at random
COSTLY = 0.25  # the share of the rows that one or a few columns may cost in silence
# The share of a column's variance that being complete must explain: in a long table, a selection
# too slight to matter is significant too. It is a shift of 0.3 standard deviations between halves.
LEAST_SELECTION = 0.02
_KEY = "lsnmuv.gaps"

Mask = NDArray[np.bool_]


def note_gaps(table: pd.DataFrame, columns: Sequence[Column]) -> None:
    """`columns` are the table's variables, with the rows that it lacks."""
    gaps = {column.name: np.isnan(column.values) for column in columns}
    if not any(rows.any() for rows in gaps.values()):
        return
    complete = ~np.any(list(gaps.values()), axis=0)
    blamed, facts = _costly(gaps), []
    if _rows_without(gaps, blamed) - complete.sum() >= COSTLY * len(complete):
        facts.append(
            f"missing values in {names(blamed)} leave {complete.sum():,} complete rows of "
            f"{len(complete):,}"
        )
    else:
        blamed = []
    differing = list(_differing(columns, complete))
    if differing:
        strongest = max(differing, key=lambda found: found[1])[2]
        culprit = max(gaps, key=lambda name: _explained(strongest, gaps[name]))
        blamed = list(dict.fromkeys([*blamed, culprit]))
        facts.append(
            f"the complete rows differ from the dropped ones in "
            f"{names([name for name, *_ in differing])}, so {culprit} is not missing completely "
            "at random, and selection bias can bend effects and invent links"
        )
    if not facts:
        return
    mend = f"Compare a run on {_rows_without(gaps, blamed):,} rows with {exclude(*blamed)}"
    message = ". Also, ".join(facts) + f". {mend}" * (len(columns) - len(blamed) >= 2)
    involved = dict.fromkeys([*blamed, *(name for name, *_ in differing)])
    table.attrs[_KEY] = {"columns": list(involved), "message": message}


def noted_gaps(data: object) -> tuple[Diagnostic, ...]:
    """The diagnostic of a table that `read_table` gave, if it has one."""
    note = data.attrs.get(_KEY) if isinstance(data, pd.DataFrame) else None
    return (Diagnostic("gaps", tuple(note["columns"]), note["message"]),) if note else ()


def _rows_without(gaps: dict[str, Mask], left_out: Sequence[str]) -> int:
    lost = np.zeros_like(next(iter(gaps.values())))
    for name in gaps.keys() - left_out:
        lost |= gaps[name]
    return int(np.sum(~lost))


def _costly(gaps: dict[str, Mask]) -> list[str]:
    """The columns with the most gaps: as many of them as leave the most cells, and at least one."""
    worst = sorted(gaps, key=lambda name: -gaps[name].sum())
    lost = np.logical_or.accumulate([gaps[name] for name in reversed(worst)])
    cells = np.sum(~lost, axis=1) * np.arange(1, len(worst) + 1)  # of the best 1, 2, ... columns
    return worst[: -1 - int(cells[:-1].argmax())] if len(worst) > 1 else worst


def _differing(columns: Sequence[Column], complete: Mask) -> Iterator[tuple[str, float, pd.Series]]:
    """Each column whose law differs in the complete rows, by how much, and in what score."""
    from scipy.special import chdtrc

    for column in columns:
        scores = _scores(column)
        share, score = max(((_explained(s, complete), s) for s in scores), key=lambda two: two[0])
        seen = ~np.isnan(column.values)
        # Under a random choice of rows, n times the share is chi-squared if neither part is small.
        fewest = min(np.sum(seen & complete), np.sum(seen & ~complete))
        p_value = chdtrc(1, seen.sum() * share) * len(scores) * len(columns)
        if fewest >= max(10, len(complete) / 20) and share > LEAST_SELECTION and p_value < LEVEL:
            yield column.name, share, score


def _scores(column: Column) -> list[pd.Series]:
    """Ranks and their distance from the middle or, for categories, each common level."""
    values = pd.Series(column.values).dropna()
    if column.levels is None:
        ranks = values.rank(pct=True)
        return [ranks, (ranks - ranks.mean()).abs()]
    shares = values.value_counts(normalize=True)
    return [1.0 * (values == level) for level in shares.index[shares >= min(0.1, shares.max())]]


def _explained(score: pd.Series, rows: Mask) -> float:
    """The share of the score's variance that lies between these rows and the others."""
    x, y = score.to_numpy() - score.mean(), rows[score.index] - rows[score.index].mean()
    return float((x @ y) ** 2 / ((x @ x) * (y @ y) + 1e-12))
