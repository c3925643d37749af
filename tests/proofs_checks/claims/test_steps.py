"""Theorem 2 by induction: its steps are proved, need their invariant, and are the search's own."""

import pytest

from lsnmuv.files import read_graph
from proofs_checks import check_graph, prove, verify
from proofs_checks.claims import replay, steps


def test_each_step_is_proved_and_the_search_itself_stays_unknown():
    proof = prove("theorem-2")["theorem-2"]
    assert (proof.verdict, proof.reason) == ("unknown", "it runs a search")
    assert [step.verdict for step in proof.steps] == ["proved"] * len(steps.STEPS)
    assert all(part.example for step in proof.steps for part in step.parts)


def test_the_steps_hold_on_the_plain_oracle():
    of_pairs = [step for step in steps.STEPS if step.over.variables == 2]
    assert verify(of_pairs, observed=2, examples=0)


@pytest.mark.parametrize(
    ("name", "mutant", "step"),
    [
        ("invariant", lambda world, i, M_i, j, M_j: True, "phase-2-step"),
        (
            "passes_sink_test",
            lambda world, b, M_b, j, M_j, K: steps.independent(world, b, M_b | K, j, M_j),
            "phase-1-step",
        ),
        ("check_visible", lambda world, i, j, Q: "invisible", "check-visible-exact"),
    ],
)
def test_a_broken_step_is_refuted(monkeypatch, name, mutant, step):
    monkeypatch.setattr(steps, name, mutant)
    assert prove(step)[step].verdict == "refuted"


@pytest.mark.parametrize(
    ("name", "mutant", "graph", "phase"),
    [
        ("passes_sink_test", lambda *state: False, "a -> b", "Phase 1"),
        ("is_pruned", lambda *state: True, "a -> b", "Phase 2"),
        ("check_visible", lambda *state: "invisible", "{a b c} -> d", "checkVisible"),
    ],
)
def test_the_tie_notices_a_step_that_the_search_does_not_take(
    monkeypatch, name, mutant, graph, phase
):
    dag = read_graph(f"dag {{ {graph} }}")
    assert check_graph("search-takes-the-steps", dag) is None
    monkeypatch.setattr(replay, name, mutant)
    assert check_graph("search-takes-the-steps", dag).explanation.startswith(phase)
