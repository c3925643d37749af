"""A model's rule, read as an expression, and then used by the prover."""

import pytest

from lsnmuv.errors import InputError
from oracle import MODELS, NoiseModel
from proofs_checks import claim, h, premise, prove
from proofs_checks.logic.monotony import check_monotone
from proofs_checks.logic.rule import agrees, read_rule
from tests.own_models import COPY, deep, exact, just_the_parents


def test_the_built_in_rules_are_read_truly():
    ours, additive = (MODELS[name] for name in ("location-scale", "additive"))
    assert agrees(read_rule(ours), ours.keeps)
    assert agrees(read_rule(additive), additive.keeps)
    assert not agrees(read_rule(additive), ours.keeps)


@pytest.mark.parametrize(
    "keeps",
    [
        MODELS["regression"].keeps,
        lambda dag, r: dag.noise_set(r.variable) if len(r.given) > 1 else dag.ancestors(r.variable),
        lambda dag, r: dag.ancestors(r.variable) - dag.hidden,
        lambda dag, r: dag.ancestors(*list(r.given)[:1], r.variable),
        lambda dag, r: dag.noise_set(r[0]) if type(r[0]) is str else dag.ancestors(r[0]),
        lambda dag, r: dag.noise_set(r[0]) if r[0] in {"income"} else dag.ancestors(r[0]),
    ],
)
def test_a_rule_that_does_more_is_not_read(keeps):
    assert read_rule(NoiseModel("more", keeps)) is None


def test_the_monotone_flag_is_checked():
    assert check_monotone(COPY)
    assert not check_monotone(exact)
    with pytest.raises(InputError, match="not monotone"):
        prove("bow-parent", model=NoiseModel("hasty", just_the_parents, monotone=True))


def test_a_copy_of_our_rule_gets_our_verdicts():
    names = ["proposition-1", "bow-parent", "spare-regressor", "ancestor-leaves-trace"]
    for ours, copied in zip(prove(names), prove(names, model=COPY), strict=True):
        assert ours
        assert (copied.verdict, copied.rests_on) == (ours.verdict, ours.rests_on)


def test_another_rule_has_other_theorems():
    @claim("Regressing on the parents alone frees a visible edge.")
    def ancestors_are_needed(world, i, j, k):
        premise(world.visible_parent(j, i) and world.ancestor(k, i))
        return world.always_dependent(h(i, {k}), h(j))

    assert prove(ancestors_are_needed, model=deep)
    assert prove(ancestors_are_needed)["ancestors-are-needed"].verdict == "refuted"


def test_a_rule_that_is_not_monotone_takes_no_short_cut():
    @claim("Some regression frees a variable of one that has no link at all.")
    def freed(world, i, j):
        premise(world.forall(lambda k: k in (i, j)) and world.visible_non_edge(i, j))
        return world.ever_independent(h(i), h(j))  # though not that on each other

    proof = prove(freed, model=exact, observed=3, steps=400_000)["freed"]
    assert proof
    assert "monotonicity" not in proof.rests_on
