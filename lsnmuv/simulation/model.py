"""Models that can be looked into, and the one whose mechanisms are drawn at random.

As in the paper's appendix, a `SampledModel` divides the log scale by its standard deviation, clips
the scale to [0.1, 10], and standardises eta and v. It takes those constants from its first sample
and then keeps them.
"""

from collections.abc import Callable, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from lsnmuv.errors import check_count
from lsnmuv.graph import LatentDAG
from lsnmuv.simulation.cancellation import kept_noises
from lsnmuv.simulation.mechanisms import Column, Curve, Mechanisms
from lsnmuv.simulation.seeds import stream
from lsnmuv.simulation.structure import Columns, Sample, Structure, apply

LOG_SCALE_LIMIT = np.log(10)


class Model(Structure):
    """What `SampledModel` and `Equations` share."""

    first_sample: Sample

    def keeps(self, h: Callable[..., Column]) -> frozenset[str]:
        """The nodes whose noise `h` varies with. Its parameters are the names of nodes.

        One noise is changed at a time, with no statistical test.
        """
        return kept_noises(self, h)

    def rows_needed(self, x: str, y: str) -> float:
        """About how many rows the default test needs to see the pair's link four times in five.

        That is to see an edge with its direction, or to tell a hidden path from an edge and from
        no link. It is infinite where a regression cancels the link, and 0 where there is none.
        Beyond 300,000, read it as a lower bound.
        """
        from lsnmuv.simulation.power import rows_needed  # it brings in the tests

        return rows_needed(self, x, y)


class _DrawnLevel:
    """A level with a random curve for each parent, standardised."""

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

    def standardise_on(self, values: Columns, noise: Column) -> Column:
        """Take the constants from these rows, and give what the level then makes of them."""
        self._log_scale_sd = float(np.std(self._combine(self._log_scale, values))) or 1.0
        raw = apply(self, values, noise)
        self._mean, self._sd = float(raw.mean()), float(raw.std()) or 1.0
        return apply(self, values, noise)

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


class SampledModel(Model):
    """A model on `dag` with random mechanisms. `first_sample` has the `n` rows that scaled it."""

    def __init__(
        self, dag: LatentDAG, n: int = 1000, seed: int = 0, mechanisms: Mechanisms | None = None
    ) -> None:
        self.mechanisms = mechanisms or Mechanisms()
        super().__init__(dag, self.mechanisms)
        check_count("n", n, least=2)
        rng, noises = stream(seed, "functions"), self.draw_noises(n, seed, "first noises")
        values: dict[str, Column] = {}
        for node, noise in noises.items():
            inner = _DrawnLevel(dag.hidden_parents(node), self.mechanisms, True, rng)
            outer = _DrawnLevel(dag.observed_parents(node), self.mechanisms, False, rng)
            values[node] = outer.standardise_on(values, inner.standardise_on(values, noise))
            self._levels[node] = inner, outer
        self.first_sample = self.evaluate(noises)


def simulate(
    dag: LatentDAG, n: int = 1000, seed: int = 0, mechanisms: Mechanisms | None = None
) -> pd.DataFrame:
    """`n` standardised rows of the observed variables, from a random model on `dag`."""
    return SampledModel(dag, n, seed, mechanisms).first_sample.data
