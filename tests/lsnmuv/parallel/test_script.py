import sys

import pytest

from lsnmuv import InputError
from lsnmuv.parallel.fingerprint import fingerprint
from lsnmuv.parallel.script import run_script


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(text):
        (tmp_path / "mine.py").write_text(text)
        return run_script(tmp_path / "mine.py")

    return run


def test_a_script_imports_its_neighbours_and_prints_no_result(script, tmp_path, capsys):
    (tmp_path / "neighbour_of_mine.py").write_text("LEVEL = 3")
    assert script("from neighbour_of_mine import LEVEL\nprint('loaded')")["LEVEL"] == 3
    assert capsys.readouterr() == ("", "loaded\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("import json\njson.loads('[')", r"JSONDecodeError.*\(mine.py, line 2\)"),
        ("raise SystemExit(0)", r"SystemExit: 0 \(mine.py, line 1\)"),
        ("\n\ndef", r"SyntaxError.*\(mine.py, line 3\)"),
    ],
)
def test_a_failure_names_its_line(script, text, message):
    with pytest.raises(InputError, match=message):
        script(text)


@pytest.mark.parametrize(
    "definition",
    ["def fit(data): return OPTIONS", "class Fit:\n def __call__(self): OPTIONS\nfit = Fit()"],
)
def test_any_edit_of_a_script_changes_its_functions(script, definition):
    first, again, edited = (
        fingerprint(script(f"OPTIONS = [{level}]\n{definition}")["fit"]) for level in (1, 1, 2)
    )
    assert first == again != edited
