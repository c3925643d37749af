"""The checks can fail: each mutant swaps a piece of source in one function, and a claim objects."""

import inspect
import textwrap
from importlib import import_module
from itertools import permutations
from operator import attrgetter
from typing import NamedTuple

import pytest

from lsnmuv.files import read_graph
from proofs_checks import ClaimError, check_graph, verify
from proofs_checks.small_graphs.names import reordered


class Mutant(NamedTuple):
    function: str
    old: str
    new: str
    caught_by: str
    nodes: int = 4
    plain: bool = False  # the bit masks stand in for this function, so only the plain path runs it


# fmt: off
MUTANTS = {
    "noise sets stop at the hidden parents": Mutant(
        "lsnmuv.graph.dag:LatentDAG.noise_set",
        "self.ancestors(*self.hidden_parents(node))", "self.hidden_parents(node)",
        "noise-independence", 3),
    "noise sets stop at observed nodes": Mutant(
        "lsnmuv.graph.dag:LatentDAG.noise_set",
        "self.ancestors(*self.hidden_parents(node))",
        "self.hidden_parents(node).union(*map(self.parents, self.hidden_parents(node)))",
        "noise-independence"),
    "a path may end in an observed parent": Mutant(
        "lsnmuv.graph.paths:_climb", " if parent in hidden", "", "noise-independence", 2),
    "the projection forgets backdoor paths": Mutant(
        "lsnmuv.graph.paths:invisible_partners", "causal | backdoor", "causal",
        "residual-patterns", 3, plain=True),
    "the projection forgets causal paths": Mutant(
        "lsnmuv.graph.paths:invisible_partners", "causal | backdoor", "backdoor",
        "residual-patterns", 3, plain=True),
    "one parent is enough to cancel all": Mutant(
        "oracle.models:location_scale",
        "dag.observed_parents(node) <= given", "dag.observed_parents(node) & given",
        "residual-patterns", 3),
    "regression removes hidden noise too": Mutant(
        "oracle.models:location_scale", "dag.noise_set(node)", "{node}", "residual-patterns", 3),
    "a parent left out cancels all the same": Mutant(
        "oracle.models:additive", "dag.observed_parents(node) - given", "()",
        "sound-complete-additive", 2),
    "a fit always finds the true functions": Mutant(
        "oracle.models:regression", " and noises.isdisjoint(dag.ancestors(*parents))", "",
        "regression-complete"),
    "a group is tested on its first member": Mutant(
        "oracle.residual:ResidualOracle.shared_noise",
        "map(self.kept_noise, others)", "map(self.kept_noise, others[:1])",
        "base-sound", plain=True),
    "phase 2 reverses its edges": Mutant(
        "lsnmuv.search.base:prune_candidates",
        "set_edge(parent, child, Evidence", "set_edge(child, parent, Evidence", "base-sound", 2),
    "phase 3 marks nothing": Mutant(
        "lsnmuv.search.base:detect_invisible", "set_invisible", "set_no_edge", "sound-complete", 3),
    "a sink need not be independent": Mutant(
        "lsnmuv.search.base:find_sink", "answer.independent and passes_d_max", "passes_d_max",
        "base-sound", 3),
    "the search set lacks invisible variables": Mutant(
        "lsnmuv.search.findings:Findings.search_set", ", *invisible[x], *invisible[y]", "",
        "sound-complete"),
    "checkVisible swaps the directions": Mutant(
        "lsnmuv.search.visible:try_sets",
        "None, x_not_parent, y_not_parent", "None, y_not_parent, x_not_parent", "sound-complete"),
    "checkVisible regresses on nothing": Mutant(
        "lsnmuv.search.regression_sets:sets_to_try", "[(pool, pool)]", "[(pool - pool,) * 2]",
        "guided-sound-complete", 3),
    "stage 3 takes every ancestor for a parent": Mutant(
        "lsnmuv.search.ancestors:_Reader.find_parent_or_ancestor", "best(i, k, j, None)",
        "best(i, k, j, k)", "third-stage"),
    "stage 3 rules out a parent without a trace": Mutant(
        "lsnmuv.search.ancestors:_Reader.rule_out_parent",
        "self.lost_trace(source, witnesses, i, k)",
        "self.best(i, k, k, None)", "third-stage", 3),
}
# fmt: on


def mutate(monkeypatch, mutant):
    module, name = mutant.function.split(":")
    function = attrgetter(name)(import_module(module))
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(mutant.old) == 1, f"{name} has changed: bring this mutant up to date"
    namespace = dict(function.__globals__)
    exec(source.replace(mutant.old, mutant.new), namespace)
    monkeypatch.setattr(function, "__code__", namespace[function.__name__].__code__)


@pytest.mark.parametrize("mutant", MUTANTS.values(), ids=MUTANTS)
def test_a_claim_catches_the_mutant(monkeypatch, mutant):
    mutate(monkeypatch, mutant)
    assert not verify(mutant.caught_by, nodes=mutant.nodes, examples=0, plain=mutant.plain)


def test_a_skipped_phase_2_is_caught_on_five_nodes(monkeypatch):
    """This is the graph that `verify` finds for it, in more time than a test should take."""
    dag = read_graph("dag { u [latent] a -> c -> d u -> b -> c u -> d }")
    graphs = [reordered(dag, order) for order in permutations(dag.observed)]
    assert not any(check_graph("sound-complete", graph) for graph in graphs)
    function = "lsnmuv.search.base:prune_candidates"
    mutate(monkeypatch, Mutant(function, "if answer.independent:", "if False:", "sound-complete"))
    assert any(check_graph("sound-complete", graph) for graph in graphs)


def test_the_random_stage_covers_the_code_that_the_masks_stand_in_for(monkeypatch):
    mutate(monkeypatch, MUTANTS["the projection forgets backdoor paths"])
    verdict = verify("proposition-3", nodes=2, examples=50)["proposition-3"]
    assert verdict.verdict == "refuted"
    assert len(verdict.counterexample.dag.nodes) == 3


def test_a_fault_in_the_fast_path_is_never_shown_as_a_counterexample(monkeypatch):
    monkeypatch.setattr("proofs_checks.language.world.FastOracle.independent", lambda *query: True)
    with pytest.raises(ClaimError, match="not when that graph was checked again"):
        verify("theorem-2", nodes=2, examples=0)
