"""Two questions about your own work: is this search exact, and is this feature identifiable?"""

from collections.abc import Callable
from typing import Any

import numpy as np

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import LatentDAG
from lsnmuv.search import ResidualTests, SearchResult
from oracle import MODELS, NoiseModel
from proofs_checks.comparison import sound_and_complete
from proofs_checks.definition import Conclusion, IdentifiabilityClaim, claim
from proofs_checks.runner import DEFAULT_MODEL, verify
from proofs_checks.verdict import Verdict
from proofs_checks.world import Found, World


def check_algorithm(
    algorithm: Callable[[ResidualTests], Any], *, nodes: int = 4, examples: int = 0, **options: Any
) -> Verdict:
    """Check a search for soundness and completeness, in six parts, and count its queries.

    `algorithm` takes an oracle, with `variables` and `independent(residual, *others)`. It returns
    a `SearchResult`, anything else with `directed` and `invisible`, or a matrix as in lingam:
    [i, j] = 1 is x_j -> x_i, and NaN marks an invisible pair. The options are those of `verify`.
    """
    if not callable(algorithm):
        raise InputError(f"check_algorithm takes a function of an oracle, not {algorithm!r}")

    @claim(
        "The algorithm is sound and complete for visible edges, visible non-edges and invisible "
        "pairs.",
        name=getattr(algorithm, "__name__", "algorithm").strip("<>"),
    )
    def is_exact(world: World, run: Callable[[ResidualTests], Any] = algorithm) -> Conclusion:
        oracle = world.oracle
        return sound_and_complete(world, _as_found(run(oracle), oracle.variables))

    return verify(is_exact, nodes=nodes, examples=examples, **options).verdicts[0]


def identifiability(
    feature: Callable[[LatentDAG], object],
    among: Callable[[LatentDAG], object] | None = None,
    *,
    model: str | NoiseModel = DEFAULT_MODEL,
    nodes: int = 4,
    **options: Any,
) -> Verdict:
    """Whether an oracle's answers determine a feature of the graph (the paper's Definition 2.2).

    The verdict holds if they do in this scope. If not, its counterexample has a `dag` and a `twin`
    with the same answers and different features.

    Args:
        feature: any value of a graph that can be compared with ==, or an array.
        among: says whether a graph is in the class, whatever its nodes are called. By default all.
        model: a model of the residual oracle, or "w-ri" for the oracle W_RI.
        nodes: the scope. The other options are those of `verify`.
    """
    if not isinstance(model, NoiseModel):
        check_choice("oracle", model, [*MODELS, "w-ri"])
    if not callable(feature) or not (among is None or callable(among)):
        raise InputError("the feature and the class must each be a function of a LatentDAG")
    statement = IdentifiabilityClaim(
        name=getattr(feature, "__name__", "feature").strip("<>"),
        statement="Graphs of the class that give the same answers have the same feature.",
        # W_RI reads the projection alone, so the graphs that any built-in model groups are alike.
        model=DEFAULT_MODEL if model == "w-ri" else model,
        feature=feature,
        among=among,
        pairs_only=model == "w-ri",
    )
    return verify(statement, nodes=nodes, **options).verdicts[0]


def _as_found(result: Any, variables: tuple[str, ...]) -> Found:
    if isinstance(result, SearchResult):
        found = Found.of(result)
    elif hasattr(result, "directed") and hasattr(result, "invisible"):
        directed = frozenset((cause, effect) for cause, effect in result.directed)
        found = Found(directed, frozenset(map(frozenset, result.invisible)))
    elif np.shape(result) == (len(variables),) * 2:
        entries = np.ndenumerate(np.asarray(result, float))
        marked = [(variables[j], variables[i], value) for (i, j), value in entries if value]
        found = Found(
            frozenset((x, y) for x, y, value in marked if not np.isnan(value)),
            frozenset(frozenset((x, y)) for x, y, value in marked if np.isnan(value)),
        )
    else:
        raise TypeError(
            f"an algorithm must return a SearchResult or a matrix of its variables, not {result!r}"
        )
    for pair in (*found.directed, *found.invisible):
        if len({*pair}.intersection(variables)) != 2:
            raise ValueError(f"{sorted(pair)} is not a pair of observed variables")
    return found
