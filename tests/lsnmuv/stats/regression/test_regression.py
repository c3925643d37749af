import numpy as np
import pytest
from scipy import stats

from lsnmuv import Residual
from lsnmuv.stats.reference import pygam_residual
from lsnmuv.stats.regression.models import Inputs
from lsnmuv.stats.regression.noise_law import best_law
from lsnmuv.stats.regression.spline_fits import SplineFits
from lsnmuv.stats.regression.terms import Surface

ON_A, ON_BOTH = Residual("y", {"a"}), Residual("y", {"a", "b"})


def known_model(noise, seed=0):
    rng = np.random.default_rng(seed)
    a, b, idle = rng.normal(size=(3, len(noise)))
    scale = np.exp(0.6 * np.tanh(2 * a) - 0.4 * np.cos(b)) / 2
    return {"a": a, "b": b, "idle": idle, "y": np.sin(2 * a) + b**2 + scale * noise}, scale


def normal_columns(count, rows=1000, seed=0):
    return np.random.default_rng(seed).normal(size=(count, rows))


def typical(measure, seeds=5):
    return np.median([measure(seed) for seed in range(seeds)], axis=0)


def correlation(x, y):
    return stats.spearmanr(x, y).statistic


def model_of(columns, residual):
    return SplineFits(columns).models.best(Inputs(*residual))


@pytest.mark.parametrize("law", [stats.norm(), stats.t(2), stats.uniform(-2, 4), stats.expon(-1)])
def test_known_functions_are_recovered(law):
    noise = law.rvs(size=2000, random_state=1)
    columns, true_scale = known_model(noise)
    values, scale = SplineFits(columns).residual_and_scale(ON_BOTH)
    assert correlation(values, noise) > 0.97
    assert np.log(scale / true_scale).std() < 0.12


def test_a_long_table_is_fitted_through_bins_as_closely():
    noise = stats.norm.rvs(size=20_000, random_state=1)
    columns, _ = known_model(noise)
    columns["y"] += np.tanh(columns["a"]) * np.tanh(columns["b"])
    assert correlation(SplineFits(columns)(ON_BOTH), noise) > 0.995


def test_it_agrees_with_pygam():
    columns, _ = known_model(stats.norm.rvs(size=1000, random_state=1))
    theirs = pygam_residual(columns["y"], np.column_stack([columns["a"], columns["b"]]))
    assert correlation(SplineFits(columns)(ON_BOTH), theirs) > 0.97


def test_a_constant_costs_less_than_a_line_and_a_line_less_than_a_curve():
    def costs(seed):
        a, noise = normal_columns(2, seed=seed)
        curves = 0 * a, a, np.sin(3 * a)
        return [model_of({"a": a, "y": curve + noise / 2}, ON_A).fit.cost for curve in curves]

    constant, line, curve = typical(costs, seeds=51)
    assert constant + 2 < line < curve / 2


@pytest.mark.parametrize("weight", [0, 1])
def test_parents_interact_only_where_the_data_ask_for_it(weight):
    def surfaces_and_closeness(seed):
        a, b, noise = normal_columns(3, seed=seed)
        y = np.sin(a) + b + weight * np.tanh(a) * np.tanh(b) + noise / 4
        fits = SplineFits({"a": a, "b": b, "y": y})
        terms = fits.models.best(Inputs(*ON_BOTH)).fit.f.terms
        return sum(isinstance(term, Surface) for term in terms), correlation(fits(ON_BOTH), noise)

    surfaces, closeness = typical(surfaces_and_closeness)
    assert surfaces == weight
    assert closeness > 0.98


def test_a_variable_recorded_on_another_scale_is_transformed_back():
    def transformed_and_closeness(seed):
        a, b, noise = normal_columns(3, seed=seed)
        y = np.tanh(2 * a) + b / 2 + noise / 2
        tables = [{"a": a, "b": b, "y": recorded} for recorded in (y, np.exp(y))]
        transformed = (model_of(table, ON_BOTH).response.name != "identity" for table in tables)
        return *transformed, correlation(SplineFits(tables[1])(ON_BOTH), noise)

    as_it_is, exponentiated, closeness = typical(transformed_and_closeness)
    assert (as_it_is, exponentiated) == (False, True)
    assert closeness > 0.98


@pytest.mark.parametrize(
    "record",
    [np.sign, np.round, lambda y: np.maximum(y, 0), lambda y: np.where(abs(y) < 0.5, 0, y)],
    ids=["binary", "ordinal", "censored", "heap"],
)
def test_a_tied_value_earns_no_more_than_the_value_that_it_hides(record):
    a, noise = normal_columns(2)
    gains = []
    for y in (a + noise, record(a + noise)):
        columns = {"a": a, "y": y}
        gains.append(model_of(columns, ON_A).score - model_of(columns, Residual("y")).score)
    assert gains[0] / 2 < gains[1] < gains[0] + 5
    left = SplineFits(columns)(ON_A)
    assert len(np.unique(left)) == len(left)
    assert abs(correlation(left, a)) < 0.08


def test_a_factor_has_a_location_and_a_scale_for_each_level():
    rng = np.random.default_rng(0)
    level, noise = rng.integers(0, 20, 2000), rng.normal(size=2000)
    y = 3 * rng.normal(size=20)[level] + np.exp(rng.normal(size=20) / 2)[level] * noise
    fits = SplineFits({"a": level.astype(float), "y": y}, factors={"a"})
    assert correlation(fits(ON_A), noise) > 0.98


