"""Tables from other programs and libraries, and columns that are no plain numbers."""

import bz2
import io
import lzma
import pickle
import sys
import zipfile
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest

from lsnmuv import LSNMUV, DataTests, DiscoveryWarning, InputError, Residual
from lsnmuv.files import read_table
from lsnmuv.stats.groups import split_subjects
from tests import ordinary

pytestmark = pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning", "ignore:Determining")

TABLE = pd.DataFrame(
    {
        "x1": [1.5, 0.0, -2.25, 4.0, 0.125, 3.5, 1.0, 2.0],
        "x2": [7.0, 3, 9, 4, 12, 0, 5, 5],
        "site": pd.Categorical(["north", "south"] * 4),
    }
)
TEXT = TABLE.astype({"site": object})
CSV = TABLE.to_csv(index=False).encode()
IDS = [10**17 + subject for subject in range(110)] * 3


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


WRITERS = {
    "Stata 114": lambda path: TABLE.to_stata(path, write_index=False),
    "Stata 118": lambda path: TEXT.to_stata(path, write_index=False, version=118),
    "SPSS": lambda path: pyreadstat.write_sav(TEXT, path),
    "packed SPSS": lambda path: pyreadstat.write_sav(TEXT, path, compress=True),
    "SAS transport": lambda path: pyreadstat.write_xport(TEXT, path, file_format_version=5),
    "Parquet": TABLE.to_parquet,
    "Parquet with an index": TABLE.set_index("x1").to_parquet,
    "Feather": TABLE.to_feather,
    "ORC": TEXT.to_orc,
    "OpenDocument": lambda path: TABLE.to_excel(path, index=False, engine="odf"),
    "JSON lines": lambda path: TABLE.to_json(path, orient="records", lines=True),
    **{
        f"JSON by {layout}": partial(TABLE.to_json, orient=layout, indent=1)
        for layout in ("records", "columns", "index", "split")
    },
    "JSON with a schema": partial(TABLE.to_json, orient="table", index=False),
    "bzip2": lambda path: path.write_bytes(bz2.compress(CSV)),
    "xz": lambda path: path.write_bytes(lzma.compress(CSV)),
    "zip": lambda path: path.write_bytes(zipped(table=CSV)),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_format_is_read_whole_or_called_damaged(read, tmp_path, write):
    write(path := tmp_path / "table.ods")  # the content tells the format
    table, warned = read(path.read_bytes(), categories=True)
    assert (table.to_dict("list"), warned) == (TABLE.to_dict("list"), "")
    assert not table["site"].cat.ordered
    with pytest.raises(InputError):
        read(path.read_bytes()[:60])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pickle.dumps(TABLE), "a pickle, which is not read"),
        (zipped(a=CSV, b=CSV), "holds 'a', 'b': unpack it"),
        (bytes(12) + b"\xc2\xea\x81\x60" + bytes(300), "no readable SAS file"),
        (TABLE.to_html(), "HTML or XML, which is not read"),
        (b"SQLite format 3" + bytes(300), "an SQLite database, which is not read"),
        (b"\x93NUMPY\x01\x00", "a NumPy array, which is not read"),
    ],
    ids=["pickle", "archive", "SAS", "HTML", "SQLite", "NumPy"],
)
def test_what_is_not_read_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_package_is_named(read, tmp_path, monkeypatch):
    WRITERS["SPSS"](path := tmp_path / "table.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match="to read this SPSS file, install pyreadstat"):
        read(path.read_bytes())


def test_a_column_with_a_few_labelled_values_stays_numbers(read):
    content, frame = io.BytesIO(), TABLE.astype({"x2": "int32"})
    frame.to_stata(content, write_index=False, value_labels={"x2": {12: "refused"}})
    table, warned = read(content.getvalue(), categories=True)
    assert table["x2"].tolist() == TABLE["x2"].tolist()
    assert "'12 = refused': name any gap with --missing" in warned


FRAMES = {
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "pyarrow": pa.table,
    "batch": pa.RecordBatch.from_pydict,
    "records": lambda columns: pd.DataFrame(columns).to_records(index=False),
    "dict": dict,
}


@pytest.mark.parametrize("convert", FRAMES.values(), ids=FRAMES)
def test_frames_of_other_libraries_keep_their_names_and_types(convert):
    x, noise = np.random.default_rng(0).normal(size=(2, len(IDS)))
    columns = {"x1": x, "x2": x**2 + noise / 3, "site": ["n", "s"] * 165}
    frame = convert(columns | {"id": IDS})
    table = read_table(frame, categories=True, group="id")
    assert table.to_dict("list") == {**{k: list(v) for k, v in columns.items()}, "id": IDS}
    found = LSNMUV().fit(frame, groups="id").result_
    assert (found.variables, found.directed) == (("x1", "x2", "site"), {("x1", "x2")})


def test_gaps_and_ordered_levels_of_polars():
    size = pl.Series(list("SML") * 4, dtype=pl.Enum(list("SML")))
    frame = pl.DataFrame({"size": size, "x": np.sin(range(12)), "id": [None, *IDS[:11]]})
    frame = frame.with_columns(lists=pl.Series([[n] for n in range(12)]))
    table = read_table(frame, categories=True, group="id")
    assert list(table) == ["size", "x", "id"]
    assert table["size"].dtype == pd.CategoricalDtype(list("SML"), ordered=True)
    assert table["id"].tolist() == IDS[:11]


@pytest.mark.parametrize(
    "ids",
    [IDS, [-n for n in IDS], ["7", "07", "007"] * 4, ["1.1", "1.10", "1,100", "1e3", "1000"] * 2],
    ids=["long", "negative", "zeros", "like numbers"],
)
def test_an_id_is_text(read, ids):
    frame = pd.DataFrame({"x": np.sin(range(len(ids))), "y": np.cos(range(len(ids))), "id": ids})
    assert read(frame.to_csv(index=False), group="id")[0]["id"].tolist() == list(map(str, ids))
    assert read(frame.to_parquet(), group="id")[0]["id"].tolist() == ids
    assert read(frame.to_json(), group="id")[0]["id"].tolist() == ids
    assert read_table(frame, group="id")["id"].tolist() == ids


def test_ids_that_were_once_floats_are_warned_of(read):
    frame = pd.DataFrame({"x": np.sin(range(330)), "id": np.array(IDS, dtype=float)})
    workbook, saved_again = io.BytesIO(), frame.assign(id=["1.23457E+17", "1.23458E+17"] * 165)
    frame.to_excel(workbook, index=False)
    files = [frame.to_csv(index=False), workbook.getvalue(), saved_again.to_csv(index=False)]
    for table in (read_table(frame, group="id"), *(read(each, group="id")[0] for each in files)):
        with pytest.warns(DiscoveryWarning, match=r"may have merged some of the \d subjects"):
            split_subjects(table, "id")


def test_a_word_among_repeated_whole_numbers_may_be_an_id(read):
    with pytest.raises(InputError, match=r"'2A' is not a number.*give it to --group"):
        read("family,x\n1,0.5\n1,0.7\n2,0.1\n2A,0.3\n")


def test_ids_can_be_missing_and_long_ones_are_never_a_variable(read):
    frame = pd.DataFrame({"x": np.sin(range(8)), "key": [*IDS[:6], -9, None]}, dtype=object)
    table, _ = read(frame.to_csv(index=False), group="key", missing=["-9.0"])
    assert table["key"].tolist() == list(map(str, IDS[:6]))
    assert "left out text column: 'key'" in read(frame.to_csv(index=False))[1]
    assert list(read_table(frame[:6].astype({"key": int}))) == ["x"]


def test_blank_controls_are_a_level(read):
    frame, _ = ordinary.blank_control(np.random.default_rng(0))
    expected = frame["treatment"].fillna("(blank)").tolist()
    for table in (
        read(frame.to_csv(index=False), categories=True)[0],
        read(frame.to_csv(index=False, na_rep="NA"), categories=True, columns=list(frame))[0],
        read_table(frame.astype({"treatment": "category"}), categories=True),
    ):
        assert table["treatment"].tolist() == expected
    found = LSNMUV().fit(table).result_
    assert found.lean("x", "y") == "no edge"
    assert found.directed == {("treatment", "x"), ("treatment", "y")}


@pytest.mark.parametrize(
    ("cells", "options", "rows", "levels"),
    [
        (["drug"] * 90 + [""] * 10, {}, 100, 2),
        ([*"abcdefghi", ""] * 10, {}, 100, 10),
        (["F", "M"] * 47 + [""] * 6, {}, 94, 2),
        ([*"abcdefghi", ""] * 10, {"missing": ["t="]}, 90, 9),
        (["late"] * 4 + [""] * 96, {}, 100, 0),
    ],
)
def test_a_few_blanks_are_gaps_and_many_a_level(read, cells, options, rows, levels):
    frame = pd.DataFrame({"x": np.sin(range(100)), "y": np.cos(range(100)), "t": cells})
    table, warned = read(frame.to_csv(index=False), categories=True, **options)
    assert (len(table), len(set(table.get("t", ())))) == (rows, levels)
    assert ("give --missing 't='" in warned) == (rows == 100 and levels > 0)


@pytest.mark.parametrize(("ticked", "kept"), [(50, True), (10, True), (98, False), (2, False)])
def test_blanks_beside_ones_are_zeros(read, ticked, kept):
    ticks = [1.0] * ticked + [None] * (100 - ticked)
    frame = pd.DataFrame({"x": np.sin(range(100)), "y": np.cos(range(100)), "t": ticks})
    table, warned = read(frame.to_csv(index=False), categories=True)
    assert (len(table), "t" in table, "blank cells as 0" in warned) == (100, kept, kept)
    assert not kept or table["t"].sum() == ticked


def test_durations_are_seconds(read):
    seconds = [75.5, 3600, 90_000, -30, 12, 600.25] * 4
    frame = pd.DataFrame({"x": np.sin(range(24)), "wait": pd.to_timedelta(seconds, unit="s")})
    iso = frame.assign(wait=["PT1M15.5S", "PT1H", "P1DT1H", "PT30S", "PT12S", "PT10M0.25S"] * 4)
    assert read(iso.to_csv(index=False))[0]["wait"].tolist() == list(map(abs, seconds))
    for content in (frame.to_csv(index=False), frame.to_parquet()):
        table, warned = read(content)
        assert table["wait"].tolist() == seconds
        assert warned == "read the durations in 'wait' as seconds"
    assert read_table(frame)["wait"].tolist() == seconds
    assert read_table(pa.table(frame))["wait"].tolist() == seconds
    for typed in (frame, frame.astype({"wait": object}), pa.table(frame)):
        assert DataTests(typed).residual_values(Residual("wait")).tolist() == seconds
    spelt = "x,wait,height\n0.5,1h 5m,5m\n2.5,90 s,7m\n1.5,2.5 min,9m\n"
    assert read(spelt)[0].to_dict("list") == {"x": [0.5, 2.5, 1.5], "wait": [3900, 90, 150]}


def test_a_time_of_day_is_read_only_if_asked_for(read):
    content = "x,y,lap,at\n1.5,2,0:01:30,09:00:00\n0.5,7,1:00:00.5,17:30:00\n2.5,1,,12:00:00\n"
    table, warned = read(content)
    assert table["lap"].tolist() == [90, 3600.5]
    assert "left out text column: 'at'" in warned
    assert read(content, columns=["x", "at"])[0]["at"].tolist() == [32_400, 63_000, 43_200]
