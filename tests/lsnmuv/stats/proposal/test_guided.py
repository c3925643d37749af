"""The default method on data, end to end."""

import numpy as np
import pandas as pd
import pytest

from lsnmuv import DataTests, Knowledge, search, simulate
from lsnmuv.experiment import score
from lsnmuv.simulation import Mechanisms, SampledModel, random_graph


def graph_of(data, **options):
    found = search(DataTests(data), **options)
    return found.directed, found.invisible


def normal_columns(count, rows=1000, seed=0):
    return np.random.default_rng(seed).normal(size=(count, rows))


@pytest.mark.parametrize(
    ("mechanisms", "least"),
    [(Mechanisms(), 0.85), (Mechanisms(noise="skewed"), 0.8), (Mechanisms(form="additive"), 0.75)],
)
def test_directed_f1_on_the_papers_graphs(mechanisms, least):
    scores = []
    for seed in range(8):
        truth = random_graph(seed)
        found = search(DataTests(simulate(truth.dag, 500, seed, mechanisms)))
        assert not found.cycle
        scores.append(score(found, truth)["directed"].f1)
    assert np.mean(scores) >= least


@pytest.mark.parametrize("decimals", [12, 1], ids=["continuous", "tied"])
@pytest.mark.parametrize("seed", [0, 1])
def test_rows_columns_names_and_units_do_not_matter(seed, decimals):
    data = simulate(random_graph(seed, variables=7).dag, 200, seed).round(decimals)
    changed = (data.sample(frac=1, random_state=0) + 3) * [1e-8, -1, 1e12, 2, -3, 4, 5]
    matrix = search(DataTests(data)).to_matrix()
    assert np.nansum(matrix) > 0
    backwards = search(DataTests(changed.to_numpy()[:, ::-1])).to_matrix()
    np.testing.assert_array_equal(backwards[::-1, ::-1], matrix)


def test_a_hidden_cause_is_not_taken_for_an_edge():
    graphs = []
    for seed in range(8):
        a, u, first, second = normal_columns(4, seed=seed)
        b = np.sin(2 * a) + np.exp(np.tanh(a)) * (u + first / 2)
        graphs.append(graph_of(pd.DataFrame({"a": a, "b": b, "c": a**2 + u + second / 2})))
    assert graphs.count(({("a", "b"), ("a", "c")}, {frozenset("bc")})) >= 5


def test_two_hidden_paths_into_one_variable_do_not_link_their_other_ends():
    """In this model a regression on x3 makes x2 tell much of x0."""
    dag = random_graph(100_154, variables=4, density=0.5, causes=1, mediators=1).dag
    assert dag.project().bidirected == {frozenset(("x0", "x3")), frozenset(("x2", "x3"))}
    model = SampledModel(dag, seed=100_154)
    results = (search(DataTests(model.sample(4000, seed).data)) for seed in range(6))
    assert sum(found.finding("x0", "x2").kind in ("no link", "open") for found in results) >= 5


def test_an_interaction_is_fitted_and_not_taken_for_confounding():
    a, b, noise = normal_columns(3)
    found = search(DataTests(pd.DataFrame({"a": a, "b": b, "c": a**2 + b**2 + a * b + noise})))
    assert (found.directed, found.invisible) == ({("a", "c"), ("b", "c")}, set())
    assert not found.warnings


def test_independent_columns_give_no_edge_and_no_warning():
    found = search(DataTests(normal_columns(5, 300).T))
    assert (found.directed, found.warnings) == (set(), ())


def test_prior_knowledge_reaches_the_likelihood_search():
    a, noise, c = normal_columns(3, 300)
    data = pd.DataFrame({"a": a, "b": a**2 + noise / 2, "c": c})
    assert graph_of(data)[0] == {("a", "b")}
    assert ("a", "b") not in graph_of(data, knowledge=Knowledge(tiers=[["b"], ["a"]]))[0]
    required = Knowledge(required=[("b", "c"), ("c", "a")])
    assert graph_of(data, knowledge=required)[0] - {("b", "a")} == required.required


def test_few_values_and_exact_functions_do_not_crash():
    rng = np.random.default_rng(0)
    a, b = rng.integers(0, 2, 60), rng.integers(0, 4, 60)
    data = pd.DataFrame({"a": a, "b": b, "sum": a + b, "rare": np.arange(60) == 7, "y": b**2 * a})
    for method in ("guided", "paper"):
        found = search(DataTests(data), method, stages=3)
        assert "few distinct values in a (2), b (4)" in " ".join(found.warnings)
