import numpy as np
import pandas as pd
import pytest

from lsnmuv import LSNMUV, DiscoveryWarning, InputError, Knowledge
from lsnmuv.search import Evidence, SearchResult
from lsnmuv.stats.diagnostics.dependence import Dependence
from lsnmuv.stats.diagnostics.mending import with_doubts
from tests import faulty, ordinary
from tests.faulty import CLEAN, FAULTY, diagnostics_of

pytestmark = pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
CASES = {case.__name__: case for case in [*CLEAN, *FAULTY]}


def table_of(name):
    return CASES[name](np.random.default_rng(1))[0]


def decided(result):
    return {*map(frozenset, result.directed), *result.invisible} - result.undecided


@pytest.mark.parametrize("name", CASES)
def test_each_table_gets_its_diagnostic_and_a_clean_one_none(name):
    kinds = {found.kind for found in diagnostics_of(table_of(name))}
    assert kinds == {FAULTY.get(CASES[name])} - {None}


@pytest.mark.parametrize(
    ("name", "columns", "words"),
    [
        ("derived_columns", ("total", "a", "d"), "total follows from a + d,"),
        ("derived_columns", ("ratio", "c", "d"), "ratio follows from c / d,"),
        ("mass_index", ("bmi", "height", "weight"), "bmi follows from weight / height^2,"),
        ("rounded_difference", ("e", "b", "c"), "e follows from b - c,"),
        ("rounded_copy", ("b_inches", "b"), "--exclude b_inches"),
        ("missing_code", ("b", "d"), "--missing -999"),
        ("zero_pressure", ("a",), "--missing 0"),
        ("mean_filled", ("b",), "filled with its mean"),
        ("saturated", ("d",), "d is exactly 1.5"),
        ("numbered_subjects", ("0", "1", "2", "3", "person"), "--group person"),
    ],
)
def test_a_diagnostic_names_its_columns_and_its_mend(name, columns, words):
    messages = {found.columns: found.message for found in diagnostics_of(table_of(name))}
    assert words in messages[columns]


def test_a_total_that_stands_first_is_the_one_to_leave_out():
    table = table_of("chain")
    table.insert(0, "total", table.a + table.d)
    assert [found.columns for found in diagnostics_of(table)] == [("total", "a", "d")]


def test_a_code_that_is_a_real_value_elsewhere_is_named_with_its_column():
    table = table_of("zero_pressure").assign(d=lambda table: table.d.round(1))
    [found] = diagnostics_of(table)
    assert found.message.endswith("--missing a=0")


def test_a_sorted_table_gives_the_same_result():
    table = table_of("chain")[:400]
    found, again = (LSNMUV().fit(rows).result_ for rows in (table, table.sort_values("b")))
    assert not again.diagnostics
    assert (again.directed, again.undecided) == (found.directed, found.undecided)


@pytest.mark.parametrize("name", ["time_series", "panel", "trends"])
def test_links_that_dependent_rows_explain_are_undecided(name):
    table = table_of(name).iloc[:, :3]
    table = table + 3 * faulty.TIME * (name == "trends")
    with pytest.warns(DiscoveryWarning, match="links that this could explain are undecided"):
        found = LSNMUV().fit(table).result_
    assert found.directed or found.invisible
    assert not decided(found)


def test_a_true_link_between_series_stays_decided():
    rng = np.random.default_rng(1)
    (x, other), noise = faulty.series(faulty.noise(rng, 2), 0.9).T / 2, rng.normal(size=1000)
    found = LSNMUV().fit(pd.DataFrame({"x": x, "y": x**2 + noise / 2, "z": other})).result_
    assert [each[:2] for each in found.diagnostics] == [("dependent-rows", ("x", "y", "z"))]
    assert decided(found) == {frozenset("xy")}


def test_prewhitening_leaves_the_true_link_alone():
    shocks = faulty.noise(np.random.default_rng(1), 3)
    shocks[:, 1] = shocks[:, 0] ** 2 + shocks[:, 1] / 2
    found = LSNMUV(prewhiten=True).fit(faulty.series(shocks, 0.95)).result_
    assert (found.directed, found.invisible, found.diagnostics) == ({("x0", "x1")}, set(), ())


def test_groups_mend_a_panel_and_keep_its_true_link():
    table = table_of("panel").drop(columns="x3")
    table["y"] = table.x0**2 + np.random.default_rng(2).normal(size=len(table)) / 2
    by_name = LSNMUV().fit(table, groups="subject").result_
    assert by_name.variables == ("x0", "x1", "x2", "y")
    assert decided(by_name) == {frozenset(("x0", "y"))}
    assert not by_name.diagnostics
    assert LSNMUV().fit(table.drop(columns="subject"), groups=table.subject).result_ == by_name


def test_what_stage_3_finds_among_dependent_rows_is_tentative():
    ancestors = dict.fromkeys([("x", "y"), ("x", "z")], Evidence("a rule", None))
    found = SearchResult(tuple("xyz"), frozenset(), frozenset(), ancestors=ancestors)
    doubted = with_doubts(found, Dependence(("x", "y"), None, None), None, 0.01)
    assert [why.tentative for why in doubted.ancestors.values()] == [True, False]


def test_a_required_edge_is_never_doubted():
    known = Knowledge(required=[("x0", "x1")])
    found = LSNMUV(prior_knowledge=known).fit(table_of("time_series").iloc[:, :2]).result_
    assert decided(found) == {frozenset(("x0", "x1"))}


def test_the_bootstrap_keeps_each_subject_whole():
    table = table_of("panel")[["x0", "subject"]].assign(y=np.random.default_rng(2).random(1000))
    halves = []

    def spy(x, y):
        halves.extend(table.subject[table.x0.isin(side)].value_counts() for side in (x, y[:, 0]))
        return 1.0

    LSNMUV(method="paper", test=spy).bootstrap(table, 2, groups="subject")
    assert {tuple(counts) for counts in halves if len(counts)} == {(25,) * 20}


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ("person", "'person', which is no column"),
        ([1, 2], "a label for each of 1000 rows"),
        (range(1000), "not 1,000 in 1,000 rows"),
        ([None, 1] * 500, "no label for row 0"),
    ],
)
def test_bad_groups_are_refused(groups, message):
    with pytest.raises(InputError, match=message):
        LSNMUV().fit(ordinary.chain(np.random.default_rng(1))[0], groups=groups)
