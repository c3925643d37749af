"""The likelihood search that tells the guided search where to look.

It finds a causal order by moving one variable at a time to its best place. Then it goes through
that order, and takes out the parents that are better explained by a hidden path.
"""

from itertools import permutations

from lsnmuv.search import Knowledge, Proposal, Residual
from lsnmuv.stats.hidden_paths import HiddenPaths
from lsnmuv.stats.parents import WORTH_A_FIT, ParentSearch
from lsnmuv.stats.spline_fits import SplineFits

LEAST_IMPROVEMENT = 0.01  # in log-likelihood; far above rounding, so units cannot tip a move
REGROW = False
REGROW2 = False
DECISIVE = 8.0
FIRM = 0.0
UPSTREAM = 3.0


def propose(fits: SplineFits, paths: HiddenPaths, independent, knowledge: Knowledge) -> Proposal:
    search = ParentSearch(fits, knowledge)
    order = knowledge.ordered(_first_order(search, list(fits.columns)))
    while (improved := _sweep(search, knowledge, order)) != order:
        order = improved
    return settle(search, paths, independent, knowledge, order)


def settle(search, paths, independent, knowledge, order):
    residuals: dict[str, Residual] = {}
    firm = set()
    for child in order:
        residuals[child], edges = _choose_parents(
            search, paths, independent, knowledge, child, residuals
        )
        firm |= edges
    return Proposal(order, {child: residual.given for child, residual in residuals.items()}, firm)


def _first_order(search: ParentSearch, names: list[str]) -> list[str]:
    """Variables that explain more than they are explained come first. Column order has no say."""
    balance = dict.fromkeys(names, 0.0)
    for cause, effect in permutations(names, 2):
        alone = Residual(effect)
        gain = search.gains(alone)[cause]
        if gain > WORTH_A_FIT:
            gain = search.score(Residual(effect, [cause])) - search.score(alone)
        else:
            gain *= LEAST_IMPROVEMENT  # only breaks ties
        balance[cause] -= gain
        balance[effect] += gain
    return sorted(names, key=balance.__getitem__)


def _sweep(search: ParentSearch, knowledge: Knowledge, order: tuple[str, ...]) -> tuple[str, ...]:
    def best(child: str, candidates: frozenset[str]) -> float:
        return search.score(search.best(child, candidates))

    for moved in tuple(order):
        rest = [name for name in order if name != moved]
        # The whole graph's score with `moved` at each place, up to a constant.
        totals, others = {0: best(moved, frozenset())}, 0.0
        for place, passed in enumerate(rest, start=1):
            if (moved, passed) in knowledge.required:
                break
            if (passed, moved) in knowledge.required:
                totals.clear()
            earlier = frozenset(rest[: place - 1])
            others += best(passed, earlier) - best(passed, earlier | {moved})
            totals[place] = others + best(moved, earlier | {passed})
        near_top = max(totals.values()) - LEAST_IMPROVEMENT
        if totals[order.index(moved)] < near_top - LEAST_IMPROVEMENT:
            place = next(place for place, total in totals.items() if total >= near_top)
            order = (*rest[:place], moved, *rest[place:])
    return order


def _choose_parents(
    search: ParentSearch,
    paths: HiddenPaths,
    independent,
    knowledge: Knowledge,
    child: str,
    earlier: dict[str, Residual],
):
    candidates = frozenset(earlier)
    current = search.best(child, candidates)
    while True:
        free = [
            name for name in earlier if name in current.given - knowledge.required_parents(child)
        ]
        advantages = {name: paths.advantage(current, earlier[name]) for name in free}
        # A greedy search can settle for a sibling that only sums up the true parents.
        rivals = {
            name: search.improve(
                child,
                (current.given | earlier[name].given & candidates) - {name},
                candidates - {name} if REGROW else set(),
            )
            for name in free
        }
        leads = {name: search.score(current) - search.score(rivals[name]) for name in free}
        weak = [
            name
            for name in free
            if leads[name]
            < (
                DECISIVE
                if independent(Residual(child, current.given - {name}), earlier[name])
                else UPSTREAM * bool(earlier[name].given & rivals[name].given - current.given)
            )
        ]
        if max(advantages.values(), default=0) > 0:
            dropped = max(free, key=advantages.__getitem__)
            current = search.improve(
                child, current.given - {dropped}, candidates - {dropped} if REGROW2 else set()
            )
        elif weak:
            dropped = min(weak, key=leads.__getitem__)
            current = rivals[dropped]
        else:
            return current, {
                (name, child)
                for name in free
                if leads[name] >= DECISIVE and advantages[name] < -FIRM
            }
        candidates -= {dropped}
