"""What Algorithms 2 and 3 do where the paper leaves a choice, and with prior knowledge."""

import random

import pytest

from lsnmuv import DataTests, Knowledge, LatentDAG, search, simulate
from lsnmuv.simulation import random_graph
from oracle import ResidualOracle


class Graded(ResidualOracle):
    """Always right, but with p-values and an order of its own, as data have."""

    alpha = 0.01

    def __init__(self, dag, seed):
        super().__init__(dag)
        self._random = random.Random(seed)
        self.data_order = self._random.sample(dag.observed, len(dag.observed))

    def p_value(self, residual, *others):
        independent = self.independent(residual, *others)
        return self._random.uniform(0.02, 1) if independent else self._random.uniform(0, 0.005)


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_the_columns_does_not_matter(seed):
    data = simulate(random_graph(seed, variables=5, density=0.6).dag, 150, seed)
    found = search(DataTests(data), "paper", budget=5)
    # An array, so that not even the names are the same.
    mirrored = search(DataTests(data.to_numpy()[:, ::-1]), "paper", budget=5)
    assert str(found.to_matrix()) == str(mirrored.to_matrix()[::-1, ::-1])


def test_right_answers_give_the_true_graph_in_the_order_that_data_would_choose():
    for seed in range(40):
        dag = random_graph(seed, variables=6, density=0.5, causes=1, mediators=1).dag
        found, admg = search(Graded(dag, seed), "paper"), dag.project()
        assert (found.directed, found.invisible) == (admg.visible_edges, admg.bidirected)


@pytest.mark.parametrize("method", ["paper", "reference"])
def test_an_unlinked_pair_has_no_edge_and_is_not_invisible(method):
    oracle = ResidualOracle(LatentDAG([("u", "a"), ("u", "b"), ("c", "d")], hidden={"u"}))
    assert search(oracle, method).directed
    assert search(oracle, method).invisible
    found = search(oracle, method, stages=3, knowledge=Knowledge(unlinked=[("a", "b"), ("d", "c")]))
    assert not found.directed | found.invisible
