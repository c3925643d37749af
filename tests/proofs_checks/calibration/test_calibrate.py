"""Small seeded calibrations. Each bound that a right oracle meets, a wrong one must fail."""

import json

import numpy as np
import pytest

from lsnmuv import DataTests, FitError, InputError, LatentDAG, Residual, search
from lsnmuv.simulation import Mechanisms, SampledModel
from oracle import NoiseModel
from proofs_checks import verify
from proofs_checks.calibration import calibrate
from proofs_checks.calibration.checks import CHECKS
from proofs_checks.calibration.fixed_graphs import (
    BLIND,
    CHAIN,
    CONFOUNDED_CHAIN,
    CONFOUNDED_PAIR,
    EDGE,
)
from proofs_checks.calibration.statements import stand_in_queries
from proofs_checks.functions import COUNTER_MODELS

# a -> b is a visible edge, (a, c) an invisible pair and (b, c) a visible non-edge.
FORK = LatentDAG([("a", "b"), ("u", "a"), ("u", "c")], hidden={"u"})
MODELS = 24  # one chance rejection still leaves a verdict
QUICK = {"checks": ["lemma-2", "completeness"], "sizes": [60, 120], "models": 3}


@pytest.fixture(scope="module")
def fork():
    oracles = [
        "regression",
        BLIND,
        NoiseModel("own noise only", lambda dag, residual: {residual.variable}),
        NoiseModel("all noises", lambda dag, residual: set(dag.nodes)),
    ]
    checks = [name for name, check in CHECKS.items() if check.cases]
    checks = set(checks) - {"five-queries", "counterexample"}
    return calibrate(FORK, checks=checks, sizes=[2500], models=MODELS, oracles=oracles)


def test_the_tests_agree_with_the_regression_oracle(fork):
    assert fork.rate("oracle-independent", "regression", "estimable").verdict == "consistent"
    assert fork.rate("oracle-dependent", "regression", "estimable").rate > 0.4


@pytest.mark.parametrize("wrong", [BLIND.name, "own noise only"])
def test_an_oracle_that_sees_too_little_is_flagged(fork, wrong):
    assert fork.rate("oracle-independent", wrong, "estimable").verdict == "inconsistent"


def test_an_oracle_that_sees_too_much_is_not_confirmed(fork):
    right, wrong = (
        fork.rate("oracle-dependent", name, "estimable") for name in ("regression", "all noises")
    )
    assert wrong.verdict == "too little power"
    assert wrong.rate < right.rate - 0.05


@pytest.mark.parametrize(
    ("check", "case", "graphs"),
    [
        ("lemma-2", "visible pair", "all"),
        ("proposition-1-true", "2b edge", "all"),
        ("proposition-1-true", "3 non-edge", "all"),
        ("proposition-1-fitted", "2b edge", "estimable"),
        ("proposition-1-fitted", "3 non-edge", "estimable"),
        ("proposition-2-true", "c used in both", "all"),
        ("proposition-2-fitted", "c used in both", "estimable"),
        ("direction-control", "linear Gaussian", "all"),
    ],
)
def test_what_must_not_happen_is_rare(fork, check, case, graphs):
    rate = fork.rate(check, case, graphs)
    assert (rate.predicted, rate.models) == (0, MODELS)
    assert rate.rate <= 0.1


@pytest.mark.parametrize(
    ("check", "case", "graphs", "least"),
    [
        ("lemma-2", "invisible pair", "all", 0.6),
        ("proposition-1-true", "1 invisible pair", "all", 0.6),
        ("proposition-1-true", "2a edge, parent left out", "all", 0.8),
        ("proposition-1-fitted", "2a edge, parent left out", "estimable", 0.2),
        ("lemma-7", "s(x) = x", "all", 0.8),
        ("lemma-7", "s(x) = |x|", "all", 0.8),
        ("proposition-2-true", "a left out of the location", "all", 0.6),
        ("proposition-2-true", "a left out of the scale", "all", 0.6),
        ("proposition-2-true", "b left out of both", "all", 0.6),
        ("proposition-2-fitted", "a left out of the location", "estimable", 0.6),
        ("proposition-2-fitted", "a left out of the scale", "estimable", 0.6),
        ("proposition-2-fitted", "b left out of both", "estimable", 0.6),
        ("direction-control", "location-scale", "all", 0.2),
        ("completeness", "edge", "estimable", 0.7),
    ],
)
def test_what_must_happen_is_far_above_the_level_of_the_test(fork, check, case, graphs, least):
    rate = fork.rate(check, case, graphs)
    assert rate.predicted == 1
    assert rate.rate >= least


def test_the_built_in_wrong_oracle_is_flagged_as_it_should_be(fork):
    assert fork.rate("oracle-control", BLIND.name).verdict == "inconsistent"
    assert fork.unexpected == ()


