"""Which parts of lsnmuv give other results than they once did.

A run folder stores the edition of each part that its pieces use, and takes no further pieces once
one of them has changed. Raise a part's edition whenever the same settings would give another piece.
`tests/released/` notices a change that was left out.
"""

from collections.abc import Iterable, Mapping

# A part is a command; a method, regressor, test, claim or check by its name; or "groups", for a
# search of repeated measures. One that is not listed is of edition 1, as in lsnmuv 0.1.0.
EDITIONS: dict[str, int] = {
    "search-takes-the-steps": 3,
    "third-stage": 2,
    "groups": 2,
    "fitted": 2,
    "paper": 2,
    "calibrate": 3,
    "spline": 2,
    "additive": 2,
    "guided": 3,
    "own claims": 3,
}


def editions_of(parts: Iterable[object]) -> dict[str, int]:
    """A user's function has no edition: its fingerprint is among the settings."""
    names = sorted(part for part in parts if isinstance(part, str))
    return {name: EDITIONS.get(name, 1) for name in names}


def changed_parts(stored: Mapping[str, int], wanted: Mapping[str, int]) -> list[str]:
    """A folder of 0.1.0 stores no editions. In any other, a part that it lacks is a change."""
    return [name for name in wanted if stored.get(name, None if stored else 1) != wanted[name]]
