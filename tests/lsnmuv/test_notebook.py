from xml.etree import ElementTree

import pytest

from lsnmuv import LatentDAG, SearchResult

DAG = LatentDAG([("u", "a<b"), ("u", "c")], hidden={"u"})
RESULT = SearchResult(("a<b", "c"), frozenset(), DAG.project().bidirected)


@pytest.mark.parametrize("graph", [DAG, DAG.project(), RESULT])
def test_a_notebook_gets_a_picture(graph):
    picture = ElementTree.fromstring(graph._repr_svg_())
    assert {"a<b", "c"} <= set(picture.itertext())


def test_a_graph_too_large_to_draw_is_left_to_its_text():
    dag = LatentDAG(nodes=map(str, range(5_000)))
    result = SearchResult(dag.nodes, frozenset(), frozenset())
    assert [graph._repr_svg_() for graph in (dag, dag.project(), result)] == [None] * 3
