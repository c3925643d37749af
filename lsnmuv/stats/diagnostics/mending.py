"""What becomes of a search when its rows depend on one another.

A link is real if it also shows in something that does not carry over from row to row: in the
innovations of two series, in the changes within subjects, or between the subjects' means.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import special

from lsnmuv.errors import InputError
from lsnmuv.search import Evidence, Residual, SearchResult
from lsnmuv.search.knowledge import Edge
from lsnmuv.search.result import NO_EDGE, REQUIRED, Pair
from lsnmuv.stats.arrays import Array, twice_ranks
from lsnmuv.stats.diagnostics.dependence import Dependence, serial_columns
from lsnmuv.stats.diagnostics.serial import innovations, lags_for
from lsnmuv.stats.diagnostics.subjects import means_by
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import MIN_ROWS, Table

DOUBT = "rows that depend on one another could explain this link"
UNSEEN = Evidence("subjects", None, "no link shows within subjects, or between them")
_WAVES = 3  # cosines of a column's ranks: a rise, a bend and a wave
_BATCHES = 40  # stretches of rows, long enough to be nearly independent


def prewhitened(table: Table) -> Table:
    """With its innovations in place of each column that remembers earlier rows."""
    series = set(serial_columns(table, keys_too=False)) - table.levels.keys()
    if not series:
        return table
    lags = lags_for(table.rows)
    if table.rows - lags < MIN_ROWS:
        raise InputError(f"prewhitening needs more than {MIN_ROWS} rows")
    columns = {c: innovations(x) if c in series else x[lags:] for c, x in table.columns.items()}
    for name in series:
        if np.ptp(columns[name]) < 1e-9 * np.ptp(table.columns[name]):
            raise InputError(f"column {name!r} is fixed by its own past: leave it out")
    return replace(table, columns=columns)


def unseen_pairs(table: Table, dependence: Dependence, alpha: float) -> set[Pair]:
    """The pairs of dependent columns that give no sign of a link."""
    names = dependence.columns
    if len(names) < 2:
        return set()
    p_values = _p_values([table.columns[name] for name in names], dependence.subjects)
    pairs = combinations(range(len(names)), 2)
    return {frozenset((names[i], names[j])) for i, j in pairs if p_values[i, j] > alpha}


def with_doubts(
    result: SearchResult,
    dependence: Dependence,
    residual: Callable[[Residual], Array],
    alpha: float,
) -> SearchResult:
    """A link stays decided if it shows both alone and given the other parents of its ends."""
    links = {*map(frozenset, result.directed), *result.invisible}
    links = {pair for pair in links if pair <= set(dependence.columns)}
    level = alpha / max(1, special.comb(len(dependence.columns), 2))

    def shows(pair: Pair, adjusted: bool) -> bool:
        ends = [
            Residual(end, result.parents(end) - pair if adjusted else ()) for end in sorted(pair)
        ]
        return bool(_p_values(list(map(residual, ends)), dependence.subjects)[0, 1] < level)

    evidence, support, undecided = (
        dict(result.evidence),
        dict(result.support),
        set(result.undecided),
    )
    for pair in links:
        if evidence[pair].step == REQUIRED.step or (shows(pair, False) and shows(pair, True)):
            continue
        undecided.add(pair)
        reason = f"{DOUBT}; if they were independent: {evidence[pair]}"
        evidence[pair] = evidence[pair]._replace(reason=reason)
        if pair in support:  # half stays with the search, and half is a toss-up with no link
            tossed = (result.lean(*pair), NO_EDGE)
            support[pair] = {k: share / 2 + (k in tossed) / 4 for k, share in support[pair].items()}

    def doubted(found: Mapping[Edge, Evidence]) -> dict[Edge, Evidence]:
        """Stage 3 rests on its tests alone, and those are misled too."""
        alike = (edge for edge in found if set(edge) <= set(dependence.columns))
        return {**found, **{edge: found[edge]._replace(tentative=True) for edge in alike}}

    return replace(
        result,
        evidence=evidence,
        support=support,
        undecided=frozenset(undecided),
        ancestors=doubted(result.ancestors),
        bow_edges=doubted(result.bow_edges),
        non_ancestors=doubted(result.non_ancestors),
        non_parents=doubted(result.non_parents),
    )


def _p_values(columns: Sequence[Array], subjects: Codes | None) -> Array:
    """For each two columns, of "they are independent", however each depends on its own rows."""
    angles = [np.pi * (twice_ranks(x) + 1) / (2 * len(x)) for x in columns]
    waves = np.column_stack([np.cos(k * angle) for angle in angles for k in range(1, _WAVES + 1)])
    if subjects is None:
        p_values = _by_batches(np.column_stack(list(map(innovations, waves.T))))
    else:
        order = np.argsort(subjects, kind="stable")
        changes = np.diff(waves[order], axis=0)[np.diff(subjects[order]) == 0]
        p_values = 2 * np.minimum(_by_batches(changes), _by_rows(means_by(subjects, waves)))
    blocks = p_values.reshape(len(columns), _WAVES, len(columns), _WAVES)
    smallest: Array = _WAVES**2 * blocks.min(axis=(1, 3))
    return smallest


def _by_batches(values: Array) -> Array:
    """A t test of each covariance, on the batches' own covariances."""
    count, width = min(_BATCHES, len(values)), values.shape[1]
    if count < 3:
        return np.ones((width, width))
    total, squares = np.zeros((2, width, width))
    for batch in np.array_split(values - values.mean(axis=0), count):
        products = batch.T @ batch
        total += products
        squares += products**2
    variance = np.maximum(squares - total**2 / count, 0) * count / (count - 1)
    return _two_sided(total / np.sqrt(variance + 1e-12), count - 1)


def _by_rows(values: Array) -> Array:
    """A t test of each correlation."""
    centred = values - values.mean(axis=0)
    centred /= np.linalg.norm(centred, axis=0) + 1e-12
    r, freedom = centred.T @ centred, max(len(values) - 2, 1)
    return _two_sided(r * np.sqrt((len(values) - 2) / np.maximum(1 - r**2, 1e-12)), freedom)


def _two_sided(t: Array, freedom: int) -> Array:
    p_values: Array = 2 * special.stdtr(freedom, -np.abs(t))
    return p_values
