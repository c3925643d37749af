"""Searches on oracles that err in known ways, so that the cause of each wrong pair is known."""

from lsnmuv import LatentDAG, Residual, search
from oracle import Relation, ResidualOracle
from proofs_checks.calibration.fixed_graphs import CONFOUNDED_CHAIN, CONFOUNDED_PAIR, EDGE
from proofs_checks.calibration.wrong_pairs import judge_pairs


class Stubborn:
    def __init__(self, dag, answer):
        self.variables, self.answer = dag.observed, answer

    def independent(self, residual, *others):
        return self.answer


def wrong_pairs(dag, tests, method="paper"):
    return [finding for finding in judge_pairs(dag, search(tests, method)) if finding.cause]


def test_the_right_answers_leave_no_wrong_pair():
    assert wrong_pairs(CONFOUNDED_CHAIN, ResidualOracle(CONFOUNDED_CHAIN)) == []


def test_a_missed_dependence_is_low_power():
    [finding] = wrong_pairs(CONFOUNDED_PAIR, Stubborn(CONFOUNDED_PAIR, True))
    assert finding[1:4] == (Relation.INVISIBLE, Relation.NO_EDGE, "low power")
    assert str(finding.answer) == "a independent of b"


def test_a_rejection_that_a_good_fit_would_not_make_is_a_false_one():
    [finding] = wrong_pairs(EDGE, Stubborn(EDGE, False))
    assert finding.to_dict()["truth"] == "a -> b"
    assert finding.to_dict()["found"] == "a <-> b"
    assert finding.cause == "false rejection"
    assert str(finding.answer) == "(b | a) dependent on a"


def test_a_rejection_that_the_best_fit_makes_too_is_unanswerable():
    [finding] = wrong_pairs(CONFOUNDED_CHAIN, ResidualOracle(CONFOUNDED_CHAIN, "regression"))
    assert (finding.pair, finding.cause) == (("b", "c"), "unanswerable")
    assert {finding.answer.residual, *finding.answer.others} == {
        Residual("c", {"b"}),
        Residual("b", {"a"}),
    }


def test_each_pair_is_blamed_on_a_query_of_its_own():
    dag = LatentDAG([("a", "b"), ("c", "d")])
    findings = wrong_pairs(dag, Stubborn(dag, True))
    assert [str(finding.answer) for finding in findings] == [
        "a independent of b",
        "c independent of d",
    ]


def test_a_wrong_pair_without_a_wrong_answer_is_the_fault_of_the_search():
    dag = LatentDAG([("a", "e"), ("b", "e"), ("c", "d"), ("d", "e")], nodes=list("abcde"))
    [finding] = wrong_pairs(dag, ResidualOracle(dag), "reference")
    assert (finding.pair, finding.cause, finding.answer) == (("c", "e"), "search", None)
