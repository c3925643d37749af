import html
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app
from lsnmuv.cli.discover_text import advise, describe
from tests import ordinary
from tests.results import ALL_FINDINGS

QUICK = ("--method", "paper", "--max-set-size", 1, "--stages", 1)
CHAIN = [["a", "b"], ["b", "c"]]


def run(*arguments, code=0):
    result = CliRunner().invoke(app, ["discover", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def document(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(case, columns=None, seed=1):
    case(np.random.default_rng(seed))[0].to_csv("data.csv", index=False, columns=columns)
    return "data.csv"


def test_the_option_that_a_diagnostic_names_mends_the_table():
    kinds = {
        ordinary.time_series: "dependent-rows",
        ordinary.panel: "dependent-rows",
        ordinary.derived_columns: "derived-column",
        ordinary.rounded_copy: "derived-column",
        ordinary.missing_code: "missing-code",
        ordinary.mean_filled: "point-mass",
        ordinary.bad_row: "outlying-rows",
        ordinary.sparse_column: "gaps",
    }
    wrong = []
    for seed, (case, kind) in enumerate(kinds.items()):
        unrelated = kind == "dependent-rows"
        path = saved(case, ["x0", "x1", "x2"] if case is ordinary.time_series else None, seed)
        messages = [
            d["message"] for d in document(path, *QUICK)["diagnostics"] if d["kind"] == kind
        ]
        assert messages, case
        mends = [re.search(r"--prewhiten|--\w+ \S+", message)[0] for message in messages]
        mended = document(path, *shlex.split(" ".join(mends)))
        assert kind not in [found["kind"] for found in mended["diagnostics"]], case
        if (mended["directed"], mended["invisible"]) != ([] if unrelated else CHAIN, []):
            wrong.append(case)
    assert len(wrong) <= 2


def test_an_outlying_row_is_named_by_its_line_in_the_file():
    table = ordinary.panel(np.random.default_rng(1))[0].rename(columns={"subject": "line"})
    table.loc[3, "x0"], table.loc[10, "x1"] = np.nan, 500.5
    table.to_csv("data.csv", index=False, columns=["x0", "x1", "line"])
    [found] = document("data.csv", "--group", "line", *QUICK)["diagnostics"]
    assert found["message"].startswith("line 12 lies far outside the other rows in x1")


def test_independent_rows_silences_the_check_and_is_recorded():
    found = document(saved(ordinary.time_series, ["x0", "x1"]), "--independent-rows", *QUICK)
    assert (found["diagnostics"], found["independent_rows"]) == ([], True)


def test_dropping_repeats_gives_the_clean_tables_result():
    path = saved(ordinary.repeated_rows)
    assert document(path, *QUICK)["diagnostics"][0]["message"].endswith("--drop-repeats")
    mended = document(path, "--drop-repeats")
    pd.read_csv(path, dtype=str).drop_duplicates().to_csv("clean.csv", index=False)
    assert mended["warnings"].pop(0) == "dropped 800 of 1,000 rows, which repeat earlier ones"
    assert mended == document("clean.csv")


def test_a_text_column_is_a_variable():
    results = [document(saved(ordinary.text_cause, seed=seed)) for seed in range(4)]
    truth = [["sex", "height"], ["sex", "pitch"]], []
    assert sum((found["directed"], found["invisible"]) == truth for found in results) >= 3


def line(seed):
    """Linear with normal noise, so the direction cannot be known."""
    x, noise = np.random.default_rng(seed).normal(size=(2, 300))
    pd.DataFrame({"x": x, "y": x + noise}).to_csv("line.csv", index=False)
    return "line.csv"


def test_a_link_without_a_direction_is_never_shown_as_an_edge():
    results = [run(line(seed)) for seed in range(4)]
    assert sum("\n  x o-o y  support 1.00  strength 0." in each.stdout for each in results) >= 3
    assert not any(re.search(r"^  . -> ", each.stdout, re.M) or each.stderr for each in results)


def test_a_graph_file_comes_with_a_warning_of_its_leans_or_without_them():
    path = line(1)
    assert "warning: the data leave undecided (x, y)" in run(path, "--format", "dot").stderr
    found, abstaining = document(path), document(path, "--abstain")
    assert found["directed"] or found["invisible"]
    assert (abstaining["directed"], abstaining["invisible"]) == ([], [])
    assert abstaining["undecided"] == found["undecided"] == [["x", "y"]]
    assert abstaining["findings"] == [{"x": "x", "y": "y", "finding": "link"}]
    assert document(path, "--min-support", 0.1)["undecided"] == []


def test_a_fault_is_printed_once():
    path = saved(ordinary.missing_code)
    text, data = run(path, *QUICK), run(path, *QUICK, "--json")
    assert (text.stdout.count("--missing -999"), text.stderr.count("-999")) == (1, 0)
    assert data.stderr.count("--missing -999") == 1


def test_the_text_ranks_the_linked_pairs_and_counts_the_rest(capsys):
    describe(ALL_FINDINGS, "a title", 2, None, verbose=False)
    _, _, *lines, counts = capsys.readouterr().out.splitlines()
    assert [line.split(":")[0] for line in lines] == [
        "Edge",
        "  c -> a  support 0.99  strength 0.30  not monotonic",
        "  a -> b  support 0.95  strength 0.80  rising, curve may be biased",
        "Edge or hidden path",
        "  b o-> c  support 0.97",
        "Hidden path",
        "  a <-> d  support 0.92",
        "Link",
        "  b o-o d  support 0.98    leans to a hidden path",
    ]
    assert counts.startswith("10 pairs: 5 linked, 4 with no link, 1 open")


def test_verbose_adds_the_evidence_and_the_open_pairs(capsys):
    describe(ALL_FINDINGS, "a title", 2, None, verbose=True)
    text = capsys.readouterr().out
    for words in ("  c ? d\n      support 0.60 for no link", "the reason", "a note"):
        assert words in text


def test_the_advice_fits_the_findings(capsys):
    advise(ALL_FINDINGS, verbose=False, reported=True, resampled=False)
    options = re.findall(r"--\w+", capsys.readouterr().out)
    assert options == ["--tier", "--forbid", "--require", "--verbose"]
    advise(ALL_FINDINGS.decided_at(0), verbose=True, reported=True, resampled=False)
    assert not capsys.readouterr().out
    assert "--bootstrap" in run(line(0), *QUICK).stdout


def test_the_report_is_one_page_in_which_names_stay_text():
    table = ordinary.text_cause(np.random.default_rng(1))[0][:200]
    table.loc[:9, "pitch"] = -999
    names = ["<script>sex", "$\\frac$ & height", "pitch"]
    table.set_axis(names, axis=1).replace("M", "<i>").to_csv("<b>.csv", index=False)
    options = ("--bootstrap", 2, "--jobs", 1, "--require", f"{names[0]}->{names[1]}")
    found = document("<b>.csv", "--report", "page.html", *options)
    page = Path("page.html").read_text("utf-8")
    assert not re.search(r"<(script|b|i)>|(src|href)=\"(?!#|data:)", page)
    assert page.count("<svg") >= 1 + len(found["directed"]) - len(found["undecided"])
    assert page.index("<h2>Findings") < page.rindex("<svg") < page.index("Diagnostics")
    assert set(re.findall(r'href="#((?:finding|next)[^"]*)', page)) == set(
        re.findall(r'id="((?:finding|next)[^"]*)', page)
    )
    for words in (f"{names[0]} → {names[1]}", found["diagnostics"][0]["message"], "Stability"):
        assert html.escape(words) in page
    assert f"strength {found['effects'][0]['strength']:.2f}" in page
    assert "<td>alpha</td><td>0.01</td>" in page


def test_knowledge_from_a_file_and_from_options():
    Path("known.txt").write_text("/knowledge\naddtemporal\n1 a\n2 b c\nrequiredirect\na c\n")
    graph = ("--oracle", "dag { a -> b u [latent] u -> {b d} c }")
    assert document(*graph)["invisible"] == [["b", "d"]]
    found = document(*graph, "--knowledge", "known.txt", "--no-link", "b,d", "--tier", "d")
    assert (found["directed"], found["invisible"]) == ([["a", "b"], ["a", "c"]], [])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--max-columns", 3], "4 variables, more than the limit of 3"),
        (["--group", "person"], "there is no column 'person'"),
        (["--missing", "e=0"], "there is no column 'e'"),
        (["--min-support", 2], "between 0 and 1"),
        (["--report", "data.csv"], "end its name in .html"),
        (["--report", "absent/page.html"], "its folder does not exist"),
        (["--no-link", "a"], "two names or more"),
        (["--no-link", "a,b", "--require", "a->b"], "required, but also ruled out"),
        (["--knowledge", "data.csv"], "data.csv: line 1: expected one of"),
        (["--method", "paper", "--min-support", 0.5], "--min-support does not apply"),
    ],
)
def test_bad_options_are_refused(arguments, message):
    assert message in run(saved(ordinary.chain), *arguments, code=2).stderr
