"""The two-level location-scale model, with mechanisms that stay fixed once drawn.

    eta = f2(Q) + g2(Q) * noise,    v = f1(K) + g1(K) * eta

As in the paper's appendix, the log scale is divided by its standard deviation, the scale is
clipped to [0.1, 10], and eta and v are standardised. The model takes those constants from its
first sample and then keeps them, so that each row is a function of that row's noises alone.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from lsnmuv.errors import InputError, check_count
from lsnmuv.graph import LatentDAG
from lsnmuv.simulation.mechanisms import Column, Curve, Mechanisms
from lsnmuv.simulation.seeds import stream

Columns = Mapping[str, Column]
LOG_SCALE_LIMIT = np.log(10)


@dataclass(frozen=True)
class Sample:
    """Rows from a model. `data` is what a user would see; the rest has a column for every node."""

    data: pd.DataFrame
    values: Columns
    noises: Columns
    effective_noises: Columns


class _Level:
    """One level of one node: noise -> location(parents) + scale(parents) * noise, standardised."""

    def __init__(
        self,
        parents: frozenset[str],
        mechanisms: Mechanisms,
        hidden: bool,
        rng: np.random.Generator,
    ) -> None:
        location, scale = mechanisms.families(hidden)
        self._location = {parent: location(rng) for parent in sorted(parents)}
        self._log_scale = {parent: scale(rng) for parent in sorted(parents)}
        self._interacting = mechanisms.form == "interacting"
        self._log_scale_sd, self._mean, self._sd = 1.0, 0.0, 1.0

    def standardise_on(self, values: Columns, noise: Column) -> None:
        self._log_scale_sd = float(np.std(self._combine(self._log_scale, values))) or 1.0
        raw = self.apply(values, noise)
        self._mean, self._sd = float(raw.mean()), float(raw.std()) or 1.0

    def apply(self, values: Columns, noise: Column) -> Column:
        return self.location(values) + self.scale(values) * noise

    def location(self, values: Columns) -> Column:
        return (self._combine(self._location, values) - self._mean) / self._sd

    def scale(self, values: Columns) -> Column:
        log_scale = self._combine(self._log_scale, values) / self._log_scale_sd
        scale: Column = np.exp(np.clip(log_scale, -LOG_SCALE_LIMIT, LOG_SCALE_LIMIT))
        return scale / self._sd

    def _combine(self, curves: Mapping[str, Curve], values: Columns) -> Column:
        terms = [curve(values[parent]) for parent, curve in curves.items()]
        if self._interacting:
            terms += [first * second for first, second in combinations(terms, 2)]
        return sum(terms, np.zeros(1))


class SampledModel:
    """A model on `dag` with random mechanisms. `first_sample` has the `n` rows that scaled it."""

    def __init__(
        self, dag: LatentDAG, n: int = 1000, seed: int = 0, mechanisms: Mechanisms | None = None
    ) -> None:
        if not isinstance(dag, LatentDAG):
            raise InputError(f"a model needs a LatentDAG, not {type(dag).__name__}")
        check_count("n", n, least=2)
        self.dag = dag
        self.mechanisms = mechanisms or Mechanisms()
        rng = stream(seed, "functions")
        self._levels = {
            node: (
                _Level(dag.hidden_parents(node), self.mechanisms, True, rng),
                _Level(dag.observed_parents(node), self.mechanisms, False, rng),
            )
            for node in dag.topological_order()
        }
        noises = self._draw_noises(stream(seed, "first noises"), n)
        self.first_sample = self._run(noises, standardise=True)

    def sample(self, n: int, seed: int = 0) -> Sample:
        """New rows from the same mechanisms."""
        check_count("n", n, least=1)
        return self._run(self._draw_noises(stream(seed, "new noises"), n))

    def evaluate(self, noises: Columns) -> Sample:
        """The rows that these noises give: one column for every node, hidden ones too."""
        if wrong := set(noises) ^ set(self._levels):
            raise InputError(
                f"noises needs one column for each node, but differs at {min(wrong)!r}"
            )
        columns = {node: np.asarray(noises[node], dtype=float) for node in self._levels}
        if len({column.shape for column in columns.values()}) > 1:
            raise InputError("the columns of noises differ in length")
        return self._run(columns)

    def location(self, node: str, values: Columns) -> Column:
        """The true f1 at these values of the observed parents; one number if there are none."""
        return self._levels[node][1].location(values)

    def scale(self, node: str, values: Columns) -> Column:
        """The true g1, so that eta = (value - location) / scale."""
        return self._levels[node][1].scale(values)

    def _draw_noises(self, rng: np.random.Generator, n: int) -> Columns:
        noises = {node: self.mechanisms.draw_noise(rng, n) for node in self._levels}
        if any(column.shape != (n,) for column in noises.values()):
            raise InputError(f"the noise law must return one number for each of the {n} rows")
        return noises

    def _run(self, noises: Columns, standardise: bool = False) -> Sample:
        values: dict[str, Column] = {}
        effective: dict[str, Column] = {}
        for node, (inner, outer) in self._levels.items():
            if standardise:
                inner.standardise_on(values, noises[node])
            effective[node] = inner.apply(values, noises[node])
            if standardise:
                outer.standardise_on(values, effective[node])
            values[node] = outer.apply(values, effective[node])
            if not np.isfinite(values[node]).all():
                raise InputError(
                    f"the functions or noises gave {node!r} a value that is not finite"
                )
        data = pd.DataFrame({node: values[node] for node in self.dag.observed})
        return Sample(data, values, noises, effective)


def simulate(
    dag: LatentDAG, n: int = 1000, seed: int = 0, mechanisms: Mechanisms | None = None
) -> pd.DataFrame:
    """`n` standardised rows of the observed variables, from a random model on `dag`."""
    return SampledModel(dag, n, seed, mechanisms).first_sample.data
