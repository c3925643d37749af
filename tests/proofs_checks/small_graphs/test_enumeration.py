"""The compiled enumeration and the bit-mask graph, against brute force and networkx."""

import pickle
from itertools import combinations, permutations, product

import pytest
from hypothesis import given, settings

from lsnmuv import InputError, LatentDAG
from oracle import MODELS
from proofs_checks import all_latent_dags, latent_dags
from proofs_checks.checking.answer_tables import answer_table
from proofs_checks.checking.exhaustive_stage import lookalikes, variable_orders
from proofs_checks.checking.model_reads import model_reads
from proofs_checks.small_graphs import MaskDAG, completions, observed_dags
from proofs_checks.small_graphs.names import reordered
from proofs_checks.small_graphs.questions import subsets
from proofs_checks.small_graphs.sizes import check_reach, labelled_dags, shards


def test_dags_are_counted_as_in_oeis_a003087():
    assert [len(observed_dags(n)) for n in range(1, 8)] == [1, 2, 6, 31, 302, 5_984, 243_668]


@pytest.mark.parametrize(
    ("nodes", "count"), [(1, 2), (2, 7), (3, 40), (4, 420), (5, 8_628), (6, 357_468)]
)
def test_the_shards_together_hold_every_latent_dag(nodes, count):
    bases = [b for s in shards(nodes, False) for b in observed_dags(s.observed)[s.start :: s.step]]
    assert sum(len(completions(base, nodes)) for base in bases) == count


def test_the_enumeration_meets_each_isomorphism_class_once():
    def form(nodes, edges, hidden):
        return min(
            (sorted((at[x], at[y]) for x, y in edges), sorted(at[node] for node in hidden))
            for at in (dict(zip(order, range(4), strict=True)) for order in permutations(nodes))
        )

    every = {
        repr(form("abcd", edges, hidden))
        for edges, hidden in product(subsets(list(combinations("abcd", 2))), subsets("abcd"))
    }
    listed = [repr(form(d.nodes, d.edges, d.hidden)) for d in all_latent_dags(4) if d.nodes[3:]]
    assert sorted(listed) == sorted(every)


def test_smaller_graphs_come_first():
    sizes = [len(dag.nodes) for dag in all_latent_dags(4)]
    assert sizes == sorted(sizes)


def test_the_orders_of_the_five_node_dags_are_the_labelled_dags():
    graphs = [MaskDAG(masks, 5) for masks in observed_dags(5)]
    assert (
        sum(1 for dag in graphs for _ in variable_orders(dag, 0, MaskDAG.distinct_orders))
        == labelled_dags(5)
        == 29_281
    )


def test_a_larger_graph_gets_one_order_that_depends_on_the_seed():
    dag = MaskDAG(observed_dags(6)[100], 6)
    orders = [[order for order, _ in variable_orders(dag, seed)] for seed in (0, 0, 1, 2, 3)]
    assert orders[0] == orders[1]
    assert len({order for (order,) in orders}) == 4
    assert all(sorted(order) == list("abcdef") for (order,) in orders)


def assert_same_graph(fast, plain):
    assert fast == plain
    assert fast.project() == plain.project()
    assert fast.is_estimable() == plain.is_estimable()
    for node in plain.nodes:
        assert fast.ancestors(node) == plain.ancestors(node)
        assert fast.noise_set(node) == plain.noise_set(node)
    for x, y in combinations(plain.observed[:4], 2):
        for others in subsets({*plain.observed[:4]} - {x, y}):
            assert fast.d_separated(x, y, others) == plain.d_separated(x, y, others)


def test_masks_agree_with_networkx_on_small_graphs():
    for dag in list(all_latent_dags(5))[::13]:
        assert_same_graph(dag, reordered(dag, dag.observed))


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(latent_dags())
def test_masks_agree_with_networkx_on_large_graphs(dag):
    assert_same_graph(MaskDAG.of(dag), dag)


def test_a_mask_graph_is_a_whole_latent_dag():
    plain = LatentDAG([("u", "a"), ("u", "b"), ("a", "c")], hidden={"u"})
    dag = pickle.loads(pickle.dumps(MaskDAG.of(plain)))
    assert str(dag.unobserved_path("a", "b")) == "a <- u -> b"
    with pytest.raises(InputError, match="no node 'z'"):
        dag.ancestors("z")


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize(("nodes", "observed", "step"), [(5, 3, 1), (5, 4, 2), (6, 4, 31)])
def test_lookalikes_have_one_projection_and_one_set_of_answers(model, nodes, observed, step):
    graphs = groups = 0
    for base in observed_dags(observed)[step // 2 :: step]:
        for group in lookalikes(base, nodes, model_reads(model)):
            dags = [MaskDAG(masks, observed) for masks in group.graphs]
            assert len({(d.project(), answer_table(d, model).tobytes()) for d in dags}) == 1
            graphs, groups = graphs + group.size, groups + 1
    assert graphs > 2 * groups


@pytest.mark.parametrize(("nodes", "size"), [(8, "4,975,887,805"), (10**9, r"10\^\d+")])
def test_a_scope_out_of_reach_is_refused_with_its_size(nodes, size):
    with pytest.raises(InputError, match=f"more than {size} latent DAGs"):
        check_reach(nodes)
