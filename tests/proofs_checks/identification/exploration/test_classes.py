"""The arrays behind `explore` against the plain oracle."""

from itertools import permutations

import numpy as np
import pytest

from oracle import MODELS
from proofs_checks import World, h
from proofs_checks.checking.answer_tables import answer_table
from proofs_checks.identification.exploration import vocabulary
from proofs_checks.identification.exploration.classes import Classes
from proofs_checks.identification.exploration.form_arrays import FormArray, orders


@pytest.mark.parametrize("model", ["location-scale", "additive"])
def test_a_premises_test_is_its_code(model):
    forms = FormArray.random(5, 12, model == "additive", np.random.default_rng(0))
    forms = forms.reordered([(3, 0, 4, 1, 2), (1, 4, 2, 0, 3)])
    worlds = [World(forms.form(row, "xyzwk").graph(), MODELS[model]) for row in range(len(forms))]
    names = {name: name for name in "xyzw"}
    for premise in [*vocabulary.residual_premises(4, True), *vocabulary.separation_premises(4)]:
        code = compile(premise.code, "premise", "eval")
        by_code = [eval(code, {"world": world, "h": h, **names}) for world in worlds]
        assert premise.holds(forms).tolist() == by_code, premise.words


def test_the_classes_are_those_of_the_plain_oracle():
    ordered = FormArray.ordered(3)
    classes = Classes.of(ordered, ordered.relation("edge")[np.newaxis], separations=False)
    forms = ordered.reordered(orders(3))
    forms = forms[np.unique(forms.links.reshape(9, -1), axis=1, return_index=True)[1]]
    assert len(forms) == 2_312
    members = {}
    for row, place in enumerate(classes.places(forms)):
        dag = forms.form(row, "abc").graph()
        members.setdefault(
            (place, answer_table(dag, MODELS["location-scale"]).tobytes()), []
        ).append(dag)
    assert len(members) == len({answers for _, answers in members}) == len(classes) == 113
    for (place, _), dags in members.items():
        for x, y in permutations(range(3), 2):
            has = [("abc"[x], "abc"[y]) in dag.edges for dag in dags]
            assert classes.always[0, x, y, place] == all(has)
            assert classes.never[0, x, y, place] == (not any(has))
