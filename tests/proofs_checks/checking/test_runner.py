"""A user's claims, from the decorator to the verdict."""

import json
import threading
from dataclasses import replace

import numpy as np
import pytest

from lsnmuv import InputError, LatentDAG, Residual, search
from lsnmuv.files import read_graph
from oracle import MODELS, NoiseModel
from proofs_checks import (
    ClaimError,
    Failure,
    World,
    check_graph,
    claim,
    h,
    implies,
    premise,
    verify,
)
from proofs_checks.checking.check import Check
from proofs_checks.checking.selection import select_claims
from proofs_checks.claims.searches import base_sound
from proofs_checks.small_graphs.sizes import Shard


def check(function, nodes=3, examples=0, **options):
    statement = claim("A conjecture.")(function)
    return verify(statement, nodes=nodes, examples=examples, **options).verdicts[0]


def invisible_means_unrelated(world, x, y):
    premise(world.invisible(x, y))
    return not world.ancestor(x, y)


def test_the_counterexample_is_smallest_and_explained():
    verdict = check(invisible_means_unrelated, nodes=5)
    found = verdict.counterexample
    assert (verdict.verdict, verdict.expected) == ("refuted", "holds")
    assert read_graph(found.dagitty) == LatentDAG([("a", "u"), ("u", "b")], hidden={"u"})
    assert found.variables == {"x": "a", "y": "b"}
    assert "UCP a -> u -> b" in found.explanation
    assert verdict.graphs <= 49  # nothing larger was tried


def test_a_claim_that_opens_the_dag_sees_every_graph():
    seen = []

    def looks(world):
        seen.append((world.dag.masks.tobytes(), len(world.variables)))
        return True

    assert check(looks, nodes=4).graphs == len(set(seen)) == 469


def test_a_claim_that_does_not_is_run_once_for_each_admg():
    seen = []

    def glances(world):
        seen.append(world.variables)
        return bool(world.admg)

    assert check(glances, nodes=4).graphs == 469
    assert seen.count(("a",)) == 4  # once for each number of nodes


def test_kept_noise_counts_as_opening_the_dag():
    verdict = check(
        lambda world, x: len(world.oracle.kept_noise(Residual(x))) < 3 or bool(world.variables[1:])
    )
    assert len(verdict.counterexample.dag.hidden) == 2


def test_a_failure_in_one_variable_order_is_found_and_kept():
    def causes_come_first(world, x, y):
        premise(world.parent(x, y))
        return world.oracle.variables.index(x) < world.oracle.variables.index(y)

    found = check(causes_come_first).counterexample
    assert (found.dag.edges, found.dag.observed) == ((("a", "b"),), ("b", "a"))


def test_the_scope_speaks_of_orders_only_where_they_matter():
    assert "in every variable order" in check(lambda world: not world.search().ancestors).summary
    assert "order" not in check(lambda world: True).summary


def test_built_in_claims_take_every_order_on_five_nodes_on_request(monkeypatch):
    monkeypatch.setattr("proofs_checks.checking.plan.shards", lambda *_: [Shard(5, 5, 40, 302)])
    orders, reorder = set(), World.reorder

    def noted(world, order, seed):
        orders.add(order)
        reorder(world, order, seed)

    def tried(statement, **options):
        orders.clear()
        summary = verify(statement, examples=0, **options).verdicts[0].summary
        return len(orders) > 2, summary.rpartition("in every variable order")[2]

    monkeypatch.setattr(World, "reorder", noted)
    few = " up to 4 nodes, a seeded one beyond"
    assert tried("base-sound") == (False, few)
    assert tried("base-sound", every_order=True) == (True, "")
    assert tried("base-sound", model=replace(MODELS["additive"], name="mine")) == (True, "")
    assert Check(
        select_claims("printed-search-set")[0], MODELS["location-scale"], 5, 0, 0, False
    ).every_order
    assert tried(replace(base_sound, name="mine")) == (True, "")


def test_a_premise_that_never_holds_is_vacuous():
    def never(world, x, y):
        premise(world.parent(x, y) and world.parent(y, x))
        return False

    verdict = check(never, examples=5)
    assert (verdict.verdict, verdict.premise_held, bool(verdict)) == ("vacuous", 0, False)
    with pytest.raises(AssertionError, match="vacuous: none of the 49 graphs"):
        verdict.assert_holds()


def test_parts_are_counted_apart_and_outlive_a_refuted_one():
    def parts(world, x, y):
        return {
            "true": implies(world.parent(x, y), np.True_),
            "false": implies(world.parent(x, y), Failure("Because.", (x, y))),
            "empty": None,
        }

    verdict = check(parts, nodes=4)
    assert [part.verdict for part in verdict.parts] == ["holds", "refuted", "vacuous"]
    assert verdict.graphs == 469
    assert verdict.counterexample.explanation.startswith("false: Because.")


