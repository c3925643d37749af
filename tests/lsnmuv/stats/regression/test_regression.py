import numpy as np
import pytest
from scipy import stats

from lsnmuv import Residual
from lsnmuv.stats.proposal.screening import Screen
from lsnmuv.stats.proposal.shape import shape_gain
from lsnmuv.stats.reference import pygam_residual
from lsnmuv.stats.regression.entropy import entropy
from lsnmuv.stats.regression.spline_fits import SplineFits

ON_A, ON_BOTH = Residual("y", {"a"}), Residual("y", {"a", "b"})


def known_model(noise, seed=0):
    rng = np.random.default_rng(seed)
    a, b, idle = rng.normal(size=(3, len(noise)))
    scale = np.exp(0.6 * np.tanh(2 * a) - 0.4 * np.cos(b)) / 2
    return {"a": a, "b": b, "idle": idle, "y": np.sin(2 * a) + b**2 + scale * noise}, scale


def correlation(x, y):
    return stats.spearmanr(x, y).statistic


@pytest.mark.parametrize("law", [stats.norm(), stats.t(2), stats.uniform(-2, 4), stats.expon(-1)])
def test_known_functions_are_recovered(law):
    noise = law.rvs(size=2000, random_state=1)
    columns, true_scale = known_model(noise)
    values, scale = SplineFits(columns).residual_and_scale(ON_BOTH)
    assert correlation(values, noise) > 0.97
    assert np.log(scale / true_scale).std() < 0.12


def test_it_agrees_with_pygam():
    columns, _ = known_model(stats.norm.rvs(size=1000, random_state=1))
    theirs = pygam_residual(columns["y"], np.column_stack([columns["a"], columns["b"]]))
    assert correlation(SplineFits(columns)(ON_BOTH), theirs) > 0.97


def test_smoothness_follows_the_data():
    a, noise = np.random.default_rng(0).normal(size=(2, 1000))
    degrees = [
        SplineFits({"a": a, "y": curve + noise / 2}).scored(ON_A).fit.location.degrees_of_freedom
        for curve in (0 * a, a / 4, np.sin(3 * a))
    ]
    assert degrees[0] < degrees[1] < degrees[2] / 2


def test_an_additive_fit_leaves_the_scale_in():
    columns, true_scale = known_model(stats.norm.rvs(size=1000, random_state=1))
    assert correlation(abs(SplineFits(columns, additive=True)(ON_BOTH)), true_scale) > 0.3
    assert abs(correlation(abs(SplineFits(columns)(ON_BOTH)), true_scale)) < 0.06


@pytest.mark.parametrize("column", ["a", "y"])
def test_outliers_leave_the_other_rows_alone(column):
    noise = stats.norm.rvs(size=1000, random_state=1)
    columns, _ = known_model(noise)
    columns[column][:3] = 1e4, -300, 50
    assert correlation(SplineFits(columns)(ON_BOTH)[3:], noise[3:]) > 0.95


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.standard_cauchy(500),
        lambda rng: rng.lognormal(0, 2, 500),
        lambda rng: rng.integers(0, 2, 500).astype(float),
        lambda rng: rng.integers(0, 4, 500).astype(float),
        lambda rng: rng.normal(size=500) * (rng.random(500) < 0.1),
    ],
    ids=["cauchy", "lognormal", "binary", "four values", "mostly zero"],
)
def test_a_line_with_little_noise_on_awkward_input(draw):
    rng = np.random.default_rng(2)
    a, noise = draw(rng), rng.normal(size=500)
    assert correlation(SplineFits({"a": a, "y": 3 * a + noise / 10})(ON_A), noise) > 0.95


def test_an_exact_function_gives_a_finite_fit():
    a, b = np.random.default_rng(0).normal(size=(2, 200))
    fits = SplineFits({"a": a, "b": b, "y": a + b})
    assert np.isfinite(fits(ON_BOTH)).all()
    assert fits.scored(ON_A).likelihood + 500 < fits.scored(ON_BOTH).likelihood < np.inf


def test_a_fit_does_not_depend_on_what_was_fitted_before():
    columns, _ = known_model(stats.norm.rvs(size=300, random_state=1))
    used = SplineFits(columns)
    used(Residual("y", {"a", "idle"}))
    np.testing.assert_array_equal(used(ON_BOTH), SplineFits(columns)(ON_BOTH))


def test_the_screen_tells_a_missing_parent_from_an_idle_column():
    columns, _ = known_model(stats.norm.rvs(size=1000, random_state=1))
    gains = Screen(SplineFits(columns)).gains(ON_A)
    assert list(gains) == ["b", "idle"]
    assert gains["idle"] < 12 < 100 < gains["b"]


@pytest.mark.parametrize("law", [stats.norm(3, 2), stats.laplace(), stats.t(3), stats.gamma(3)])
def test_entropy(law):
    assert entropy(law.rvs(20_000, random_state=0)) == pytest.approx(law.entropy(), abs=0.02)


def test_shape_gain_sees_changing_skew_only():
    rng = np.random.default_rng(0)
    fixed = [shape_gain(*rng.gamma(2, size=(2, 300))) for _ in range(300)]
    assert np.mean(fixed) == pytest.approx(2, abs=0.3)
    x = rng.normal(size=1000)
    assert shape_gain(np.sign(x) * (rng.exponential(size=1000) - 1), x) > 20
