"""A Hypothesis strategy for equations, over a small grammar of curves."""

from collections.abc import Iterable, Sequence
from keyword import iskeyword
from math import ceil, floor
from typing import Any

import numpy as np
from hypothesis import assume, reject
from hypothesis import strategies as st

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import LatentDAG
from lsnmuv.simulation import FAMILIES
from lsnmuv.simulation.mechanisms import Curve, Family
from proofs_checks.functions.formulas import ROLES, Formulas
from proofs_checks.small_graphs.strategies import latent_dags

# None is negative, so each can be a scale.
PLAIN = {
    "power": ("{}**2", "abs({})**3", "sqrt(abs({}))"),
    "exponential": ("exp({})", "exp(-{})"),
    "logarithm": ("log(1 + abs({}))",),
}
GRAMMAR = (*PLAIN, "rbf", "tanh", "softplus", "log")  # the last four are the paper's

# Far out in a tail a curve is flat or straight to the last digit, which would pass for an identity.
LARGEST_PARENT, LARGEST_VALUE = 10, 1e4
LEAST_EFFECT = 0.01  # of a parent's noise on its child, in the child's standard deviations

_SHAPES = st.sampled_from(["one curve for both", "two curves", "location alone", "scale alone"])
_SEEDS = st.integers(0, 99)  # Hypothesis takes larger ones from whatever modules are loaded


def equations(
    graph: LatentDAG | None = None, families: Iterable[str | Family] = GRAMMAR
) -> st.SearchStrategy[Formulas]:
    """`Equations` on `graph`, or on latent DAGs of up to four nodes. `lines()` writes one out.

    A location or scale is made of sums and products of curves. A family is "power", "exponential",
    "logarithm", or as in `Mechanisms`; then each use of it is a new draw, and a scale is its
    exponential. Models shrink towards the first family, few terms and one curve for both.
    """
    if isinstance(families, str) or not isinstance(families, Iterable):
        raise InputError(f"families takes a collection: write [{families!r}]")
    if not (listed := list(families)):
        raise InputError("families is empty: give at least one")
    for family in listed:
        if not callable(family):
            check_choice("function family", family, PLAIN | FAMILIES)
    if not isinstance(graph, LatentDAG | None):
        raise InputError(f"graph takes a LatentDAG, not {type(graph).__name__}")
    for node in graph.nodes if graph else ():
        if not node.isidentifier() or iskeyword(node) or node in ("abs", "exp", "log", "sqrt"):
            raise InputError(f"{node!r} cannot stand in a formula: rename it")
    return _equations(latent_dags(4) if graph is None else st.just(graph), listed)


class _Parameters(np.random.Generator):
    """For a family to draw from. In half of the models, its uniform draws are whole numbers.

    An identity needs exact parameters, which a continuous draw never gives.
    """

    def __init__(self, draw: st.DrawFn) -> None:
        super().__init__(np.random.PCG64(draw(_SEEDS)))
        self._draw, self._whole = draw, not draw(st.booleans())

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        if self._whole and size is None and np.isscalar(low + high) and ceil(low) <= high:
            return float(self._draw(st.integers(ceil(low), floor(high))))
        return super().uniform(low, high, size)


@st.composite
def _equations(
    draw: st.DrawFn, graphs: st.SearchStrategy[LatentDAG], families: Sequence[str | Family]
) -> Formulas:
    dag, rng = draw(graphs), _Parameters(draw)
    curves: dict[str, Curve] = {}

    def curve(parent: str, positive: bool) -> str:
        family = draw(st.sampled_from(families))
        if isinstance(family, str) and family in PLAIN:
            return draw(st.sampled_from(PLAIN[family])).format(parent)
        name = f"{'own' if callable(family) else family}_{len(curves) + 1}"
        curves[name] = (family if callable(family) else FAMILIES[family])(rng)
        return f"exp({name}({parent}))" if positive else f"{name}({parent})"

    def formula(parents: list[str], positive: bool) -> str:
        first, *rest = parents + draw(st.lists(st.sampled_from(parents), max_size=1))
        text = curve(first, positive)
        for parent in rest:
            text += draw(st.sampled_from([" * ", " + "])) + curve(parent, positive)
        return text

    formulas: dict[str, dict[str, str]] = {role: {} for role in ROLES}
    for node in dag.topological_order():
        if not dag.parents(node):
            formulas["f1"][node] = "1"
        for level, parents in ("1", dag.observed_parents(node)), ("2", dag.hidden_parents(node)):
            if not parents:
                continue
            shape, locations, scales = draw(_SHAPES), formulas[f"f{level}"], formulas[f"g{level}"]
            if shape != "location alone":
                scales[node] = formula(sorted(parents), positive=True)
            if shape == "one curve for both":
                locations[node] = scales[node]
            elif shape != "scale alone":
                locations[node] = formula(sorted(parents), positive=False)
    try:
        model = Formulas(dag, formulas, curves)
    except InputError as error:
        if "not finite" not in str(error):
            raise
        reject()
    assume(_is_moderate(model))
    return model


def _is_moderate(model: Formulas) -> bool:
    """Whether each parent stays in range, and really moves its child."""
    rows = model.first_sample
    for parent, child in model.dag.edges:
        if np.abs(rows.values[parent]).max() > LARGEST_PARENT:
            return False
        if np.abs(rows.values[child]).max() > LARGEST_VALUE:
            return False
        after, _ = model.propagate({**rows.noises, parent: -rows.noises[parent]})
        if np.std(after[child] - rows.values[child]) <= LEAST_EFFECT * np.std(rows.values[child]):
            return False
    return True
