import json
import os
import signal
from itertools import combinations
from threading import Timer

import pytest

from lsnmuv.errors import InputError
from lsnmuv.files import read_graph
from proofs_checks import check_graph, claim, premise, prove
from tests import own_models
from tests.solvers import unconfirmed

PROVED = [
    "residual-patterns",
    "bow-parent",
    "ancestor-on-path",
    "parent-in-regression",
    "non-parent-removal-edge",
    "non-parent-removal-non-edge",
    "non-parent-by-inclusion",
    "sink-test-mended",
    "screening-ancestor",
]


@claim("No five variables form a ring of invisible pairs without a chord.")
def no_ring(world, a, b, c, d, e):
    ring = (a, b, c, d, e)
    premise(all(world.invisible(ring[at - 1], ring[at]) for at in range(5)))
    return any(world.invisible(ring[at - 2], ring[at]) for at in range(5))


@claim("A visible ancestor has a child.")
def has_a_child(world, k, i):
    premise(world.ancestor(k, i) and not world.exists(lambda z: world.invisible(k, z)))
    return world.exists(lambda z: world.parent(k, z))


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("smt") / "new" / "folder"
    return prove(PROVED, smt=folder), folder


def test_the_papers_lemmas_are_proved(proved):
    report = proved[0]
    assert [proof.verdict for proof in report] == ["proved"] * len(PROVED)
    assert report
    first = report["proposition-1"]
    assert first.rests_on == ("forms", "the oracle's rule", "monotonicity", "Lemma 2")
    assert [part.by_definition for part in first.parts] == [True, False, False]
    assert first.parts[0].example.project().bidirected
    assert json.loads(json.dumps(report.to_dict()))["claims"][0]["verdict"] == "proved"


def test_a_refutation_is_small_and_confirmed():
    proof = prove("bow-parent-additive")["bow-parent-additive"]
    assert (proof.verdict, proof.as_expected, proof.searched_observed) == ("refuted", True, 2)
    assert proof.counterexample.dag == read_graph("dag { a -> c b -> c }")
    with pytest.raises(AssertionError, match="no graph with fewer observed nodes"):
        proof.assert_holds()


def test_the_ring_that_bounded_checks_miss_is_refuted():
    report = prove(no_ring)
    dag = report["no-ring"].counterexample.dag
    assert not report
    assert sum(dag.unobserved_path(*pair) is not None for pair in combinations("abcde", 2)) == 5
    assert len(dag.nodes) > 7
    assert check_graph(no_ring, dag)


def test_an_induction_along_paths_is_found():
    @claim("What each step hands on, each path does.")
    def handed_on(world, i, j):
        def steps(a, b):
            return world.parent(a, b) or world.mediated(a, b)

        premise(
            world.forall(lambda a, b: (world.parent(j, a) and steps(a, b)) <= world.parent(j, b))
        )
        premise(world.parent(j, i))
        return world.forall(lambda k: world.ancestor(i, k) <= world.parent(j, k))

    assert prove(handed_on, observed=3)


def test_too_few_steps_give_unknown_and_no_error():
    assert prove(has_a_child)["has-a-child"].rests_on == ("forms", "Lemma 2")
    report = prove(has_a_child, steps=100, observed=3)
    assert not report
    assert "no proof in 100 steps" in report["has-a-child"].reason


def test_two_solvers_confirm_each_saved_proof(proved):
    assert len([*proved[1].iterdir()]) > len(PROVED)
    assert all("(set-logic UF)" in file.read_text() for file in proved[1].iterdir())
    assert not unconfirmed(proved[1])


def test_nothing_is_saved_without_a_proof(tmp_path):
    prove(["bow-parent-additive", "lemma-2"], smt=tmp_path)
    assert not any(tmp_path.iterdir())


def test_an_interrupt_is_never_taken_for_a_verdict():
    def keep_proving():
        for _ in range(100):
            prove(no_ring)

    for delay in (0.01, 0.03, 0.1, 0.2):
        Timer(delay, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            keep_proving()


@pytest.mark.parametrize(
    "options", [{"observed": 0}, {"observed": 13}, {"steps": 2**32}, {"model": "linear"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        prove("bow-parent", **options)


def test_a_counterexample_on_record_is_sought_under_a_users_model_too():
    assert prove("sink-test", model=own_models.COPY)["sink-test"].verdict == "refuted"
