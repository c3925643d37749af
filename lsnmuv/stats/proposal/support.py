"""The weights of one pair's four accounts, each beside the ground that gave it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import exp, log
from typing import NamedTuple, Self

from lsnmuv.search.guided import WEIGHED, Weighed
from lsnmuv.search.result import INVISIBLE, NO_EDGE, Account, account_keys
from lsnmuv.stats.proposal.comparison import Lead
from lsnmuv.stats.proposal.order import NEGLIGIBLE

INFERRED = "hidden mediator"


class Ground(NamedTuple):
    """An account's log odds against the best one, and the words that follow its name, if any."""

    log_odds: float
    words: str = ""

    @classmethod
    def of(cls, lead: Lead, kind: str = "", prior: float = 0.0) -> Self:
        standing = f"trails by {-lead.z:.1f} standard errors" if lead.z < 0 else "fits as well"
        return cls(lead.log_odds + prior, f"{kind} {standing}".strip())


@dataclass(frozen=True)
class Weights:
    """`step` chose the best account, and `reason` says why.

    It did so by margins that the odds leave out. So no rival may pass it: it can only draw level.
    """

    best: Account
    reason: str = ""
    rivals: Mapping[Account, Ground] = field(default_factory=dict)
    step: str = WEIGHED

    def share(self, account: Account) -> float:
        return self._weight(account) / (1 + sum(sorted(map(self._weight, self.rivals))))

    def log_odds(self, account: Account) -> float:
        share = min(max(self.share(account), 1e-12), 1 - 1e-12)
        return log(share / (1 - share))

    def with_mediator(self, log_odds: float, path: str) -> "Weights":
        """If a hidden mediator elsewhere gives a hidden path these odds, and they are better."""
        level = self.rivals.get(INVISIBLE, Ground(-1)).log_odds >= 0  # it can gain no more
        if log_odds <= self.log_odds(INVISIBLE) or (level and self.best != NO_EDGE):
            return self
        if self.best != INVISIBLE and (log_odds <= 0 or self.best != NO_EDGE):  # an edge stays
            ground = Ground(log_odds, f"would follow from a hidden mediator from {path}")
            return replace(self, rivals={**self.rivals, INVISIBLE: ground})
        others: dict[Account, float] = {a: self._weight(a) for a in (*self.rivals, self.best)}
        others.pop(INVISIBLE, None)
        total = sum(sorted(others.values())) + 1e-300
        rivals = {a: Ground(log(w / total + 1e-300) - log_odds) for a, w in others.items()}
        reason = f"the hidden mediator from {path} links their noises too"
        return Weights(INVISIBLE, reason, rivals, INFERRED)

    def weighed(self, x: str, y: str) -> Weighed:
        accounts = account_keys(x, y)
        grounds = ((a, self.rivals[a].words) for a in accounts if a in self.rivals)
        reason = "; ".join(
            [self.reason, *(f"{_named(a)} {words}" for a, words in grounds if words)]
        )
        return Weighed({account: self.share(account) for account in accounts}, reason, self.step)

    def _weight(self, account: Account) -> float:
        if account not in self.rivals:
            return float(account == self.best)
        return exp(min(self.rivals[account].log_odds, -NEGLIGIBLE))


def _named(account: Account) -> str:
    names = {INVISIBLE: "a hidden path", NO_EDGE: "no link"}
    return names[account] if isinstance(account, str) else " -> ".join(account)
