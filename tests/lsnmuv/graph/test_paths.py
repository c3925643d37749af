"""The walks against a brute force over every simple path."""

from itertools import combinations, pairwise

import networkx as nx
from hypothesis import given, settings

from proofs_checks import latent_dags


def treks(dag, x, y):
    """Each simple path without a collider, with its source."""
    for path in nx.all_simple_paths(dag.to_networkx().to_undirected(), x, y):
        downhill = [step in dag.edges for step in pairwise(path)]
        if downhill == sorted(downhill):
            yield tuple(path), path[downhill.count(False)]


@settings(max_examples=150)
@given(latent_dags(7, min_nodes=4))
def test_paths_match_their_definitions(dag):
    for x, y in combinations(dag.observed, 2):
        unobserved = {
            (path, source)
            for path, source in treks(dag, x, y)
            if (source == x or path[1] in dag.hidden) and (source == y or path[-2] in dag.hidden)
        }
        assert (frozenset((x, y)) in dag.project().bidirected) == bool(unobserved)
        for found, expected in (
            (dag.causal_path(x, y), {trek for trek in unobserved if trek[1] == x}),
            (dag.backdoor_path(x, y), {trek for trek in unobserved if trek[1] not in (x, y)}),
        ):
            assert (found is None) == (not expected)
            if found:
                assert (found.nodes, found.source) in expected
                assert set(found.edges) <= set(dag.edges)


@settings(max_examples=100)
@given(latent_dags(7, min_nodes=4))
def test_standard_projection_matches_its_definition(dag):
    directed, bidirected = set(), set()
    for x, y in combinations(dag.observed, 2):
        for path, source in treks(dag, x, y):
            if dag.hidden.issuperset(path[1:-1]):
                if source in dag.hidden:
                    bidirected.add(frozenset((x, y)))
                else:
                    directed.add((x, y) if source == x else (y, x))
    admg = dag.project_standard()
    assert (admg.directed, admg.bidirected) == (directed, bidirected)
    assert dag.count_projected("standard") == len(directed) + len(bidirected)
    assert dag.count_projected() == len(dag.project().directed) + len(dag.project().bidirected)
