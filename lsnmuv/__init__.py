"""Causal discovery with hidden variables under location-scale noise."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lsnmuv import notebook
from lsnmuv.errors import DiscoveryWarning, FitError, InputError

# Imported now, so that the function `search` takes the name from its package for good.
from lsnmuv.search import Knowledge, Residual, ResidualTests, SearchResult, search

if TYPE_CHECKING:
    from lsnmuv.graph import ADMG, LatentDAG
    from lsnmuv.simulation import simulate
    from lsnmuv.stats.data_tests import DataTests
    from lsnmuv.stats.estimator import LSNMUV
    from lsnmuv.stats.falsification import falsify

__all__ = [
    "ADMG",
    "LSNMUV",
    "DataTests",
    "DiscoveryWarning",
    "FitError",
    "InputError",
    "Knowledge",
    "LatentDAG",
    "Residual",
    "ResidualTests",
    "SearchResult",
    "falsify",
    "search",
    "simulate",
]

# These bring in slow libraries, so they load on first use.
_LAZY = {
    "ADMG": "lsnmuv.graph",
    "LatentDAG": "lsnmuv.graph",
    "simulate": "lsnmuv.simulation",
    "DataTests": "lsnmuv.stats.data_tests",
    "LSNMUV": "lsnmuv.stats.estimator",
    "falsify": "lsnmuv.stats.falsification",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'lsnmuv' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return __all__


def _draw_svg(graph: Any) -> str | None:
    from lsnmuv.files.drawing.figures import inline_svg

    return inline_svg(graph)


notebook.draw_svg = _draw_svg