def test_an_additive_fit_leaves_the_scale_in():
    columns, true_scale = known_model(stats.norm.rvs(size=1000, random_state=1))
    assert correlation(abs(SplineFits(columns, additive=True)(ON_BOTH)), true_scale) > 0.3
    assert abs(correlation(abs(SplineFits(columns)(ON_BOTH)), true_scale)) < 0.06


@pytest.mark.parametrize("column", ["a", "y"])
def test_outliers_leave_the_other_rows_alone(column):
    def closeness(seed):
        (noise,) = normal_columns(1, seed=seed + 5)
        columns, _ = known_model(noise, seed)
        columns[column][:3] = 1e4, -300, 50
        return correlation(SplineFits(columns)(ON_BOTH)[3:], noise[3:])

    assert typical(closeness) > 0.95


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


def test_values_that_an_outlier_crowds_together_give_a_finite_fit():
    a, noise = normal_columns(2, 200)
    crowded = np.where(a > 2, 1e12, 1 + 1e-9 * a)
    fits = SplineFits({"a": crowded, "y": np.exp(20 * (a + noise))})
    assert np.isfinite(fits(ON_A)).all()
    assert np.isfinite(fits(Residual("a", {"y"}))).all()


def test_an_exact_function_gives_a_finite_fit():
    def gain(seed):
        a, b = normal_columns(2, 200, seed)
        columns = {"a": a, "b": b, "y": a + b}
        assert np.isfinite(SplineFits(columns)(ON_BOTH)).all()
        return model_of(columns, ON_BOTH).score - model_of(columns, ON_A).score

    assert 500 < typical(gain) < np.inf


def test_a_fit_does_not_depend_on_what_was_fitted_before():
    columns, _ = known_model(stats.norm.rvs(size=300, random_state=1))
    used = SplineFits(columns)
    used(Residual("y", {"a", "idle"}))
    np.testing.assert_array_equal(used(ON_BOTH), SplineFits(columns)(ON_BOTH))


def test_the_draws_for_tied_values_do_not_depend_on_the_order_of_rows_or_on_units():
    a, noise = normal_columns(2, 300)
    y, order = np.round(np.exp(a / 2 + noise / 2)), np.random.default_rng(0).permutation(300)
    changed = SplineFits({"y": 7 - 3 * y[order], "a": -a[order]})(ON_A)
    np.testing.assert_allclose(-changed, SplineFits({"a": a, "y": y})(ON_A)[order], atol=1e-6)


def test_the_screen_tells_a_missing_parent_from_an_idle_column():
    columns, _ = known_model(stats.norm.rvs(size=1000, random_state=1))
    gains = SplineFits(columns).models.gains(Inputs(*ON_A))
    assert list(gains) == ["b", "idle"]
    assert gains["idle"] < 12 < 100 < gains["b"]


@pytest.mark.parametrize(
    "law", [stats.norm(3, 2), stats.laplace(), stats.t(3), stats.uniform(), stats.expon()]
)
def test_the_noise_law_matches_the_true_one(law):
    values = law.rvs(5000, random_state=0)
    assert best_law(np.sort(values))[0].mean() == pytest.approx(law.logpdf(values).mean(), abs=0.01)


def test_a_curve_is_in_the_tables_own_units():
    def errors_and_bands(seed):
        a, b, noise = normal_columns(3, 2000, seed)
        y = 100 - 10 * (a**2 + np.tanh(b)) + 5 * np.exp(a / 3) * noise
        curve = SplineFits({"a": 50 - 2 * a, "b": b, "y": y}).curve(ON_BOTH, "a")
        at, found = (50 - curve.cause) / 2, []
        for (values, (low, high)), true in zip(
            (curve[2:4], curve[4:]), (100 - 10 * at**2, 5 * np.exp(at / 3)), strict=True
        ):
            assert ((low < values) & (values < high)).all()
            covered = (low < true) & (true < high)
            found += [np.median(values - low), covered.mean()]
        errors = curve.location - 100 + 10 * at**2, curve.scale / (5 * np.exp(at / 3)) - 1
        return *abs(np.array(errors)).max(axis=1), *found

    in_location, in_scale, *bands = typical(errors_and_bands)
    assert in_location < 2
    assert in_scale < 0.15
    assert all(0.1 < width < 1 for width in bands[::2])
    assert min(bands[1::2]) >= 0.8


def test_the_curve_of_a_binary_effect_is_its_probability():
    a, noise = normal_columns(2, 2000)
    curve = SplineFits({"a": a, "y": 1.0 * (a > noise)}).curve(ON_A, "a")
    np.testing.assert_allclose(curve.location, stats.norm.cdf(curve.cause), atol=0.07)


def test_a_curve_has_the_mean_level_of_the_other_parents():
    a, b, c, noise = normal_columns(4)
    others, spread = 10 * b**2 + 5 * c, np.exp(np.tanh(c)) / 10
    columns = {"a": a, "b": b, "c": c, "y": a + others + spread * noise}
    curve = SplineFits(columns).curve(Residual("y", {"a", "b", "c"}), "a")
    np.testing.assert_allclose(curve.location, curve.cause + others.mean(), atol=0.05)
    assert curve.scale.mean() == pytest.approx(spread.mean(), rel=0.1)
