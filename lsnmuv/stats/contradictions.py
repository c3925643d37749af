"""Prior knowledge that the data contradict. A search obeys it, so only one without it can tell."""

from collections.abc import Iterator

from lsnmuv.search import Knowledge, SearchResult, search
from lsnmuv.search.result import NO_EDGE
from lsnmuv.stats.data_tests import DataTests


def contradictions(known: Knowledge, obeying: SearchResult, tests: DataTests) -> Iterator[str]:
    """A warning for each pair that the data alone read against the knowledge.

    They must decide it so, or leave less support than the tests' level to what it became.
    """
    if not (known.forbidden or known.required or known.unlinked or len(known.tiers) > 1):
        return
    free = search(tests, "guided")
    for x, y in free.in_order(free.support):
        pair, lean = frozenset((x, y)), free.lean(x, y)
        shares = free.support[pair]
        if pair in free.undecided and shares[obeying.lean(x, y)] >= tests.alpha:
            continue
        if lean == NO_EDGE:
            for cause, effect in known.required & {(x, y), (y, x)}:
                yield (
                    f"the prior knowledge requires {cause} -> {effect}, but the data show no link "
                    "between the two: it is weak, or not there"
                )
        elif not known.allows_link(x, y):
            yield (
                f"the data contradict the prior knowledge that {x} and {y} have no link: without "
                f"it, that has a support of {shares[NO_EDGE]:.2f}"
            )
        elif not isinstance(lean, str) and (rule := known.rule_against(*lean)):
            yield (
                f"the data contradict the prior knowledge that {rule}: without it, {lean[0]} -> "
                f"{lean[1]} has a support of {shares[lean]:.2f}. Other pairs of these two may be "
                "wrong as well"
            )
