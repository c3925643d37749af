"""Which subject each row belongs to."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsnmuv.errors import InputError
from lsnmuv.files.text import warn
from lsnmuv.stats.table import as_frame

Codes = NDArray[np.intp]
# As Python writes a float from 1e16 on, and a spreadsheet a number of 12 digits or more.
_ROUNDED = re.compile(r"-?\d([.,]\d+)?[eE]\+\d\d")


def split_subjects(data: object, groups: object) -> tuple[object, Codes | None]:
    """The variables, and a number for each row's subject.

    `groups` is a label for each row, or the name of a column or of a level of the index.
    """
    if groups is None:
        return data, None
    frame = as_frame(data)
    if isinstance(groups, str | int):
        if groups in frame.columns:
            frame, groups = frame.drop(columns=groups), frame[groups]
        elif groups in frame.index.names:
            groups = frame.index.get_level_values(groups)
        else:
            raise InputError(f"groups names {groups!r}, which is no column of the data")
    named = np.asarray(groups, dtype=object)
    if named.shape != (len(frame),):
        raise InputError(f"groups takes a column's name, or a label for each of {len(frame)} rows")
    codes, labels = pd.factorize(named)
    if codes.min(initial=0) < 0:
        raise InputError(f"groups has no label for row {frame.index[codes.argmin()]}")
    if rounded := [label for label in labels if _ROUNDED.fullmatch(str(label))]:
        warn(
            f"ids such as {rounded[0]} were once floats, so rounding may have merged some of the "
            f"{len(labels):,} subjects: store or load the ids as text"
        )
    if not 2 <= len(labels) < len(frame):
        raise InputError(
            f"the groups must be two or more, with some of several rows, not {len(labels):,} in "
            f"{len(frame):,} rows: name the subject, or leave the option out"
        )
    return frame, codes


def index_labels(data: object) -> dict[str, Codes]:
    """The named levels of a DataFrame's index, any of which may name subjects."""
    if not isinstance(data, pd.DataFrame):
        return {}
    levels = (data.index.get_level_values(at) for at in range(data.index.nlevels))
    return {str(level.name): pd.factorize(level)[0] for level in levels if level.name is not None}
