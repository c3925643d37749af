"""Steps that variable orders share must change no result."""

from itertools import permutations, product
from random import Random

import pytest

from lsnmuv import LatentDAG, search
from oracle import NoiseModel, ResidualOracle
from proofs_checks import World, claim, verify
from proofs_checks.language.every_order import Outcome


def erratic(seed, monotone):
    """Answers of no graph. The built-in models seldom let the order change what is found."""

    def keeps(dag, residual):
        random = Random(f"{seed} {residual}")
        return {residual.variable, *random.sample("uvwxyz", random.choice([0, 1, 2, 3]))}

    return NoiseModel("erratic", keeps, monotone)


@pytest.mark.parametrize("monotone", [True, False])
def test_each_order_gets_what_a_whole_search_finds(monotone):
    dag, outcomes, seeds = LatentDAG(nodes=list("abcd")), set(), range(15)
    for seed in seeds:
        model = erratic(seed, monotone)
        world, oracle = World(dag, model, fast=True), ResidualOracle(dag, model)
        for order, stages in product(permutations(dag.observed), (1, 2, 3)):
            if stages == 1:
                world.reorder(order, 0)
                oracle.variables = order
            whole, shared = search(oracle, "paper", stages=stages), world.search(stages=stages)
            assert Outcome.of(shared) == Outcome.of(whole)
            outcomes.add((seed, stages, *shared[:2]))
        assert shared.evidence.keys() == whole.evidence.keys()
        assert dict(shared.non_ancestors).keys() == whole.non_ancestors.keys()
        assert all(world._outcomes.shared.values())
    assert len(outcomes) > 6 * len(seeds)  # so the order did matter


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
