import numpy as np
import pytest
from scipy import stats

from lsnmuv import FitError
from lsnmuv.stats.independence import hsic
from lsnmuv.stats.reference import gamma_hsic_test

INPUTS = {
    "gaussian": lambda rng, shape: rng.normal(size=shape),
    "heavy-tailed": lambda rng, shape: rng.standard_cauchy(shape),
    "tied": lambda rng, shape: rng.poisson(1, shape).astype(float),
}


def dense_kernel(values):
    """The centred product kernel on normal scores, in full."""
    ranks = stats.rankdata(values.reshape(len(values), -1), axis=0)
    scores = stats.norm.ppf((ranks - 0.5) / len(values))
    kernel = np.exp(-((scores[:, None] - scores) ** 2).sum(axis=2) / (2 * hsic.BANDWIDTH**2))
    return kernel - kernel.mean(axis=0) - kernel.mean(axis=1)[:, None] + kernel.mean()


def weakly_dependent(kind, columns, seed):
    rng = np.random.default_rng(seed)
    x, y = INPUTS[kind](rng, 120), INPUTS[kind](rng, (120, columns))
    x[:15] = y[:15, 0]
    return x, y


@pytest.mark.parametrize("kind", INPUTS)
def test_the_features_give_the_dense_statistic(kind):
    x, y = weakly_dependent(kind, 1, seed=0)
    first, second = (hsic.features(values) for values in (x, y[:, 0]))
    low_rank = (((first.values - first.mean).T @ second.values) ** 2).sum()
    assert low_rank == pytest.approx((dense_kernel(x) * dense_kernel(y)).sum(), rel=0.005)


@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("kind", INPUTS)
def test_p_values_match_a_permutation_test(kind, columns):
    rng = np.random.default_rng(0)
    for seed in range(2):
        x, y = weakly_dependent(kind, columns, seed)
        first, second = dense_kernel(x), dense_kernel(y)
        orders = (rng.permutation(len(x)) for _ in range(1500))
        null = np.array([np.vdot(first[order][:, order], second) for order in orders])
        exact = (null >= np.vdot(first, second)).mean()
        chance = 3 * np.sqrt(exact * (1 - exact) / len(null))  # of the permutations themselves
        assert hsic.hsic_test(x, y) == pytest.approx(exact, abs=0.1 * exact + chance + 0.001)


@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("kind", INPUTS)
def test_the_size_is_near_alpha(kind, columns):
    rng = np.random.default_rng(1)
    pool = [hsic.features(values) for values in INPUTS[kind](rng, (200, 200))]
    # Every pair of one x and one group: 10,000 or 5,000 tests.
    groups = [pool[at : at + columns] for at in range(100, 200, columns)]
    rejected = [hsic.p_value(x, group) <= 0.01 for x in pool[:100] for group in groups]
    assert 0.005 <= np.mean(rejected) <= 0.02


def test_power_against_scale_and_purely_joint_dependence():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 500))
    assert hsic.hsic_test(np.exp(a / 2) * noise, a) < 1e-5
    product = np.sign(a * b) * abs(noise)
    assert min(hsic.hsic_test(product, a), hsic.hsic_test(product, b)) > 0.01
    joint = hsic.hsic_test(product, np.column_stack([a, b]))
    assert joint < 1e-10
    assert hsic.hsic_test(product, np.column_stack([b, a])) == pytest.approx(joint, rel=1e-6)


def test_order_and_monotone_changes_do_not_matter():
    x, y = weakly_dependent("tied", 1, seed=0)
    changed = hsic.hsic_test(-np.exp(x[::-1]), 1e-9 * y[::-1])
    assert changed == pytest.approx(hsic.hsic_test(x, y), rel=1e-6)
    assert hsic.hsic_test(np.ones(120), y) == 1


@pytest.mark.parametrize("columns", [1, 2])
def test_the_gamma_test_gives_lingams_p_value(columns):
    from lingam.hsic import hsic_test_gamma

    x, y = weakly_dependent("gaussian", columns, seed=0)
    assert gamma_hsic_test(x, y) == pytest.approx(hsic_test_gamma(x, y)[1], rel=1e-8)


def test_the_gamma_test_reports_a_missing_bandwidth():
    x = np.r_[np.zeros(100), np.arange(20.0)]
    with pytest.raises(FitError, match="bandwidth"):
        gamma_hsic_test(x, x)
