from collections import Counter

import numpy as np
import pytest
from scipy.stats import binomtest

from proofs_checks.calibration.rates import Outcome, share, verdict


def models(agree=0, contradict=0, undetected=0, cases=1):
    counts = {
        Outcome.AGREES: agree,
        Outcome.CONTRADICTS: contradict,
        Outcome.UNDETECTED: undetected,
    }
    return [Counter({outcome: cases}) for outcome, count in counts.items() for _ in range(count)]


@pytest.mark.parametrize("hits", [0, 1, 17, 40])
def test_one_case_a_model_gives_the_exact_binomial_interval(hits):
    found = share(models(hits, 40 - hits), Outcome.AGREES)
    assert found == pytest.approx((hits / 40, *binomtest(hits, 40).proportion_ci()))


def test_more_cases_in_the_same_models_do_not_narrow_the_interval():
    assert share(models(7, 3, cases=500), Outcome.AGREES) == share(models(7, 3), Outcome.AGREES)


def test_each_model_weighs_the_same():
    both = models(agree=1, cases=99) + models(contradict=1)
    assert share(both, Outcome.AGREES).mean == 0.5


@pytest.mark.parametrize("spread", [0.05, 1, 20])
def test_the_interval_covers_the_truth_however_much_models_differ(spread):
    rng, truth, covered = np.random.default_rng(0), 0.2, 0
    for _ in range(200):
        hits = rng.binomial(10, rng.beta(truth * spread, (1 - truth) * spread, size=25))
        sample = [Counter({Outcome.AGREES: k, Outcome.UNDETECTED: 10 - k}) for k in hits]
        _, low, high = share(sample, Outcome.AGREES)
        covered += low <= truth <= high
    assert covered >= 0.95 * 200


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        (models(agree=17), "consistent"),
        (models(agree=16), "too little power"),
        (models(agree=78, contradict=2), "consistent"),
        (models(agree=71, contradict=9), "too little power"),
        (models(agree=68, contradict=12), "inconsistent"),
        (models(undetected=500), "too little power"),
        (models(agree=900, contradict=100), "inconsistent"),
    ],
)
def test_the_rule(sample, expected):
    assert verdict(sample, alpha=0.01) == expected


def test_the_rule_allows_for_the_level_of_the_test():
    assert verdict(models(agree=900, contradict=100), alpha=0.1) == "consistent"


def test_one_contradiction_refutes_an_exact_statement():
    assert verdict(models(agree=999, contradict=1), 0.01, exact=True) == "inconsistent"
    assert verdict(models(agree=1), 0.01, exact=True) == "consistent"
