"""A causal order with a high penalised likelihood, found by moving one variable at a time."""

from collections.abc import Sequence
from itertools import permutations

from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.models import Inputs

Order = tuple[str, ...]

NEGLIGIBLE = 0.01  # in log-likelihood; far above rounding, so that units cannot tip a move


def find_order(search: ParentSearch, variables: Sequence[str]) -> Order:
    order = search.knowledge.ordered(_first_order(search, variables))
    while True:
        before = order
        for name in before:
            if search.spent:
                return order
            order = _move_to_best_place(search, order, name)
        if order == before:
            return order


def _first_order(search: ParentSearch, variables: Sequence[str]) -> list[str]:
    """Variables that explain more than they are explained come first. Column order has no say."""
    balance = dict.fromkeys(variables, 0.0)
    for cause, effect in permutations(variables, 2):
        gain = search.models.gains(Inputs(effect))[cause]
        if gain <= search.link_cost:
            gain *= NEGLIGIBLE  # only breaks ties
        balance[cause] -= gain
        balance[effect] += gain
    return sorted(variables, key=balance.__getitem__)


def _move_to_best_place(search: ParentSearch, order: Order, moved: str) -> Order:
    def score(child: str, candidates: frozenset[str]) -> float:
        return search.score(search.best(child, candidates))

    rest = [name for name in order if name != moved]
    # The whole graph's score with `moved` at each place open to it, up to a constant.
    totals, others = {0: score(moved, frozenset())}, 0.0
    for place, passed in enumerate(rest, start=1):
        if (moved, passed) in search.knowledge.required:
            break
        if (passed, moved) in search.knowledge.required:
            totals.clear()
        earlier = frozenset(rest[: place - 1])
        others += score(passed, earlier) - score(passed, earlier | {moved})
        totals[place] = others + score(moved, earlier | {passed})

    near_top = max(totals.values()) - NEGLIGIBLE
    if totals[order.index(moved)] >= near_top - NEGLIGIBLE:
        return order
    place = next(place for place, total in totals.items() if total >= near_top)
    return (*rest[:place], moved, *rest[place:])
