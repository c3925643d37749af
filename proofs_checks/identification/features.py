"""Is a feature of your own identifiable within a class of graphs?"""

from collections.abc import Callable
from typing import Any

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import LatentDAG
from oracle import MODELS, NoiseModel
from proofs_checks.checking.runner import DEFAULT_MODEL, verify
from proofs_checks.language.claim import IdentifiabilityClaim
from proofs_checks.reports.verdict import Verdict


def identifiability(
    feature: Callable[[LatentDAG], object],
    among: Callable[[LatentDAG], object] | None = None,
    *,
    model: str | NoiseModel = DEFAULT_MODEL,
    nodes: int | None = None,
    observed: int | None = None,
    separations: bool = False,
    **options: Any,
) -> Verdict:
    """Whether an oracle's answers determine a feature of the graph (the paper's Definition 2.2).

    The verdict holds if they do in this scope. If not, its counterexample has a `dag` and a `twin`
    with the same answers and different features.

    Args:
        feature: any value of a graph that can be compared with ==, or an array.
        among: says whether a graph is in the class, whatever its nodes are called. By default all.
        model: a model of the residual oracle, or "w-ri" for the oracle W_RI.
        nodes, observed: the scope, as for `verify`, whose other options apply too. By default 4
            nodes. `observed` covers a feature and a class that read nothing of hidden nodes.
        separations: whether the d-separations among the observed nodes count as answers too.
    """
    if not isinstance(model, NoiseModel):
        check_choice("oracle", model, [*MODELS, "w-ri"])
    if not callable(feature) or not (among is None or callable(among)):
        raise InputError("the feature and the class must each be a function of a LatentDAG")
    evidence = "answers and d-separations" if separations else "answers"
    statement = IdentifiabilityClaim(
        name=getattr(feature, "__name__", "feature").strip("<>"),
        statement=f"Graphs of the class that give the same {evidence} have the same feature.",
        # W_RI reads the projection alone, so the graphs that any built-in model groups are alike.
        model=DEFAULT_MODEL if model == "w-ri" else model,
        feature=feature,
        among=among,
        pairs_only=model == "w-ri",
        separations=separations,
    )
    if nodes is None and observed is None:
        nodes = 4
    return verify(statement, nodes=nodes, observed=observed, **options).verdicts[0]
