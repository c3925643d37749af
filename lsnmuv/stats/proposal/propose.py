"""The likelihood search behind the guided method on data.

A sketch of the models finds a causal order and parents as if nothing were hidden. The full models
then put hidden paths in place of the edges that those explain better, and weigh every account of
each pair. Where they would take too long, coarse ones do it.
"""

from lsnmuv.search import Knowledge, Proposal
from lsnmuv.stats.proposal.accounts import Accounts, PValue
from lsnmuv.stats.proposal.climb import Climb, Weeded
from lsnmuv.stats.proposal.comparison import Comparison, DesignEffect
from lsnmuv.stats.proposal.directions import Directions
from lsnmuv.stats.proposal.graphs import Graph
from lsnmuv.stats.proposal.order import find_order
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.models import Models

TOO_DENSE = (
    "the columns are so densely linked that {}: if several of them measure one thing, keep one, or "
    "their mean"
)
CUT_SHORT = TOO_DENSE.format("the search stopped turning edges early, so directions are less sure")
COARSE = TOO_DENSE.format("the pairs were weighed with coarser models, without interactions")


def propose(
    models: Models,
    p_value: PValue,
    alpha: float,
    knowledge: Knowledge,
    design_effect: DesignEffect = lambda *_: 1.0,
) -> Proposal:
    sketch = ParentSearch(models.sketch(), knowledge)
    order = find_order(sketch, list(models.columns))
    first = {name: sketch.best(name, frozenset(order[:at])) for at, name in enumerate(order)}

    def climbing(own: Models, graph: Graph, before: Weeded) -> Climb:
        comparison = Comparison(ParentSearch(own, knowledge), design_effect)
        directions = Directions(comparison, Comparison(sketch, design_effect), alpha)
        return Climb(comparison, directions, graph, before)

    climb = climbing(models, first, {})
    finished = climb.run()
    caveats = (CUT_SHORT,) * climb.comparison.search.spent
    if not finished:
        caveats = (COARSE,)
        climb = climbing(models.coarse(), climb.graph, climb.before)
        climb.run(to_the_end=True)
    parents = {name: inputs.parents for name, inputs in climb.graph.items()}
    weighed = Accounts(climb, p_value, alpha).weigh()
    return Proposal(tuple(parents), parents, weighed=weighed, caveats=caveats)
