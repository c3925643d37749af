import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import stats

from lsnmuv import InputError, LatentDAG, simulate
from lsnmuv.simulation import FAMILIES, NOISES, Mechanisms, SampledModel, random_graph
from proofs_checks import latent_dags

FORK = LatentDAG([("a", "c"), ("b", "c")])


def test_random_graphs_follow_the_appendix():
    drawn = [random_graph(seed) for seed in range(600)]
    for graph in drawn[:50]:
        dag = graph.dag
        assert dag.observed == tuple(f"x{index}" for index in range(10))
        degrees = [len(dag.parents(node)) for node in ("u1", "u2", "y1", "y2")]
        assert degrees == [0, 0, 1, 1]
        neighbours = dag.to_networkx().to_undirected()
        assert graph.recorded == {frozenset(neighbours[node]) for node in dag.hidden}
        assert graph.recorded.isdisjoint(map(frozenset, dag.edges))

    # An independent generator gave 7.3 pairs, 56% with a bow and 18% estimable, on 10,000 graphs.
    admgs = [graph.dag.project() for graph in drawn]
    assert np.mean([len(admg.directed) for admg in admgs]) == pytest.approx(11.5, abs=0.4)
    assert np.mean([len(admg.bidirected) for admg in admgs]) == pytest.approx(7.3, abs=0.4)
    assert np.mean([bool(admg.bows) for admg in admgs]) == pytest.approx(0.56, abs=0.06)
    assert np.mean([g.dag.is_estimable() for g in drawn]) == pytest.approx(0.18, abs=0.05)
    forwards = [cause < effect for admg in admgs for cause, effect in admg.directed]
    assert np.mean(forwards) == pytest.approx(0.5, abs=0.04)  # names do not give the order away


def test_restricted_classes_and_impossible_requests():
    assert all(random_graph(s, only="bow-free").dag.project().is_bow_free() for s in range(10))
    assert all(random_graph(s, only="estimable").dag.is_estimable() for s in range(10))
    with pytest.raises(InputError, match="ask for fewer"):
        random_graph(variables=2)


@settings(max_examples=30)
@given(latent_dags())
def test_any_graph_gives_standardised_columns(dag):
    data = simulate(dag, n=50, seed=3)
    assert tuple(data) == dag.observed
    np.testing.assert_allclose(data.mean(), 0, atol=1e-9)
    np.testing.assert_allclose(data.std(ddof=0), 1)


def test_the_seed_alone_decides(first_figure):
    reordered = LatentDAG.from_networkx(nx.reverse(first_figure.to_networkx()).reverse())
    pd.testing.assert_frame_equal(simulate(first_figure, 30, 1), simulate(reordered, 30, 1))
    assert not simulate(first_figure, 30, 1).equals(simulate(first_figure, 30, 2))


def test_mechanisms_stay_fixed(overview_figure):
    model = SampledModel(overview_figure, n=500, seed=0)
    fresh = model.sample(200, seed=0)
    assert not np.array_equal(fresh.noises["x1"], model.first_sample.noises["x1"][:200])
    few = model.evaluate({node: noise[:5] for node, noise in fresh.noises.items()})
    pd.testing.assert_frame_equal(few.data, fresh.data[:5])
    eta = (fresh.values["x3"] - model.location("x3", fresh.values)) / model.scale(
        "x3", fresh.values
    )
    np.testing.assert_allclose(eta, fresh.effective_noises["x3"], atol=1e-9)


def test_the_log_scale_has_unit_spread_unless_clipped():
    spreads, ranges = [], []
    for seed in range(40):
        model = SampledModel(FORK, 400, seed)
        log_scale = np.log(model.scale("c", model.first_sample.values))
        spreads.append(log_scale.std())
        ranges.append(np.ptp(log_scale))
    assert max(spreads) == pytest.approx(1)
    assert min(spreads) < 0.9
    assert max(ranges) <= np.log(100) + 1e-9


@pytest.mark.parametrize(
    ("form", "scale_varies", "additive", "straight"),
    [
        ("location-scale", True, True, False),
        ("additive", False, True, False),
        ("linear", False, True, True),
        ("interacting", True, False, False),
    ],
)
def test_forms(form, scale_varies, additive, straight):
    model = SampledModel(FORK, seed=1, mechanisms=Mechanisms(form=form))
    grid = {"a": np.array([0.0, 1, 0, 1, 2]), "b": np.array([0.0, 0, 1, 1, 0])}
    f = model.location("c", grid)
    assert (np.ptp(model.scale("c", grid)) > 1e-6) == scale_varies
    assert np.isclose(f[3] - f[2], f[1] - f[0]) == additive
    assert np.isclose(f[4] - f[1], f[1] - f[0]) == straight


@pytest.mark.parametrize(
    ("law", "skew", "kurtosis"),
    [("gaussian", 0, 0), ("laplace", 0, 3), ("uniform", 0, -1.2), ("skewed", 2**0.5, 3)],
)
def test_noise_laws(law, skew, kurtosis):
    noise = NOISES[law](np.random.default_rng(0), 200_000)
    assert (noise.mean(), noise.var(), stats.skew(noise)) == pytest.approx((0, 1, skew), abs=0.04)
    assert stats.kurtosis(noise) == pytest.approx(kurtosis, abs=0.3)


@pytest.mark.parametrize(("family", "low", "high"), [("rbf", 1, 3), ("tanh", 2, 6)])
def test_bounded_families_have_the_papers_heights(family, low, high):
    rng, grid = np.random.default_rng(0), np.linspace(-30, 30, 6001)
    heights = [np.ptp(FAMILIES[family](rng)(grid)) for _ in range(300)]
    assert (min(heights), max(heights)) == pytest.approx((low, high), abs=0.1)


def test_a_users_own_family_and_noise():
    mine = Mechanisms(
        lambda rng: np.square, "constant", noise=lambda rng, n: rng.choice([-1, 1], n)
    )
    data = simulate(LatentDAG([("a", "b")]), 200, 0, mine)
    assert (data["a"].nunique(), data["b"].nunique()) == (2, 4)
    with pytest.raises(InputError, match="one number for each"):
        simulate(FORK, 10, 0, Mechanisms(noise=lambda rng, n: rng.normal()))
    with pytest.raises(InputError, match="unknown noise law"):
        Mechanisms(noise="cauchy")
