import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from lsnmuv import LSNMUV, DataTests, DiscoveryWarning, FitError, InputError, Knowledge, Residual
from tests import ordinary


def table(seed):
    a, noise, c = np.random.default_rng(seed).normal(size=(3, 300))
    return pd.DataFrame({"b": a**2 + np.exp(np.tanh(a)) * noise / 2, "a": a, "c": c})


@pytest.fixture
def data():
    return table(0)


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
@pytest.mark.parametrize("method", ["guided", "paper", "reference"])
def test_the_matrix_lines_up_with_the_columns(method):
    exact = 0
    for seed in range(5):
        model = LSNMUV(method=method).fit(data := table(seed))
        matrix = model.adjacency_matrix_.tolist() == [[0, 1, 0], [0, 0, 0], [0, 0, 0]]
        exact += matrix and model.result_.directed == {("a", "b")}
        assert list(model.feature_names_in_) == ["b", "a", "c"]
        pd.testing.assert_frame_equal(data, table(seed))
    assert exact >= 3


def test_scikit_learn_conventions(data):
    model = LSNMUV(alpha="checked in fit")
    with pytest.raises(InputError, match="alpha"):
        model.fit(data)
    assert model.set_params(alpha=0.02).fit(data) is model
    assert clone(model).get_params()["alpha"] == 0.02
    assert not hasattr(clone(model), "result_")
    make_pipeline(StandardScaler(), model).fit(data)
    assert model.result_.directed == {("x1", "x0")}
    assert (model.n_features_in_, hasattr(model, "feature_names_in_")) == (3, False)


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
@pytest.mark.parametrize("method", ["guided", "paper"])
def test_lingams_arguments(data, method):
    for pairs, kept in (([(1, 0)], False), (np.array([[0, 1]]), True), ([("a", "b")], False)):
        model = LSNMUV(0.01, num_explanatory_vals=2, prior_knowledge=pairs, method=method)
        assert (("a", "b") in model.fit(data).result_.directed) == kept
    with pytest.raises(InputError, match="0 to 2"):
        LSNMUV(prior_knowledge=[(0, 3)]).fit(data)


@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_own_checks():
    expected = {
        "check_estimators_nan_inf": "it ends with a fit on 10 rows, and the tests need 20",
        "check_n_features_in_after_fitting": "it fits 15 rows",
    }
    results = check_estimator(LSNMUV(), expected_failed_checks=expected)
    assert {each["check_name"] for each in results if each["status"] == "xfail"} == set(expected)


@pytest.mark.parametrize("method", ["guided", "paper"])
@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_a_cam_uv_script_runs(data, method):
    model = LSNMUV(0.01, 2, "hsic", 0.5, [(0, 1)], method=method)
    assert ("a", "b") in model.fit(data).result_.directed
    assert ("a", "b") not in model.set_params(prior_knowledge=[(1, 0)]).fit(data).result_.directed
    model = LSNMUV(num_explanatory_vals=1, method=method)
    leans = [model.fit(table(seed)).result_.lean("a", "b") for seed in range(5)]
    assert leans.count("no edge") <= 2
    with pytest.raises(InputError, match="no F-correlation"):
        LSNMUV(independence="fcorr").fit(data)


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
@pytest.mark.parametrize("once", [iter, lambda pairs: (pair for pair in pairs)])
def test_an_iterator_of_knowledge_serves_every_fit_and_stays_the_parameter(data, once):
    model = LSNMUV(prior_knowledge=(pairs := once([("a", "b")])))
    for _ in range(2):
        assert model.fit(data).result_.lean("a", "b") in (("b", "a"), "invisible")
        assert model.get_params()["prior_knowledge"] is pairs
    assert ("a", "b") not in model.bootstrap(data, 1).directed
    if once is iter:
        assert clone(model).fit(data).result_ == model.result_


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_an_integer_that_could_be_a_name_or_a_position_is_refused(data):
    numbered = data.set_axis([1, 2, 3], axis=1)
    with pytest.raises(InputError, match="write '2' for the column of that name, or '3' for"):
        LSNMUV(prior_knowledge=[(2, 1)]).fit(numbered)
    with pytest.raises(InputError, match="names are text, so write '1'"):
        LSNMUV(prior_knowledge=Knowledge([(2, 1)])).fit(numbered)
    for frame, pair in ((numbered, ("2", "1")), (data.set_axis(range(3), axis=1), (1, 0))):
        found = LSNMUV(prior_knowledge=[pair]).fit(frame).result_
        assert tuple(map(str, pair)) not in found.directed


@pytest.mark.parametrize("method", ["guided", "paper"])
@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_no_link_at_all(data, method):
    found = (
        LSNMUV(prior_knowledge=Knowledge(unlinked=[("b", "a")]), method=method).fit(data).result_
    )
    assert found.finding("a", "b").kind == "no link"


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_forbidding_both_edges_of_a_pair_invents_no_other():
    table, _ = ordinary.chain(np.random.default_rng(0))
    found = LSNMUV(prior_knowledge=[("b", "c"), ("c", "b")]).fit(table).result_
    assert (found.directed, found.lean("b", "c")) == ({("a", "b")}, "invisible")


