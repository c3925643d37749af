"""Misfit is put in by hand here, so that these tests do not rest on any one regression."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lsnmuv import DataTests, LatentDAG, Residual, simulate
from lsnmuv.stats.arrays import twice_ranks
from lsnmuv.stats.independence import shape
from lsnmuv.stats.independence.covariances import chi_square, summarise
from lsnmuv.stats.independence.fitted import fitted_test, shape_test
from lsnmuv.stats.independence.hsic import hsic_test
from lsnmuv.stats.independence.misfit import Levelled

NOISES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "heavy": lambda rng, n: rng.standard_t(1.5, n),
    "skewed": lambda rng, n: rng.gamma(2, size=n) - 2,
    "bounded": lambda rng, n: rng.uniform(-1.7, 1.7, n),
    "tied": lambda rng, n: rng.poisson(1, n).astype(float),
}
FORWARDS = Residual("b", {"a"}), Residual("a")
BACKWARDS = Residual("a", {"b"}), Residual("b")


def skewed(rng, lean):
    """Mean 0 and variance 1, however it leans."""
    z = rng.normal(size=len(lean))
    return (z + lean * (z * z - 1)) / np.sqrt(1 + 2 * lean**2)


@pytest.mark.parametrize("noise", NOISES)
def test_the_level_on_independent_columns(noise):
    rng = np.random.default_rng(0)
    tables = (NOISES[noise](rng, (2, 300)) for _ in range(300))
    p_values = np.array([fitted_test(r, x, x).p_value for r, x in tables])
    assert np.mean(p_values < 0.01) <= 0.025
    assert 0.03 <= np.mean(p_values < 0.2) <= 0.27


@pytest.mark.parametrize("noise", ["normal", "heavy", "skewed"])
def test_a_small_error_of_location_or_scale_does_not_move_the_shape_features(noise):
    r = NOISES[noise](np.random.default_rng(0), 4000)
    for plus, minus in ((r + 0.02, r - 0.02), (r * 1.02, r / 1.02)):
        features = shape.shapes(Levelled(np.r_[plus, minus], np.ones(8000))).values
        moved = features[:4000].mean(axis=0) - features[4000:].mean(axis=0)
        ranks = stats.zscore(stats.rankdata(np.abs(np.r_[plus, minus] - 0.5)))
        assert np.abs(moved).max() < 1e-3 < abs(ranks[:4000].mean() - ranks[4000:].mean()) / 5


def test_a_dip_that_the_fit_missed_is_no_dependence():
    rng = np.random.default_rng(0)
    x, noises = rng.normal(size=4000), rng.normal(size=(20, 4000))
    missed = np.minimum(1, 0.02 + (4 * x) ** 2)
    assert np.median([hsic_test(missed * noise, x) for noise in noises[:3]]) < 1e-4
    assert sum(fitted_test(missed * noise, x, x).p_value < 0.01 for noise in noises) <= 1


def test_a_changing_shape_is_seen_far_better_than_by_hsic():
    rng = np.random.default_rng(0)
    x = rng.normal(size=2000)
    r = skewed(rng, np.tanh(x) / 4)
    assert fitted_test(r, x, x).p_value < 1e-10 * hsic_test(r, x)
    statistic, degrees, _ = shape_test(r, x, x)
    assert statistic > 4 * degrees > 40


def test_a_hidden_cause_is_mostly_rejected_in_both_directions():
    dag = LatentDAG([("u", "a"), ("u", "b")], hidden={"u"})
    tables = [simulate(dag, 4000, seed) for seed in range(12)]
    fitted, hsic = (
        sum(
            not (tests.independent(*FORWARDS) or tests.independent(*BACKWARDS))
            for tests in (DataTests(table, test=test) for table in tables)
        )
        for test in ("fitted", "hsic")
    )
    assert fitted >= max(7, hsic + 2)


def test_without_a_fit_it_is_hsic():
    rng, ratios = np.random.default_rng(0), []
    for _ in range(9):
        x, y = rng.normal(size=300), rng.normal(size=(300, 2))
        x += 0.15 * y[:, 0]
        ratios.append([fitted_test(x, each).p_value / hsic_test(x, each) for each in (y[:, 0], y)])
    assert np.median(ratios, axis=0) == pytest.approx([1, 1], rel=0.2)


def test_a_shape_that_follows_two_variables_jointly():
    rng = np.random.default_rng(0)
    both = rng.normal(size=(3000, 2))
    r = skewed(rng, np.sign(both.prod(axis=1)) / 6)
    assert min(fitted_test(r, column, both).p_value for column in both.T) > 0.01
    assert fitted_test(r, both, both).p_value < 1e-3


@pytest.mark.parametrize("rows", [20, 333, 2000])
@pytest.mark.parametrize("decimals", [0, 9])
def test_row_order_units_sign_and_the_order_of_a_group_do_not_matter(rows, decimals):
    rng = np.random.default_rng(1)
    group = rng.normal(size=(rows, 2)).round(decimals)
    r = rng.normal(size=rows) * np.exp(np.sin(5 * group).sum(axis=1) / 3)
    order = rng.permutation(rows)
    changed = (7 - 1e6 * group * [1, -1e-9])[order, ::-1]
    expected = fitted_test(r, group, group)
    assert fitted_test(3e-8 - 1e-8 * r[order], changed, changed) == pytest.approx(expected, 1e-4)


@pytest.mark.filterwarnings("error")
def test_few_values_give_a_p_value():
    rng = np.random.default_rng(0)
    columns = [np.zeros(50), np.arange(50.0) == 7, rng.integers(0, 2, 50), rng.normal(size=50)]
    columns += [np.where(rng.random(50) < 0.8, 0, 1e200 * rng.normal(size=50)) / 1e190]
    for r in columns:
        for x in columns:
            assert 0 <= fitted_test(1.0 * r, 1.0 * x, 1.0 * x).p_value <= 1


@pytest.mark.parametrize("weights", [[1], [1, 1, 1], [1, 0.1], 0.5 ** np.arange(8)], ids=str)
def test_the_tail_is_that_of_the_weighted_chi_squares(weights):
    """Against the exact law, which is a convolution."""
    rows, step = 1000, 0.002
    waves = np.sqrt(2) * np.cos(np.outer(np.pi * (np.arange(rows) + 0.5) / rows, np.arange(1, 10)))
    edges = step * (np.arange(2**15 + 1) - 0.5)
    spectra = [np.fft.rfft(np.diff(stats.chi2.cdf(edges / w, 1)), 2**16) for w in weights]
    tail = 1 - np.fft.irfft(np.prod(spectra, axis=0)).cumsum()
    x = summarise(waves[:, : len(weights)] * np.sqrt(weights))
    for statistic in (0.5, sum(weights), 8, 20, 25):
        share = statistic / (rows - 1)
        y = summarise(np.sqrt(share) * waves[:, :1] + np.sqrt(1 - share) * waves[:, 8:])
        assert chi_square(x, y).p_value == pytest.approx(tail[round(statistic / step)], rel=0.15)


def test_trends_are_orthogonal():
    trends = shape.trends(twice_ranks(np.arange(500.0))).values
    assert trends.T @ trends / 500 == pytest.approx(np.diag(shape.TREND_WEIGHTS), abs=1e-9)


def test_a_regression_without_a_scale_leaves_a_changing_scale_as_dependence():
    a, noise = np.random.default_rng(0).normal(size=(2, 500))
    table = pd.DataFrame({"a": a, "b": a + np.exp(a / 2) * noise})
    assert DataTests(table).independent(*FORWARDS)
    assert DataTests(table, regressor="additive").p_value(*FORWARDS) < 1e-5


@pytest.mark.parametrize("test", ["fitted", "hsic"])
def test_the_labels_of_a_factor_have_no_order(test):
    rng = np.random.default_rng(0)
    codes, (noise, *others) = rng.integers(0, 12, 600), rng.normal(size=(6, 600))

    def p_values(labels):
        table = {"f": labels[codes], "y": codes % 2 + noise} | dict(
            zip("abcde", others, strict=True)
        )
        tests, (f, y, *rest) = DataTests(pd.DataFrame(table), test=test), map(Residual, table)
        return tests.p_value(f, y), np.median([tests.p_value(z, f) for z in rest])

    labels = np.array(list("abcdefghijkl"))
    linked, unrelated = p_values(labels)
    assert linked < 0.01 < unrelated
    assert p_values(rng.permutation(labels)) == pytest.approx((linked, unrelated))
