"""What a calibration found."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any, Self

from lsnmuv.errors import InputError
from proofs_checks.calibration import rates
from proofs_checks.calibration.checks import CHECKS, Check
from proofs_checks.calibration.rates import Outcome, Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


@dataclass(frozen=True)
class Calibration:
    """`wrong_pairs` holds, as JSON values, each pair that the search got wrong and why."""

    settings: Mapping[str, Any]
    rates: tuple[Rate, ...]
    wrong_pairs: tuple[Mapping[str, Any], ...]

    def rate(self, check: str, case: str, graphs: str = "all", n: int | None = None) -> Rate:
        """One rate, by default at the largest n."""
        wanted = (check, case, graphs, max(self.settings["sizes"]) if n is None else n)
        for rate in self.rates:
            if (rate.check, rate.case, rate.graphs, rate.n) == wanted:
                return rate
        raise InputError(f"this calibration has no rate for {wanted}: see its `rates`")

    @property
    def unexpected(self) -> tuple[Rate, ...]:
        """The verdicts at the largest n that are the opposite of what their check must give."""
        return tuple(
            rate
            for rate in self.rates
            if rate.n == max(self.settings["sizes"])
            and (expected := CHECKS[rate.check].expected)
            and rate.verdict not in (expected, Verdict.TOO_LITTLE_POWER)
        )

    def to_dict(self) -> dict[str, object]:
        return {
            "format": 1,
            "settings": dict(self.settings),
            "rule": {
                "confidence": rates.CONFIDENCE,
                "inconsistent_above": round(self.settings["alpha"] + rates.TOLERANCE, 12),
                "consistent_from": rates.ENOUGH_AGREEMENT,
            },
            "checks": [
                {"name": check.name, "title": check.title, "event": check.event, "note": check.note}
                for check in map(CHECKS.__getitem__, self.settings["checks"])
            ],
            "rates": [asdict(rate) for rate in self.rates],
            "unexpected": [asdict(rate) for rate in self.unexpected],
            "wrong_pairs": [dict(pair) for pair in self.wrong_pairs],
        }

    def draw(self) -> "Figure":
        """A matplotlib figure of each check's rates against n."""
        from proofs_checks.calibration.plots import draw_rates

        return draw_rates(self)


def by_check(calibration: Calibration) -> list[tuple[Check, list[list[Rate]]]]:
    """Each check with its lines: a line follows one case and class of graphs as n grows."""
    return [
        (CHECKS[name], [list(line) for _, line in groupby(own, lambda r: (r.case, r.graphs))])
        for name, own in groupby(calibration.rates, lambda rate: rate.check)
    ]
