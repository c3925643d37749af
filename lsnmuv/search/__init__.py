"""The searches. They see neither data nor a true graph, only answers about residuals."""

from lsnmuv.search.guided import Proposal
from lsnmuv.search.knowledge import Knowledge
from lsnmuv.search.methods import METHODS, search
from lsnmuv.search.queries import Answer, Residual, ResidualTests
from lsnmuv.search.result import Evidence, Finding, SearchResult

__all__ = [
    "METHODS",
    "Answer",
    "Evidence",
    "Finding",
    "Knowledge",
    "Proposal",
    "Residual",
    "ResidualTests",
    "SearchResult",
    "search",
]
