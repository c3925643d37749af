from math import inf

import numpy as np
import pytest

from lsnmuv import DataTests, InputError, LatentDAG, Residual
from lsnmuv.simulation import Equations, Mechanisms, SampledModel, random_graph
from lsnmuv.simulation.cancellation import Cancellations

EDGE = LatentDAG([("x", "y")])
MEDIATOR = LatentDAG([("x", "u"), ("u", "y")], hidden={"u"})
CAUSE = LatentDAG([("u", "x"), ("u", "y")], hidden={"u"})
BOW = LatentDAG([*CAUSE.edges, ("x", "y")], hidden={"u"})


def mediator(curve, first=lambda x: 1 + x**2):
    return Equations(MEDIATOR, {"u": first}, {"u": first}, {"y": curve}, {"y": curve})


def sees(model, rows, seed):
    tests = DataTests(model.sample(round(rows), seed).data)
    queries = [(Residual("x"), Residual("y")), (Residual("x", {"y"}), Residual("y"))]
    queries += [(Residual("y", {"x"}), Residual("x"))] * bool(model.dag.hidden)
    return not any(tests.independent(*query) for query in queries)


def test_the_test_sees_a_link_with_more_rows_than_it_needs_and_not_with_fewer():
    seen = []
    for dag in (EDGE, MEDIATOR, CAUSE, BOW):
        for seed in range(4):
            model = SampledModel(dag, seed=seed)
            if (rows := model.rows_needed("x", "y")) < 5000:
                seen.append([sees(model, max(20, rows / 5), seed), sees(model, 3 * rows, seed)])
    with_few, with_many = np.mean(seen, axis=0)
    assert len(seen) >= 10
    assert with_few <= 0.5
    assert with_many >= 0.85


def test_the_nearer_a_cancellation_the_more_rows_and_at_it_none_are_enough():
    far, near, at = (
        mediator(lambda u, c=c: c + u**2).rows_needed("x", "y") for c in (3.0, 0.1, 0.0)
    )
    assert 0 < 3 * far < near < at == inf


def test_a_child_cancels_a_hidden_path_to_its_parent_but_no_edge():
    def rows(edges, curves):
        dag, square = LatentDAG([*edges, ("y", "z")], hidden=curves and {"u"}), lambda y: y**2
        first = {"z": square} | ({} if curves else {"y": lambda x: 1 + x**2})
        return Equations(dag, first, first, curves, curves).rows_needed("x", "y")

    assert rows(CAUSE.edges, {"x": lambda u: np.exp(u), "y": lambda u: 1 + u**2}) == inf
    assert rows(EDGE.edges, {}) < 2000


def test_a_variable_on_a_hidden_path_takes_up_most_of_it():
    edges = [("u", "x"), ("u", "m"), ("m", "v"), ("v", "y")]
    ratios = []
    for seed in range(3):
        model = SampledModel(LatentDAG(edges, hidden={"u", "v"}), seed=seed)
        halves = max(model.rows_needed("x", "m"), model.rows_needed("m", "y"))
        ratios.append(model.rows_needed("x", "y") / halves)
    assert np.median(ratios) > 20


def test_a_linear_gaussian_edge_has_no_direction():
    assert Equations(EDGE, f1={"y": lambda x: x}).rows_needed("x", "y") == inf
    assert Equations(EDGE, f1={"y": lambda x: x}, noise="laplace").rows_needed("y", "x") < 2000


@pytest.mark.parametrize("dag", [EDGE, MEDIATOR, CAUSE])
def test_no_linear_gaussian_link_can_be_told_from_another(dag):
    for seed in range(3):
        assert SampledModel(dag, 100, seed, Mechanisms(form="linear")).rows_needed("x", "y") == inf


def test_a_link_too_weak_to_integrate_is_not_called_cancelled():
    faint = Equations(EDGE, f1={"y": lambda x: x + x**2 / 10_000})
    assert 100_000 < faint.rows_needed("x", "y") < inf


@pytest.mark.parametrize(
    "model",
    [
        Equations(EDGE, f1={"y": lambda x: 3 * (x > 0)}),
        Equations(MEDIATOR, f1={"u": lambda x: 2 * (x > 0)}, f2={"y": lambda u: u**3}),
        Equations(
            MEDIATOR,
            f1={"u": lambda x: 1 + x**2 + 30 * np.maximum(x - 1.5, 0)},
            g1={"u": lambda x: 1 + x**2},
            f2={"y": lambda u: u**2},
            g2={"y": lambda u: u**2},
        ),
    ],
    ids=["a jump", "a jump into a mediator", "cancels but in one tail"],
)
def test_what_slopes_at_a_few_points_miss_is_not_taken_for_a_cancellation(model):
    assert model.rows_needed("x", "y") < 100_000


def test_a_pair_without_a_link_needs_no_rows_and_a_hidden_node_is_no_end_of_one():
    model = SampledModel(LatentDAG([("a", "b"), ("b", "c"), ("u", "c")], hidden={"u"}))
    assert model.rows_needed("a", "c") == 0
    for pair in ("au", "aa", "az"):
        with pytest.raises(InputError):
            model.rows_needed(*pair)


@pytest.mark.parametrize("seed", range(3))
def test_slopes_find_what_the_oracle_says_of_generic_functions(seed):
    dag = random_graph(seed, variables=4, density=0.5, causes=1, mediators=1).dag
    cancellations = Cancellations(SampledModel(dag, seed=seed))
    for node in dag.observed:
        parents = dag.observed_parents(node)
        for noise in dag.ancestors(node):
            cancels = cancellations.can_cancel(node, parents, {noise})
            assert cancels == (noise not in dag.noise_set(node))


def test_a_pair_among_ten_variables():
    dag = random_graph(0).dag
    assert 0 < SampledModel(dag).rows_needed(*min(dag.project().visible_edges)) < inf


def test_a_scale_of_zero_is_refused():
    model = Equations(EDGE, f1={"y": lambda x: x**3}, g1={"y": lambda: 0})
    with pytest.raises(InputError, match="scale g1 is 0"):
        model.rows_needed("x", "y")
