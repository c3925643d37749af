"""Is a search of your own sound and complete?"""

from collections.abc import Callable
from typing import Any

import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.search import ResidualTests, SearchResult
from proofs_checks.checking.runner import verify
from proofs_checks.claims.exactness import sound_and_complete
from proofs_checks.language.claim import Conclusion, claim
from proofs_checks.language.world import Found, World
from proofs_checks.reports.verdict import Verdict


def check_algorithm(
    algorithm: Callable[[ResidualTests], Any],
    *,
    nodes: int | None = None,
    observed: int | None = None,
    examples: int = 0,
    **options: Any,
) -> Verdict:
    """Check a search for soundness and completeness, in six parts, and count its queries.

    `algorithm` takes an oracle, with `variables` and `independent(residual, *others)`. It returns
    a `SearchResult`, anything else with `directed` and `invisible`, or a matrix as in lingam:
    [i, j] = 1 is x_j -> x_i, and NaN marks an invisible pair. The options are those of `verify`.
    The scope is 4 nodes unless one is given.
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

    if nodes is None and observed is None:
        nodes = 4
    report = verify(is_exact, nodes=nodes, observed=observed, examples=examples, **options)
    return report.verdicts[0]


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
