"""How often `falsify` contradicts a true graph, and one with a single mistake. And how often `fit`
warns of true prior knowledge, and of a wrong tier.

    python tests/benchmarks/falsify.py graphs|knowledge [ROWS [MODELS [FIRST SEED]]]

The models are the paper's simulation: ten variables, two hidden causes and two hidden mediators.
"""

import sys
from collections import defaultdict
from contextlib import suppress

import numpy as np

from lsnmuv import DataTests, InputError, Knowledge, LatentDAG, search, simulate
from lsnmuv.simulation import random_graph
from lsnmuv.stats.contradictions import contradictions
from lsnmuv.stats.falsification import check_pairs


def mistakes(dag, rng):
    """Graphs that differ from the true one in one place."""
    invisible = dag.project().bidirected
    visible = [e for e in sorted(dag.project().directed) if frozenset(e) not in invisible]
    x, y = visible[rng.integers(len(visible))]
    others = [edge for edge in dag.edges if edge != (x, y)]
    yield "an edge is missing", LatentDAG(others, dag.hidden, dag.nodes)
    with suppress(InputError):  # a cycle
        yield "an edge is reversed", LatentDAG([*others, (y, x)], dag.hidden, dag.nodes)
    for name, hidden in (("cause", "u1"), ("mediator", "y1")):
        edges = [edge for edge in dag.edges if hidden not in edge]
        nodes = [node for node in dag.nodes if node != hidden]
        yield f"a hidden {name} is missing", LatentDAG(edges, dag.hidden - {hidden}, nodes)


def graphs(dag, tests, rng):
    for name, graph in [("the true graph", dag), *mistakes(dag, rng)]:
        pairs = check_pairs(graph, tests)
        yield f"{name}: contradicted", any(pair.verdict == "contradicted" for pair in pairs)
        if graph is not dag:
            continue
        p_values = [pair.p_value for pair in pairs if pair.p_value is not None]
        yield f"{name}: contradicted at 0.05", min(p_values, default=1) <= 0.05
        for pair in pairs:
            yield f"{name}: a claim of {pair.claimed} is open", pair.verdict == "open"


def knowledge(dag, tests, rng):
    order = [node for node in dag.topological_order() if node in dag.observed]
    edges = sorted(dag.project().directed)
    cause, effect = edges[rng.integers(len(edges))]
    for name, known in {
        "the true order as tiers": Knowledge(tiers=[[node] for node in order]),
        "a true edge required": Knowledge(required=[(cause, effect)]),
        "an effect in a tier before its cause": Knowledge(tiers=[[effect], [cause]]),
        "an edge declared unlinked": Knowledge(unlinked=[(cause, effect)]),
    }.items():
        found = search(tests, knowledge=known)
        warned = any(contradictions(known, found, tests))
        yield f"{name}: warned", warned
        if "before" in name and found.finding(cause, effect) == (effect, cause, "edge"):
            yield f"{name}: warned, of those with the reversed edge decided", warned


def main(check, rows=1_000, models=100, first=50_000):
    outcomes = defaultdict(list)
    for seed in range(first, first + models):
        dag = random_graph(seed).dag
        tests = DataTests(simulate(dag, rows, seed))
        for name, outcome in check(dag, tests, np.random.default_rng(seed)):
            outcomes[name].append(outcome)
    for name, each in sorted(outcomes.items()):
        print(f"| {name} | {np.mean(each):.2f} of {len(each):,} |")


if __name__ == "__main__":
    if sys.argv[1:2] not in (["graphs"], ["knowledge"]):
        sys.exit(__doc__)
    main(globals()[sys.argv[1]], *map(int, sys.argv[2:]))
