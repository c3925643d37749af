"""Columns that were worked out from others: copies, sums, differences, products and ratios.

Such a column has no noise of its own. What tells it from the effect of a strong cause is that
rounding accounts for all that the formula leaves.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from lsnmuv.files.tables.wording import exclude
from lsnmuv.search.result import Diagnostic
from lsnmuv.stats.arrays import Array, standardised
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import FEW_VALUES, Table

PRECISION = 1e-3  # of a column's spread: what a file saved to four digits may have lost
_UNEXPLAINED = 0.05  # of a variance: only a column with less is examined
_SLIPS = 0.03  # the share of rows that may break a formula, as cells mended by hand do
_SLACK = 1.5  # on the variance of rounding errors, which a sample gives only roughly


class _Formula(NamedTuple):
    """The `weights` times the columns, or times their logarithms, add up to a constant."""

    weights: dict[str, float]
    in_logs: bool


def derived_columns(table: Table) -> Iterator[Diagnostic]:
    varying = {name: x for name, x in table.columns.items() if np.ptp(x) > 0}
    for copy, source in list(_copies(varying, table)):
        del varying[copy]
        yield _diagnostic(copy, [source], f"is a rounded, rescaled or binned copy of {source}")
    columns = {name: x for name, x in varying.items() if name not in table.factors}
    for in_logs in (True, False):
        for formula in list(_formulas(columns, in_logs)):
            if formula.weights.keys() <= columns.keys():
                name = _result(formula, columns)
                del columns[name]
                sources = [other for other in formula.weights if other != name]
                yield _diagnostic(name, sources, f"follows from {_written(formula, name)}")


def _diagnostic(name: str, sources: list[str], relation: str) -> Diagnostic:
    message = (
        f"{name} {relation}. A column with no noise of its own hides true links and invents "
        f"others. Leave it out with {exclude(name)}"
    )
    return Diagnostic("derived-column", (name, *sources), message)


def _copies(columns: dict[str, Array], table: Table) -> Iterator[tuple[str, str]]:
    """Each column whose order never contradicts that of a finer one, with that one."""
    ranks = {name: np.unique(x, return_inverse=True)[1] for name, x in columns.items()}
    waiting = sorted(ranks, key=lambda name: -ranks[name].max())
    step = max(1, table.rows // 100)
    while len(waiting) > 1 and ranks[waiting[0]].max() >= FEW_VALUES:
        source = waiting.pop(0)
        if source in table.factors:
            continue
        for name in list(waiting):
            x, y, factor = ranks[source], ranks[name], name in table.factors
            if not (_follows(x[::step], y[::step], factor) and _follows(x, y, factor)):
                continue
            # Of all ways to deal y's values to the rows, two follow x. But any two clocks agree.
            log_ways = gammaln(len(y) + 1) - gammaln(np.bincount(y) + 1).sum()
            mostly_fixed = len(np.unique(x + y * len(x))) <= x.max() + 1 + y.max() / 2
            close = y.max() >= FEW_VALUES and abs(np.corrcoef(x, y)[0, 1]) > 0.98
            if (
                log_ways > np.log(1e3 * len(ranks) ** 2)
                and (mostly_fixed or close)
                and not is_clock(columns[name])
            ):
                waiting.remove(name)
                yield name, source


def _follows(x: Codes, y: Codes, unordered: bool) -> bool:
    if unordered:  # each level has a stretch of x to itself
        return bool(np.count_nonzero(np.diff(y[np.lexsort((y, x))])) == len(np.unique(y)) - 1)
    return any((np.diff(v[np.lexsort((v, x))]) >= 0).all() for v in (y, -y))


def is_clock(values: Array) -> bool:
    """Whether it only rises or only falls down the table, and nearly always moves."""
    steps = np.sign(np.diff(values))
    return bool(abs(steps.sum()) == np.abs(steps).sum() > 0.9 * len(steps))


def _formulas(columns: dict[str, Array], in_logs: bool) -> Iterator[_Formula]:
    """Each column that the ones before it give, to within rounding."""
    if in_logs:
        columns = {name: x for name, x in columns.items() if np.mean(x == 0) < 0.3}
    if len(columns) < 2:
        return
    steps = np.array([_rounding_step(x) for x in columns.values()])
    values = np.column_stack(list(columns.values()))
    if in_logs:
        values = np.abs(values[(values != 0).all(axis=1)])
        # Next to zero, rounding leaves little of a logarithm.
        values = values[np.argsort((steps / values).max(axis=1))[: len(values) * 9 // 10]]
    values = values[:: max(1, len(values) // max(500, 3 * len(columns)))]
    if len(values) < len(columns) + 10:
        return
    errors = np.broadcast_to(steps, values.shape) / np.sqrt(12)
    if in_logs:
        values, errors = np.log(values), errors / values
    size = np.abs(values).max(axis=0) + 1e-300
    spread = (values / size).std(axis=0) * size
    usable = np.flatnonzero(spread > 1e-12 * size)
    names = [list(columns)[at] for at in usable]
    values, errors, spread = values[:, usable], errors[:, usable] / spread[usable], spread[usable]
    values = (values - values.mean(axis=0)) / spread
    unexplained = np.diag(np.linalg.qr(values, mode="r")) ** 2 / len(values)
    free: list[int] = []
    for at in range(len(names)):
        members = [*_needed(values, free, at), at] if unexplained[at] < _UNEXPLAINED else []
        if len(members) > 1:
            weights = _weights(values[:, members], errors[:, members], spread[members], in_logs)
            if weights is not None:
                yield _Formula(
                    dict(zip([names[m] for m in members], weights, strict=True)), in_logs
                )
                continue
        free.append(at)


def _rounding_step(values: Array) -> float:
    """A column of few values, such as a count or a dummy, is taken as exact."""
    distinct = np.unique(values)
    return float(np.diff(distinct).min()) if len(distinct) > FEW_VALUES else 0.0


def _needed(values: Array, regressors: list[int], target: int) -> list[int]:
    """The regressors with a t statistic above 4, dropping the weakest half of the rest in turn."""
    while regressors:
        design, y = values[:, regressors], values[:, target]
        inverse = np.linalg.inv(design.T @ design + 1e-9 * np.eye(len(regressors)))
        weights = inverse @ (design.T @ y)
        variance = np.mean((y - design @ weights) ** 2) + (PRECISION / 10) ** 2
        t = np.abs(weights) / np.sqrt(variance * np.abs(np.diag(inverse)))
        if not (weak := int(np.sum(t < 4))):
            break
        regressors = [regressors[at] for at in sorted(np.argsort(t)[(weak + 1) // 2 :])]
    return regressors


def _weights(values: Array, errors: Array, spread: Array, in_logs: bool) -> list[float] | None:
    """The formula's weights in the table's units, if rounding errors explain what it leaves."""

    def fits(weights: Array, rounding: Array) -> bool:
        variance = rounding**2 @ weights**2 + PRECISION**2
        left = values @ weights
        misfit = np.sort((left - np.median(left)) ** 2 / variance)
        return bool(misfit[: round(len(misfit) * (1 - _SLIPS))].mean() < _SLACK)

    # Least squares, in which rows with large rounding errors count for little.
    trust = 1 / np.sqrt((errors**2).sum(axis=1) + PRECISION**2)
    design = np.column_stack([values[:, :-1], np.ones(len(values))]) * trust[:, None]
    fitted = np.append(np.linalg.lstsq(design, values[:, -1] * trust, rcond=None)[0][:-1], -1)
    weights = fitted / spread * spread[-1]
    # A sum, a mean, a product or a ratio may carry the rounding of all its terms.
    terms = len(weights) - 1
    for unit in (1, 1 / 2) if in_logs else (1, 1 / terms, terms):
        plain = np.round(weights / unit) * unit
        plain[-1] = -1
        simple = in_logs or np.sum(np.abs(plain[:-1]) != unit) <= 1
        if in_logs and unit != 1 and terms > 1:
            simple = False  # a geometric mean is too like a sum
        if simple and plain.all() and fits(plain * spread / spread[-1], errors):
            return list(plain)
    own = errors * (np.arange(len(weights)) == terms)
    return list(weights) if not in_logs and fits(fitted, own) else None


def _result(formula: _Formula, columns: dict[str, Array]) -> str:
    """Any column of a formula follows from the rest. People add theirs at the end, so take the
    last, unless the first is a plain sum or product of uncorrelated parts."""
    first, *rest = formula.weights
    own = formula.weights[first]
    if len(rest) > 1 and all(formula.weights[name] == -own for name in rest):
        correlation = np.corrcoef([standardised(columns[name]) for name in rest])
        if np.abs(np.triu(correlation, 1)).max() < 3 / np.sqrt(len(columns[first])):
            return first
    return rest[-1]


def _written(formula: _Formula, result: str) -> str:
    """Such as "a + d" or "weight / height^2"."""
    own = formula.weights[result]
    terms = [(name, -weight / own) for name, weight in formula.weights.items() if name != result]
    text = ""
    for name, weight in sorted(terms, key=lambda term: term[1] < 0):
        size = f"{abs(weight):.3g}"
        if formula.in_logs:
            text += f" {'*' if weight > 0 else '/'} {name}" + f"^{size}" * (size != "1")
        else:
            text += f" {'+' if weight > 0 else '-'} " + f"{size} * " * (size != "1") + name
    text = text.removeprefix(" + ").removeprefix(" * ")
    return ("1" + text if text.startswith(" /") else text.strip()) + ", up to units and rounding"
