"""Steps that variable orders share must change no result."""

from itertools import permutations

import pytest

from lsnmuv import search
from lsnmuv.files import read_graph
from oracle import MODELS, ResidualOracle
from proofs_checks import World, claim, verify

# Stage 1 depends on the order in the first two, and Phase 2 prunes in the third.
GRAPHS = [
    "a -> e b -> e c -> d -> e a -> b",
    "u [latent] v [latent] a -> c b -> c a -> d b -> d c -> d u -> {a b} v -> {b d}",
    "u [latent] a -> c -> d u -> b -> c u -> d",
]


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("graph", GRAPHS)
def test_each_order_gets_what_a_whole_search_finds(graph, model):
    dag = read_graph(f"dag {{ {graph} }}")
    world, oracle = World(dag, model, fast=True), ResidualOracle(dag, model)
    for order in list(permutations(dag.observed))[:: len(dag.observed) - 3]:
        world.reorder(order, 0)
        oracle.variables = order
        for stages in (1, 2):
            whole = search(oracle, "paper", stages=stages)
            assert world.search(stages=stages)[:2] == (whole.directed, whole.invisible)
    steps = {pair: evidence.step for pair, evidence in world.search().evidence.items()}
    assert steps == {pair: evidence.step for pair, evidence in whole.evidence.items()}


def test_a_claim_is_run_again_where_it_reads_more_of_the_order():
    runs = {"outcome": 0, "evidence": 0, "order": 0}

    def counted(name, read):
        def counts(world):
            read(world, world.search())
            runs[name] += 1
            return True

        return claim("Counts its runs.", name=name)(counts)

    reads = {
        "outcome": lambda world, found: found.directed,
        "evidence": lambda world, found: dict(found.evidence),
        "order": lambda world, found: world.oracle.variables,
    }
    report = verify([counted(*each) for each in reads.items()], observed=3, examples=0)
    assert runs == {"outcome": 1 + 1 + 4 + 48, "evidence": 208, "order": 208}
    assert all("in every variable order" in verdict.summary for verdict in report)
