import gzip
import io
import warnings
from datetime import timedelta
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from lsnmuv import DiscoveryWarning, InputError
from lsnmuv.files import limits, read_table
from lsnmuv.files.tables import layout, plain

ROWS = [[1.5, -2.25, 7], [0.125, 1234.5, 3], [-3.75, 0.5, 9], [2.5, 8.25, 4], [0.75, -1.5, 12]]
TABLE = pd.DataFrame(ROWS, columns=["größe", "b", "c"], dtype=float)
CSV = TABLE.astype({"c": int}).to_csv(index=False, lineterminator="\n")
HEAD, BODY = CSV.split("\n", 1)
GERMAN = CSV.replace(",", ";").replace(".", ",")


def each_line(change, text=CSV):
    return "".join(change(at, line) + "\n" for at, line in enumerate(text.splitlines()))


def with_column(name, cells):
    return each_line(lambda at, line: f"{line},{[name, *cells][at]}")


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


SAME = {
    "plain": CSV,
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-be"),
    "utf-32": CSV.encode("utf-32"),
    "gzip": gzip.compress(CSV.encode()),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "decomposed accents": CSV.replace("ö", "o\u0308"),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", "|"),
    "aligned": TABLE.to_string(index=False),
    "blanks round commas": CSV.replace(",", " , "),
    "quoted with blanks": each_line(lambda _, line: '"' + line.replace(",", '" , "') + '"'),
    "decimal commas": GERMAN,
    "decimal commas and blanks": GERMAN.replace(";", " "),
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands commas": CSV.replace("1234.5", '"1,234.5"'),
    "other minus": CSV.replace("-", "\u2212"),
    "sep line": "sep=;\n" + GERMAN,
    "title": "Results, second run\n\n" + GERMAN,
    "title as wide as the table": "Results, second run, May\n\n" + CSV,
    "padded title": "Results,,\n,,\n" + CSV,
    "title of many words": "Results of the second run\n" + CSV.replace(",", " "),
    "settings above": "Version,1.2\nRows,5\n" + CSV,
    "comments": f"# a, b, c\n{HEAD}\n# made in 2024\n{BODY}# end\n",
    "numpy header": "# " + CSV,
    "numpy header and blanks": "# " + CSV.replace(",", " "),
    "empty rows": CSV.replace("\n", "\n\n,,\n"),
    "delimiter ends each line": CSV.replace("\n", ",\n"),
    "delimiter ends the data": HEAD + "\n" + BODY.replace("\n", ",\n"),
    "delimiter ends the header": HEAD + ",\n" + BODY,
    "empty first column": each_line(lambda _, line: "," + line),
    "workbook": workbook(notes=[["Read me"]], data=[["Title"], [], list(TABLE), *ROWS]),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_ordinary_forms_give_the_same_table_and_no_warning(read, content):
    table, warned = read(content)
    pd.testing.assert_frame_equal(table, TABLE)
    assert not warned


R_TABLE = each_line(lambda at, line: f'"{at}" {line}' if at else '"größe" "b" "c"').replace(
    ",", " "
)
TRIMMED = {
    "code page": (CSV.encode("cp1252"), "read as cp1252"),
    "pandas index": (TABLE.to_csv(), "row-counter column: 'column 1'"),
    "shuffled index": (TABLE.set_axis([4, 0, 9, 4, 1]).to_csv(), "row-counter"),
    "index read twice": (TABLE.rename_axis("Unnamed: 0").to_csv(), "'Unnamed: 0'"),
    "R row numbers": (R_TABLE, "row-counter"),
    "R row names": (each_line(lambda at, line: f"car {at}," * bool(at) + line), "text column"),
    "counter": (with_column("n", [11, 12, 13, 14, 15]), "row-counter column: 'n'"),
    "identifier": (with_column("Patient ID", [7, 90, 3, 15, 2]), "'Patient ID'"),
    "constant": (with_column("k", [2, 2, "", 2, 2]), "constant column: 'k'"),
    "empty": (with_column("e", ["NA"] * 5), "empty column: 'e'"),
    "text": (with_column("t", ["x", "y", "", "3", "x"]), "text column: 't'"),
    "labels like numbers": (with_column("t", ["1_2", "1_3", "2_1", "2_2", "3_1"]), "text"),
    "dates": (with_column("d", ["01.02.2024"] * 4 + ["2024-02-03"]), "text column: 'd'"),
    "total": (each_line(lambda at, line: f"r{at},{line}") + "Total,1,2,3\n", "no data: 7"),
    "category like a total": (
        each_line(lambda at, line: f"{'total' if at % 2 else 'partial'},{line}"),
        "kept lines labelled as totals",
    ),
    "footnote": (CSV + "\nSource: a survey, 2024\n", "no data: 8"),
    "units": (f"{HEAD}\ncm,,kg\n{BODY}", "no data: 2"),
    "units and dashes": (f"{HEAD}\n-,kg,-\n{BODY}", "no data: 2"),
    "units in each column": (f"{HEAD}\n[cm],mg/l,°C\n{BODY}", "no data: 2"),
    "units and ones": (f"{HEAD}\n1,kg,m/s\n{BODY}", "no data: 2"),
    "units under a title": (f"Run 2\n\n{HEAD}\n-,furlong,n/a\n{BODY}", "no data: 4"),
    "missing": (CSV + "1,,3\nNA,1,2\n1,NaN,2\n*,1,2\n1,2,?\n#N/A,1,2\n", "dropped 6 of 11 rows"),
}


@pytest.mark.parametrize(("content", "warning"), TRIMMED.values(), ids=TRIMMED)
def test_what_is_left_out_or_guessed_is_named(read, content, warning):
    table, warned = read(content)
    pd.testing.assert_frame_equal(table, TABLE)
    assert warning in warned


REFUSED = {
    "stray word": (CSV.replace("8.25", "high"), "line 5, column 'b': 'high' is not a number"),
    "stray word first": (CSV.replace("-2.25", "high"), "line 2, column 'b': 'high'"),
    "stray word among whole numbers": ("a,b\n1,x\n4,5\n7,2\n", "line 2, column 'b': 'x'"),
    "stray word last": (CSV.replace("0.75", "high"), "line 6, column 'größe': 'high'"),
    "repeated header": (CSV + CSV, "line 7, column 'größe'"),
    "infinite": (CSV.replace("8.25", "-Inf"), "line 5, column 'b': the value is infinite"),
    "same name": (CSV.replace("b,c", "b,b"), "2 columns are named 'b'"),
    "long line": (CSV.replace("8.25", "8,25"), "line 5 has 4 cells"),
    "cut short": (CSV + "1.5,2", "line 7 has 2 cells"),
    "first line short": (f"{HEAD}\n1.5,2\n{BODY}", "line 2 has 2 cells"),
    "commas twice over": ("a,b\n1,5,2,25\n3,5,4,75\n", "line 1 has 2 names for 4 columns"),
    "a name too few": ("a,b\n" + BODY, "line 1 has 2 names for 3 columns"),
    "blank in a name": (CSV.replace(",", " ").replace("b", "b b"), "4 names for 3 columns"),
    "unclosed quote": (CSV.replace("8.25", '"8.25'), "line 5 has an unclosed"),
    "two headers": ("x,y,z\n" + CSV, "lines 1 and 2 could each be the header.*--header"),
    "years or data": ("2019,2020\n1.5,2.5\n3.5,0.5\n", "could be names or data.*--header"),
    "title and no header": ("Results\n" + BODY, "--header 0"),
    "unclear comma": ("a\tb\n1,234\t2\n2,345\t5\n", "'1,234' could be.*--decimal"),
    "unclear point": ("a;b\n1.234;2\n987;5\n", "'1.234' could be.*--decimal"),
    "mixed marks": (GERMAN.replace("8,25", "8.25"), "'8.25' is not a number"),
    "no complete row": ("a,b\n1,\n2,\n,3\n,4\n", "too few rows have no missing value"),
    "empty": ("", "no rows of numbers"),
    "only a header": (HEAD, "no rows of numbers"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "it is not"),
    "xls": (b"\xd0\xcf\x11\xe0 and so on", r"no readable \.xls workbook"),
    "broken workbook": (workbook(a=ROWS)[:-200], r"no readable \.xlsx"),
    "broken gzip": (gzip.compress(CSV.encode())[:-12], "damaged"),
    "two sheets": (workbook(a=ROWS, b=ROWS), "'a', 'b' all hold numbers.*--sheet"),
    "Tetrad's covariances": ("159\na\tb\tc\n1.0\n0.5\t1.0\n0.6\t0.5\t1.0\n", "a covariance"),
    "a marked triangle": ("/covariance\n50\na b\n2.5\n0.5 1.5\n", "a covariance"),
    "pandas' covariances": (TABLE.cov().to_csv(), "a covariance"),
    "half of the correlations": (",a,b,c\na,1,,\nb,0.5,1,\nc,0.2,0.1,1\n", "a covariance"),
    "too wide": ("1," * 2_001, "limit of 2,000 columns"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_unclear_or_broken_tables_are_refused(read, content, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("x,y,z\n" + CSV, {"header": 2}),
        (f"{HEAD}\ncm,g,s\n{BODY}", {"header": 1}),
        (CSV.replace(",", ":"), {"delimiter": ":"}),
        (CSV.encode("cp850"), {"encoding": "cp850"}),
        (CSV + "-999.0,1,2\n1,-,2\n1,-inf,2\n", {"missing": ["-999", "-", "inf"]}),
        (CSV + "7,1,2\n", {"missing": ["größe=7"]}),
        (GERMAN + "0,0125;1;2\n", {"missing": ["größe=0.0125"]}),
        (CSV + BODY, {"drop_repeats": True}),
        (with_column("d", [1, 2, "oops", 5, 4]), {"exclude": ["d"]}),
        (workbook(a=ROWS, b=[list(TABLE), *ROWS]), {"sheet": "b", "decimal": "comma"}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_options_settle_what_is_unclear(read, content, options):
    pd.testing.assert_frame_equal(read(content, **options)[0], TABLE)


def test_decimal_option(read):
    assert read("a;b\n1.234;2\n987;5\n", decimal="comma")[0]["a"].tolist() == [1234, 987]
    assert read("a;b\n1.234;2\n987;5\n", decimal="point")[0]["a"].tolist() == [1.234, 987]


def test_text_cells_of_a_workbook_follow_their_own_decimal_mark(read):
    table, _ = read(workbook(a=[["a", "b", "c"], ["1,5", "2.850", 1.125], ["2,5", "987", 2.375]]))
    assert table.to_numpy().tolist() == [[1.5, 2850, 1.125], [2.5, 987, 2.375]]


def test_durations_in_a_workbook_are_no_times_of_day(read):
    rows = [[x, 2 - x * x, timedelta(hours=hours)] for x, hours in ((1.5, 8), (0.5, 9.5), (2.5, 1))]
    assert read(workbook(a=[["x", "y", "t"], *rows]))[0]["t"].tolist() == [28_800, 34_200, 3_600]


def test_units_and_signs(read):
    table, _ = read("a\tb\tc\n12%\t$1,200.50\t(3)\n50 %\t-$2\t4-\n")
    assert table.to_numpy().tolist() == [[0.12, 1200.5, -3], [0.5, -2, -4]]


def test_no_header(read):
    for content, options in ((BODY, {}), ("Results\n" + BODY, {"header": 0})):
        table, warned = read(content, **options)
        pd.testing.assert_frame_equal(table, TABLE.set_axis(["x0", "x1", "x2"], axis=1))
        assert "named x0 to x2" in warned


@pytest.mark.parametrize("index", [False, True])
def test_the_header_that_pandas_gives_an_array(read, index):
    table, _ = read(pd.DataFrame(ROWS).to_csv(index=index))
    pd.testing.assert_frame_equal(table, TABLE.set_axis(["0", "1", "2"], axis=1))


@pytest.mark.parametrize("names", ["Na,K,Cl", "x,2019,2020", "#,b,c"])
def test_names_that_look_like_something_else(read, names):
    table, _ = read(f"{names}\n{BODY}")
    pd.testing.assert_frame_equal(table, TABLE.set_axis(names.split(","), axis=1))


@pytest.mark.parametrize(
    ("name", "encoding"), [("температура", "cp1251"), ("気温と湿度の差", "shift_jis")]
)
def test_other_scripts(read, name, encoding):
    assert read(CSV.replace("größe", name).encode(encoding))[0].columns[0] == name


def test_columns_are_taken_in_the_order_asked_and_never_left_out(read):
    content = with_column("n", [1, 2, 3, 4, 5])
    assert list(read(content, columns=["n", "b"])[0]) == ["n", "b"]
    with pytest.raises(InputError, match="'k' is constant"):
        read(with_column("k", [1] * 5), columns=["k", "b"])
    with pytest.raises(InputError, match="no column 'grösse': did you mean 'größe'"):
        read(content, exclude=["grösse"])


def test_a_column_that_only_varies_in_dropped_rows_is_constant(read):
    table, warned = read(with_column("k", [1] * 5) + "1,,3,2\n")
    assert list(table) == list(TABLE)
    assert "constant column: 'k'" in warned


def test_an_option_that_does_not_apply_is_refused(read):
    with pytest.raises(InputError, match="sheet does not apply to a text file"):
        read(CSV, sheet="a")
    with pytest.raises(InputError, match="header does not apply to data in memory"):
        read_table(TABLE, header=1)


def test_a_frame_keeps_its_index_and_is_not_changed():
    frame = TABLE.assign(t=list("vwxyz"), b=["1", None, "3.5", "2", "-9"]).set_axis(list("pqrst"))
    before = frame.copy()
    with pytest.warns(DiscoveryWarning) as caught:
        table = read_table(frame, missing=["-9", "12"])
    assert table["b"].to_dict() == {"p": 1, "r": 3.5, "s": 2}
    assert [warning.filename for warning in caught] == [__file__] * 2
    pd.testing.assert_frame_equal(frame, before)


def test_an_array_is_named_as_the_estimator_names_it():
    with pytest.warns(DiscoveryWarning, match="constant column: 'x0'"):
        assert list(read_table(np.column_stack([np.ones(5), ROWS]))) == ["x1", "x2", "x3"]
    with pytest.raises(InputError, match="2-D array"):
        read_table(np.zeros((2, 2, 2)))


def test_a_small_archive_of_a_large_file_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 1_000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read(gzip.compress(b"1,2\n" * 1_000))


def test_text_columns_of_a_few_words_become_categories(read):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.normal(size=60), "dose": ["None", "low", "high"] * 20})
    frame = frame.assign(male=rng.integers(2, size=60), name=[f"n{k // 2}" for k in range(60)])
    frame = frame.assign(sex=frame.male.map({0: "F", 1: "M"}), remark=["late", "ill", "", ""] * 15)
    frame.loc[4, "dose"] = "NA"
    content = frame.to_csv(index=False)
    assert list(read(content)[0]) == ["x", "male"]

    table, warned = read(content, categories=True)
    assert table["dose"].to_dict() == frame["dose"].drop(4).to_dict()
    assert table["dose"].dtype == "category"
    assert "left out text columns: 'name', 'sex', 'remark'" in warned
    assert read(content, categories=True, columns=["name", "x"])[0]["name"].nunique() == 30
    assert list(read(content, group="name", columns=["x"])[0]) == ["x", "name"]


def test_other_spellings_of_a_word_are_one_level(read):
    frame = pd.DataFrame({"x": np.sin(range(12)), "site": ["north", "south"] * 6})
    frame = frame.assign(gene=["AA", "Aa", "aa"] * 4)
    content = frame.to_csv(index=False).replace("north", "North.", 1)
    table, warned = read(content, categories=True)
    assert table[["site", "gene"]].to_dict() == frame[["site", "gene"]].to_dict()
    assert warned == "in column 'site', read 'North.' as 'north'"


def test_declared_categories_keep_their_order():
    size = pd.Categorical(list("SML") * 4, categories=list("SML"), ordered=True)
    table = read_table(pd.DataFrame({"size": size, "x": np.sin(range(12))}), categories=True)
    assert table["size"].dtype == size.dtype


LONG = pd.DataFrame(np.random.default_rng(0).normal(size=(900, 3)), columns=list("abc"))
LONG_LINES = LONG.to_csv(index=False, lineterminator="\n").splitlines()


def long_with(line, at=450):
    return "\n".join([*LONG_LINES[:at], line, *LONG_LINES[at:]])


@pytest.mark.parametrize(
    ("content", "is_plain"),
    [
        (long_with("-999,1e3,2"), True),
        ("Title\n\n" + long_with("-,kg,-", at=1) + "\nTotal,1,2\n", True),
        (long_with("1,2,3").replace(",", "\t").replace("\n", "\r\n"), True),
        (long_with("1,high,3", at=890), True),
        (long_with("1,2,3\r4,5,6"), False),
        (long_with("1,true,3"), False),
        (long_with("1,null,3"), False),
        (long_with('1,"2,5"'), False),
        (long_with("1,2\n1,2,3,4"), False),
        (long_with("1;2,5;3").replace(",", ";").replace("2;5;3", "2,5"), False),
        (long_with(""), False),
    ],
    ids=range(11),
)
def test_the_short_cut_reads_as_the_long_way_does(read, monkeypatch, content, is_plain):
    def outcome():
        try:
            table, warned = read(content, missing=["-999"])
        except InputError as error:
            return str(error)
        return table.to_dict(), warned

    expected = outcome()
    monkeypatch.setattr(plain, "LEAST_CHARACTERS", 0)
    assert outcome() == expected
    delimiter = next(sign for sign in ";\t," if sign in content)
    assert bool(plain.split_plain(content, delimiter)) == is_plain


ODD_CELLS = [
    "S1",
    "",
    "NA",
    "-999",
    "1.234",
    "1,5",
    "007",
    "inf",
    "Total",
    str(10**17 + 1),
    "0:01:30",
]
COLUMNS = {
    "fractions": LONG["a"][:45].round(4).astype(str).tolist(),
    "thousands": [f"{n % 9 + 1}.{n:03}" for n in range(45)],
    "subjects": [str(n // 9) for n in range(45)],
    "levels": [str(n % 3) for n in range(45)],
    "long ids": [str(10**17 + n // 9) for n in range(45)],
    "row names": [str(n if n != 22 else 21) for n in range(45)],
}
OPTIONS = {
    "columns": st.sampled_from([["a", "b"], ["c", "a"]]),
    "exclude": st.sampled_from([["a"], ["b"]]),
    "missing": st.sampled_from([["-999"], ["S1"], ["b=1"], ["1.234", "inf"]]),
    "header": st.sampled_from([0, 1]),
    "decimal": st.sampled_from(["point", "comma"]),
    "encoding": st.just("latin-1"),
    "categories": st.just(True),
    "group": st.sampled_from("ab"),
    "drop_repeats": st.just(True),
}


@settings(max_examples=100)
@given(
    st.lists(st.sampled_from(list(COLUMNS)), min_size=3, max_size=3),
    st.lists(
        st.tuples(st.integers(0, 2), st.sampled_from([0, 22, 42]), st.sampled_from(ODD_CELLS)),
        max_size=2,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(["abc", "abc", "abc", "ab"]),
    st.fixed_dictionaries({}, optional=OPTIONS),
)
@example(["subjects", "fractions", "levels"], [(0, 42, "S1")], ",", "abc", {"group": "a"})
@example(["levels", "fractions", "subjects"], [(0, 22, "1.234")], ";", "abc", {"exclude": ["b"]})
@example(["levels", "fractions", "subjects"], [(0, 42, "S1")], ",", "abc", {"categories": True})
@example(["row names", "fractions", "levels"], [], ",", "ab", {})
@example(["long ids", "fractions", "levels"], [], ",", "abc", {})
def test_the_two_readers_agree_under_every_option(read, kinds, odd, delimiter, names, options):
    columns = [list(COLUMNS[kind]) for kind in kinds]
    for column, start, cell in odd:
        columns[column][start : start + 3] = [cell] * 3
    content = "\n".join(map(delimiter.join, [names, *zip(*columns, strict=True)]))

    def outcome(least_characters):
        # Short ends, so that a small table has a middle.
        sizes = {"LEAST_CHARACTERS": least_characters, "SAMPLE_ROWS": 8, "END_LINES": 16}
        with patch.multiple(plain, **sizes), patch.object(layout, "SAMPLE_ROWS", 8):
            try:
                table, warned = read(content, **options)
            except InputError as error:
                return str(error)
        return table.to_dict("split"), warned

    assert outcome(0) == outcome(10**9)


CELLS = st.sampled_from(
    [*'01,,;\t"#a -\n\n\r', "1.5", "2,5", "NA", "inf", "1e999", "Total", "sep="]
)


@settings(derandomize=True, deadline=None, database=None, max_examples=250)
@given(st.lists(CELLS, max_size=40).map("".join), st.sampled_from([None, None, 0, 1, 2]))
def test_any_text_gives_finite_numbers_or_an_input_error(tmp_path_factory, text, header):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    path.write_text(text)
    with warnings.catch_warnings(action="ignore", category=DiscoveryWarning):
        try:
            table = read_table(path, header=header)
        except InputError:
            return
    assert np.isfinite(table.to_numpy()).all()
