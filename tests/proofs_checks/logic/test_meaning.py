"""The definitions against the plain oracle, mutants of them, and the facts that proofs build on."""

from functools import partial
from itertools import combinations, permutations, product
from random import Random

import pytest
import z3

from lsnmuv import Residual
from oracle import MODELS
from proofs_checks import World, h
from proofs_checks.logic import facts
from proofs_checks.logic.finite import FiniteForms
from proofs_checks.logic.formulas import ALL, at_most, listed
from proofs_checks.logic.many import trial_forms
from proofs_checks.logic.meaning import Logic
from proofs_checks.logic.monotony import rule_of
from proofs_checks.small_graphs.questions import subsets

FORMS = list(map(trial_forms(4, 40).form, range(40)))
RULES = {name: rule_of(MODELS[name]) for name in ("location-scale", "additive")}


def questions(names):
    """Formulas, each with the question to the plain world that it must agree with."""
    random = Random(1)
    yield ("estimable",), lambda world: world.estimable
    for x, y in product(names, repeat=2):
        yield ("direct", x, y), lambda world, x=x, y=y: world.parent(x, y)
        for name in ("ancestor", "invisible", "visible_parent", "visible_non_edge"):
            yield (name, x, y), lambda w, n=name, x=x, y=y: getattr(w, n)(x, y)
        for _ in range(3):
            M, N = (random.choice(list(subsets({*names} - {v}))) for v in (x, y))
            sides, families = (Residual(x, M), Residual(y, N)), (h(x, M), h(y, N))
            these, those = listed(*M), listed(*N)
            yield ("independent", x, these, y, those), lambda w, s=sides: w.independent(*s)
            ever = "ever_independent", x, ("-", ALL, these), y, ("-", ALL, those)
            yield ever, lambda w, hs=families: w.ever_independent(*hs)
    for x, y in combinations(names, 2):
        for Z in subsets({*names} - {x, y}):
            yield ("separated", x, y, listed(*Z)), lambda w, x=x, y=y, Z=Z: w.separated(x, y, Z)


def agrees(model, rule):
    logic = trial_forms(4, 40, rule)
    worlds = [World(form.graph(), MODELS[model]) for form in FORMS]
    return all(
        logic.term(formula) == sum(ask(world) << at for at, world in enumerate(worlds))
        for formula, ask in questions(logic.variables)
    )


@pytest.mark.parametrize("model", RULES)
@pytest.mark.parametrize("short_cuts", [True, False])
def test_the_definitions_agree_with_the_plain_oracle(model, short_cuts):
    assert RULES[model].monotone
    assert RULES[model].bare
    assert agrees(model, RULES[model]._replace(monotone=short_cuts, bare=short_cuts))


MUTANTS = {
    "no mediators in a path": ("step", lambda self, j, i: self.direct(j, i)),
    "no confounders": ("touches", lambda self, x, those: self.member(x, those)),
    "a noise set stops at the mediator's parent": (
        "in_noise_set",
        lambda self, k, i: self.some([self.same(k, i), self.mediated(k, i)]),
    ),
    "An leaves out the node": ("reaches", lambda self, k, i: self.ancestor(k, i)),
    "bows are visible": ("visible_parent", lambda self, j, i: self.direct(j, i)),
    "no collider opens": (
        "passes",
        lambda self, z, collider, given: self.false if collider else self.no(self.member(z, given)),
    ),
}


@pytest.mark.parametrize("mutant", MUTANTS)
def test_a_mutant_of_a_definition_is_caught(mutant, monkeypatch):
    monkeypatch.setattr(Logic, *MUTANTS[mutant])
    assert not agrees("location-scale", RULES["location-scale"])


def test_each_form_is_one_solution_for_sat():
    logic = FiniteForms(FORMS[0].observed, RULES["additive"])
    solver, asked = logic.solver(), list(questions(logic.variables))
    for form in FORMS[:6]:
        links = {
            logic.confounded(*p): {*p} in form.confounded for p in combinations(form.observed, 2)
        }
        for edge in permutations(form.observed, 2):
            links[logic.direct(*edge)] = edge in form.direct
            links[logic.mediated(*edge)] = edge in form.mediated
        pinned = [term if holds else logic.no(term) for term, holds in links.items()]
        assert solver.check(*pinned) == z3.sat
        assert logic.form(solver.model()) == form
        world = World(form.graph(), MODELS["additive"])
        wrong = logic.some(logic.term(("not", f) if ask(world) else f) for f, ask in asked)
        assert solver.check(*pinned, wrong) == z3.unsat


def test_a_cycle_is_no_form():
    logic = FiniteForms("abc", None)
    cycle = logic.direct("a", "b"), logic.mediated("b", "c"), logic.direct("c", "a")
    assert logic.solver().check(*cycle) == z3.unsat
    assert logic.solver().check(*cycle[:2]) == z3.sat


FACTS = ["order", "last_step", "own_last_steps", "first_step", "sources_and_sinks", "walks"]
FACTS += ["directed_walks", "treks", "open_treks", "first_link", "first_difference"]


@pytest.mark.parametrize("fact", FACTS)
def test_a_fact_is_true_of_small_forms(fact):
    for logic in [trial_forms(3, 0), trial_forms(4, 300)][: 1 if fact == "first_difference" else 2]:
        assert logic.every(getattr(facts, fact)(logic)) == logic.true


def test_so_is_the_fact_about_three_sets():
    logic = trial_forms(3, 0)
    assert logic.every(partial(facts.first_difference, sets=2)(logic)) == logic.true


def test_the_bound_on_a_set_holds_all_its_members():
    random, nodes = Random(0), "abcd"

    def drawn(depth):
        if not depth:
            chosen = set(random.sample(nodes, random.randint(0, 3)))
            written = [listed(*chosen), ("unknown", "Z")]
            return random.choice([(ALL, set(nodes)), *((each, chosen) for each in written)])
        (left, these), (right, those) = drawn(depth - 1), drawn(random.randrange(depth))
        values = {"|": these | those, "&": these & those, "-": these - those}
        operator = random.choice(list(values))
        return (operator, left, right), values[operator]

    sets = [drawn(3) for _ in range(300)]
    bounded = [(at_most(text), members) for text, members in sets if at_most(text) is not None]
    assert len(bounded) > 50
    assert all(members <= set(bound) for bound, members in bounded)
