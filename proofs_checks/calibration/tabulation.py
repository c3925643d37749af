"""The rows of a calibration's report, and how they line up in its tables and plots."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from proofs_checks.calibration import rates
from proofs_checks.calibration.checks import CHECKS, Check
from proofs_checks.calibration.rates import Outcome


@dataclass(frozen=True)
class Rate:
    """How often a check's event happened, in one case, on one class of graphs, at one n.

    `graphs` is "all", "estimable" or "other", and `predicted` the rate in theory: 0 or 1.
    `low` and `high` bound `rate`. `contradicted` is the share of cases that count against the
    statement.
    """

    check: str
    case: str
    graphs: str
    n: int
    predicted: int
    rate: float
    low: float
    high: float
    contradicted: float
    models: int
    cases: int
    verdict: str

    @classmethod
    def of(
        cls, key: tuple[str, str, str, int, int], models: list[Counter[str]], alpha: float
    ) -> Self:
        check, *_, predicted = key
        return cls(
            *key,
            *rates.share(models, Outcome.AGREES if predicted else Outcome.CONTRADICTS),
            contradicted=rates.share(models, Outcome.CONTRADICTS).mean,
            models=len(models),
            cases=sum(counts.total() for counts in models),
            verdict=rates.verdict(models, alpha, CHECKS[check].exact).value,
        )


def by_check(measured: Iterable[Rate]) -> list[tuple[Check, list[list[Rate]]]]:
    """Each check with its lines: a line follows one case and class of graphs as n grows."""
    return [
        (CHECKS[name], [list(line) for _, line in groupby(own, lambda r: (r.case, r.graphs))])
        for name, own in groupby(measured, lambda rate: rate.check)
    ]
