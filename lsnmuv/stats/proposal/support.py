"""The weights of one pair's four accounts, and their grounds in words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import exp, inf, log

from lsnmuv.search.guided import Weighed
from lsnmuv.search.result import INVISIBLE, NO_EDGE, Account
from lsnmuv.stats.proposal.comparison import Lead
from lsnmuv.stats.proposal.order import NEGLIGIBLE


@dataclass
class Weights:
    """`logs` holds other accounts' log odds against the best, and `leads` what some came from.

    The search has chosen the best account, by margins that the odds leave out. So no other may
    pass it: it can only draw level.
    """

    best: Account
    grounds: str = ""
    logs: Mapping[Account, float] = field(default_factory=dict)
    leads: Mapping[Account, Lead] = field(default_factory=dict)

    def share(self, account: Account) -> float:
        return self._weight(account) / sum(map(self._weight, {**self.logs, self.best: 0.0}))

    def log_odds(self, account: Account) -> float:
        share = min(max(self.share(account), 1e-12), 1 - 1e-12)
        return log(share / (1 - share))

    def with_hidden_path(self, log_odds: float, grounds: str) -> "Weights":
        """If a hidden path has these odds on other grounds, and they are the better ones."""
        if log_odds <= self.log_odds(INVISIBLE):
            return self
        if log_odds <= 0 or self.best not in (INVISIBLE, NO_EDGE):  # no inference undoes an edge
            return Weights(self.best, self.grounds, {**self.logs, INVISIBLE: log_odds}, self.leads)
        others = {**self.logs, self.best: 0.0}.keys() - {INVISIBLE}
        total = sum(sorted(map(self._weight, others)))
        logs = {
            a: log(self._weight(a) / total + 1e-300) - log_odds for a in sorted(others, key=str)
        }
        return Weights(INVISIBLE, grounds, logs)

    def weighed(self, x: str, y: str) -> Weighed:
        accounts: list[Account] = [(x, y), (y, x), INVISIBLE, NO_EDGE]
        against = [
            f"{_named(account)} trails by {max(0.0, -self.leads[account].z):.1f}"
            for account in accounts
            if account in self.leads and account != self.best
        ]
        reason = self.grounds + ("; in standard errors, " + ", ".join(against) if against else "")
        return Weighed({account: self.share(account) for account in accounts}, reason)

    def _weight(self, account: Account) -> float:
        return 1.0 if account == self.best else exp(min(self.logs.get(account, -inf), -NEGLIGIBLE))


def _named(account: Account) -> str:
    names = {INVISIBLE: "a hidden path", NO_EDGE: "no link"}
    return names[account] if isinstance(account, str) else " -> ".join(account)
