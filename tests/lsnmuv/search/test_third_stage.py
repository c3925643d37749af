import json
from dataclasses import replace

from lsnmuv import Knowledge, search
from lsnmuv.files import read_graph, read_result
from oracle import ResidualOracle

BOW_BEHIND_AN_EDGE = read_graph("dag { u [latent] a -> c -> b c <- u -> b }")
CAUSE_BESIDE_AN_EDGE = read_graph("dag { u [latent] c -> b a <- u -> b }")


class AsStatistics(ResidualOracle):
    alpha = 0.01

    def p_value(self, residual, *others):
        return float(self.independent(residual, *others))


def steps(found):
    return {edge: evidence.step for edge, evidence in found.items()}


def test_a_bow_is_found_without_a_visible_parent():
    found = search(ResidualOracle(BOW_BEHIND_AN_EDGE), stages=3)
    assert steps(found.bow_edges) == {("c", "b"): "needed-regressor"}
    assert steps(found.ancestors) == {("c", "b"): "needed-regressor", ("a", "b"): "transitivity"}
    assert not any(evidence.tentative for evidence in found.ancestors.values())


def test_edges_are_ruled_out_and_one_of_them_only_by_a_varying_scale():
    found = search(ResidualOracle(CAUSE_BESIDE_AN_EDGE), stages=3)
    assert steps(found.non_parents) == {
        ("b", "a"): "parent-leaves-trace",
        ("a", "b"): "spare-regressor",
    }
    assert set(found.non_ancestors) == {("b", "a"), ("a", "c"), ("c", "a")}
    additive = search(ResidualOracle(CAUSE_BESIDE_AN_EDGE, "additive"), stages=3)
    assert set(additive.non_parents) == {("b", "a")}


def test_nothing_false_is_decided_where_parents_multiply():
    def multiplying(dag, residual):
        left_out = dag.observed_parents(residual.variable) - residual.given
        return dag.noise_set(residual.variable) | dag.ancestors(*left_out)

    bow = read_graph("dag { u [latent] a -> c <- b b <- u -> c }")
    for tests in (ResidualOracle(bow, multiplying), AsStatistics(bow, multiplying)):
        false = search(tests, "paper", stages=3).non_parents["b", "c"]
        assert (false.step, false.tentative) == ("spare-regressor", True)
    sure = search(ResidualOracle(CAUSE_BESIDE_AN_EDGE), stages=3).non_parents["a", "b"]
    assert (sure.step, sure.tentative) == ("spare-regressor", False)


def test_a_forbidden_edge_is_no_bow_edge():
    knowledge = Knowledge(forbidden=[("c", "b")])
    assert not search(ResidualOracle(BOW_BEHIND_AN_EDGE), stages=3, knowledge=knowledge).bow_edges


def test_on_data_only_the_reliable_rules_decide_and_only_on_decided_pairs():
    assert search(AsStatistics(BOW_BEHIND_AN_EDGE), "paper", stages=3).bow_edges["c", "b"].tentative
    found = search(AsStatistics(CAUSE_BESIDE_AN_EDGE), "paper", stages=3)
    assert {edge for edge, why in found.non_parents.items() if not why.tentative} == {("b", "a")}
    assert {edge for edge, why in found.non_ancestors.items() if why.tentative} == {("b", "a")}
    assert replace(found, undecided=found.invisible).non_parents["b", "a"].tentative


def test_the_conclusions_are_saved_and_read_back(tmp_path):
    found = search(AsStatistics(CAUSE_BESIDE_AN_EDGE), "paper", stages=3)
    (tmp_path / "result.json").write_text(json.dumps(found.to_dict()))
    assert read_result(tmp_path / "result.json") == found
