import shlex

import numpy as np
import pandas as pd
import pytest

from lsnmuv import LSNMUV, DiscoveryWarning, InputError
from lsnmuv.files import read_table
from tests import faulty
from tests.faulty import CLEAN, FAULTY, diagnostics_of

pytestmark = pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
CASES = {case.__name__: case for case in [*CLEAN, *FAULTY]}


def table_of(name, seed=1):
    return CASES[name](np.random.default_rng(seed))[0]


@pytest.mark.parametrize("name", CASES)
def test_most_tables_of_a_kind_get_its_diagnostic_and_clean_ones_none(name):
    def is_right(seed):
        kinds = {found.kind for found in diagnostics_of(table_of(name, seed))}
        return kinds == {FAULTY.get(CASES[name])} - {None}

    first, second = is_right(1), is_right(2)
    assert (first and second) or ((first or second) and is_right(3))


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
        ("mean_filled", ("b",), "imputed with its mean"),
        ("saturated", ("d",), "d is exactly 1.5"),
        ("numbered_subjects", ("0", "1", "2", "3"), "--group person"),
        ("two_chains", ("0", "1"), "--independent-rows"),
        ("sparse_column", ("d",), "Compare a run on 1,000 rows with --exclude d"),
        ("two_sparse_columns", ("c", "d"), "--exclude c,d"),
        ("missing_at_one_site", ("d", "site"), "differ from the dropped ones in site, so d is"),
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


@pytest.mark.parametrize("name", ["decimal_slip", "five_in_grams", "in_metres", "bad_row"])
def test_the_option_for_outlying_rows_drops_the_rows_named_and_no_others(name):
    table = table_of(name)
    [found] = diagnostics_of(table)
    named = found.message.split(" lie")[0].replace(",", "").split()
    codes = shlex.split(found.message.split(" with ")[-1])[1::2]
    dropped = table.index.difference(read_table(table, missing=codes).index)
    assert list(dropped) == [int(word) for word in named if word.isdigit()] != []


def test_an_outlying_row_is_named_by_its_label_and_its_value_under_prewhitening_too():
    table = pd.DataFrame(faulty.series(faulty.noise(np.random.default_rng(1), 2, 300), 0.8))
    table = table.set_axis(pd.RangeIndex(1700, 2000, name="year")).add_prefix("x")
    table.loc[1815, "x0"] = 250.5
    found = LSNMUV(prewhiten=True, method="paper").fit(table).result_.diagnostics[-1]
    assert found.message.startswith("year 1815 lies far")
    assert found.message.endswith("--missing x0=250.5")


def test_a_limit_marks_the_numbers_beyond_it_as_missing():
    table = pd.DataFrame({"a": [-5, 0, 3, 8, 12], "b": [20, 4, 30, -7, 1], "c": [*"xyxyx"]})
    assert list(read_table(table, missing=["a<0", "a > 8"]).b) == [4, 30, -7]
    with pytest.warns(DiscoveryWarning, match="A>8 is taken as a word, as there is no column 'A'"):
        assert len(read_table(table[["a", "b"]], missing=["A>8"])) == 5
    with pytest.raises(InputError, match="'c' holds no numbers"):
        read_table(table.loc[table.index.repeat(9)], missing=["c>0"], categories=True)


def test_a_fit_reports_the_gaps_that_the_reader_met():
    found = LSNMUV(method="paper").fit(read_table(table_of("sparse_column"))).result_
    assert [each[:2] for each in found.diagnostics] == [("gaps", ("d",))]
