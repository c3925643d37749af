"""From the outcomes in many models to a rate, its interval and a verdict.

Cases in one model share its functions and its rows, so they are not independent. Each model
therefore counts once, with the share of its cases that had the outcome.
"""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from scipy.stats import beta

CONFIDENCE = 0.95
# A finite basis never fits exactly, so a sound statement may be contradicted a little above alpha.
TOLERANCE = 0.05
ENOUGH_AGREEMENT = 0.8


class Outcome(StrEnum):
    """How one case came out. Dependence that a test does not see contradicts nothing."""

    AGREES = "agrees"
    CONTRADICTS = "contradicts"
    UNDETECTED = "undetected"


class Verdict(StrEnum):
    CONSISTENT = "consistent"
    INCONSISTENT = "inconsistent"
    TOO_LITTLE_POWER = "too little power"


class Share(NamedTuple):
    """A mean over models, with its confidence interval."""

    mean: float
    low: float
    high: float


def share(models: Sequence[Counter[str]], outcome: Outcome) -> Share:
    """The Clopper-Pearson interval, on a sum of shares in place of a count.

    A share varies no more than a coin with the same mean, so the interval errs on the wide side.
    """
    hits = sum(counts[outcome] / counts.total() for counts in models)
    misses, tail = len(models) - hits, (1 - CONFIDENCE) / 2
    mean = hits / len(models)
    low = float(beta.ppf(tail, hits, misses + 1)) if hits else 0.0
    high = float(beta.ppf(1 - tail, hits + 1, misses)) if misses else 1.0
    return Share(mean, low, high)


def verdict(models: Sequence[Counter[str]], alpha: float, exact: bool = False) -> Verdict:
    """An `exact` statement involves no test, so one contradiction refutes it."""
    contradicting = share(models, Outcome.CONTRADICTS)
    if exact:
        return Verdict.INCONSISTENT if contradicting.mean else Verdict.CONSISTENT
    if contradicting.low > alpha + TOLERANCE:
        return Verdict.INCONSISTENT
    if share(models, Outcome.AGREES).low >= ENOUGH_AGREEMENT:
        return Verdict.CONSISTENT
    return Verdict.TOO_LITTLE_POWER