def test_an_undecided_pair_is_warned_of_and_may_be_left_open():
    x, noise = np.random.default_rng(1).normal(size=(2, 300))
    line = np.column_stack([x, x + noise])
    with pytest.warns(DiscoveryWarning, match=r"undecided \(x0, x1\)"):
        leaning, abstaining = (LSNMUV(abstain=choice).fit(line) for choice in (False, True))
    assert leaning.result_ == abstaining.result_
    assert leaning.adjacency_matrix_.sum() == 1
    np.testing.assert_array_equal(abstaining.adjacency_matrix_, [[0, np.nan], [np.nan, 0]])


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_labels_are_variables_and_unordered_ones_only_causes():
    rng = np.random.default_rng(0)
    site, (x, y, z) = rng.integers(3, size=400), rng.normal(size=(3, 400))
    shift = np.array([0, 3, -2])[site]
    frame = pd.DataFrame({"site": np.array([*"nes"])[site], "x": x + shift, "y": y - shift})
    found = LSNMUV().fit(frame.assign(flag=z > 0)).result_
    assert (found.directed, found.invisible) == ({("site", "x"), ("site", "y")}, set())
    with pytest.raises(InputError, match="can only be a cause"):
        LSNMUV(prior_knowledge=Knowledge(required=[("x", "site")])).fit(frame)


def test_a_fitted_model_can_be_pickled(data):
    model = LSNMUV().fit(data)
    assert pickle.loads(pickle.dumps(model)).result_ == model.result_


def test_a_users_own_regressor_and_test(data):
    def cubic(y, regressors):
        design = np.hstack([regressors**power for power in range(4)])
        return y - design @ np.linalg.lstsq(design, y, rcond=None)[0]

    def correlated_squares(x, y):
        return float(abs(np.corrcoef(x, y.T**2)[0, 1:]).max() < 0.2)

    tests = DataTests(data, regressor=cubic, test=correlated_squares)
    assert tests.p_value(Residual("b"), Residual("a")) == 0
    assert tests.p_value(Residual("b", {"a"}), Residual("a")) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regressor": lambda y, x: 1 / 0}, r"regression \(\w \| \w\) failed: division by zero"),
        ({"regressor": lambda y, x: y * np.nan}, "finite"),
        ({"test": lambda x, y: np.nan}, "no p-value"),
    ],
)
def test_a_failure_is_reported_and_not_replaced(data, options, message):
    with pytest.raises(FitError, match=message):
        LSNMUV(method="paper", **options).fit(data)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.assign(c=d["c"].mask(d.index == 4)), "'c', row 4: 'nan' is missing"),
        (lambda d: d.assign(c=d["c"].mask(d.index == 4, np.inf)), "'c', row 4: 'inf' is infinite"),
        (lambda d: d.assign(c="left"), "'left' is not a number"),
        (lambda d: d.assign(c=pd.Timestamp("2020-01-01")), "not real numbers"),
        (lambda d: d.assign(c=7), "'c' is constant"),
        (lambda d: d.assign(c=32 - 1.8 * d["a"]), "'c' is a copy of 'a'"),
        (lambda d: d.set_axis(["a", "a", "c"], axis=1), "two columns are named 'a'"),
        (lambda d: d.assign(c=["x", "y", None] * 100), "'c', row 2: '(nan|None)' is missing"),
        (lambda d: d.assign(c=[f"s{k // 2}" for k in range(300)]), "subjects go in groups="),
        (lambda d: d[:30].T.corr(), "symmetric matrix"),
        (lambda d: d[:10], "too few rows"),
        (lambda d: d[["a"]], "2 to 1,000 variables"),
        (lambda d: d["a"].to_numpy(), "2-D array"),
        (lambda d: np.ma.masked_greater(d.to_numpy(), 2), "is missing"),
    ],
)
def test_unclean_data_are_refused(data, spoil, message):
    with pytest.raises(InputError, match=message):
        LSNMUV().fit(spoil(data))


def test_warnings_and_progress_reach_the_user(data):
    calls = []
    with pytest.warns(DiscoveryWarning, match="few distinct values in c"):
        LSNMUV(progress=lambda *call: calls.append(call)).fit(data.assign(c=data["c"] > 0))
    assert calls[:2] == [(1, None), (2, None)]


def test_bootstrap_is_the_same_on_any_workers_and_resumes(data, tmp_path):
    serial = LSNMUV().bootstrap(data, 6, seed=1, out=tmp_path)
    assert serial.directed["a", "b"] == 1
    assert sum(serial.directed.values()) + sum(serial.invisible.values()) < 1.5
    assert LSNMUV().bootstrap(data, 6, seed=1, jobs=2) == serial
    assert LSNMUV().bootstrap(data, 6, seed=1, out=tmp_path) == serial
    with pytest.raises(InputError, match="alpha was"):
        LSNMUV(alpha=0.05).bootstrap(data, 6, seed=1, out=tmp_path)


def test_bootstrap_repeats_no_row_and_counts_failures(data):
    distinct = []

    def spy(x, y):
        distinct.append((len(x), len(set(x))))
        return 1.0

    LSNMUV(method="paper", test=spy).bootstrap(data, 2)
    assert set(distinct) == {(150, 150)}
    found = LSNMUV().bootstrap(data.assign(c=data.index == 0), 8)
    assert 0 < len(found.failures) < 8
    assert found.directed["a", "b"] == 1 - len(found.failures) / 8
