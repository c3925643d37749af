"""Why a search on data got a pair wrong: the query at which its test and the oracle parted."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer, SearchResult
from oracle import Relation, ResidualOracle, w_ri

LOW_POWER = "low power"
FALSE_REJECTION = "false rejection"
UNANSWERABLE = "unanswerable"
SEARCH = "search"
CAUSES = (LOW_POWER, FALSE_REJECTION, UNANSWERABLE, SEARCH)

# From the least dependence to the most.
KINDS = ("non-edge", "edge", "invisible")


class Finding(NamedTuple):
    """A pair as it is and as it was reported. A wrong one has a cause, and mostly a query.

    It is `too_weak` if the test misses its link even in the true noises. `evidence` is the
    search's own reason.
    """

    pair: tuple[str, str]
    truth: Relation
    found: Relation
    cause: str | None = None
    answer: Answer | None = None
    too_weak: bool = False
    decided: bool = True
    evidence: str = ""

    def to_dict(self) -> dict[str, object]:
        return {
            "pair": self.pair,
            "truth": drawn(self.truth, *self.pair),
            "found": drawn(self.found, *self.pair),
            "cause": self.cause,
            "too_weak": self.too_weak,
            "decided": self.decided,
            "evidence": self.evidence,
            "query": self.answer.to_dict() if self.answer else None,
            "explanation": str(self.answer or "the test and the oracle agreed on every query"),
        }


def kind(relation: Relation) -> str:
    return {Relation.NO_EDGE: "non-edge", Relation.INVISIBLE: "invisible"}.get(relation, "edge")


def judge_pairs(dag: LatentDAG, result: SearchResult) -> Iterator[Finding]:
    """Each pair against W_RI.

    A pair reported as more dependent than it is needs a rejection that the paper's oracle would
    not make, and any other wrong pair needs a missed dependence. The blame goes to the first such
    query between the two; failing that, to the first on which the test and the oracle parted.
    """
    oracle, regression = ResidualOracle(dag), ResidualOracle(dag, "regression")
    parted = [answer for answer in result.trace if answer.independent != _says(oracle, answer)]
    for x, y in combinations(dag.observed, 2):
        truth, found = w_ri(dag, x, y), _reported(result, x, y)
        if truth == found:
            yield Finding((x, y), truth, found)
            continue
        missed = KINDS.index(kind(found)) <= KINDS.index(kind(truth))
        direct = [a for a in parted if _variables(a) == {x, y} and a.independent == missed]
        answer = next(iter(direct or parted), None)
        pair, cause = frozenset((x, y)), _cause(regression, answer)
        decided, evidence = pair not in result.undecided, str(result.evidence.get(pair, ""))
        yield Finding((x, y), truth, found, cause, answer, decided=decided, evidence=evidence)


def _cause(regression: ResidualOracle, answer: Answer | None) -> str:
    if answer is None:
        return SEARCH
    if answer.independent:
        return LOW_POWER
    return FALSE_REJECTION if _says(regression, answer) else UNANSWERABLE


def _says(oracle: ResidualOracle, answer: Answer) -> bool:
    return oracle.independent(answer.residual, *answer.others)


def _variables(answer: Answer) -> set[str]:
    return {side.variable for side in (answer.residual, *answer.others)}


def _reported(result: SearchResult, x: str, y: str) -> Relation:
    if frozenset((x, y)) in result.invisible:
        return Relation.INVISIBLE
    if (x, y) in result.directed:
        return Relation.PARENT
    return Relation.CHILD if (y, x) in result.directed else Relation.NO_EDGE


def drawn(relation: Relation, x: str, y: str) -> str:
    return {
        Relation.INVISIBLE: f"{x} <-> {y}",
        Relation.PARENT: f"{x} -> {y}",
        Relation.CHILD: f"{y} -> {x}",
        Relation.NO_EDGE: "no edge",
    }[relation]
