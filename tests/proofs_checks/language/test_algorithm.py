"""A user's own algorithm: the search that asks two queries a pair."""

import pytest

from lsnmuv import Residual
from lsnmuv.errors import InputError
from proofs_checks import ClaimError, Loop, algorithm, implies, premise, prove, verify


def search_with(regressors):
    def ask(oracle, state, i, j):
        premise(j not in state.asked[i])
        state.asked[i] |= {j}
        rest = regressors(oracle) - {i, j}
        with_j = oracle.independent(Residual(i, rest | {j}), Residual(j, rest))
        if with_j and not oracle.independent(Residual(i, rest), Residual(j, rest)):
            state.parents[i] |= {j}

    return ask


def right_so_far(world, state, i, j):
    return (j in state.parents[i]) == (j in state.asked[i] and world.visible_parent(j, i))


def right(world, state, i, j):
    return (j in state.parents[i]) == world.visible_parent(j, i)


def two_queries(regressors=lambda oracle: set(oracle.variables), invariant=right_so_far):
    loop = Loop(search_with(regressors), "asked", [invariant], uses=["parents"])
    return algorithm("It finds the visible edges.", loop, result=right, name="two-queries")


def test_it_is_proved_and_runs():
    proof = prove(two_queries())["two-queries"]
    assert [(step.name, step.verdict) for step in proof.steps] == [
        ("start", "proved"),
        ("ask-step", "proved"),
        ("ask-exit", "proved"),
    ]
    assert proof
    assert "the specification" not in proof.rests_on
    assert verify(two_queries(), nodes=3, examples=0)


def test_a_broken_one_is_refuted_by_a_run():
    proof = prove(two_queries(lambda oracle: set()))["two-queries"]
    assert (proof.verdict, proof.steps[-1].name) == ("refuted", "ask-step")
    assert (
        "parents[" in proof.counterexample.explanation
        or "asked[" in proof.counterexample.explanation
    )
    assert "state" in proof.steps[-1].counterexample.variables


def test_a_weak_invariant_refutes_nothing():
    def only_sound(world, state, i, j):
        return implies(j in state.parents[i], world.visible_parent(j, i))

    proof = prove(two_queries(invariant=only_sound))["two-queries"]
    assert (proof.verdict, proof.reason) == ("unknown", "its obligation ask-exit fails")


def test_a_loop_that_may_not_end_is_refuted():
    def idle(oracle, state, i, j):
        state.seen[i] |= {j}

    endless = algorithm("...", Loop(idle, "seen"), result=lambda world, state: True, name="endless")
    assert "does not add to seen" in prove(endless)["endless"].counterexample.explanation


def test_a_step_cannot_see_the_graph():
    def peek(oracle, state, i, j):
        premise(oracle.parent(j, i) and j not in state.parents[i])
        state.parents[i] |= {j}

    with pytest.raises(ClaimError, match="parent"):
        prove(algorithm("...", Loop(peek, "parents"), result=right, name="cheat"))


def test_a_malformed_one_is_refused():
    with pytest.raises(InputError, match="at least one Loop"):
        algorithm("...", result=right, name="empty")
    with pytest.raises(InputError, match="sets names"):
        Loop(search_with(set), "asked", sets=["K"])


def test_a_result_that_needs_a_variable_is_refuted():
    def visit(oracle, state, i, j):
        premise(j not in state.seen[i])
        state.seen[i] |= {j}

    def has_a_variable(world, state):
        return world.exists(lambda k: True)

    mine = algorithm("...", Loop(visit, "seen"), result=has_a_variable, name="mine")
    assert prove(mine)["mine"].counterexample.dag.observed == ()
