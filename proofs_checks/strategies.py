"""A Hypothesis strategy for latent DAGs."""

from hypothesis import strategies as st

from lsnmuv.errors import InputError, check_count
from lsnmuv.graph import LatentDAG
from proofs_checks.names import node_names
from proofs_checks.reach import MAX_RANDOM_NODES

# A node: whether it is hidden, and its parents as steps back in the causal order. Deleting a node
# from a list of these leaves a valid graph, which is how Hypothesis shrinks.
_NODE = st.tuples(
    st.sampled_from([False, False, True]),
    st.lists(st.integers(0, MAX_RANDOM_NODES - 2), max_size=5),
)


def latent_dags(
    max_nodes: int = MAX_RANDOM_NODES, *, min_nodes: int = 1, bow_free: bool = False
) -> st.SearchStrategy[LatentDAG]:
    """Latent DAGs of up to 12 nodes, with hidden nodes anywhere and the variables in any order.

    They shrink towards fewer nodes, fewer edges, fewer hidden nodes and the causal order.
    """
    check_count("min_nodes", min_nodes, least=1)
    check_count("max_nodes", max_nodes, least=min_nodes)
    if max_nodes > MAX_RANDOM_NODES:
        raise InputError(f"max_nodes must be at most {MAX_RANDOM_NODES}, not {max_nodes}")
    return _latent_dags(min_nodes, max_nodes, bow_free)


@st.composite
def _latent_dags(draw: st.DrawFn, min_nodes: int, max_nodes: int, bow_free: bool) -> LatentDAG:
    nodes = draw(st.lists(_NODE, min_size=min_nodes, max_size=max_nodes))
    count = sum(not is_hidden for is_hidden, _ in nodes)
    fresh = node_names(count, len(nodes) - count)
    observed, hidden = fresh[:count], fresh[count:]
    unused = {False: iter(observed), True: iter(hidden)}
    names = [next(unused[is_hidden]) for is_hidden, _ in nodes]
    edges = {
        (names[place - 1 - steps % place], names[place])
        for place, (_, parents) in enumerate(nodes)
        if place
        for steps in parents
    }
    order = draw(st.permutations(observed))
    dag = LatentDAG(sorted(edges), hidden, order)
    if bow_free:
        # Removing edges makes no pair invisible, so it leaves no new bow.
        return LatentDAG(sorted(edges - dag.project().bows), hidden, order)
    return dag
