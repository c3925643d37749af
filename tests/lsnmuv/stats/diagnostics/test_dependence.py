import numpy as np
import pandas as pd
import pytest

from lsnmuv import LSNMUV, DataTests, InputError, Knowledge, Residual
from lsnmuv.stats.diagnostics.design_effect import DesignEffect
from lsnmuv.stats.table import checked_table
from tests import faulty, ordinary

pytestmark = pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
X0, X1 = Residual("x0"), Residual("x1")


def generators(count):
    return map(np.random.default_rng, range(count))


def linked(result):
    """The pairs whose finding says that they are."""
    return {frozenset((x, y)) for x, y, kind in result.findings if kind not in ("no link", "open")}


def two_series(rng, memory=0.95, rows=1000):
    return faulty.series(faulty.noise(rng, 2, rows), memory)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_design_effect_of_two_series_is_bartletts(memory):
    table = checked_table(two_series(np.random.default_rng(0), memory, 20_000))
    expected = (1 + memory**2) / (1 - memory**2)
    assert DesignEffect(table, True, None)(X0, X1) == pytest.approx(expected, rel=0.15)


def test_the_design_effect_of_a_panel_is_moultons():
    frame = faulty.subjects(np.random.default_rng(0), 200)
    table = checked_table(frame[[0, 1]].to_numpy())
    effect = DesignEffect(table, False, frame.subject.to_numpy())
    assert effect(X0, X1) == pytest.approx(1 + (5 - 1) * 0.5 * 0.5, rel=0.2)


def test_dependence_that_a_cause_explains_costs_nothing():
    tables = (checked_table(faulty.linked_series(rng, 0.9, 0)[0]) for rng in generators(5))
    effects = [DesignEffect(table, True, None) for table in tables]
    assert np.median([effect(Residual("y", {"x"}), Residual("z")) for effect in effects]) < 1.6
    assert np.median([effect(Residual("y"), Residual("z")) for effect in effects]) > 3


@pytest.mark.parametrize("test", ["fitted", "hsic", "gamma"])
def test_each_test_keeps_its_level_on_series(test):
    naive = widened = 0
    for rng in generators(20):
        table = checked_table(two_series(rng, rows=300))
        effect = DesignEffect(table, True, None)
        naive += not DataTests(table, test=test).independent(X0, X1)
        widened += not DataTests(table, test=test, design_effect=effect).independent(X0, X1)
    assert naive >= 10
    assert widened <= 2


@pytest.mark.parametrize("case", [ordinary.time_series, ordinary.panel])
def test_unrelated_columns_look_linked_only_if_the_rows_are_taken_as_independent(case):
    naive = widened = 0
    for rng in generators(6):
        table = case(rng)[0]
        table = (table.set_index("subject") if "subject" in table else table).iloc[:, :2]
        naive += len(linked(LSNMUV(independent_rows=True).fit(table).result_))
        widened += len(linked(LSNMUV().fit(table).result_))
    assert naive >= 3
    assert widened == 0


def test_the_years_of_a_series_are_not_taken_for_subjects():
    messages = [
        found.message
        for rng in generators(8)
        for found in faulty.diagnostics_of(pd.DataFrame(faulty.dated(rng, 50, 4)))
    ]
    assert sum("--prewhiten" in message for message in messages) >= 7


def test_subjects_that_are_roughly_sorted_by_their_traits_are_no_series():
    for rng in generators(3):
        table = faulty.families(rng)[0]
        table = table.iloc[np.lexsort((table.mother, (2 * table.father).round()))]
        [found] = faulty.diagnostics_of(table)
        assert "--group subject" in found.message


def test_a_true_edge_between_series_stays_decided():
    results = [LSNMUV().fit(faulty.linked_series(rng, 0.9, 0)[0]).result_ for rng in generators(12)]
    assert all([each.kind for each in found.diagnostics] == ["dependent-rows"] for found in results)
    assert sum(found.finding("x", "y") == ("x", "y", "edge") for found in results) >= 6
    assert sum(found.directed == {("x", "y")} for found in results) >= 11


def test_an_effect_of_a_familys_trait_is_never_ruled_out():
    kinds = [
        LSNMUV().fit(faulty.families(rng)[0], groups="subject").result_.finding("mother", "child")
        for rng in generators(4)
    ]
    assert "no link" not in [found.kind for found in kinds]
    assert sum(found.kind != "open" for found in kinds) >= 2


@pytest.mark.parametrize("name", ["designed", "sorted_by_year"])
def test_an_arranged_table_gets_the_result_of_its_shuffled_rows(name):
    [case] = (case for case in faulty.CLEAN if case.__name__ == name)
    table = case(np.random.default_rng(0))[0].drop(columns=["speed", "c"], errors="ignore")[:480]
    found, again = (LSNMUV().fit(t).result_ for t in (table, table.sample(frac=1, random_state=0)))
    assert linked(found)
    assert (found.findings, found.diagnostics) == (again.findings, ())


def test_prewhitening_leaves_the_true_edge_alone():
    right = 0
    for rng in generators(4):
        shocks = faulty.noise(rng, 3, 500)
        shocks[:, 1] = shocks[:, 0] ** 2 + shocks[:, 1] / 2
        found = LSNMUV(prewhiten=True).fit(faulty.series(shocks, 0.95)).result_
        right += (found.directed, found.invisible, found.diagnostics) == ({("x0", "x1")}, set(), ())
    assert right >= 3


def test_groups_are_given_by_name_or_by_label():
    table = faulty.families(np.random.default_rng(0))[0].drop(columns="mother")
    by_name = LSNMUV().fit(table, groups="subject").result_
    assert (by_name.variables, by_name.diagnostics) == (("father", "child"), ())
    assert LSNMUV().fit(table.drop(columns="subject"), groups=table.subject).result_ == by_name
    assert LSNMUV(independent_rows=True).fit(table.drop(columns="subject")).result_ != by_name


def test_a_required_edge_is_never_doubted():
    known = Knowledge(required=[("x0", "x1")])
    found = LSNMUV(prior_knowledge=known).fit(two_series(np.random.default_rng(0))).result_
    assert found.findings == (("x0", "x1", "edge"),)


def test_the_bootstrap_keeps_each_subject_whole():
    table = pd.DataFrame(faulty.noise(np.random.default_rng(0), 2), columns=["x", "y"])
    table["subject"], halves = table.index // 25, []

    def spy(x, y):
        halves.extend(table.subject[table.x.isin(side)].value_counts() for side in (x, y[:, 0]))
        return 1.0

    LSNMUV(method="paper", test=spy).bootstrap(table, 2, groups="subject")
    assert {tuple(counts) for counts in halves if len(counts)} == {(25,) * 20}


@pytest.mark.parametrize(
    ("settings", "groups", "message"),
    [
        ({}, "person", "'person', which is no column"),
        ({}, [1, 2], "a label for each of 1000 rows"),
        ({}, range(1000), "not 1,000 in 1,000 rows"),
        ({}, [None, 1] * 500, "no label for row 0"),
        ({"independent_rows": True}, [0, 1] * 500, "not independent rows: choose one"),
        ({"independent_rows": "yes"}, None, "must be True or False"),
    ],
)
def test_bad_groups_and_settings_are_refused(settings, groups, message):
    with pytest.raises(InputError, match=message):
        LSNMUV(**settings).fit(ordinary.chain(np.random.default_rng(1))[0], groups=groups)
