from random import Random

import pytest
from hypothesis import Phase, find, given, settings

from lsnmuv import InputError
from proofs_checks import latent_dags

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=60)


def smallest(condition, **options):
    searching = settings(database=None, max_examples=500, phases=[Phase.generate, Phase.shrink])
    return find(latent_dags(**options), condition, settings=searching, random=Random(0))


@SEEDED
@given(latent_dags(9, min_nodes=6, bow_free=True))
def test_graphs_keep_to_their_size_and_class(dag):
    assert 6 <= len(dag.nodes) <= 9
    assert dag.project().is_bow_free()


def test_a_bow_shrinks_to_three_nodes_and_three_edges():
    dag = smallest(lambda dag: dag.project().bows, max_nodes=7)
    assert (len(dag.nodes), len(dag.edges)) == (3, 3)


def test_what_does_not_matter_shrinks_away():
    dag = smallest(lambda dag: len(dag.nodes) >= 5, max_nodes=7)
    assert (dag.observed, dag.edges, dag.hidden) == (tuple("abcde"), (), frozenset())


def test_hidden_nodes_can_form_a_chain_in_a_bow_free_graph():
    dag = smallest(
        lambda dag: any(dag.hidden >= {*edge} for edge in dag.edges), max_nodes=5, bow_free=True
    )
    assert len(dag.nodes) == 2


@pytest.mark.parametrize("options", [{"max_nodes": 13}, {"min_nodes": 0}, {"max_nodes": 2.5}])
def test_bad_sizes_are_refused(options):
    with pytest.raises(InputError, match="nodes must be"):
        latent_dags(**options)
