import pickle
from itertools import pairwise

import networkx as nx
import pytest

from lsnmuv import InputError, LatentDAG


def pairs(text):
    return {frozenset(f"x{digit}" for digit in pair) for pair in text.split()}


def test_first_figure(first_figure):
    admg = first_figure.project()
    assert admg.directed == {("x1", "x3"), ("x3", "x4"), ("x3", "x5")}
    assert admg.bidirected == pairs("12 14 24")
    assert admg.is_bow_free()
    assert str(first_figure.unobserved_path("x1", "x2")) == "x1 <- u1 -> x2"
    assert str(first_figure.unobserved_path("x4", "x1")) == "x1 -> y1 -> x4"
    assert str(first_figure.unobserved_path("x2", "x4")) == "x2 <- u1 -> x1 -> y1 -> x4"
    assert first_figure.unobserved_path("x4", "x5") is None


def test_noise_sets_and_bow_of_the_overview(overview_figure):
    assert {node: overview_figure.noise_set(node) for node in overview_figure.observed} == {
        "x1": {"u1", "x1"},
        "x2": {"u1", "x2"},
        "x3": {"x5", "u2", "x3"},
        "x4": {"x4"},
        "x5": {"x5"},
    }
    assert overview_figure.observed_parents("x3") == {"x1", "x2", "x5"}
    assert overview_figure.hidden_parents("x3") == {"u2"}
    assert overview_figure.project().bidirected == pairs("12 35")
    assert overview_figure.project().bows == {("x5", "x3")}


def test_simulation_figure_has_eleven_bidirected_pairs(simulation_figure):
    assert simulation_figure.project().bidirected == pairs("03 07 08 17 18 27 28 37 38 59 78")


def test_the_two_projections_differ_on_a_hidden_mediator():
    dag = LatentDAG([("x", "u"), ("u", "v"), ("v", "y"), ("u", "z")], hidden={"u", "v"})
    ours, standard = dag.project(), dag.project_standard()
    assert ours.directed == set()
    assert ours.bidirected == {frozenset("xy"), frozenset("xz"), frozenset("yz")}
    assert standard.directed == {("x", "y"), ("x", "z")}
    assert standard.bidirected == {frozenset("yz")}
    assert (ours.projection, standard.projection) == ("lsnm-uv", "standard")


def test_estimability():
    chain = [("a", "b"), ("b", "c")]
    assert LatentDAG([*chain, ("u", "a"), ("u", "d")], {"u"}).is_estimable()
    assert not LatentDAG([*chain, ("u", "a"), ("u", "c")], {"u"}).is_estimable()


def test_a_cycle_is_named():
    with pytest.raises(InputError, match="a -> b -> c -> a"):
        LatentDAG([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": [("a", "a")]}, "a -> a"),
        ({"edges": ["ab"]}, "pair"),
        ({"edges": [(0, 1)]}, "string"),
        ({"hidden": "u1"}, "collection"),
        ({"edges": [("u1", "a")], "hidden": ["ul"]}, "'ul'"),
    ],
)
def test_bad_graphs_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        LatentDAG(**arguments)


def test_unknown_and_hidden_nodes_are_named(first_figure):
    with pytest.raises(InputError, match="'x9'"):
        first_figure.noise_set("x9")
    with pytest.raises(InputError, match="'u1' is hidden"):
        first_figure.unobserved_path("u1", "x1")


def test_networkx_round_trip_leaves_the_graph_untouched(first_figure):
    graph = first_figure.to_networkx()
    again = LatentDAG.from_networkx(graph)
    assert (again, again.nodes) == (first_figure, first_figure.nodes)
    graph.remove_node("x1")
    assert "x1" in first_figure.nodes
    assert LatentDAG.from_networkx(nx.DiGraph([(0, 1)]), hidden=[0]).observed == ("1",)
    with pytest.raises(InputError, match="undirected"):
        LatentDAG.from_networkx(nx.path_graph(2))


def test_order_is_kept_but_does_not_count_for_equality():
    dag = LatentDAG([("a", "b")], hidden={"u"}, nodes=["d", "u", "b"])
    other = LatentDAG([("a", "b")], hidden={"u"}, nodes=["u", "d"])
    assert (dag.observed, other.observed) == (("d", "b", "a"), ("d", "a", "b"))
    assert {dag, other, pickle.loads(pickle.dumps(dag))} == {dag}
    assert dag.project() == other.project()


def test_a_long_hidden_chain():
    names = [f"v{index}" for index in range(5000)]
    dag = LatentDAG(pairwise(names), hidden=names[1:-1])
    assert dag.project().bidirected == {frozenset({"v0", "v4999"})}
    assert dag.unobserved_path("v0", "v4999").nodes == tuple(names)
    assert dag.project_standard().directed == {("v0", "v4999")}
