"""The forms on which rules are tried: all of one size, and a screen of other sizes."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from lsnmuv.errors import InputError
from proofs_checks.identification.exploration import own_features, vocabulary
from proofs_checks.identification.exploration.classes import Classes
from proofs_checks.identification.exploration.own_features import Function
from proofs_checks.identification.exploration.selection import Table
from proofs_checks.identification.twin_solver import RELATIONS
from proofs_checks.logic.many import ManyForms, reordered
from proofs_checks.logic.meaning import Rule

# Most rules that hold in scope by accident fail on the screen, which spares the prover.
NODES = f"{vocabulary.NAMES}ab"
SCREEN_NODES = len(NODES)
_SCREEN_FORMS, _SCREEN_FORMS_READ, _SCREEN_ORDERS = 4_000, 300, 12
_PIECE = 4_096

# Runs named pieces of work, and returns their results by name.
Run = Callable[[Callable[[Any], object], Mapping[str, Any]], dict[str, Any]]


def tabulate(
    observed: int,
    feature: str | Function | None,
    own: Mapping[str, Function],
    rule: Rule | None,
    separations: bool,
    seed: int,
    run: Run,
) -> Table:
    rng, count = np.random.default_rng(seed), _SCREEN_FORMS_READ if own else _SCREEN_FORMS
    sizes = [nodes for nodes in range(2, SCREEN_NODES + 1) if nodes != observed]
    arrays = [ManyForms.ordered(NODES[:observed], rule)]
    arrays += [ManyForms.random(NODES[:nodes], count, rng, rule) for nodes in sizes]

    readings: list[list[own_features.Reading]] = []
    if own:
        pieces = {
            f"forms of {forms.nodes} observed from {start}": forms[start : start + _PIECE]
            for forms in arrays
            for start in range(0, len(forms), _PIECE)
        }
        read = run(partial(own_features.read_forms, own.get("feature"), own.get("among")), pieces)
        for forms in arrays:
            parts = (read[name] for name, piece in pieces.items() if piece.nodes == forms.nodes)
            readings.append([reading for part in parts for reading in part])
        if not any(readings[0]):
            raise InputError(f"no graph of {observed} observed nodes is in the class")

    conclusions: Sequence[vocabulary.Conclusion]
    if callable(feature):
        conclusions, values = own_features.conclusions_of(
            own_features.name_of(feature), readings[0]
        )
        truths = [
            own_features.truths(r, values, f.nodes) for r, f in zip(readings, arrays, strict=True)
        ]
    else:
        kinds = ["edge", feature or "ancestor"]
        conclusions = vocabulary.DEFAULT_CONCLUSIONS
        if feature:
            conclusions = vocabulary.relation_conclusions(feature, int(feature != "edge"))
        truths = [np.array([forms.table(RELATIONS[kind]) for kind in kinds]) for forms in arrays]
    for at, these in enumerate(readings):
        members = np.array([reading is not None for reading in these])
        arrays[at], truths[at] = arrays[at][members], truths[at][..., members]

    screen = []
    for forms, truth in zip(arrays[1:], truths[1:], strict=True):
        orders = [rng.permutation(forms.nodes).tolist() for _ in range(_SCREEN_ORDERS)]
        screen.append((forms.reordered(orders), reordered(truth, orders)))
    return Table(Classes.of(arrays[0], truths[0], separations), conclusions, screen)
