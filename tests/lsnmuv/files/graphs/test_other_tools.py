"""What other tools write is read, and what we write they take."""

import csv
import io
import shutil
import subprocess

import networkx as nx
import pytest

from lsnmuv import DiscoveryWarning, InputError, LatentDAG, SearchResult
from lsnmuv.files import graph_text, read_graph, to_networkx, write_graph
from lsnmuv.files.graphs.tex import to_tex

DAG = LatentDAG([("u", "a"), ("u", "b"), ("a", "c")], hidden={"u"})


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def test_causal_learn_and_we_read_each_other(tmp_path):
    from causallearn.graph.NodeType import NodeType
    from causallearn.utils.GraphUtils import GraphUtils
    from causallearn.utils.TXT2GeneralGraph import txt2generalgraph

    write_graph(DAG.project(), tmp_path / "graph.tetrad")
    theirs = txt2generalgraph(tmp_path / "graph.tetrad")
    assert read_graph(str(theirs)).project() == DAG.project()

    write_graph(LatentDAG(DAG.edges), tmp_path / "graph.tetrad")
    theirs = txt2generalgraph(tmp_path / "graph.tetrad")
    theirs.get_node("u").set_node_type(NodeType.LATENT)
    with pytest.warns(DiscoveryWarning, match="square nodes are read as hidden.*'u'"):
        assert read_graph(GraphUtils.to_pydot(theirs).to_string()) == DAG


@pytest.mark.parametrize(
    "text",
    [
        "digraph { a [shape=square] a -> b }",
        "digraph { node [shape=square] 0 [label=a] 1 [label=b] 0 -> 1 }",
    ],
)
def test_other_squares_are_only_squares(text):
    assert read_graph(text) == LatentDAG([("a", "b")])


def test_tetrad_gets_hidden_nodes_in_brackets_and_names_that_it_can_read():
    assert graph_text(DAG, "tetrad").startswith("Graph Nodes:\n(u);a;b;c\n\nGraph Edges:\n1. u -->")
    assert read_graph(graph_text(DAG, "tetrad")) == DAG
    with pytest.warns(DiscoveryWarning, match="written as _"):
        text = graph_text(LatentDAG([("(a)", "b c;d")]), "tetrad")
    assert read_graph(text) == LatentDAG([("_a)", "b_c_d")])
    with pytest.raises(InputError, match="rename them"):
        graph_text(LatentDAG([("a b", "a_b")]), "tetrad")


def test_opposite_edges_in_old_dagitty_are_one_bidirected():
    assert read_graph("a E\nb O\n\na b\nb a\n").project().bidirected == {frozenset("ab")}


def test_an_edge_list_may_have_blank_lines_and_a_node_named_e():
    assert len(read_graph("0 1\n2 1\n\n0 2\n").edges) == 3
    assert len(read_graph("A E\nB C\n\nA B\n").edges) == 3


@pytest.mark.parametrize("graph", [DAG, DAG.project()])
def test_networkx_can_write_what_we_hand_it(graph):
    network = to_networkx(graph)
    assert network.graph["projection"] == getattr(graph, "projection", None)
    for write in (nx.generate_gml, nx.generate_graphml):
        assert read_graph("\n".join(write(network))).project() == DAG.project()


@needs("dot")
def test_graphviz_shows_a_name_that_starts_with_a_percent_sign():
    text = graph_text(LatentDAG([("%fat", "b")]), "dot")
    assert ">%fat</text>" in subprocess.check_output(["dot", "-Tsvg"], input=text, text=True)


NAMES = ["α≥β", "体重", "é ñ ő ç", "m² CO₂", "ąðЖ😀", "a_b%#&$^~\\{", "Ω µ ° – ß"]


def test_tikz_spells_out_what_pdflatex_cannot_read():
    with pytest.warns(DiscoveryWarning, match="no font for some letters of '体重'"):
        text = graph_text(LatentDAG(nodes=NAMES), "tikz")
    assert r"{\ensuremath{\alpha}\ensuremath{\geq}\ensuremath{\beta}}" in text
    assert r"\ifdefined\Umathchar 体\else\fbox{\tiny 4F53}\fi" in text


