"""What an edge means: how the effect moves with the cause, how strongly, and in which sense."""

from collections.abc import Set
from functools import cached_property

import numpy as np
import pandas as pd

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.search import Residual, SearchResult
from lsnmuv.search.knowledge import Edge
from lsnmuv.search.result import INVISIBLE, Effect
from lsnmuv.stats.arrays import Array, one_blas_thread, standardised
from lsnmuv.stats.regression.curves import EffectCurve
from lsnmuv.stats.regression.spline_fits import SplineFits
from lsnmuv.stats.table import Table

POINTS = 50
_SUMMARY_POINTS = 24  # enough for a strength and a shape, which every fit gives for every edge
_SLIGHT = 0.2  # a move that is smaller than this share of another does not name the shape


class Effects:
    """The curves of a result's edges. Its regressions are fitted when first asked for."""

    def __init__(self, table: Table, result: SearchResult, additive: bool) -> None:
        self.table, self._result, self._additive = table, result, additive

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_fits"}

    def curve(
        self, cause: str, effect: str, points: int = POINTS, total: bool = False
    ) -> pd.DataFrame:
        self._check(cause, effect, total)
        check_count("points", points, least=2)
        levels = self.table.levels.get(cause, ())
        curve = _curve(self._fits, self._result, (cause, effect), len(levels) or points, total)
        return pd.DataFrame(
            {
                "cause": list(levels) if levels else curve.cause,
                "location": curve.location,
                "location_low": curve.location_band[0],
                "location_high": curve.location_band[1],
                "scale": curve.scale,
                "scale_low": curve.scale_band[0],
                "scale_high": curve.scale_band[1],
            }
        )

    def residual(self, effect: str) -> Array:
        with one_blas_thread():
            return standardised(self._fits(Residual(effect, self._result.parents(effect))))

    @cached_property
    def _fits(self) -> SplineFits:
        return SplineFits(self.table.columns, self._additive, factors=self.table.factors)

    def _check(self, cause: str, effect: str, total: bool) -> None:
        for name in (cause, effect):
            check_choice("variable", name, self._result.variables)
        if effect in self.table.factors:
            raise InputError(f"{effect!r} has more than two unordered levels, so it has no curve")
        if cause == effect:
            raise InputError(f"the cause and the effect are both {cause!r}: name two variables")
        result, pair = self._result, frozenset((cause, effect))
        if total and result.cycle:
            raise InputError(
                f"no total effect: the edges form a cycle, {' -> '.join(result.cycle)}"
            )
        between = sorted(_between(result, cause, effect))
        linked = (cause, effect) in result.directed or pair in result.invisible | result.undecided
        if linked or (total and between):
            return
        problem = f"the result has no edge {cause} -> {effect}"
        if between:
            raise InputError(f"{problem}, but a path through {', '.join(between)}: use total=True")
        if total and (missed := _missed(result, cause, effect)):
            raise InputError(f"{problem} and no path of edges, though {missed}")
        reverse = f", but {effect} -> {cause}" * ((effect, cause) in result.directed)
        raise InputError(f"{problem}{reverse}: if you know of one, require it in prior_knowledge")


def summaries(table: Table, result: SearchResult, fits: SplineFits) -> dict[Edge, Effect]:
    """The strength and the shape of each edge."""
    effects = {}
    for cause, effect in sorted(result.directed):
        points = len(table.levels.get(cause, ())) or _SUMMARY_POINTS
        curve = _curve(fits, result, (cause, effect), points)
        shape = _shape(curve, ordered=cause not in table.factors)
        effects[cause, effect] = Effect(_strength(curve), shape, bias_note(result, cause, effect))
    return effects


def bias_note(result: SearchResult, cause: str, effect: str, total: bool = False) -> str:
    """Why the curve may not be the causal one, or nothing.

    A hidden path at the effect matters if its other end is tied to a regressor: then so is the
    effect's noise. For a total effect, the same holds of each variable on the way.
    """
    pair, between = frozenset((cause, effect)), _between(result, cause, effect) if total else set()
    if pair in result.invisible and not between:
        return f"a hidden path joins {cause} and {effect}, so the curve may show no effect at all"
    notes = []
    if pair in result.undecided and not between:
        notes.append("the pair is undecided, so the curve may show only an association")
    for node in [*sorted(between), effect]:
        upstream = _ancestors(result, result.parents(node) | {cause})
        ends = [name for name in result.variables if result.lean(node, name) == INVISIBLE]
        if tied := [name for name in ends if _tied(result, name, upstream, node)]:
            notes.append(f"a hidden path between {node} and {', '.join(tied)} may bias the curve")
        unsure = sorted(p for p in result.parents(node) if {p, node} in result.undecided)
        if held := [name for name in unsure if name != cause and name not in between]:
            notes.append(
                f"the curve holds {', '.join(held)} fixed, whose link to {node} is undecided"
            )
        if between and (taken := [f"{name} -> {node}" for name in unsure if name not in held]):
            notes.append(f"the curve takes the undecided {', '.join(taken)} for an edge")
    if total and (missed := _missed(result, cause, effect)):
        notes.append(missed)
    return "; ".join(notes)


