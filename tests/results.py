"""A result with each of the six findings."""

from lsnmuv import SearchResult
from lsnmuv.search.result import Effect, Evidence

_SHARES = {  # forward, backward, invisible, no edge
    "ab": (0.95, 0.0, 0.05, 0.0),
    "ca": (0.99, 0.0, 0.01, 0.0),
    "bc": (0.6, 0.02, 0.37, 0.01),
    "ad": (0.04, 0.04, 0.92, 0.0),
    "bd": (0.3, 0.28, 0.4, 0.02),
    "cd": (0.2, 0.2, 0.0, 0.6),
}
ALL_FINDINGS = SearchResult(
    tuple("abcde"),
    directed=frozenset(map(tuple, ["ab", "ca", "bc"])),
    invisible=frozenset({frozenset("ad"), frozenset("bd")}),
    evidence={frozenset("ab"): Evidence("a step", None, "the reason")},
    support={
        frozenset((x, y)): dict(zip([(x, y), (y, x), "invisible", "no edge"], shares, strict=True))
        for (x, y), shares in _SHARES.items()
    },
    effects={("a", "b"): Effect(0.8, "rising", "a note"), ("c", "a"): Effect(0.3, "neither")},
).decided_at(0.9)
