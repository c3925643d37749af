from lsnmuv.search import Knowledge, Proposal
from lsnmuv.stats.spline_fits import SplineFits


def propose(fits: SplineFits, knowledge: Knowledge) -> Proposal:
    return Proposal(tuple(fits.columns), {})
