import os
import subprocess
import sys

import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from lsnmuv import InputError
from lsnmuv.files.drawing import check_figure_path, save_figure, saving

SCRIPT = """
import sys
from lsnmuv import LatentDAG
from lsnmuv.files.drawing import check_figure_path, draw_projection, save_figure

check_figure_path("graph.png")
assert "matplotlib" not in sys.modules
dag = LatentDAG({("u", "a"), ("u", "b"), ("u", "c"), ("a", "d"), ("b", "d")}, {"u"}, list("abcdu"))
figure = draw_projection(dag)
figure.add_axes((0, 0, 0.2, 0.2)).plot([0, 1], "o")  # markers and clipping get ids in an SVG
for ending in ("png", "svg", "pdf"):
    save_figure(figure, f"graph.{ending}")
assert "matplotlib.pyplot" not in sys.modules
"""


def test_separate_runs_write_the_same_bytes(tmp_path):
    runs = []
    for number in ("1", "2"):
        env = os.environ | {"PYTHONHASHSEED": number, "SOURCE_DATE_EPOCH": number}
        subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=env, check=True)
        runs.append({file.suffix: file.read_bytes() for file in tmp_path.iterdir()})
    assert runs[0] == runs[1]
    starts = {ending: content[:4] for ending, content in runs[0].items()}
    assert starts == {".png": b"\x89PNG", ".svg": b"<?xm", ".pdf": b"%PDF"}


@pytest.mark.parametrize("name", ["graph.jpg", "graph", "png", "graph.png.txt"])
def test_other_endings_are_refused(name, tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save_figure(Figure(), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_check_takes_capitals_and_needs_the_folder(tmp_path):
    check_figure_path(tmp_path / "graph.PDF")
    with pytest.raises(InputError, match="folder does not exist"):
        check_figure_path(tmp_path / "missing" / "graph.pdf")


def test_a_figure_that_fails_leaves_the_old_file(tmp_path):
    file = tmp_path / "graph.svg"
    file.write_text("old")
    figure = Figure()
    figure.text(0, 0, r"$\frac{$")
    with pytest.raises(ValueError, match="frac"):
        save_figure(figure, file)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_huge_figure_gets_fewer_dots_an_inch(tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "MAX_PIXELS", 10_000)
    save_figure(Figure((40, 10)), tmp_path / "wide.png")
    assert imread(tmp_path / "wide.png").shape[:2] == (50, 200)
