"""A Hypothesis strategy for latent DAGs."""

from hypothesis import strategies as st

from lsnmuv.errors import InputError, check_count
from lsnmuv.graph import LatentDAG
from proofs_checks.small_graphs.names import node_names
from proofs_checks.small_graphs.sizes import MAX_RANDOM_NODES

# A graph is drawn as slots in causal order. A node goes by leaving its slot empty, which moves no
# edge between the others. That is what lets Hypothesis shrink one step at a time.
_KINDS = st.sampled_from(["empty", "observed", "observed", "observed", "hidden", "hidden"])
_RANKS = st.integers(0, MAX_RANDOM_NODES)
_PARENTS = [
    st.lists(st.sampled_from(range(slot)), max_size=min(slot, 5)) if slot else st.just([])
    for slot in range(MAX_RANDOM_NODES)
]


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
    slots = range(draw(st.integers(min_nodes, max_nodes)))
    drawn = [draw(st.tuples(_KINDS, _RANKS, _PARENTS[slot])) for slot in slots]
    kinds, ranks, parents = zip(*drawn, strict=True)
    hidden = [slot for slot in slots if kinds[slot] == "hidden"]
    observed = [slot for slot in slots if kinds[slot] == "observed"]
    spare = [slot for slot in slots if kinds[slot] == "empty"]
    observed = sorted(observed + spare[: max(0, min_nodes - len(observed) - len(hidden))])

    name = dict(zip(observed + hidden, node_names(len(observed), len(hidden)), strict=True))
    edges = {(name[cause], name[slot]) for slot in name for cause in parents[slot] if cause in name}
    hidden_names = [name[slot] for slot in hidden]
    order = [name[slot] for slot in sorted(observed, key=ranks.__getitem__)]
    dag = LatentDAG(sorted(edges), hidden_names, order)
    if bow_free:
        # Removing edges makes no pair invisible, so it leaves no new bow.
        return LatentDAG(sorted(edges - dag.project().bows), hidden_names, order)
    return dag