def test_soundness_and_completeness_count_the_same_wrong_pairs(fork):
    completeness = [rate for rate in fork.rates if rate.check == "completeness"]
    assert sum((1 - rate.rate) * rate.cases for rate in completeness) == pytest.approx(
        len(fork.wrong_pairs)
    )
    reported = {rate.case: rate.cases for rate in fork.rates if rate.check == "soundness"}
    edges = sum(" -> " in pair["found"] for pair in fork.wrong_pairs)
    true_edges = fork.rate("completeness", "edge", "estimable").rate * MODELS
    assert reported["edge"] == pytest.approx(edges + true_edges)
    assert sum(reported.values()) == 3 * MODELS


def test_a_graph_is_recovered_when_none_of_its_pairs_is_wrong(fork):
    for case, counts in (("paper", lambda pair: True), ("paper, weak links aside", _strong)):
        failed = {pair["seed"] for pair in fork.wrong_pairs if counts(pair)}
        assert fork.rate("recovery", case, "estimable").rate == pytest.approx(
            1 - len(failed) / MODELS
        )
    assert fork.rate("recovery", "guided", "estimable").rate >= 0.4


def _strong(pair):
    return not pair["too_weak"]


@pytest.mark.parametrize("dag", [EDGE, CONFOUNDED_PAIR], ids=["edge", "hidden cause"])
def test_a_link_is_too_weak_when_the_true_noises_hide_it_too(dag):
    """A broken regressor makes the search err, however strong the link."""

    def regressor(y, _):
        return y if dag == EDGE else np.sin(np.arange(len(y)) ** 2)

    def wrong_pairs(family):
        mechanisms = Mechanisms(family, "constant", family, "constant")
        options = {"checks": ["completeness"], "sizes": [200], "models": 3, "alpha": 0.001}
        return calibrate(dag, mechanisms=mechanisms, regressor=regressor, **options).wrong_pairs

    assert [pair["too_weak"] for pair in wrong_pairs(lambda rng: np.positive)] == [False] * 3
    assert [pair["too_weak"] for pair in wrong_pairs(lambda rng: lambda x: x / 1e3)] == [True] * 3


def test_recovery_alone_runs_to_64000_rows(monkeypatch):
    monkeypatch.setattr("proofs_checks.calibration.run.run_pieces", lambda *_, **__: [])
    assert calibrate(checks=["recovery"], models=1).settings["sizes"][-1] == 64_000
    assert calibrate(models=1).settings["sizes"][-1] == 4000


def test_a_wrong_pair_can_be_reproduced_from_its_seed(fork):
    pair = fork.wrong_pairs[0]
    data = SampledModel(FORK, seed=pair["seed"]).sample(pair["n"], pair["seed"]).data
    assert pair["explanation"] in map(str, search(DataTests(data), "paper").trace)


def test_the_five_queries():
    result = calibrate(checks=["five-queries"], sizes=[3000], models=14)
    chain, left_out, additive, confounded, child = result.rates
    assert max(chain.rate, additive.rate) <= 0.1
    assert (left_out.predicted, left_out.low > 0.1) == (1, True)
    assert confounded.verdict == child.verdict == "inconsistent"


def test_without_a_scale_a_parent_left_out_of_it_is_not_missed():
    options = {"checks": ["proposition-2-true"], "sizes": [500], "models": 10}
    result = calibrate(EDGE, mechanisms=Mechanisms(form="additive"), **options)
    assert result.rate("proposition-2-true", "a left out of the scale").rate <= 0.1
    assert result.rate("proposition-2-true", "a left out of the location").rate >= 0.8


@pytest.mark.parametrize(
    ("p_value", "failing"), [(0.0, {"lemma-2"}), (1.0, {"oracle-control"})], ids=["always", "never"]
)
def test_a_broken_test_fails_a_control(p_value, failing):
    checks = ["lemma-2", "oracle-control"]
    result = calibrate(FORK, checks=checks, sizes=[30], models=17, test=lambda x, y: p_value)
    assert {rate.check for rate in result.unexpected} == failing


def test_a_test_that_gives_no_p_value_is_not_counted_as_rejecting():
    with pytest.raises(FitError, match="no p-value"):
        calibrate(EDGE, checks=["lemma-2"], sizes=[30], models=1, test=lambda x, y: np.nan)


def test_a_model_of_ones_own_is_calibrated():
    mediator = COUNTER_MODELS[0].model
    result = calibrate(
        mediator, checks=["proposition-1-fitted", "rows-needed"], sizes=[500], models=3
    )
    assert result.rate("proposition-1-fitted", "1 invisible pair", "estimable").rate == 0
    assert result.rows_needed["by_model"] == [None] * 3
    with pytest.raises(InputError, match="its own functions"):
        calibrate(mediator, mechanisms=Mechanisms())
    with pytest.raises(InputError, match="give the model's dag"):
        calibrate(mediator, checks=["cancellations"])


