"""Equations written as text, so that what a report shows is what was run."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lsnmuv.graph import LatentDAG
from lsnmuv.simulation import Equations
from lsnmuv.simulation.mechanisms import Column, Curve, Shaped

NOISE = "uniform from -1/2 to 1/2"
ROLES = "f1", "g1", "f2", "g2"
_BUILT_IN = {"abs": np.abs, "exp": np.exp, "log": np.log, "sqrt": np.sqrt}


def _bounded(rng: np.random.Generator, n: int) -> Column:
    """It keeps 1 + e positive, and with it all that a root or a logarithm is taken of."""
    return rng.uniform(-0.5, 0.5, n)


class Formulas(Equations):
    """`formulas` maps each role, such as "f1", and then a node, to a Python expression.

    That may call the `curves` by name. The text is run, so it must never come from a file.
    """

    def __init__(
        self,
        dag: LatentDAG,
        formulas: Mapping[str, Mapping[str, str]],
        curves: Mapping[str, Curve],
    ) -> None:
        self._formulas, self._curves = formulas, curves
        f1, g1, f2, g2 = (
            {node: self.function(text) for node, text in formulas.get(role, {}).items()}
            for role in ROLES
        )
        super().__init__(dag, f1, g1, f2, g2, noise=_bounded)

    def function(self, text: str) -> Callable[..., Any]:
        """The expression, as a function of the nodes that it names."""
        known = _BUILT_IN | dict(self._curves)
        names = [name for name in compile(text, "formula", "eval").co_names if name not in known]
        function: Callable[..., Any] = eval(f"lambda {', '.join(names)}: {text}", known)
        return function

    def lines(self) -> list[str]:
        """Each node's equation, in causal order. e_v is the noise of v. Then the drawn curves."""
        lines = []
        for node in self.dag.topological_order():
            f1, g1, f2, g2 = (self._formulas.get(role, {}).get(node) for role in ROLES)
            lines.append(f"{node} = {_level(f1, g1, _level(f2, g2, f'e_{node}'))}")
        drawn = {name: curve for name, curve in self._curves.items() if isinstance(curve, Shaped)}
        return lines + [f"{name}(t) = {curve}" for name, curve in drawn.items()]

    def __repr__(self) -> str:
        return f"<{'; '.join(self.lines())}>"


def _level(location: str | None, scale: str | None, noise: str) -> str:
    scaled = f"{_factor(scale)} * {_factor(noise)}" if scale else noise
    return f"{location} + {scaled}" if location else scaled


def _factor(text: str) -> str:
    return f"({text})" if " + " in text else text
