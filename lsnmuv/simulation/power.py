"""How many rows the default test needs to see a link, from a model's own functions and noises.

A link shows only if every query about it is rejected, so the weakest query sets the number. A
query's statistic is near a noncentral chi-square, whose noncentrality grows in step with the rows.
Its growth is an integral over the noises. Sobol points give that with far less error than a sample
has, and no regression is fitted: the true functions remove the parents, and local quantiles remove
any further location and scale.
"""

from collections.abc import Iterator
from functools import cache, lru_cache, partial
from math import inf, isqrt
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, chndtrinc
from scipy.stats.qmc import Sobol

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from lsnmuv.simulation.cancellation import Cancellations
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
DRAWS = 2**20  # that stand for a noise law, which comes without a quantile function
QUANTILES = 0.15, 0.5, 0.85  # a location and a scale that exist for any tails


class _Query(NamedTuple):
    """Two residuals by the true functions. If `regressed`, the first is regressed on the second."""

    residual: Residual
    other: Residual
    regressed: bool


def rows_needed(model: Structure, x: str, y: str) -> float:
    model.dag.check_pair(x, y)
    if not (queries := list(_queries(model.dag, x, y))):
        return 0.0
    if _is_cancelled(model, x, y):
        return inf
    points = cache(partial(_evenly, model))

    def needed(query: _Query) -> float:
        coarse = _needed(model, points(COARSE), query)
        if coarse <= COARSE:
            return coarse
        # The error of the integral shrinks faster than the points grow. A link does not shrink.
        fine = _needed(model, points(FINE), query)
        return inf if fine > coarse * FINE / COARSE else fine

    with one_blas_thread():
        return float(np.ceil(COST_OF_FITTING * max(map(needed, queries))))


def _queries(dag: LatentDAG, x: str, y: str) -> Iterator[_Query]:
    """Those that Proposition 1 calls dependent, by the regressions nearest to ending that."""
    eta = {node: Residual(node, dag.observed_parents(node)) for node in (x, y)}
    if not dag.noise_set(x).isdisjoint(dag.noise_set(y)):
        yield _Query(eta[x], eta[y], regressed=False)
        yield _Query(eta[x], eta[y], regressed=True)
        yield _Query(eta[y], eta[x], regressed=True)
    for parent, child in ((x, y), (y, x)):
        if parent in eta[child].given:
            without = Residual(child, eta[child].given - {parent})
            yield _Query(eta[parent], without, regressed=False)
            yield _Query(eta[parent], without, regressed=True)


def _is_cancelled(model: Structure, x: str, y: str) -> bool:
    """Whether some regression frees one end of the other's effective noise, against the rule."""
    dag = model.dag
    for node, other in ((x, y), (y, x)):
        given, noises = set(dag.observed) - {node}, dag.noise_set(other)
        if noises.isdisjoint(dag.noise_set(node)):
            if other not in dag.parents(node):
                continue
            # An edge is found before its child's descendants are tried as regressors.
            given = {each for each in given - {other} if node not in dag.ancestors(each)}
        if Cancellations(model).can_cancel(node, given, noises):
            return True
    return False


def _evenly(model: Structure, count: int) -> Sample:
    """Rows that cover the noises' joint law evenly."""
    nodes = model.dag.topological_order()
    places = (Sobol(len(nodes), seed=0).random(count) * FINE).astype(np.intp)
    return model.evaluate(dict(zip(nodes, _quantiles(model.noise)[places.T], strict=True)))


@lru_cache(maxsize=4)
def _quantiles(law: str | NoiseLaw) -> Column:
    draws = np.sort(Mechanisms(noise=law).draw_noise(np.random.default_rng(0), DRAWS))
    return draws[DRAWS // FINE // 2 :: DRAWS // FINE].copy()


def _needed(model: Structure, points: Sample, query: _Query) -> float:
    values, other = (model.residual(*side, points.values) for side in query[:2])
    if query.regressed:
        # A search is free to regress on whatever acts through hidden mediators, too.
        for source in sorted(_sources(model.dag, query.residual.variable)):
            values = _levelled(values, points.values[source])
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
