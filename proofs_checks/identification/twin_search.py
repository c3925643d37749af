"""Twins of one given graph under the location-scale oracle."""

from collections.abc import Collection, Iterator
from itertools import combinations, permutations
from typing import NamedTuple, Self

from lsnmuv.graph import LatentDAG
from proofs_checks.language.world import Edge
from proofs_checks.small_graphs.names import reordered
from proofs_checks.small_graphs.sizes import check_reach

MOST_ENUMERATED = 6
MOST_EDITED = 40


class TwinScope(NamedTuple):
    """Whether twins were sought one edge away, and up to which size among all graphs (0: not)."""

    one_edge_away: bool
    nodes: int

    @classmethod
    def of(cls, dag: LatentDAG, nodes: int) -> Self:
        check_reach(nodes, MOST_ENUMERATED)
        # Two observed nodes are invisible only if there is a hidden one as well.
        return cls(len(dag.nodes) <= MOST_EDITED, nodes if len(dag.observed) < nodes else 0)

    def __str__(self) -> str:
        places = ["the graphs one edge away"] * self.one_edge_away
        places += [f"all graphs of up to {self.nodes} nodes"] * bool(self.nodes)
        if not places:
            return f"Twins are not sought for a graph of more than {MOST_EDITED} nodes."
        return f"Twins were sought among {' and '.join(places)}."


def find_twins(dag: LatentDAG, edges: Collection[Edge], scope: TwinScope) -> dict[Edge, LatentDAG]:
    """For each of the edges, a graph with the same answers that differs in it, if one is found."""
    if not edges or not (scope.one_edge_away or scope.nodes):
        return {}
    answers = answer_rules(dag)
    twins = {}
    for edge in edges if scope.one_edge_away else ():
        cause, effect = edge
        if effect not in dag.ancestors(cause):
            edited = LatentDAG(sorted({*dag.edges} ^ {edge}), dag.hidden, dag.nodes)
            if answer_rules(edited) == answers:
                twins[edge] = edited
    missing = {*edges} - twins.keys()
    for other in _lookalikes(dag, scope.nodes) if missing and scope.nodes else ():
        for edge in missing & ({*dag.edges} ^ {*other.edges}):
            twins[edge] = other
        if not (missing := missing - twins.keys()):
            break
    return twins


def answer_rules(dag: LatentDAG) -> tuple[object, ...]:
    """A value that two graphs share just when they give the same answers, of polynomial size.

    A residual of i keeps N_i or An(i), so four intersections settle a pair. K_i shows only if
    the choice between the two changes some answer.
    """
    kept = {name: (dag.noise_set(name), dag.ancestors(name)) for name in dag.observed}
    meetings, shown = {}, {}
    for i, j in combinations(sorted(kept), 2):
        meets = [[not one.isdisjoint(other) for other in kept[j]] for one in kept[i]]
        meetings[i, j] = meets
        if meets[0] != meets[1]:
            shown[i] = dag.observed_parents(i)
        if any(with_parents != without for with_parents, without in meets):
            shown[j] = dag.observed_parents(j)
    return meetings, shown


def _lookalikes(dag: LatentDAG, nodes: int) -> Iterator[LatentDAG]:
    """One graph for each ADMG that gives the same answers, fewest nodes first."""
    from proofs_checks.small_graphs import MaskDAG, lookalike_groups, observed_dags

    count, answers, outline = len(dag.observed), answer_rules(dag), _outline(dag)
    spare = (name for at in range(2 * nodes) if (name := f"u{at + 1}") not in dag.observed)
    hidden_names = [next(spare) for _ in range(nodes - count)]
    for size in range(count + 1, nodes + 1):
        for base in observed_dags(count):
            for group in lookalike_groups(base, size, separations=False):
                if _outline(MaskDAG(group[0], count)) != outline:
                    continue
                for names in permutations(dag.observed):
                    other = MaskDAG(group[0], count, (*names, *hidden_names[: size - count]))
                    if answer_rules(other) == answers:
                        yield reordered(other, dag.observed)


def _outline(dag: LatentDAG) -> tuple[int, int]:
    """What twins have in common whatever their labels, by Proposition 1."""
    admg = dag.project()
    return len(admg.visible_edges), len(admg.bidirected)