def _missed(result: SearchResult, cause: str, effect: str) -> str:
    """The steps from the cause to the effect that no edge shows: a hidden mediator is one."""
    above = {name: _ancestors(result, {name}) for name in result.variables}
    steps = [
        f"from {x} to {y}"
        for pair in result.in_order(result.invisible | result.undecided)
        for x, y in (pair, pair[::-1])
        if cause in above[x] and y in above[effect] and effect not in above[x]
        if y not in above[x] and (x, y) not in result.directed
    ]
    return f"an effect may pass unseen {' or '.join(steps)}" * bool(steps)


def _between(result: SearchResult, cause: str, effect: str) -> set[str]:
    """The variables on the paths of edges from the cause to the effect."""
    earlier = _ancestors(result, {effect}, avoiding=cause) - {cause, effect}
    return {name for name in earlier if cause in _ancestors(result, {name}, avoiding=effect)}


def _ancestors(result: SearchResult, names: Set[str], avoiding: str = "") -> set[str]:
    found, newest = set(names), set(names)
    while newest := {x for x, y in result.directed if y in newest} - found - {avoiding}:
        found |= newest
    return found


def _tied(result: SearchResult, name: str, upstream: set[str], effect: str) -> bool:
    own = _ancestors(result, {name}, avoiding=effect)
    hidden = (pair for pair in result.invisible if effect not in pair)
    return bool(own & upstream) or any(pair & own and pair & upstream for pair in hidden)


def _curve(
    fits: SplineFits, result: SearchResult, edge: Edge, points: int, total: bool = False
) -> EffectCurve:
    cause, effect = edge
    between = _between(result, cause, effect) if total else set()
    with one_blas_thread():
        last = Residual(effect, result.parents(effect) | (set() if between else {cause}))
        if not total:
            return fits.curve(last, cause, points)
        order = sorted(between, key=lambda name: (len(_ancestors(result, {name})), name))
        path = [Residual(name, result.parents(name)) for name in order]
        return fits.total_curve([*path, last], cause, points)


def _strength(curve: EffectCurve) -> float:
    """How far the cause moves the effect's mean and spread, against all that varies when the
    other parents are fixed. For a line with a constant spread, that is the partial correlation."""
    moved = _variance(curve, curve.location)
    whole = moved + curve.weight @ (curve.scale / _unit(curve)) ** 2
    return round(float(np.sqrt((moved + _variance(curve, curve.scale)) / (whole or 1))), 3)


def _variance(curve: EffectCurve, values: Array) -> float:
    return float(curve.weight @ ((values - curve.weight @ values) / _unit(curve)) ** 2)


def _unit(curve: EffectCurve) -> float:
    """It keeps squares from overflowing."""
    return float(np.ptp(curve.location) + curve.scale.max()) or 1.0


def _shape(curve: EffectCurve, ordered: bool) -> str:
    """A rise or a fall counts if the bands at its two ends do not meet, and it is not slight."""
    (low, high), location = curve.location_band, curve.location
    sure_rise = (low - np.minimum.accumulate(high)).max() > 0
    sure_fall = (np.maximum.accumulate(low) - high).max() > 0
    rise = (location - np.minimum.accumulate(location)).max()
    fall = (np.maximum.accumulate(location) - location).max()
    spread_moves = curve.scale_band[0].max() > curve.scale_band[1].min()
    flat = not (sure_rise or sure_fall) or np.ptp(location) < _SLIGHT * np.ptp(curve.scale)
    if flat and spread_moves:
        return "spread only"
    turns = min(rise, fall) > _SLIGHT * max(rise, fall) and sure_rise == sure_fall
    if turns or not ordered:
        return "neither"
    return "rising" if (rise > fall if sure_rise == sure_fall else sure_rise) else "falling"
