"""No export shows an undecided pair as a plain edge, and each keeps its lean."""

import csv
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


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("pair", ["bc", "cd", "ae"])
def test_each_lean_is_marked_in_each_format(format, pair):
    text = graph_text(replace(SURE, undecided=frozenset({frozenset(pair)})), format)
    assert "undecided" in text
    assert text != graph_text(SURE, format)


@pytest.mark.parametrize("format", sorted(WRITERS.keys() - {"tikz"}))
def test_an_export_reads_back_as_it_leans_and_says_so(format):
    with pytest.warns(DiscoveryWarning, match="as they lean: 3 in this graph"):
        admg = read_graph(graph_text(UNSURE, format)).project_standard()
    assert (admg.directed, admg.bidirected) == (SURE.directed, SURE.invisible)


def test_a_tool_that_knows_nothing_of_leans_sees_no_plain_edge():
    dagitty, dot, tetrad = (graph_text(UNSURE, each) for each in ("dagitty", "dot", "tetrad"))
    assert 'c -- b [undecided=true, lean="->"]' in dagitty
    assert "c -> b" not in dagitty
    assert dot.count("style=dotted") == dot.count('label="?"') == 3
    edges = [line[3:] for line in tetrad.splitlines() if line[:1].isdigit()]
    assert edges == ["a --> b", "c o-o b", "c o-o d", "d <-> e", "a o-o e"]
    _, *rows = csv.reader(graph_text(UNSURE, "matrix").splitlines())
    assert ["".join(row) for row in rows] == ["a00004", "b10500", "c04060", "d00602", "e40020"]
    network = to_networkx(UNSURE)
    assert network["c"]["b"][0] == {"kind": "undecided", "lean": "directed"}
    assert not network.has_edge("b", "c")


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
