import numpy as np
import pytest

from lsnmuv import LatentDAG, Residual
from lsnmuv.simulation import SampledModel
from lsnmuv.stats.hsic import hsic_test
from lsnmuv.stats.spline_fits import SplineFits
from lsnmuv.stats.two_level import controls_for, two_level_residual

CONFOUNDED_CHAIN = LatentDAG([("a", "b"), ("b", "c"), ("u", "a"), ("u", "c")], hidden={"u"})
OF_B, OF_C = Residual("b", {"a"}), Residual("c", {"b"})


@pytest.mark.parametrize(
    ("residual", "other", "controls"),
    [
        (OF_C, OF_B, {"a"}),
        (OF_B, OF_C, set()),
        (Residual("c", {"a", "b"}), OF_B, set()),
        (Residual("c", {"d"}), OF_B, set()),
        (OF_C, Residual("b"), set()),
        (OF_C, Residual("b", {"a", "c"}), set()),
    ],
)
def test_the_controls_are_the_regressors_of_a_supposed_parent(residual, other, controls):
    assert controls_for(residual, other) == controls


def test_it_finds_the_effective_noise_that_the_plain_fit_misses():
    errors, rejections = [], []
    for seed in range(10):
        sample = SampledModel(CONFOUNDED_CHAIN, n=4000, seed=seed).first_sample
        fits = SplineFits({name: sample.values[name] for name in "abc"})
        plain, controlled = fits(OF_C), two_level_residual(fits, OF_C, frozenset("a"))
        eta = sample.effective_noises["c"]
        errors.append([1 - np.corrcoef(values, eta)[0, 1] for values in (plain, controlled)])
        tests = [(plain, fits(OF_B)), (controlled, fits(OF_B)), (controlled, sample.values["a"])]
        rejections.append([hsic_test(*sides) <= 0.01 for sides in tests])

    plain_error, controlled_error = np.median(errors, axis=0)
    assert controlled_error < plain_error / 3
    plain_on_edge, on_edge, on_invisible_pair = np.sum(rejections, axis=0)
    assert plain_on_edge >= 5
    assert on_edge <= 1
    assert on_invisible_pair >= 9
