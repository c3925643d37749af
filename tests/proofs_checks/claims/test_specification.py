"""Theorem 2's specification is proved, its mutants are not, and the search follows it."""

from dataclasses import replace

import pytest

from lsnmuv.files import read_graph
from lsnmuv.search import base, methods
from proofs_checks import algorithm, check_graph, premise, prove, verify
from proofs_checks.claims import STEPS
from proofs_checks.claims import specification as spec
from proofs_checks.claims.lemmas import LEMMAS, independent
from tests.solvers import unconfirmed


def test_theorems_2_and_3_are_proved(tmp_path):
    names = ["theorem-2", "sound-complete-additive", "theorem-3", "property-s", "property-q"]
    report = prove(names, smt=tmp_path)
    assert not unconfirmed(tmp_path)
    assert [proof.verdict for proof in report] == ["proved"] * len(names)
    proof = report["theorem-2"]
    assert len(proof.steps) == 9
    assert all(part.example for step in proof.steps for part in step.parts)
    assert {"the specification", "only-parents-matter"} <= {*proof.rests_on}
    assert "for every d" in proof.summary
    assert "checked against" in report.to_dict()["grounds"]["the specification"]


def test_the_released_names_of_the_steps_are_kept():
    released = {"phase-1-step", "phase-2-step", "phase-2-others", "phase-3-step", "q-from-s"}
    assert released | {"check-visible-exact", "check-visible-subsets"} <= {s.name for s in STEPS}


def test_the_specification_runs_on_the_plain_oracle():
    assert verify([spec.paper, spec.mended], nodes=3, examples=0)


def check_visible_with(search_set=spec.search_set, clears_non_edges=True):
    def check_visible(oracle, state, i, j):
        premise(j in state.nan[i] - state.seen[i])
        Q = search_set(state, i, j)
        state.seen[i] |= {j}
        state.seen[j] |= {i}
        no_edge = clears_non_edges and spec.can_be_freed(oracle, i, Q, j, Q)
        i_not_parent = spec.can_be_freed(oracle, i, Q | {j}, j, Q)
        j_not_parent = spec.can_be_freed(oracle, i, Q, j, Q | {i})
        if no_edge or i_not_parent or j_not_parent:
            state.nan[i] -= {j}
            state.nan[j] -= {i}
        if not no_edge and i_not_parent:
            state.M[i] |= {j}
        elif not no_edge and j_not_parent:
            state.M[j] |= {i}

    return (*spec.PAPER[:3], replace(spec.PAPER[3], step=check_visible))


def phase_1(oracle, state, b, K):
    """It does not ask that the others still depend on b."""
    M = state.M
    premise(b in K and K - {b})
    premise(oracle.forall(lambda j: j not in K - {b} or independent(oracle, b, M[b] | K, j, M[j])))
    premise(oracle.forall(lambda j: j not in K - {b} or b not in M[j]))
    M[b] |= K


def printed_q(state, i, j):
    return state.M[i] | state.M[j] | state.nan[i] | state.nan[j]


MUTANTS = {
    "the printed Q": (check_visible_with(printed_q), "check-visible-step", ""),
    "no Phase 2": ((spec.PAPER[0], *spec.PAPER[2:]), "phase-1-exit", "edges are true"),
    "no line 7, no line 18": (check_visible_with(clears_non_edges=False), "check-visible-step", ""),
    "a Phase 1 that may add nothing": (
        (replace(spec.PAPER[0], step=phase_1), *spec.PAPER[1:]),
        "phase-1-step",
        "M grows",
    ),
}


@pytest.mark.parametrize(("loops", "obligation", "part"), MUTANTS.values(), ids=MUTANTS)
def test_a_mutant_fails_an_obligation_on_a_graph_and_a_state(loops, obligation, part):
    mutant = algorithm("...", *loops, result=spec.EXACT, name="mutant", lemmas=LEMMAS)
    (step,) = (each for each in mutant.obligations if each.name == obligation)
    found = prove(step, steps=400_000)[obligation].counterexample
    assert "state" in found.variables
    assert found.explanation.startswith(part)


@pytest.mark.parametrize(
    ("module", "name", "mutant", "graph", "part"),
    [
        (base, "prune_candidates", lambda *_: None, "a -> b", "Phase 2"),
        (base, "detect_invisible", lambda *_: None, "u [latent] u -> {a b}", "Phase 2"),
        (methods, "reexamine_invisible", lambda *_: None, "{a b c} -> d", "checkVisible"),
    ],
)
def test_a_search_that_strays_is_noticed(monkeypatch, module, name, mutant, graph, part):
    dag = read_graph(f"dag {{ {graph} }}")
    assert check_graph("search-takes-the-steps", dag) is None
    monkeypatch.setattr(module, name, mutant)
    explanation = check_graph("search-takes-the-steps", dag).explanation
    assert explanation.startswith(part)
    assert "With d = 2" in explanation


def test_so_is_a_sink_that_the_specification_does_not_allow(monkeypatch):
    never = replace(spec.PAPER[0], step=lambda oracle, state, b, K: premise(False))
    monkeypatch.setattr(spec, "PAPER", (never, *spec.PAPER[1:]))
    found = check_graph("search-takes-the-steps", read_graph("dag { a -> b }"))
    assert found.explanation.startswith("Phase 1")
