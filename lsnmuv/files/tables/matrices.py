"""Covariance and correlation matrices, which other tools take in place of data."""

import re
from itertools import chain, count

import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.files.tables.columns import Column
from lsnmuv.files.tables.numbers import is_number

_REFUSAL = (
    "it is a covariance or correlation matrix: the method needs the rows of data themselves, "
    "since a covariance does not tell cause from effect"
)


def refuse_triangle(text: str) -> None:
    """Tetrad's form: perhaps the sample size, then names, then lines of 1, 2, 3, ... numbers."""
    lines = (re.split(r'[\s,;|"]+', line[0]) for line in re.finditer(r"[^\r\n]+", text))
    sizes = filter(None, (sum(map(is_number, cells)) for cells in lines))
    first, second = next(sizes, 0), next(sizes, 0)
    start = [second] if first == second == 1 else [first, second]
    for size, expected in zip(chain(start, sizes), count(1)):
        if size != expected:
            return
    if size + (first == second) >= 3:
        raise InputError(_REFUSAL)


def refuse_square(columns: list[Column]) -> None:
    """A symmetric matrix, or half of one, with variances on its diagonal."""
    numeric = [column.values for column in columns if len(column.numbers)]
    if len(numeric) < 2 or len(numeric) != len(numeric[0]):
        return
    matrix = np.array(numeric)
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    if np.isfinite(matrix).all() and (np.diag(matrix) > 0).all():
        spread = np.sqrt(np.diag(matrix))
        correlation = matrix / spread / spread[:, None]
        if np.allclose(correlation, correlation.T) and np.abs(correlation).max() < 1.001:
            raise InputError(_REFUSAL)
