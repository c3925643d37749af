"""The likelihood search behind the guided method on data.

A sketch of the models finds a causal order and parents as if nothing were hidden. The full models then put
hidden paths in place of the edges that those explain better, and weigh every account of each pair.
"""

from lsnmuv.search import Knowledge, Proposal
from lsnmuv.stats.proposal.accounts import Accounts, PValue
from lsnmuv.stats.proposal.climb import Climb
from lsnmuv.stats.proposal.comparison import Comparison
from lsnmuv.stats.proposal.order import find_order
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.models import Models


def propose(models: Models, p_value: PValue, alpha: float, knowledge: Knowledge) -> Proposal:
    sketch = ParentSearch(models.sketch(), knowledge)
    order = find_order(sketch, list(models.columns))
    first = {name: sketch.best(name, frozenset(order[:at])) for at, name in enumerate(order)}
    comparison = Comparison(ParentSearch(models, knowledge))
    climb = Climb(comparison, first)
    climb.run()
    parents = {name: inputs.parents for name, inputs in climb.graph.items()}
    return Proposal(
        tuple(parents), parents, weighed=Accounts(comparison, climb, p_value, alpha).weigh()
    )
