"""How many rows the default test needs to see a link, from a model's own functions and noises.

A link shows only if every query about it is rejected, so the weakest query sets the number. A
query's statistic is near a noncentral chi-square, whose noncentrality grows in step with the rows.
Its growth is an integral over the noises. Sobol points give that with far less error than a sample
has, and no regression is fitted: the true functions remove the parents, and local quantiles remove
any further location and scale.
"""

from collections.abc import Iterator, Set
from functools import cache, lru_cache, partial, reduce
from math import inf, isqrt
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, chndtrinc
from scipy.stats.qmc import Sobol

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from lsnmuv.simulation.cancellation import EXACT, Cancellations
from lsnmuv.simulation.mechanisms import Column, Mechanisms, NoiseLaw
from lsnmuv.simulation.structure import Sample, Structure
from lsnmuv.stats.arrays import one_blas_thread, twice_ranks
from lsnmuv.stats.independence import hsic, shape
from lsnmuv.stats.independence.covariances import chi_square
from lsnmuv.stats.independence.misfit import Levelled

ALPHA, POWER = 0.01, 0.8
# A fitted regression bends its response too, and takes up part of a change of shape. This factor
# gives the power above in tests/benchmarks/rows_needed.py, on seeds from 100,000.
COST_OF_FITTING = 1.5
COARSE, FINE = 2**14, 2**16  # points. Each resolves a link that needs several times as many rows
RESOLVED = 300_000  # rows. Beyond them the integral's own error counts, so a link may need more
DRAWS = 2**20  # that stand for a noise law, which comes without a quantile function
QUANTILES = 0.15, 0.5, 0.85  # a location and a scale that exist for any tails


class _Side(NamedTuple):
    """A residual by the true functions, which is then regressed on the `further` variables."""

    residual: Residual
    further: tuple[str, ...] = ()


class _Query(NamedTuple):
    """If `regressed`, the first side is regressed on the second as well."""

    first: _Side
    second: _Side
    regressed: bool = False


def rows_needed(model: Structure, x: str, y: str) -> float:
    model.dag.check_pair(x, y)
    if not (queries := list(_queries(model.dag, x, y))):
        return 0.0
    if _is_cancelled(model, x, y):
        return inf
    points = cache(partial(_evenly, model))

    @cache
    def column(side: _Side, count: int) -> Column:
        values = points(count).values
        left = model.residual(*side.residual, values)
        return reduce(_levelled, (values[name] for name in side.further), left)

    def needed(query: _Query) -> float:
        def with_points(count: int) -> float:
            return _needed(column(query.first, count), column(query.second, count), query.regressed)

        if query.regressed and _are_gaussian(model, points(COARSE), query.first, query.second):
            return inf
        return coarse if (coarse := with_points(COARSE)) <= COARSE else with_points(FINE)

    with one_blas_thread():
        return float(np.ceil(COST_OF_FITTING * max(map(needed, queries))))


def _queries(dag: LatentDAG, x: str, y: str) -> Iterator[_Query]:
    """Those that Proposition 1 calls dependent, by the regressions nearest to ending that."""
    eta = {node: Residual(node, dag.observed_parents(node)) for node in (x, y)}

    def about(
        first: Residual, second: Residual, noises: Set[str], thirds: Set[str]
    ) -> Iterator[_Query]:
        yield _Query(_Side(first), _Side(second))
        # A third variable that carries the link's noises can take up most of it, at either end.
        for third in sorted(thirds - {x, y}):
            if not noises.isdisjoint(dag.ancestors(third)):
                for one, two in ((third,), ()), ((), (third,)), ((third,), (third,)):
                    yield _Query(_Side(first, one), _Side(second, two))

    def regressed(first: Residual, second: Residual) -> _Query:
        sources = tuple(sorted(_sources(dag, first.variable)))
        return _Query(_Side(first, sources), _Side(second), regressed=True)

    if shared := dag.noise_set(x) & dag.noise_set(y):
        yield from about(eta[x], eta[y], shared, set(dag.observed))
        yield regressed(eta[x], eta[y])
        yield regressed(eta[y], eta[x])
    for parent, child in ((x, y), (y, x)):
        if parent in eta[child].given:
            without = Residual(child, eta[child].given - {parent})
            yield from about(eta[parent], without, dag.noise_set(parent), _before(dag, child))
            yield regressed(eta[parent], without)


