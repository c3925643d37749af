from itertools import combinations, pairwise
from random import Random

import pytest

from lsnmuv import InputError, LatentDAG
from lsnmuv.files import read_graph
from lsnmuv.graph import Form
from proofs_checks import all_latent_dags


def test_the_three_relations_run_through_hidden_nodes_alone():
    dag = read_graph("dag { u [latent] v [latent] a -> u -> v -> b -> c u -> d a -> b }")
    assert Form.of(dag) == Form("abcd", ["ab", "bc"], ["ab", "ad"], ["bd"])


def test_no_small_graph_has_fewer_hidden_nodes_than_the_graph_of_its_form():
    fewest = {}
    for dag in all_latent_dags(5):
        if len(dag.hidden) == 2 and len(dag.edges) <= 5:
            fewest.setdefault(Form.of(dag), len(dag.hidden))
    for form, hidden in fewest.items():
        graph = form.graph()
        assert Form.of(graph) == form
        assert len(graph.hidden) <= hidden


@pytest.mark.parametrize(
    ("form", "hidden"),
    [
        (Form("abcde", confounded=pairwise("abcdea")), 5),
        (Form("abcde", confounded=combinations("abcde", 2)), 1),
        (Form("abcd", mediated=["ac", "ad", "bc", "bd"], confounded=["cd"]), 1),
        (Form("abcd", mediated=["ac", "ad", "bc", "bd"]), 2),
        # An octahedron: four of its eight faces hold every edge.
        (Form("abcdef", confounded={*combinations("abcdef", 2)} - {*zip("ace", "bdf")}), 4),  # noqa: B905
    ],
)
def test_hidden_nodes_are_shared(form, hidden):
    assert len(form.graph().hidden) == hidden


@pytest.mark.parametrize("size", [4, 6, 8, 30])
def test_a_form_is_the_form_of_its_graph(size):
    random = Random(size)
    names = ["u", "u1", *(f"x{at}" for at in range(size - 2))]
    for _ in range(5):
        relations = [[x for x in combinations(names, 2) if random.random() < 0.4] for _ in "DMC"]
        form = Form(names, *relations)
        assert Form.of(form.graph()) == form
        assert form.graph().observed == tuple(names)


def test_hidden_nodes_that_do_nothing_leave_no_trace():
    dag = LatentDAG([("u", "a"), ("a", "v"), ("a", "b")], hidden={"u", "v"})
    assert Form.of(dag).graph() == LatentDAG([("a", "b")])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ab", ["ab"], ["ba"]), "cycle"),
        (("ab", ["ac"]), "not a pair"),
        (("ab", [], [], ["aa"]), "not a pair"),
        (("aa",), "twice"),
    ],
)
def test_what_is_no_form_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Form(*arguments)