def test_the_stand_ins_for_all_h():
    dag = LatentDAG([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    queries = stand_in_queries(dag, "c", "e")
    sets = {"".join(sorted(first.given)) for first, _ in queries}
    assert sets == {"", "e", "b", "be", "abd", "abde"}
    assert len(queries) == len(set(queries)) == 36
    assert (Residual("c", {"b"}), Residual("e", {"d"})) in queries


def test_graphs_are_split_by_whether_they_are_estimable():
    drawn = []

    def graph(seed):
        drawn.append(CONFOUNDED_CHAIN if len(drawn) % 3 else CHAIN)
        return drawn[-1]

    result = calibrate(graph, checks=["completeness"], sizes=[50], models=6)
    assert result.rate("completeness", "edge", "estimable").models == 2
    assert result.rate("completeness", "edge", "other").models == 4


def test_a_counterexample_brings_its_graph_and_its_queries():
    found = verify(["regression-complete"], nodes=4, examples=0).verdicts[0].counterexample
    result = calibrate(found, checks=["counterexample"], sizes=[100], models=2)
    assert result.settings["graph"] == found.dagitty
    assert len(result.rates) == len(found.answers) > 0
    predicted = sorted(rate.predicted for rate in result.rates)
    assert predicted == sorted(not item.answer.independent for item in found.answers)


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    alone = calibrate(**QUICK)
    assert calibrate(**QUICK, jobs=2) == alone
    assert calibrate(**QUICK, seed=1).wrong_pairs != alone.wrong_pairs
    assert json.loads(json.dumps(alone.to_dict(), allow_nan=False))["format"] == 1


def test_a_run_resumes_where_it_stopped(tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        calibrate(**QUICK, out=tmp_path, progress=interrupt)
    kept = {path: path.stat().st_ino for path in (tmp_path / "pieces").iterdir()}
    assert len(kept) == 2
    assert calibrate(**QUICK, out=tmp_path) == calibrate(**QUICK)
    assert all(path.stat().st_ino == inode for path, inode in kept.items())


def test_a_run_does_not_resume_with_a_changed_function_of_the_same_name(tmp_path):
    options = {"checks": ["lemma-2"], "sizes": [50], "models": 1, "out": tmp_path}
    calibrate(mechanisms=Mechanisms(location=lambda rng: np.sin), graph=EDGE, **options)
    with pytest.raises(InputError, match="other settings"):
        calibrate(mechanisms=Mechanisms(location=lambda rng: np.cos), graph=EDGE, **options)


@pytest.mark.parametrize(
    "own",
    [
        lambda level: {"test": lambda x, y: level},
        lambda level: {"regressor": lambda y, x: y - level},
        lambda level: {"oracles": [lambda dag, residual: {str(level)}]},
    ],
)
def test_a_run_does_not_resume_with_another_test_regressor_or_oracle(tmp_path, own):
    options = {"checks": ["lemma-2"], "sizes": [50], "models": 1, "out": tmp_path}
    assert calibrate(EDGE, **own(0.1), **options) == calibrate(EDGE, **own(0.1), **options)
    with pytest.raises(InputError, match="other settings"):
        calibrate(EDGE, **own(0.2), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"graph": "a -> b"}, "LatentDAG"),
        ({"graph": LatentDAG([("u", "a")], hidden={"u"})}, "two observed nodes"),
        ({"checks": "lemma-2"}, r"write \['lemma-2'\]"),
        ({"checks": ["lemma-3"]}, "unknown check"),
        ({"checks": ["counterexample"]}, "needs one"),
        ({"sizes": 1000}, r"write \[1000\]"),
        ({"sizes": []}, "is empty"),
        ({"sizes": [5]}, "at least 20"),
        ({"sizes": [10**9]}, "at most 1,000,000"),
        ({"models": 0}, "models must be"),
        ({"models": 10**9}, "at most 100,000"),
        ({"seed": -1}, "seed must be"),
        ({"mechanisms": "linear"}, "Mechanisms"),
        ({"alpha": 2.0}, "alpha"),
        ({"method": "pc"}, "unknown method"),
        ({"test": "t"}, "unknown test"),
        ({"oracles": ["true"]}, "unknown oracle model"),
        ({"oracles": ["additive", "additive"]}, "same name"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_input_is_refused_before_anything_is_stored(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        calibrate(**{"models": 1, **options}, out=tmp_path / "run")
    assert not list(tmp_path.glob("run/pieces/*"))


def test_a_rate_that_was_not_measured_is_refused(fork):
    with pytest.raises(InputError, match="no rate"):
        fork.rate("lemma-2", "visible pair", n=7)