def _before(dag: LatentDAG, child: str) -> set[str]:
    """An edge is found before its child's descendants are tried as regressors."""
    return {node for node in dag.observed if child not in dag.ancestors(node)}


def _is_cancelled(model: Structure, x: str, y: str) -> bool:
    """Whether some regression frees one end of the other's effective noise, against the rule."""
    dag = model.dag
    for node, other in ((x, y), (y, x)):
        given, noises = set(dag.observed) - {node}, dag.noise_set(other)
        if noises.isdisjoint(dag.noise_set(node)):
            if other not in dag.parents(node):
                continue
            given = _before(dag, node) - {other}
        if Cancellations(model).can_cancel(node, given, noises):
            return True
    return False


def _are_gaussian(model: Structure, rows: Sample, *sides: _Side) -> bool:
    """If they are so jointly, either is independent of the other's residual, with no noise lost."""
    if model.noise != "gaussian":
        return False
    noises = np.column_stack([np.ones(len(rows.data)), *rows.noises.values()])
    values = np.column_stack([model.residual(*side.residual, rows.values) for side in sides])
    left = values - noises @ np.linalg.lstsq(noises, values, rcond=None)[0]
    return bool((left.std(axis=0) <= EXACT * values.std(axis=0)).all())


def _evenly(model: Structure, count: int) -> Sample:
    """Rows that cover the noises' joint law evenly."""
    nodes = model.dag.topological_order()
    places = (Sobol(len(nodes), seed=0).random(count) * FINE).astype(np.intp)
    return model.evaluate(dict(zip(nodes, _quantiles(model.noise)[places.T], strict=True)))


@lru_cache(maxsize=4)
def _quantiles(law: str | NoiseLaw) -> Column:
    draws = np.sort(Mechanisms(noise=law).draw_noise(np.random.default_rng(0), DRAWS))
    return draws[DRAWS // FINE // 2 :: DRAWS // FINE].copy()


def _needed(values: Column, other: Column, regressed: bool) -> float:
    if regressed:
        shapes = shape.shapes(Levelled(_levelled(values, other), np.ones(len(values))))
        statistic, degrees, _ = chi_square(shapes, shape.trends(twice_ranks(other)))
    else:
        statistic, degrees, _ = chi_square(hsic.features(values), hsic.features(other))
    if not statistic:
        return inf
    noncentrality = chndtrinc(chdtri(degrees, ALPHA), degrees, 1 - POWER)
    return float(noncentrality * len(values) / statistic)


def _sources(dag: LatentDAG, node: str) -> set[str]:
    """The observed nodes from which a path through hidden ones leads to this one."""
    sources: set[str] = set()
    seen, waiting = set(), set(dag.hidden_parents(node))
    while waiting:
        seen.add(hidden := waiting.pop())
        sources |= dag.observed_parents(hidden)
        waiting |= dag.hidden_parents(hidden) - seen
    return sources


def _levelled(values: Column, regressor: Column) -> Column:
    """Less their location and scale along the regressor, which are interpolated between bins."""
    order, bins = np.argsort(regressor), isqrt(len(values)) // 2
    along, left = regressor[order], values[order]
    centres = along.reshape(bins, -1)[:, len(values) // bins // 2]
    at = [int(share * len(values) / bins) for share in QUANTILES]
    for _ in range(2):  # in the first pass, a steep location widens each bin's spread
        low, middle, high = np.sort(left.reshape(bins, -1))[:, at].T
        log_scale = np.log(np.where(high > low, high - low, 1))
        left -= np.interp(along, centres, middle)
        left /= np.exp(np.interp(along, centres, log_scale))
    levelled = np.empty_like(left)
    levelled[order] = left
    return levelled
