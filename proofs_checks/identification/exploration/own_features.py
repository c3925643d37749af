"""A user's own feature and class: their values on forms, and the conclusions that these allow."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from lsnmuv.errors import InputError
from lsnmuv.graph import LatentDAG
from proofs_checks.checking.tally import blaming
from proofs_checks.identification.exploration.vocabulary import Conclusion
from proofs_checks.logic.many import ManyForms, Truth

Function = Callable[[LatentDAG], object]
# As JSON: None outside the class, else {"value": ...} or {"members": [[shape, *nodes], ...]}.
Reading = dict[str, Any] | None

MOST_VALUES = 16
_NAMES = "abcdefgh"
_RENAMED_EVERY = 8
_MEMBERS = {"node": "x", "pair": "(x, y)", "unordered": "frozenset((x, y))"}


def name_of(function: object) -> str:
    return getattr(function, "__name__", "feature").strip("<>")


def read_forms(feature: Function | None, among: Function | None, forms: ManyForms) -> list[Reading]:
    """Each form is read on its graph with the fewest hidden nodes."""
    names, readings = _NAMES[: forms.nodes], []
    for row in range(len(forms)):
        readings.append(_read(feature, among, forms, row, names))
        # A rule's variables stand for any nodes, so only one labelling of each form is read.
        if row % _RENAMED_EVERY == 1:
            for others in (names[1:] + names[0], names[::-1]):
                if _read(feature, among, forms, row, others) != readings[-1]:
                    raise InputError(
                        "the feature or the class depends on what the nodes are called: to speak "
                        "of nodes or pairs, return the set of all those that have the feature"
                    )
    return readings


def conclusions_of(name: str, readings: Iterable[Reading]) -> tuple[list[Conclusion], list[Any]]:
    """What a rule may conclude, and for `truths` the values of a feature that is no set."""
    found = [reading for reading in readings if reading]
    values = list(dict.fromkeys(reading["value"] for reading in found if "value" in reading))
    shapes = {member[0] for reading in found for member in reading.get("members", ())}
    if len(shapes) > 1 or (values and any("members" in reading for reading in found)):
        raise InputError(f"{name} returns values of several kinds: make it return one kind")
    if len(values) > MOST_VALUES:
        raise InputError(f"{name} takes {len(values)} values: explore handles up to {MOST_VALUES}")
    if values:
        claims = [(f"{name} is {value!r}", f"feature(world.dag) == {value!r}") for value in values]
        return [Conclusion(w, w, code, at, True, 0) for at, (w, code) in enumerate(claims)], values
    if not shapes:
        raise InputError(f"{name} is empty on every graph of this size: there is nothing to find")
    (shape,) = shapes
    words, arity = {"node": ("x", 1), "pair": ("(x, y)", 2), "unordered": ("{x, y}", 2)}[shape]
    return [
        Conclusion(
            f"{way} {name}",
            f"{words} is {way} {name}",
            f"{_MEMBERS[shape]} {way} feature(world.dag)",
            0,
            way == "in",
            arity,
        )
        for way in ("in", "not in")
    ], []


def truths(readings: Sequence[Reading], values: Sequence[Any], nodes: int) -> Truth:
    """Indexed by feature, by two nodes and by form, as `Classes` takes them."""
    found = np.zeros((len(values) or 1, nodes, nodes, len(readings)), bool)
    for row, reading in enumerate(readings):
        for at, value in enumerate(values):
            found[at, :, :, row] = reading is not None and reading.get("value") == value
        for shape, *ends in (reading or {}).get("members", ()):
            found[0, ..., row][tuple(ends)] = True
            if shape == "unordered":
                found[0, ends[1], ends[0], row] = True
    return found


def _read(
    feature: Function | None, among: Function | None, forms: ManyForms, row: int, names: str
) -> Reading:
    dag = forms.form(row, names).graph()
    if among is not None:
        with blaming(name_of(among), dag):
            if not among(dag):
                return None
    if feature is None:
        return {"members": []}
    with blaming(name_of(feature), dag):
        value = feature(dag)
        value = value.item() if isinstance(value, np.generic) else value
        if value is None or isinstance(value, bool | int | str):
            return {"value": value}
        if isinstance(value, Mapping | np.ndarray) or not isinstance(value, Iterable):
            raise TypeError(
                "a rule can speak of a set of observed nodes or pairs, a bool, a whole number or "
                f"a string, but not of a {type(value).__name__}"
            )
        return {"members": sorted({_member(each, list(names)) for each in value})}


def _member(member: object, names: list[str]) -> tuple[Any, ...]:
    if member in names:
        return "node", names.index(str(member))
    if isinstance(member, tuple | frozenset) and len({*member} & {*names}) == len(member) == 2:
        ends = list(map(names.index, member))
        return ("pair", *ends) if isinstance(member, tuple) else ("unordered", *sorted(ends))
    raise TypeError(f"{member!r} is neither an observed node, nor a tuple or frozenset of two")
