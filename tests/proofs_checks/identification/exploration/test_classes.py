"""The arrays behind `explore` against the plain oracle."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest

from oracle import MODELS
from proofs_checks import World, h
from proofs_checks.checking.answer_tables import answer_table
from proofs_checks.identification.exploration import vocabulary
from proofs_checks.identification.exploration.classes import Classes
from proofs_checks.logic.many import ManyForms
from proofs_checks.logic.monotony import rule_of
from tests.own_models import DIFFERENT, exact


@pytest.mark.parametrize("model", [MODELS["location-scale"], MODELS["additive"], exact])
def test_a_premises_test_is_its_code(model):
    forms = ManyForms.random("xyzwk", 12, np.random.default_rng(0), rule_of(model))
    forms = forms.reordered([(3, 0, 4, 1, 2), (1, 4, 2, 0, 3)])
    worlds = [World(forms.form(row).graph(), model) for row in range(len(forms))]
    names = {name: name for name in "xyzw"}
    for premise in [*vocabulary.residual_premises(4, True), *vocabulary.separation_premises(4)]:
        code = compile(premise.code, "premise", "eval")
        by_code = [eval(code, {"world": world, "h": h, **names}) for world in worlds]
        assert forms.truth(premise.holds(forms)).tolist() == by_code, premise.words


@cache
def labelled_forms():
    forms = ManyForms.ordered("xyz").reordered()
    forms = forms[np.unique(forms.links.reshape(27, -1), axis=1, return_index=True)[1]]
    assert len(forms) == 2_312
    return forms.links, [forms.form(row, "abc").graph() for row in range(len(forms))]


@pytest.mark.parametrize("model", [MODELS["location-scale"], *DIFFERENT], ids=lambda m: m.name)
def test_the_classes_are_those_of_the_plain_oracle(model):
    ordered, (links, graphs) = ManyForms.ordered("xyz", rule_of(model)), labelled_forms()
    classes = Classes.of(ordered, ordered.table("direct")[np.newaxis], separations=False)
    members = {}
    for dag, place in zip(
        graphs, classes.places(ManyForms("xyz", links, ordered.rule)), strict=True
    ):
        members.setdefault((place, answer_table(dag, model).tobytes()), []).append(dag)
    assert len(members) == len({answers for _, answers in members}) == len(classes)
    for (place, _), dags in members.items():
        for x, y in permutations(range(3), 2):
            has = [("abc"[x], "abc"[y]) in dag.edges for dag in dags]
            assert classes.always[0, x, y, place] == all(has)
            assert classes.never[0, x, y, place] == (not any(has))
