"""No export shows an undecided pair as a plain edge, and each keeps its finding and lean."""

import csv
import re
from dataclasses import replace

import pytest

from lsnmuv import DiscoveryWarning, SearchResult
from lsnmuv.files import graph_text, read_graph, read_result, to_networkx, write_graph
from lsnmuv.files.drawing import draw
from lsnmuv.files.graphs.formats import WRITERS
from lsnmuv.search import Evidence
from lsnmuv.search.result import Diagnostic, Effect

SURE = SearchResult(
    tuple("abcde"),
    directed=frozenset({("a", "b"), ("c", "b")}),
    invisible=frozenset({frozenset("cd"), frozenset("de")}),
)
UNSURE = replace(SURE, undecided=frozenset(map(frozenset, ["bc", "cd", "ae"])))
# b o-o c, which leans to c -> b; d o-> c, which leans to a hidden path; and a ? e.
MARKED = replace(
    UNSURE,
    support={
        frozenset("bc"): {("c", "b"): 0.55, ("b", "c"): 0.45, "invisible": 0, "no edge": 0},
        frozenset("cd"): {("d", "c"): 0.4, ("c", "d"): 0, "invisible": 0.6, "no edge": 0},
    },
)


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("pair", ["bc", "cd", "ae"])
def test_each_lean_is_marked_in_each_format(format, pair):
    text = graph_text(replace(SURE, undecided=frozenset({frozenset(pair)})), format)
    assert "undecided" in text
    assert text != graph_text(SURE, format)


@pytest.mark.parametrize("format", sorted(WRITERS.keys() - {"tikz"}))
@pytest.mark.parametrize("found", [UNSURE, MARKED], ids=["open", "marked"])
def test_an_export_reads_back_as_it_leans_and_says_so(format, found):
    with pytest.warns(DiscoveryWarning, match="as they lean: 3 in this graph"):
        admg = read_graph(graph_text(found, format)).project_standard()
    assert (admg.directed, admg.bidirected) == (SURE.directed, SURE.invisible)


def test_tetrad_gets_the_marks_of_fci():
    lines = graph_text(MARKED, "tetrad").splitlines()
    edges = [line[3:] for line in lines if line[:1].isdigit()]
    assert edges == ["a --> b", "b o-o c", "d o-> c", "d <-> e"]
    assert "open, so not an edge above: a ? e" in lines


def test_dagitty_gets_the_marks_of_fci():
    kind, *lines = graph_text(MARKED, "dagitty").splitlines()
    edges = [line.split(" [")[0] for line in lines[7:-1]]
    assert (kind, edges) == ("pag {", ["a -> b", "b @-@ c", "d @-> c", "d <-> e", "a -- e"])


def test_drawings_have_a_circle_at_each_unknown_end_and_no_open_pair():
    dot, tikz = graph_text(MARKED, "dot"), graph_text(MARKED, "tikz")
    assert dot.count("odot") == tikz.count("node[undecided]") == 3
    assert re.search(r"d -> c \[.*dir=both, arrowtail=odot\]", dot)
    assert re.search(r"a -> e \[.*style=invis", dot)
    assert tikz.count(r"\draw") == 4
    assert all("open pairs, not drawn: 1" in text for text in (dot, tikz))


def test_a_network_and_a_matrix_show_no_undecided_pair_as_a_plain_edge():
    _, *rows = csv.reader(graph_text(MARKED, "matrix").splitlines())
    assert ["".join(row) for row in rows] == ["a00004", "b10500", "c04060", "d00602", "e40020"]
    network = to_networkx(MARKED)
    assert network["c"]["b"][0] == {"kind": "undecided", "lean": "directed", "mark": "o-o"}
    assert not network.has_edge("b", "c")
    assert [network[x][y][0]["mark"] for x, y in ("dc", "cd", "ae")] == ["o->", "<-o", "?"]


@pytest.mark.parametrize("format", ["dagitty", "json"])
@pytest.mark.parametrize("tentative", [False, True])
def test_a_tentative_bow_edge_is_no_edge_of_the_graph(format, tentative):
    found = replace(SURE, bow_edges={("d", "e"): Evidence("stage 3", None, tentative=tentative)})
    assert (("d", "e") in read_graph(graph_text(found, format)).edges) != tentative


def test_the_picture_leaves_out_open_pairs_and_says_so():
    unsure, sure = (draw(found).axes[0] for found in (UNSURE, SURE))
    assert "3 open pairs are not drawn" in [text.get_text() for text in unsure.texts]
    assert not any("not drawn" in text.get_text() for text in sure.texts)
    assert len(unsure.patches) < len(sure.patches)


def test_a_saved_result_keeps_its_doubts(tmp_path):
    shares = {("c", "b"): 0.55, ("b", "c"): 0.43, "invisible": 0.02, "no edge": 0.0}
    found = replace(
        UNSURE,
        support={frozenset("bc"): shares},
        evidence={frozenset("bc"): Evidence("accounts", None, "both directions fit")},
        effects={("a", "b"): Effect(0.4, "rising")},
        diagnostics=(Diagnostic("point-mass", ("a",), "a heap at 0"),),
    )
    write_graph(found, tmp_path / "found.json")
    assert read_result(tmp_path / "found.json") == found
