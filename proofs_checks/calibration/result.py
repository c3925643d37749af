"""What a calibration found."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from lsnmuv.errors import InputError
from proofs_checks.calibration import rates
from proofs_checks.calibration.checks import CHECKS
from proofs_checks.calibration.rates import Verdict
from proofs_checks.calibration.tabulation import Rate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Calibration:
    """`wrong_pairs` holds, as JSON values, each pair that the search got wrong and why.

    The later fields are JSON values too, each from the check of its name, or None without it.
    """

    settings: Mapping[str, Any]
    rates: tuple[Rate, ...]
    wrong_pairs: tuple[Mapping[str, Any], ...]
    counter_models: Sequence[Mapping[str, Any]] | None = None
    cancellations: Mapping[str, Any] | None = None
    rows_needed: Mapping[str, Any] | None = None
    scaled_recovery: Mapping[str, Any] | None = None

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
            "counter_models": self.counter_models,
            "cancellations": self.cancellations,
            "rows_needed": self.rows_needed,
            "scaled_recovery": self.scaled_recovery,
        }

    def draw(self) -> "Figure":
        """A matplotlib figure, with a panel for each check that has rates or rows."""
        from proofs_checks.calibration.plots import draw

        return draw(self.rates, self.settings["sizes"], self.scaled_recovery, self.rows_needed)
