"""The likelihood search behind the guided method on data.

A sketch of the models finds a causal order and parents as if nothing were hidden. The full models
then put hidden paths in place of the edges that those explain better, and weigh every account of
each pair.
"""

from collections.abc import Mapping, Set
from itertools import combinations

from lsnmuv.search import Knowledge, Proposal
from lsnmuv.search.guided import Weighed
from lsnmuv.search.result import INVISIBLE, NO_EDGE, Account
from lsnmuv.stats.proposal.accounts import Accounts, PValue
from lsnmuv.stats.proposal.climb import Climb
from lsnmuv.stats.proposal.comparison import Comparison, DesignEffect
from lsnmuv.stats.proposal.order import find_order
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.proposal.support import Weights
from lsnmuv.stats.regression.models import Models

TOO_DENSE = (
    "the columns are so densely linked that the search stopped early, and no pair is decided: many "
    "of them may measure one hidden thing, so keep one of each such group, or their mean"
)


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
    comparison = Comparison(ParentSearch(models, knowledge), design_effect)
    climb = Climb(comparison, first)
    finished = climb.run()
    parents = {name: inputs.parents for name, inputs in climb.graph.items()}
    if finished:
        weighed = Accounts(comparison, climb, p_value, alpha).weigh()
        return Proposal(tuple(parents), parents, weighed=weighed)
    weighed = {frozenset(p): _unweighed(parents, knowledge, *p) for p in combinations(parents, 2)}
    return Proposal(tuple(parents), parents, weighed=weighed, caveats=(TOO_DENSE,))


def _unweighed(
    parents: Mapping[str, Set[str]], knowledge: Knowledge, early: str, late: str
) -> Weighed:
    """Every account that the knowledge leaves gets an equal share."""
    if (early, late) in knowledge.required:
        return Weights((early, late)).weighed(early, late)
    accounts: list[Account] = [e for e in ((early, late), (late, early)) if knowledge.allows(*e)]
    best: Account = NO_EDGE
    if knowledge.allows_link(early, late):
        accounts += [INVISIBLE, NO_EDGE]
        if early in parents[late]:
            best = (early, late) if (early, late) in accounts else INVISIBLE
    return Weights(best, "not weighed", dict.fromkeys(accounts, 0.0)).weighed(early, late)
