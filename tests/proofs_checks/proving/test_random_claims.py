"""Hypothesis writes claims, on which `prove` and `verify(observed=3)` must never disagree."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from lsnmuv import Residual
from proofs_checks import claim, h, prove, verify

RELATIONS = ["parent", "invisible", "visible_parent", "visible_non_edge", "ancestor"]
RELATIONS += ["mediated", "confounded"]


@st.composite
def atoms(draw, names):
    x, y = draw(st.permutations(names))[:2] if draw(st.integers(0, 9)) else names[-1:] * 2
    these, those = (
        f"[{', '.join(draw(st.lists(st.sampled_from(names), max_size=2)))}]" for _ in "12"
    )
    choices = [
        *(f"w.{relation}({x}, {y})" for relation in RELATIONS),
        f"w.ever_independent(h({x}, {these}), h({y}, {those}))",
        f"w.always_dependent(h({x}, w.variables), h({y}, {those}))",
        f"w.independent(Residual({x}, set({these}) - {{{x}}}), Residual({y}))",
        f"({x} != {y} and w.separated({x}, {y}, set({these}) - {{{x}, {y}}}))",
        f"({x} == {y})",
        "w.estimable",
    ]
    return draw(st.sampled_from(choices))


@st.composite
def conditions(draw, names, depth):
    kind = (
        draw(st.sampled_from(["atom", "not", "and", "or", "exists", "forall"])) if depth else "atom"
    )
    if kind == "atom":
        return draw(atoms(names))
    if kind in ("exists", "forall"):
        bound = f"z{len(names)}"
        return f"w.{kind}(lambda {bound}: {draw(conditions([*names, bound], depth - 1))})"
    inner = conditions(names, depth - 1)
    return f"(not {draw(inner)})" if kind == "not" else f"({draw(inner)} {kind} {draw(inner)})"


@st.composite
def sources(draw):
    names = ["i", "j", "k"][: draw(st.integers(2, 3))]
    premise, conclusion = draw(conditions(names, 2)), draw(conditions(names, 2))
    return f"lambda w, {', '.join(names)}: not {premise} or {conclusion}"


def compare(source, model, observed=3):
    written = claim(source, name="random")(eval(source, {"h": h, "Residual": Residual}))
    proof = prove(written, model=model, observed=observed, steps=100_000)["random"]
    checked = verify(written, model=model, observed=observed, examples=0)["random"]
    assert (proof.verdict == "refuted") == (checked.verdict == "refuted"), source
    if proof.counterexample:
        sizes = {len(each.counterexample.dag.observed) for each in (proof, checked)}
        assert len(sizes) == 1, source
    return proof


def test_the_prover_and_the_checker_agree():
    verdicts = Counter()

    @settings(max_examples=20)
    @given(sources(), st.sampled_from(["location-scale", "additive"]))
    def agree(source, model):
        verdicts[compare(source, model).verdict] += 1

    agree()
    assert min(verdicts["proved"], verdicts["refuted"]) >= 3
