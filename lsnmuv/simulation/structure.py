"""The two-level location-scale model, as a map from noises to rows.

    eta = f2(Q) + g2(Q) * noise,    v = f1(K) + g1(K) * eta

Each row is a function of that row's noises alone.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from lsnmuv.errors import InputError, check_count
from lsnmuv.graph import LatentDAG
from lsnmuv.simulation.mechanisms import Column, Mechanisms
from lsnmuv.simulation.seeds import Purpose, stream

Columns = Mapping[str, Column]


@dataclass(frozen=True)
class Sample:
    """Rows from a model. `data` is what a user would see; the rest has a column for every node."""

    data: pd.DataFrame
    values: Columns
    noises: Columns
    effective_noises: Columns


class Level(Protocol):
    """One level of one node: noise -> location(parents) + scale(parents) * noise."""

    def location(self, values: Columns) -> Column: ...

    def scale(self, values: Columns) -> Column: ...


def apply(level: Level, values: Columns, noise: Column) -> Column:
    return level.location(values) + level.scale(values) * noise


class Structure:
    """A subclass fills `_levels`: in causal order, each node's hidden and observed level."""

    def __init__(self, dag: LatentDAG, mechanisms: Mechanisms) -> None:
        if not isinstance(dag, LatentDAG):
            raise InputError(f"a model needs a LatentDAG, not {type(dag).__name__}")
        self.dag = dag
        self.noise, self._draw_noise = mechanisms.noise, mechanisms.draw_noise
        self._levels: dict[str, tuple[Level, Level]] = {}

    def sample(self, n: int, seed: int = 0) -> Sample:
        """New rows from the same mechanisms."""
        check_count("n", n, least=1)
        return self.evaluate(self.draw_noises(n, seed))

    def evaluate(self, noises: Columns) -> Sample:
        """The rows that these noises give: one column for every node, hidden ones too."""
        if wrong := set(noises) ^ set(self._levels):
            raise InputError(
                f"noises needs one column for each node, but differs at {min(wrong)!r}"
            )
        columns = {node: np.asarray(noises[node], dtype=float) for node in self._levels}
        if len({column.shape for column in columns.values()}) > 1:
            raise InputError("the columns of noises differ in length")
        values, effective = self.propagate(columns)
        for node, column in values.items():
            if not np.isfinite(column).all():
                raise InputError(
                    f"the functions or noises gave {node!r} a value that is not finite"
                )
        data = pd.DataFrame({node: values[node] for node in self.dag.observed})
        return Sample(data, values, columns, effective)

    def location(self, node: str, values: Columns) -> Column:
        """The true f1 at these values of the observed parents; one number if there are none."""
        return self._levels[node][1].location(values)

    def scale(self, node: str, values: Columns) -> Column:
        """The true g1, so that eta = (value - location) / scale."""
        return self._levels[node][1].scale(values)

    def residual(
        self,
        node: str,
        given: Collection[str],
        values: Columns,
        for_scale: Collection[str] | None = None,
    ) -> Column:
        """By the true functions, with each parent that is not `given` held at its median.

        `for_scale` lets the scale use other parents than the location.
        """

        def held(usable: Collection[str]) -> Columns:
            left_out = self.dag.observed_parents(node).difference(usable)
            return {**values, **{k: np.median(values[k], keepdims=True) for k in left_out}}

        scale = self.scale(node, held(given if for_scale is None else for_scale))
        if not scale.all():
            raise InputError(f"{node!r} has no residual where its scale g1 is 0: keep that from 0")
        return (values[node] - self.location(node, held(given))) / scale

    def draw_noises(self, n: int, seed: int, purpose: Purpose = "new noises") -> Columns:
        rng = stream(seed, purpose)
        return {node: self._draw_noise(rng, n) for node in self.dag.topological_order()}

    def propagate(self, noises: Columns) -> tuple[Columns, Columns]:
        """The values and the effective noises, unchecked."""
        values: dict[str, Column] = {}
        effective: dict[str, Column] = {}
        with np.errstate(all="ignore"):
            for node, (inner, outer) in self._levels.items():
                effective[node] = apply(inner, values, noises[node])
                values[node] = apply(outer, values, effective[node])
        return values, effective

    def pin(self, noises: Columns, pinned: Columns) -> Columns:
        """The noises, with each pinned node's own changed so that it takes the values given."""
        values, solved = dict(pinned), dict(noises)
        with np.errstate(all="ignore"):
            for node, (inner, outer) in self._levels.items():
                if node in pinned:
                    eta = (pinned[node] - outer.location(values)) / outer.scale(values)
                    solved[node] = (eta - inner.location(values)) / inner.scale(values)
                else:
                    values[node] = apply(outer, values, apply(inner, values, noises[node]))
        return solved
