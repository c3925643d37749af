"""The random graphs of the paper's appendix."""

from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.files import limits
from lsnmuv.files.text import warn
from lsnmuv.graph import LatentDAG
from lsnmuv.simulation.seeds import stream

GRAPH_CLASSES = {
    "any": lambda dag: True,
    "bow-free": lambda dag: dag.project().is_bow_free(),
    "estimable": LatentDAG.is_estimable,
}
MAX_DRAWS = 2_000
USUAL_PAIRS = 20_000_000  # drawn in about half a minute


@dataclass(frozen=True)
class RandomGraph:
    """A latent DAG, and the pairs that its construction gave a hidden cause or mediator.

    The paper scores against those `recorded` pairs. Its definitions give more of them:
    `dag.project().bidirected`.
    """

    dag: LatentDAG
    recorded: frozenset[frozenset[str]]


def random_graph(
    seed: int = 0,
    *,
    variables: int = 10,
    density: float = 0.3,
    causes: int = 2,
    mediators: int = 2,
    only: str = "any",
) -> RandomGraph:
    """An Erdős-Rényi DAG on x0, x1, ... whose causal order is a random shuffle of the names.

    Each hidden cause (u1, ...) joins a different pair without an edge, and each hidden mediator
    (y1, ...) replaces an edge. A graph with no room for them is drawn again, as is one outside
    the class `only`: "any", "bow-free" or "estimable".
    """
    check_count("variables", variables, least=1)
    check_count("causes", causes, least=0)
    check_count("mediators", mediators, least=0)
    check_choice("class of graphs", only, GRAPH_CLASSES)
    if not 0 <= density <= 1:
        raise InputError(f"density is the chance of an edge, from 0 to 1, not {density!r}")
    rng, pairs = stream(seed, "graph"), comb(variables, 2)
    limits.check_size(pairs, "pairs of variables", USUAL_PAIRS, 70, "ask for fewer variables")
    hopeless = (
        causes + mediators > pairs or (mediators and not density) or (causes and density == 1)
    )
    for draw in range(0 if hopeless else MAX_DRAWS):
        if (draw - 1) * pairs <= USUAL_PAIRS < draw * pairs and draw > 1:
            warn(f"none of the first {draw:,} graphs fits: drawing up to {MAX_DRAWS:,} takes long")
        drawn = _draw(rng, variables, density, causes, mediators)
        if drawn and GRAPH_CLASSES[only](drawn.dag):
            return drawn
    kind = "" if only == "any" else f" and was {only}"
    raise InputError(
        f"no graph drawn with {variables} variables and density {density} had room for "
        f"{causes} hidden causes and {mediators} hidden mediators{kind}: ask for fewer of them"
    )


def _draw(
    rng: np.random.Generator, variables: int, density: float, causes: int, mediators: int
) -> RandomGraph | None:
    names = [f"x{index}" for index in range(variables)]
    pairs = list(combinations([names[index] for index in rng.permutation(variables)], 2))
    pairs = [pairs[index] for index in rng.permutation(len(pairs))]
    edge_count = rng.binomial(len(pairs), density)
    joined, apart = pairs[:edge_count], pairs[edge_count:]
    if len(joined) < mediators or len(apart) < causes:
        return None

    edges, hidden = joined[mediators:], []
    for number, (x, y) in enumerate(apart[:causes], start=1):
        hidden.append(f"u{number}")
        edges += [(hidden[-1], x), (hidden[-1], y)]
    for number, (x, y) in enumerate(joined[:mediators], start=1):
        hidden.append(f"y{number}")
        edges += [(x, hidden[-1]), (hidden[-1], y)]
    recorded = frozenset(map(frozenset, apart[:causes] + joined[:mediators]))
    return RandomGraph(LatentDAG(sorted(edges), hidden, names + hidden), recorded)