@needs("pdflatex")
@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
def test_pdflatex_takes_every_name(tmp_path):
    ab, bc, cd = (frozenset(NAMES[at : at + 2]) for at in range(3))
    directed, unsure = frozenset({tuple(NAMES[:2])}), frozenset({ab, bc, cd})
    found = SearchResult(tuple(NAMES), directed, frozenset({bc}), undecided=unsure)
    letters = map(chr, [*range(0x500), *range(0x1E00, 0x2300)])
    page = [r"\documentclass{article}\usepackage{tikz}\begin{document}", graph_text(found, "tikz")]
    page += [*map(to_tex, letters), r"\end{document}"]
    (tmp_path / "page.tex").write_text("\n".join(page), "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-500:]


@pytest.mark.parametrize("name", ["a\r=1+1", "a\n=1+1", "\r=1+1", "a\r\n@b"])
def test_a_line_break_in_a_name_starts_no_formula(name):
    text = graph_text(LatentDAG([(name, "b")]), "matrix")
    rows = list(csv.reader(io.StringIO(text, newline="")))
    assert [len(row) for row in rows] == [3, 3, 3]
    assert not any(cell.lstrip().startswith(("=", "@")) for row in rows for cell in row)


def graphml(inside, keys="", more=""):
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}<graph edgedefault='
        f'"directed">{inside}<node id="b"/><edge source="a" target="b"/></graph>{more}</graphml>'
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml('<node id="a"><graph><node id="c"/></graph></node>'), "'a' holds a graph"),
        (graphml('<node id="a"/>', more='<graph><node id="c"/></graph>'), "holds 2 graphs"),
        ("graph [ directed 1 node [ id 0 ] ]\ngraph [ directed 1 ]", "more than one graph"),
        (graphml('<node id="a"><locator href="more.xml"/></node>'), "'a' holds a graph"),
        ("graph [ directed 1 node [ id 0 graph [ node [ id 1 ] ] ] ]", "0 holds a graph"),
        ("digraph { a -> b }\ndigraph { c -> d }", "line 2"),
    ],
)
def test_no_part_of_a_file_vanishes(text, message):
    with pytest.raises(InputError, match=message):
        read_graph(text)


def test_a_group_of_yed_is_read_and_is_no_variable():
    box = '<node id="box" yfiles.foldertype="group"><graph><node id="a"/></graph></node>'
    assert read_graph(graphml(box)) == read_graph("a -> b")


@pytest.mark.parametrize("scope", ['for="node"', 'for="all"', ""])
def test_a_graphml_default_holds(scope):
    key = (
        f'<key id="h" {scope} attr.name="hidden" attr.type="boolean"><default>true</default></key>'
    )
    dag = read_graph(graphml('<node id="a"><data key="h">false</data></node>', key))
    assert (dag.observed, dag.hidden) == (("a",), {"b"})


@pytest.mark.parametrize("nodes", ["Graph Nodes:\nX1;X2;X3\n\n", ""])
def test_tetrads_bootstrap_lists_pairs_without_an_edge(nodes):
    dag = read_graph(
        f"{nodes}Graph Edges:\n1. X1 --> X2 [X1 --> X2]:0.9;[no edge]:0.1;\n"
        "2. X2 ... X3 [no edge]:0.8;[X2 --> X3]:0.2;\n"
    )
    assert (dag.observed, dag.edges) == (("X1", "X2", "X3"), (("X1", "X2"),))


def test_a_networkx_graph_is_read():
    dag = read_graph("dag { u [latent] u -> {a b} a -> b c }")
    assert read_graph(dag.to_networkx()) == read_graph(to_networkx(dag)) == dag
    assert read_graph(to_networkx(dag.project())).project() == dag.project()
    assert read_graph(dag.project()).project() == dag.project()
    assert read_graph(nx.DiGraph([(1, 2)])).edges == (("1", "2"),)
    with pytest.raises(InputError, match=r"undirected.*make it a DiGraph"):
        read_graph(nx.Graph([(1, 2)]))
