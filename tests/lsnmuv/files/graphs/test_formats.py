import csv
import json
import re
import warnings
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsnmuv import DiscoveryWarning, InputError, Knowledge, LatentDAG, search
from lsnmuv.files import graph_text, limits, read_graph, read_result, to_networkx, write_graph
from lsnmuv.files.graphs.dagitty import parse_dagitty
from lsnmuv.files.graphs.formats import WRITERS
from oracle import ResidualOracle

seeded = settings(derandomize=True, deadline=None, database=None)
DAG = LatentDAG([("u", "a"), ("u", "b c"), ("a", "d")], hidden={"u"})
BOW = LatentDAG([("a", "b"), ("u", "a"), ("u", "b"), ("b", "m"), ("m", "c")], hidden={"u", "m"})

FORMS = {
    "groups": 'dag { u [latent] u -> {a "b c"} a -> d }',
    "chains": 'dag{u[l];d<-a<-u->"b c";}',
    "commas": 'dag { {u} [Latent], u -> {a, "b c"}, a -> d }',
    "no braces": 'u [unobserved]\nu → a → d\nu -> "b " + "c"',
    "web editor": """dag {
        bb="-3,-0.5,2,1.2"
        "b c" [outcome,pos="1.4,1.6"]
        a [exposure,pos="-2.2,1.5"]
        d [adjusted,pos="-0.3,-0.08"]
        u [latent,pos="-2.2,-1.5"]
        a -> d [pos="0.1,0.2"]
        u -> "b c"
        u -> a
        }""",
    "fenced": '```dagitty\ndag { u [latent] u -> {a "b c"} a -> d }\n```\n',
    "dot": """/* a model */ strict digraph "my model" {
        graph [rankdir=LR]; node [shape=box]; size = "4,4"
        subgraph cluster_0 { node [hidden=true]; u [label=<<b>U</b>>] }
        u:s -> a:n, "b c" // two edges
        d -> a [dir=back]; d -> u [style=invis]
        }""",
    "dot from dowhy": 'digraph { u [observed="no"]; u -> a -> d; u -> "b c" }',
    "dot with numbers": """digraph { 0 [label=u, latent=yes] 1 [label=a] 2 [label="b c"] 3 [label=d]
        0 -> 1 [dir=both, arrowtail=none] 0 -> 2 1 -> 3 }""",
    "dagitty is not drawn": """dag { u [latent] a [style=dashed] u -> a [dir=back]
        u -> "b c" [style=invis] a -> d [arrowhead=none] }""",
    "old dagitty": "a E @0.1,-2\nb%20c O\nd 1\nu U\n\nu a @1,1 b%20c\na d\n",
    "old dagitty with a matrix": "a E\nb c O\nd A\nu U\n\n0 0 1 0\n0 0 0 0\n0 0 0 0\n1 1 0 0\n",
    "tetrad": """A run's settings: none
        Graph Nodes:
        (u);a;b c;d

        Graph Edges:
        1. u --> a dd nl
        2. b c <-- u [b c <-- u]:0.9000;[no edge]:0.1000;
        3. a --> d

        Graph Attributes:
        BIC: -10.5""",
    "tetrad with commas": "Graph Nodes: a,b c,d,(u)\nGraph Edges:\nu --> a\n(u) --> b c\na --> d",
    "gml": "\n".join(nx.generate_gml(DAG.to_networkx())),
    "gml from dowhy": """graph[directed 1 node[id "u" label "u" observed "no"] node[id "a"]
        node[id "b c"] node[id "d"] edge[source "u" target "a"] edge[source "u" target "b c"]
        edge[source "a" target "d"]]""",
    "graphml": "\n".join(nx.generate_graphml(DAG.to_networkx())),
    "graphml from igraph": """<?xml version="1.0" encoding="UTF-8"?>
        <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="n" for="node" attr.name="name" attr.type="string"/>
        <key id="l" for="node" attr.name="latent" attr.type="double"><default>0</default></key>
        <graph edgedefault="directed">
        <node id="n0"><data key="n">u</data><data key="l">1</data></node>
        <node id="n1"><data key="n">a</data></node><node id="n2"><data key="n">b c</data></node>
        <node id="n3"><data key="n">d</data></node><edge source="n0" target="n1"/>
        <edge source="n0" target="n2"/><edge source="n1" target="n3"/></graph></graphml>""",
    "edge list": "cause,effect,type\nu,a\nu,b c,->\nd,a,<-\nu,,latent\n",
    "edge list reversed": "Edges\n\nTo;From;weight;type\na;u;1\nb c;u;2\nd;a;3\n;u;;hidden\n",
    "json": '{"edges": [["u", "a"], ["u", "b c"], ["a", "d"]], "hidden": ["u"]}',
    "node-link": json.dumps(nx.node_link_data(DAG.to_networkx())),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_each_form_gives_the_same_graph_as_text_and_as_a_file(text, tmp_path):
    assert read_graph(text) == DAG
    (tmp_path / "graph").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert read_graph(tmp_path / "graph") == DAG


@pytest.mark.parametrize("text", ["a b\nb c\n", "a\tb\t0.5\nb\tc\t1\n", "a b {}\nb c {'w': 1}\n"])
def test_an_edge_list_needs_no_header(text):
    assert read_graph(text) == LatentDAG([("a", "b"), ("b", "c")])


def test_a_bidirected_edge_adds_one_hidden_cause_with_a_new_name():
    dag = read_graph("dag { a <-> b b <-> a u_b_a u_a_b }")
    [cause] = dag.hidden
    assert dag.observed == ("a", "b", "u_b_a", "u_a_b")
    assert set(dag.edges) == {(cause, "a"), (cause, "b")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dag {\n a ->\n}", "line 3, column 1: expected a name"),
        ("dag { a -> b", "line 1, column 13: expected a name or }"),
        ("dag { a } b", "column 11: expected the end"),
        ('dag {\r\n "a -> b }', "line 2, column 2: this quote is never closed"),
        ("dag { a-b }", "column 8: unexpected '-'"),
        ("dag { “a b” -> c }", "column 7: unexpected"),
        ("dag { a -- b }", "column 9: -- is no edge of a DAG"),
        ("pag { a -> b }", "not a DAG"),
        ("dag { u [latnet] }", r"column 10: unknown mark \[latnet\]"),
        ("dag { u -> a [latent] }", "mark the node by itself"),
        ("dag { a -> b, c }", "column 15: a name stands alone"),
        ("dag { u, v [latent] }", "a name stands alone"),
        ("blood pressure -> stroke", "a name stands alone"),
        ("digraph { a -> b [dir=none] }", "no direction"),
        ("dag { a -> b -> c -> a }", "cycle, a -> b -> c -> a"),
        ("dag { }", "no nodes"),
        ("dag {" + "{" * 5_000, "limit of 100 levels"),
        ('{"edges": [["a", "b"],]}', "line 1, column 23"),
        ('{"edges": [["a"]]}', "an edge must be"),
        ('{"edges": [], "hidden": "u"}', "must be a list"),
        ('{"edges": [], "edges": []}', "stands twice"),
        ('{"edges": [["a", "b"]], "observed": ["a"]}', "'b' must be in exactly one"),
        ('{"format": 2, "edges": []}', "format 2"),
        ('{"directed": false, "edges": []}', "undirected"),
        ("[" * 50_000, "nested"),
        ("a,b,c\n1,2,3\n", "line 1: this is no graph"),
        ("cause,effect\na,b\nb\n", "line 3: expected a cause and an effect"),
        ("pdag { a -- b }", "no edge of a DAG"),
        ("a E\nb O\n\na c\n", "line 4: in dagitty's old format, 'c' must be listed"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a o-> b", "line 5: a o-> b is no edge of a DAG"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a --> c", "line 5: 'c' is not among"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a b", "line 5: expected an edge"),
        ("Graph Nodes:\na;b\n", "expected one graph"),
        ("graph [ node [ id 0 ] ]", "undirected.*directed 1"),
        ("graph [ directed 1 node [ id 0 ]", "this GML cannot be read"),
        ("graph [ directed 1 node 3 ]", "this GML cannot be read"),
        ("graph [ " + "a [ " * 5_000, "nested"),
        ('graph [ directed 1 node [ id 0 label "a" ] node [ id 1 label "a" ] ]', "same name"),
        ("<graphml><graph>", "this GraphML cannot be read"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ("<?xml version='1.0'?><graph/>", "not GraphML"),
        ("absent.dot", "absent.dot: cannot be read"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_say_where_and_why(text, message):
    with pytest.raises(InputError, match=message):
        read_graph(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph { u [style=dashed] u -> a }", "dashed nodes are read as hidden: 'u'"),
        ("a E\nb O\nu U\nu a\na b\n", "old format needs its blank line"),
        ("dag { s [selected] a -> s }", "no selection"),
        ('{"edges": [["u", "a"]], "hiden": ["u"]}', "'hiden' were not read"),
        ("var1,var2\na,b\n", "first line was read as var1 -> var2"),
        ("cause,effect\nAge,b\nage,c\n", "almost alike.*'Age', 'age'"),
    ],
)
def test_guesses_are_warned_of(text, message):
    with pytest.warns(DiscoveryWarning, match=message):
        read_graph(text)


def test_limits_stop_a_small_text_that_means_a_huge_graph():
    left, right = (" ".join(f"{side}{n}" for n in range(1_001)) for side in "ab")
    with pytest.raises(InputError, match="limit of 1,000,000 edges"):
        read_graph(f"dag {{ {{{left}}} -> {{{right}}} }}")
    with pytest.raises(InputError, match="limit of 10,000 nodes"):
        read_graph("dag {" + " ".join(map(str, range(limits.NODES + 1))) + "}")


def test_a_long_chain_is_read_and_projected():
    inner = [f"h{n}" for n in range(5_000)]
    dag = read_graph(f"dag {{ {{{' '.join(inner)}}} [latent] {' -> '.join(['a', *inner, 'b'])} }}")
    assert dag.project().bidirected == {frozenset("ab")}


AWKWARD = [*" \"'\\\n\r_%&#{};,=<>é名$0", "[red]", "->", "//", "node", "dag", "u_", "a", "b"]
names = st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=4).map("".join)


@st.composite
def dags(draw):
    nodes = draw(st.lists(names, min_size=1, max_size=5, unique=True))
    edges = [edge for edge in combinations(nodes, 2) if draw(st.booleans())]
    hidden = [node for node in nodes[:-1] if draw(st.booleans())]
    return LatentDAG(edges, hidden, draw(st.permutations(nodes)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", ["dagitty", "dot", "json", "gml", "graphml"])
@settings(seeded, max_examples=70)
@given(dags())
def test_graphs_and_projections_round_trip(format, dag):
    back = read_graph(graph_text(dag, format))
    assert (back, back.nodes) == (dag, dag.nodes)
    assert read_graph(graph_text(dag.project(), format)).project() == dag.project()
    standard = dag.project_standard()
    assert read_graph(graph_text(standard, format)).project_standard() == standard


PIECES = [*'{}[]=;,:+"\\<>-@#\n ', "->", "<->", "<-", "--", "/*", "*/", "a", "b", "1", "é"]
PIECES += ["dag", "digraph", "strict", "subgraph", "node", "graph", "latent", "dir", "both"]


@settings(seeded, max_examples=500)
@given(
    st.sampled_from(["%s", "dag { %s }", "digraph { %s }"]),
    st.lists(st.sampled_from(PIECES) | st.integers(0, 0x2200).map(chr), max_size=12),
    st.sampled_from(["", " "]),
)
def test_the_parser_gives_a_graph_or_an_error_with_its_place(frame, pieces, gap):
    try:
        with warnings.catch_warnings(action="ignore", category=DiscoveryWarning):
            diagram = parse_dagitty(frame % gap.join(pieces))
    except InputError as error:
        message = str(error)
    else:
        assert {node for edge in diagram.directed for node in edge} <= diagram.nodes.keys()
        return
    assert re.match(r"line \d+, column \d+: ", message)


@pytest.mark.parametrize("format", WRITERS)
def test_exports_say_which_projection_they_hold(format):
    assert "lsnm-uv" in graph_text(BOW.project(), format)
    assert "standard" in graph_text(BOW.project_standard(), format)


def test_the_matrix_states_its_orientation_and_keeps_bows():
    corner, *cells = (",".join(graph_text(BOW.project(), "matrix").splitlines())).split(",")
    assert corner.startswith("row = effect / column = cause")
    assert "".join(cells) == "abc" + "a022" + "b302" + "c220"
    assert read_graph(graph_text(BOW.project(), "matrix")).project() == BOW.project()
    with pytest.raises(InputError, match="hidden nodes"):
        graph_text(BOW, "matrix")


def test_names_stay_text():
    dag = LatentDAG([("=1+1", r"\input{x}_50%"), ("@a", r"\N&lt;")])
    header = next(csv.reader(graph_text(dag, "matrix").splitlines()))
    assert {"'=1+1", "'@a"} <= set(header)
    assert r"{\textbackslash{}input\{x\}\_50\%}" in graph_text(dag, "tikz")
    assert r'label="\\N&amp;lt;"' in graph_text(dag, "dot")


def test_tikz_draws_every_node_and_edge():
    text = graph_text(BOW.project(), "tikz")
    counts = [text.count(part) for part in (r"\node[", r"\draw[directed]", r"\draw[bidirected]")]
    assert counts == [3, 1, 3]


def test_networkx_keeps_both_edges_of_a_bow():
    graph = to_networkx(BOW.project())
    assert sorted(edge["kind"] for edge in graph["a"]["b"].values()) == ["bidirected", "directed"]
    assert graph.graph["projection"] == "lsnm-uv"
    assert LatentDAG.from_networkx(to_networkx(BOW)) == BOW


def test_a_saved_result_loads_again(tmp_path):
    dag = read_graph("dag { j -> i  k -> i  k <-> i  a -> e }")
    found = search(
        ResidualOracle(dag), "paper", stages=3, knowledge=Knowledge(required=[("a", "e")])
    )
    assert found.bow_edges
    write_graph(found, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json") == found
    assert read_graph(tmp_path / "result.json").project().bidirected == found.invisible

    write_graph(dag, tmp_path / "graph.json")
    with pytest.raises(InputError, match="no result of lsnmuv discover"):
        read_result(tmp_path / "graph.json")
