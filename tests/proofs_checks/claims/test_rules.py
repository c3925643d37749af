from itertools import permutations

import numpy as np
import pytest

from lsnmuv import LatentDAG
from oracle import MODELS
from proofs_checks import World, prove, verify
from proofs_checks.claims.subsets import invisible_without
from proofs_checks.logic.many import ManyForms
from tests.solvers import unconfirmed


@pytest.mark.parametrize(
    "name",
    [
        "needed-regressor",
        "spare-regressor",
        "parent-leaves-trace",
        "ancestor-leaves-trace",
        "mediator-leaves-trace",
        "hidden-cause-or-mediator",
        "screening-ancestor",
        "subset-patterns-additive",
    ],
)
def test_a_rule_is_proved(name, tmp_path):
    prove(name, smt=tmp_path)[name].assert_holds()
    assert not unconfirmed(tmp_path)


def test_stage_3_leaves_out_the_rule_that_additive_noise_breaks():
    report = verify(["spare-regressor", "third-stage"], model="additive", observed=3, examples=0)
    assert [each.verdict for each in report] == ["refuted", "holds"]


def test_invisible_without_is_the_projection_with_that_variable_hidden():
    forms, outcomes = ManyForms.random("abcd", 30, np.random.default_rng(0)), set()
    for dag in (forms.form(row).graph() for row in range(len(forms))):
        world = World(dag, MODELS["additive"])
        for k in dag.observed:
            hidden = LatentDAG(dag.edges, {*dag.hidden, k}, dag.nodes).project()
            for i, j in permutations(hidden.observed, 2):
                outcomes.add((invisible_without(world, i, j, k), {i, j} in hidden.bidirected))
    assert outcomes == {(True, True), (False, False)}