def test_hypothesis_takes_over_above_the_scope_and_shrinks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    verdict = check(lambda world, x: len(world.dag.parents(x)) < 2, nodes=2, examples=20)
    dag = verdict.counterexample.dag
    assert (len(dag.nodes), len(dag.edges), dag.hidden) == (3, 2, frozenset())
    assert "no graph of up to 2 nodes refutes it" in verdict.summary
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda world, x: 1 / 0, r"ZeroDivisionError.*test_runner.py.*\n  on dag { a } with x = a"),
        (lambda world, x: None, "must return True or False, not None"),
        (lambda world, x: {"part": set()}, "must return True or False"),
        (lambda world: exit(3), "SystemExit"),
        (lambda world, x: world.independent(Residual(x), Residual("z")), "'z' is not an observed"),
        (lambda world, x: world.ever_independent(h(x, {"z"}), h(x)), "'z' is not an observed"),
        (lambda world, x: world.parent(x, "z"), "'z' is not an observed"),
        (lambda world: len(world.dag.nodes) < 4 or [][0], "IndexError"),  # in the random stage
    ],
)
def test_a_fault_in_a_claim_is_no_refutation(function, message):
    with pytest.raises(ClaimError, match=message):
        check(function, examples=20)


def test_a_claim_that_cannot_travel_is_refused_before_any_worker_starts():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        check(lambda world: not lock.locked(), jobs=2)


def test_a_search_that_was_cut_short_is_no_pass():
    with pytest.raises(ClaimError, match="cut short"):
        check(lambda world: bool(world.search(budget=1)), nodes=4, model="regression")


def test_a_model_of_ones_own_is_not_reduced():
    def crowded(dag, residual):
        return dag.nodes if len(dag.hidden) > 1 else {residual.variable}

    def all_independent(world, x, y):
        return world.independent(Residual(x), Residual(y))

    found = check(all_independent, nodes=4, model=NoiseModel("crowded", crowded)).counterexample
    assert (found.model, len(found.dag.hidden), found.dag.edges) == ("crowded", 2, ())


def test_a_search_of_ones_own_gets_the_oracle():
    def agrees(world):
        return search(world.oracle, "paper").directed == world.admg.visible_edges

    assert check(agrees)


def test_a_scope_below_the_smallest_counterexample_expects_nothing():
    report = verify("sink-test", nodes=3, examples=0)
    assert (report["lemma-8"].verdict, report["lemma-8"].expected) == ("holds", None)
    assert report


def test_a_run_resumes_from_its_folder_and_refuses_another(tmp_path):
    calls, steps = [], []

    def counted(world, x, y):
        calls.append(x)
        return True

    first = check(counted, out=tmp_path, progress=lambda *step: steps.append(step))
    assert steps[-1][0] == steps[-1][1] == len(list((tmp_path / "pieces").iterdir()))
    calls.clear()
    assert check(counted, out=tmp_path) == first
    assert not calls
    with pytest.raises(InputError, match="nodes was 3, is now 2"):
        check(counted, nodes=2, out=tmp_path)


def test_the_report_is_json_and_depends_on_the_seed_alone():
    def run(seed):
        return json.dumps(verify("lemma-4", nodes=2, examples=30, seed=seed).to_dict()["claims"][0])

    assert run(1) == run(1) != run(2).replace('"seed": 2', '"seed": 1')


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: verify("theorem2"), "did you mean theorem-"),
        (lambda: verify("lemma-6"), "assumed by the oracle"),
        (lambda: verify([]), "no claim to check"),
        (lambda: verify(invisible_means_unrelated), "not a claim"),
        (lambda: verify([claim("A")(lambda w: True), claim("B")(lambda w: True)]), "two claims"),
        (lambda: verify(nodes=0), "at least 1"),
        (lambda: verify(examples=-1), "at least 0"),
        (lambda: verify(model="linear"), "unknown oracle model"),
        (lambda: claim(invisible_means_unrelated), "statement in words"),
        (lambda: claim("A", expected="true")(lambda w: True), "unknown expected verdict"),
        (lambda: check_graph("theorem-3", LatentDAG()), "takes a twin"),
        (lambda: check_graph("theorem-2", "dag { a }"), "needs a LatentDAG"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_an_alias_that_two_claims_share_finds_the_first():
    twins = [claim("...", name=name, aliases="both")(lambda world: True) for name in "ab"]
    assert verify(twins, nodes=1, examples=0)["both"].name == "a"
