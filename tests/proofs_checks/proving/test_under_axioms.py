"""Proofs for every oracle that meets some axioms, and the oracles that show each to be needed."""

import pytest

from lsnmuv import Residual
from lsnmuv.errors import InputError
from oracle import NoiseModel
from oracle.axioms import AXIOMS, broken_axioms
from oracle.models import location_scale
from proofs_checks import check_graph, prove

OF_PROPOSITION_1 = ["true-functions", "hidden-noise-stays", "left-out-parent-stays"]
NEEDED = {
    "proposition-1": OF_PROPOSITION_1,
    "theorem-2": [*OF_PROPOSITION_1, "monotone", "no-stand-ins"],
    "mended-sound-complete": [*OF_PROPOSITION_1, "monotone"],
    "lemma-4": ["true-functions"],
}


def oracle_of(proof):
    """Built anew from what the report says."""

    def keeps(dag, residual):
        return frozenset(proof.oracle.get(str(residual), location_scale(dag, residual)))

    return NoiseModel("reported", keeps)


def test_a_proof_names_the_axioms_that_it_needs():
    report = prove(NEEDED, model="axioms")
    assert report
    for name, axioms in NEEDED.items():
        assert [each for each in report[name].rests_on if each in AXIOMS] == axioms


@pytest.mark.parametrize(
    ("name", "axiom"),
    [(name, axiom) for name in ("proposition-1", "theorem-2") for axiom in NEEDED[name]],
)
def test_the_result_fails_without_any_one_of_them(name, axiom):
    proof = prove(name, model="axioms", without=axiom)[name]
    assert (proof.verdict, proof.as_expected) == ("refuted", True)
    dag, oracle = proof.counterexample.dag, oracle_of(proof)
    assert broken_axioms(dag, oracle) == {axiom}
    assert check_graph(name, dag, model=oracle)


def test_the_mended_search_is_right_where_a_grandparent_stands_in():
    proof = prove("theorem-2", model="axioms", without="no-stand-ins")["theorem-2"]
    dag, oracle = proof.counterexample.dag, oracle_of(proof)
    assert "a" not in oracle.keeps(dag, Residual("c", {"a"}))
    assert "reports a -> c" in proof.counterexample.explanation
    assert check_graph("mended-sound-complete", dag, model=oracle) is None


def test_what_does_not_follow_is_refuted_by_an_oracle_that_meets_them():
    report = prove(["bow-parent", "parent-leaves-trace"], model="axioms")
    assert report
    assert report["bow-parent"].counterexample.model == "additive"
    for proof in report:
        dag, oracle = proof.counterexample.dag, oracle_of(proof)
        assert not broken_axioms(dag, oracle)
        assert check_graph(proof.name, dag, model=oracle)


@pytest.mark.parametrize(
    "options", [{"model": "axioms", "without": "luck"}, {"without": "monotone"}]
)
def test_only_an_axiom_can_be_left_out(options):
    with pytest.raises(InputError):
        prove("proposition-1", **options)
