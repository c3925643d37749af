"""The likelihood search that tells the guided search where to look.

It finds a causal order and parents as if nothing were hidden. Then it goes through that order and
takes out the false parents, which are of two kinds: the other end of a hidden path, and a
stand-in that only sums up the true parents.
"""

from collections.abc import Callable, Mapping

from lsnmuv.search import Knowledge, Proposal, Residual
from lsnmuv.stats.proposal.hidden_paths import HiddenPaths
from lsnmuv.stats.proposal.order import find_order
from lsnmuv.stats.proposal.parents import ParentSearch
from lsnmuv.stats.regression.spline_fits import SplineFits

Independent = Callable[[Residual, Residual], bool]

# How far a parent must put the score ahead of the best set without it, in log-likelihood:
FIRM_LEAD = 20.0  # for each 1,000 rows, to stay though no test finds its noise in the child
UPSTREAM_LEAD = 3.0  # to stay in place of its own parents, as a reading might for its source


def propose(fits: SplineFits, independent: Independent, knowledge: Knowledge) -> Proposal:
    search, paths = ParentSearch(fits, knowledge), HiddenPaths(fits)
    residuals: dict[str, Residual] = {}
    firm: set[tuple[str, str]] = set()
    firm_lead = FIRM_LEAD * fits.thousands
    for child in find_order(search, list(fits.columns)):
        residuals[child], leads = _weed_parents(
            search, paths, independent, firm_lead, child, residuals
        )
        firm |= {(parent, child) for parent, lead in leads.items() if lead >= firm_lead}
    return Proposal(tuple(residuals), {name: r.given for name, r in residuals.items()}, firm)


def _weed_parents(
    search: ParentSearch,
    paths: HiddenPaths,
    independent: Independent,
    firm_lead: float,
    child: str,
    earlier: Mapping[str, Residual],
) -> tuple[Residual, dict[str, float]]:
    """The child on the parents that stand, and each one's lead. A dropped one never returns."""
    candidates = frozenset(earlier)
    required = search.knowledge.required_parents(child)
    current = search.best(child, candidates)
    while True:
        parents = [name for name in earlier if name in current.given - required]

        advantages = {name: paths.advantage(current, earlier[name]) for name in parents}
        if max(advantages.values(), default=0) > 0:
            candidates -= {max(parents, key=advantages.__getitem__)}
            current = search.improve(child, current.given & candidates, candidates)
            continue

        leads, replacements = {}, {}
        for name in parents:
            rest = current.given - {name}
            rival = search.improve(child, rest | (earlier[name].given & candidates))
            leads[name] = search.score(current) - search.score(rival)
            needed = UPSTREAM_LEAD if rival.given - rest else 0
            if independent(Residual(child, rest), earlier[name]):
                needed = firm_lead
            if leads[name] < needed:
                replacements[name] = rival
        if not replacements:
            return current, leads
        stand_in = min(replacements, key=leads.__getitem__)
        candidates -= {stand_in}
        current = replacements[stand_in]
