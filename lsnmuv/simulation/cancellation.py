"""Which noises a residual keeps, and which a regression can cancel. No test is involved.

The second needs no guess at the regression. A residual (v - f(M)) / g(M) is free of a noise e
just when

    dv/de = sum over m in M of (a_m + b_m v) dm/de,

where a_m and b_m come from f and g, and so depend on M alone. Among rows that share one value of M
they are constants, and least squares finds them. For regressors that are no descendants, this says
that setting them to other values moves v by an affine map. With several regressors the condition
is necessary, and sufficient unless the a and b that meet it are the slopes of no f and g.
"""

from collections.abc import Callable, Set
from functools import cache

import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.simulation.functions import NodeFunction
from lsnmuv.simulation.mechanisms import Column
from lsnmuv.simulation.structure import Columns, Structure

ROWS = 2000  # in which a noise is changed, so that one that acts in 1 row of 300 shows
ROUNDING = 1e-11  # of a value, with room for the steps that computed it

POINTS = 4, 256  # values of the regressors: a few refute most cancellations, and many confirm one
ROWS_FOR_EACH = 16  # rows that share a point, for each regressor and for the variable
STEPS = np.array([1e-5, 2e-5])  # of central differences. How far the two differ shows their error
EXACT = 1e-9  # ten times the square of a step: a smaller share of an effect is taken for none
SHARP = 1e-6  # where the error is a larger share than this, a cancellation cannot be told


def kept_noises(model: Structure, h: Callable[..., object]) -> frozenset[str]:
    residual = NodeFunction(h, "h", model.dag.nodes, "nodes")
    sample, others = model.sample(ROWS), model.draw_noises(ROWS, seed=1)

    def at(values: Columns) -> Column:
        if not np.isfinite(found := residual(values)).all():
            raise InputError("h is not finite on some rows: mend it, or bound the noise")
        return found

    # How far rounding can move h in each row, which is far where large terms cancel.
    values, before = sample.values, at(sample.values)
    nudged = (at({**values, node: values[node] * (1 + ROUNDING)}) for node in residual.reads)
    slack = sum((np.abs(each - before) for each in nudged), ROUNDING * np.abs(before))
    slack += ROUNDING * np.median(np.abs(before))

    def moves(node: str) -> bool:
        after = at(model.evaluate({**sample.noises, node: others[node]}).values)
        return bool((np.abs(after - before) > slack).any())

    return frozenset(filter(moves, model.dag.nodes))


class Cancellations:
    """What location-scale regressions can do in one model. It sees slopes, and so no jumps."""

    def __init__(self, model: Structure) -> None:
        self._trials = [_AtPoints(model, points) for points in POINTS]

    def can_cancel(self, node: str, given: Set[str], noises: Set[str]) -> bool:
        """Whether one regression of `node` on `given` is free of all these noises."""
        return all(trial.can_cancel(node, frozenset(given), noises) for trial in self._trials)


class _AtPoints:
    def __init__(self, model: Structure, points: int) -> None:
        self._model, self._points = model, points
        self._rows, self._slopes = cache(self._pinned_rows), cache(self._differentiate)

    def can_cancel(self, node: str, given: frozenset[str], noises: Set[str]) -> bool:
        dag = self._model.dag
        if noises.isdisjoint(dag.ancestors(node)):
            return True
        moved = [m for m in sorted(given) if not noises.isdisjoint(dag.ancestors(m))]
        if not moved:
            return False
        values = self._rows(given)[1][node].reshape(self._points, -1)
        # For each step and point a linear system, with an equation for each noise and row.
        blocks = []
        for noise in sorted(noises):
            slopes = self._slopes(given, noise)
            if noise in dag.ancestors(node) and not np.nan_to_num(slopes[node]).any():
                return False  # it acts by jumps, or elsewhere
            columns = [slopes[m] * by for m in moved for by in (1, values)]
            blocks.append(np.stack([*columns, slopes[node]], axis=-1))
        systems = np.concatenate(blocks, axis=2)
        usable = np.isfinite(systems).all(axis=(0, 3))  # pinning may leave a function's domain
        systems[:, ~usable] = 0
        sizes = np.linalg.norm(systems[0], axis=1, keepdims=True)
        telling = (usable.sum(axis=1) > 4 * len(moved)) & (sizes[:, 0, -1] > 0)
        sizes[sizes == 0] = 1
        systems /= sizes

        fitted = np.linalg.pinv(systems[0, ..., :-1], EXACT / 10) @ systems[0, ..., -1:]
        rest, with_long_step = systems[..., -1:] - systems[..., :-1] @ fitted
        left, error = np.linalg.norm([rest, with_long_step - rest], axis=2)[..., 0]
        rounding = np.finfo(float).eps * np.linalg.norm(np.nan_to_num(values), axis=1) / STEPS[0]
        slack = EXACT + 10 * (error + rounding * len(noises) ** 0.5 / sizes[:, 0, -1])
        return bool((left <= slack)[telling].all() and (slack < SHARP)[telling].any())

    def _pinned_rows(self, given: frozenset[str]) -> tuple[Columns, Columns]:
        """The noises and values of rows in which, point by point, the regressors are the same."""
        model, rows = self._model, ROWS_FOR_EACH * (len(given) + 1)
        noises = model.draw_noises(self._points * rows, seed=0)
        free, _ = model.propagate(noises)
        noises = model.pin(noises, {m: free[m][::rows].repeat(rows) for m in given})
        return noises, model.propagate(noises)[0]

    def _differentiate(self, given: frozenset[str], noise: str) -> Columns:
        """Each node's slopes in this noise, by step, point and row."""
        steps = np.outer([1, -1], STEPS).reshape(-1, 1)
        noises, _ = self._rows(given)
        moved = {node: (noises[node] + steps * (node == noise)).ravel() for node in noises}
        slopes = {}
        for node, column in self._model.propagate(moved)[0].items():
            column = np.where(np.isfinite(column), column, np.nan)
            up, down = column.reshape(2, len(STEPS), self._points, -1)
            slopes[node] = (up - down) / (2 * STEPS[:, None, None])
        return slopes
