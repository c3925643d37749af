"""The solver's definitions against the plain oracle, and mutants of them."""

from itertools import combinations, permutations, product
from random import Random

import pytest
import z3

from lsnmuv import Residual
from lsnmuv.graph import Form
from oracle import MODELS
from proofs_checks import World, h
from proofs_checks.language.world import subsets
from proofs_checks.proving.finite import FiniteForms
from proofs_checks.proving.logic import Logic
from proofs_checks.proving.unbounded import AXIOMS, avoidance_axiom


def random_forms(names, count, seed=0):
    random = Random(seed)
    for _ in range(count):
        pairs = list(combinations(random.sample(names, len(names)), 2))
        shares = random.choice([(0.5, 0.1, 0.1), (0.3, 0.3, 0.2), (0.4, 0, 0.3)])
        yield Form(names, *([pair for pair in pairs if random.random() < p] for p in shares))


def facts(logic):
    """Terms, each with the question to the plain world that it must agree with."""
    names, random = logic.variables, Random(1)
    yield logic.estimable(), lambda world: world.estimable
    for x, y in product(names, repeat=2):
        yield logic.direct(x, y), lambda world, x=x, y=y: world.parent(x, y)
        for name in ("ancestor", "invisible", "visible_parent", "visible_non_edge"):
            yield getattr(logic, name)(x, y), lambda w, n=name, x=x, y=y: getattr(w, n)(x, y)
        for _ in range(3):
            M, N = (random.choice(list(subsets({*names} - {v}))) for v in (x, y))
            sides, families = (Residual(x, M), Residual(y, N)), (h(x, M), h(y, N))
            yield logic.independent(*sides), lambda w, sides=sides: w.independent(*sides)
            yield logic.independent(*families), lambda w, hs=families: w.ever_independent(*hs)
    for x, y in combinations(names, 2):
        for Z in subsets({*names} - {x, y}):
            yield logic.separated(x, y, Z), lambda w, x=x, y=y, Z=Z: w.separated(x, y, Z)


def pinned(logic, form):
    pairs = [
        (logic.confounded(*p), {*p} in form.confounded) for p in combinations(form.observed, 2)
    ]
    for edge in permutations(form.observed, 2):
        pairs += [(logic.direct(*edge), edge in form.direct)]
        pairs += [(logic.mediated(*edge), edge in form.mediated)]
    return [term if holds else logic.no(term) for term, holds in pairs]


def agrees(model, names, count):
    """Whether each form has a solution, and none in which a term differs from the oracle."""
    logic = FiniteForms(names, MODELS[model])
    solver, listed = logic.solver(), list(facts(logic))
    for form in random_forms(names, count):
        world = World(form.graph(), MODELS[model])
        wrong = logic.some(logic.no(term) if ask(world) else term for term, ask in listed)
        if solver.check(*pinned(logic, form)) != z3.sat or logic.form(solver.model()) != form:
            return False
        if solver.check(*pinned(logic, form), wrong) != z3.unsat:
            return False
    return True


@pytest.mark.parametrize("model", ["location-scale", "additive"])
def test_the_terms_agree_with_the_plain_oracle(model):
    assert agrees(model, "abcd", 16)


def test_a_cycle_is_no_form():
    logic = FiniteForms("abc", MODELS["additive"])
    cycle = logic.direct("a", "b"), logic.mediated("b", "c"), logic.direct("c", "a")
    assert logic.solver().check(*cycle) == z3.unsat
    assert logic.solver().check(*cycle[:2]) == z3.sat


@pytest.mark.parametrize("axiom", ["first step", "sources and sinks"])
def test_an_axiom_for_every_size_is_true_of_every_small_form(axiom):
    logic = FiniteForms("abcd", MODELS["additive"])
    assert logic.solver().check(z3.Not(z3.And(AXIOMS[axiom](logic)))) == z3.unsat


@pytest.mark.parametrize("size", [1, 2])
def test_so_is_the_axiom_on_paths_that_avoid_a_set(size):
    logic = FiniteForms("abcd", MODELS["additive"])
    assert logic.solver().check(logic.no(avoidance_axiom(logic, size))) == z3.unsat


MUTANTS = {
    "no mediators in a path": ("step", lambda self, j, i: self.direct(j, i)),
    "no confounders": ("blocks_meet", lambda self, x, y: self.same(x, y)),
    "a noise set stops at the mediator's parent": (
        "in_noise_set",
        lambda self, k, i: self.some([self.same(k, i), self.mediated(k, i)]),
    ),
    "every regression cancels": ("leaves_out_a_parent", lambda self, regression: self.false),
    "ancestry without paths": ("last_step_axiom", lambda self: self.true),
    "An leaves out the node": ("reaches", lambda self, k, i: self.ancestor(k, i)),
    "bows are visible": ("visible_parent", lambda self, j, i: self.direct(j, i)),
}


@pytest.mark.parametrize("mutant", MUTANTS)
def test_a_mutant_of_the_encoding_is_caught(mutant, monkeypatch):
    monkeypatch.setattr(Logic, *MUTANTS[mutant])
    assert not agrees("location-scale", "abcd", 16)
