"""The claim's own function on the plain oracle, beside its formulas.

Symbols cannot imitate all that Python can do, and no list of what they miss would be complete. So
a proof counts only once its formulas agree with the function on every small form, under each
naming, and on larger ones. Nor may the function ask the world anything that it did not ask on
symbols. That shows a path which they missed, even if it first fails on a large graph.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, wraps
from itertools import permutations
from math import factorial
from random import Random
from typing import Any, NamedTuple

from oracle import NoiseModel
from proofs_checks.checking.counterexamples import refute
from proofs_checks.checking.tally import instance_outcomes
from proofs_checks.language.claim import Claim
from proofs_checks.language.namings import Naming, namings
from proofs_checks.language.sets import Relation, State
from proofs_checks.language.world import World
from proofs_checks.logic.formulas import Formula, listed, substituted
from proofs_checks.logic.many import ALL_FORMS_UP_TO, ManyForms, trial_forms, trial_graphs
from proofs_checks.logic.meaning import Rule
from proofs_checks.logic.tracing import Opaque
from proofs_checks.proving.reading import Reading, Watched
from proofs_checks.reports.verdict import Counterexample
from proofs_checks.small_graphs.names import named

DIFFERS = "does not do on the plain oracle what its formula says"

# Beyond the small forms: observed nodes, forms, and instances on each.
_LARGER = ((4, 16, 6), (6, 4, 3), (12, 2, 2))
_DRAWS = 6  # instances on the small forms, where sets or states make too many for all


class Refuted(Exception):
    def __init__(self, counterexample: Counterexample, oracle: NoiseModel) -> None:
        self.counterexample, self.oracle = counterexample, oracle


class Instance(NamedTuple):
    """A claim's variables as nodes, and each of its sets and relations, by name, as nodes too."""

    variables: Sequence[str]
    sets: Mapping[str, Sequence[str]]
    relations: Mapping[str, Sequence[tuple[str, str]]]

    @classmethod
    def chosen(
        cls,
        reading: Reading,
        variables: Sequence[str],
        nodes: Sequence[str],
        has: Callable[..., bool],
    ) -> "Instance":
        """`has(name, k)` says whether k is in a set, and `has(name, i, k)` whether in a row."""
        pairs = list(permutations(nodes, 2))
        sets = {name: [k for k in nodes if has(name, k)] for name in reading.sets}
        rows = {name: [each for each in pairs if has(name, *each)] for name in reading.relations}
        return cls(variables, sets, rows)

    def filled(self, formula: Formula) -> Any:
        values: dict[object, object] = dict(enumerate(self.variables))
        values |= {("unknown", name): listed(*each) for name, each in self.sets.items()}
        values |= {
            ("unknown", name): ("pairs", frozenset(each)) for name, each in self.relations.items()
        }
        return substituted(formula, values)

    def pinned(self, claim: Claim, reading: Reading, names: Mapping[str, str]) -> Claim:
        """The claim with this instance alone."""

        def relation(name: str) -> Relation:
            pairs = self.relations[name]
            return Relation((names[i], {names[k] for at, k in pairs if at == i}) for i in names)

        assert reading.range
        others = [
            frozenset(map(names.__getitem__, self.sets[name]))
            if kind == "set"
            else State({each: relation(each) for each in kind})
            for name, kind in reading.kinds.items()
            if kind != "variable"
        ]
        values = reading.range.arranged(map(names.__getitem__, self.variables), others)
        return replace(claim, over=lambda world: [values])


def compare(claim: Claim, reading: Reading, model: NoiseModel, rule: Rule | None) -> None:
    """Raises `Refuted` if the function fails, and `Opaque` if it differs from its formulas."""
    formulas = {part: reading.ends_in((part, True)) for part in reading.parts}
    random, uses = Random(0), set[object]()

    @wraps(claim.check)
    def check_watched(world: World, *values: object) -> Any:
        return claim.check(Watched(world, uses), *values)

    for size, count, draws in _sizes(reading, model):
        logic = trial_forms(size, count, rule)
        instances = list(_instances(reading, logic.variables, draws, random))
        # Where the instances are only a sample, they share the work.
        shares = len(instances) if count or reading.sets or reading.relations else 1
        orders = factorial(size) if size <= ALL_FORMS_UP_TO else 2
        for at, naming in enumerate(namings((claim.check, reading.texts), size)):
            names = dict(zip(logic.variables, naming, strict=True))
            if not at or "before" in reading.asks:
                values = [_values(logic, names, each, formulas) for each in instances]
            # The orders of the usual names come first, and serve every claim.
            worlds = (_shared_worlds if at < orders else _Worlds)(size, count, naming, model)
            for turn, (instance, (met, unlike)) in enumerate(zip(instances, values, strict=True)):
                # Each form is tried under one naming, and one form of each kind under all.
                places = [*range(at, len(logic), orders)[turn % shares :: shares]] * (at < orders)
                typical = unlike * (at % shares == turn % shares)
                pinned = instance.pinned(claim, reading, names) if places or typical else claim
                watched = replace(pinned, check=check_watched)
                for place in sorted({*places, *typical}):
                    held = parts_met(watched if place in typical else pinned, worlds[place])
                    if held != {part for part in met if met[part] >> place & 1}:
                        raise Opaque(DIFFERS)
    if not uses <= reading.uses:
        raise Opaque(DIFFERS)


def _sizes(reading: Reading, model: NoiseModel) -> Iterator[tuple[int, int, int]]:
    least = len(reading.nodes)
    yield from ((size, 0, _DRAWS) for size in range(max(least, 1), ALL_FORMS_UP_TO + 1))
    # A state has a formula for each pair, and without monotony each set of regressors has one.
    is_dear = "row" in reading.asks or ("ever_independent" in reading.asks and not model.monotone)
    for size, count, draws in _LARGER[: 1 if is_dear else None]:
        yield max(size, least), count, 2 if is_dear else draws


def _instances(
    reading: Reading, nodes: Sequence[str], most: int, random: Random
) -> Iterator[Instance]:
    count = len(reading.nodes)
    arrangements = [random.sample(nodes, count) for _ in range(most)]
    if len(nodes) <= ALL_FORMS_UP_TO:
        arrangements = list(map(list, permutations(nodes, count)))
        arrangements *= most // len(arrangements) if reading.sets or reading.relations else 1
    for at, variables in enumerate(arrangements):
        share = (at + 0.5) / len(arrangements)  # of the nodes that are in each set
        yield Instance.chosen(reading, variables, nodes, lambda *_, p=share: random.random() < p)


def _values(
    logic: ManyForms, names: Mapping[str, str], instance: Instance, formulas: Mapping[str, Formula]
) -> tuple[dict[str, int], list[int]]:
    """Those of the formulas, and one form of each kind, on which all inside them agree too."""
    logic.sort_by(names)
    values = {part: logic.term(instance.filled(formula)) for part, formula in formulas.items()}
    kinds = [logic.true]
    for value in logic.values():
        kinds = [part for kind in kinds for part in (kind & value, kind & ~value) if part]
    return values, [(kind & -kind).bit_length() - 1 for kind in kinds]


def parts_met(claim: Claim, world: World) -> set[str]:
    """The parts whose premise some instance meets. Raises `Refuted`."""
    met = set()
    for _, outcomes in instance_outcomes(claim, world):
        for part, outcome in outcomes.items():
            if outcome:
                met.add(str(part))
            elif outcome is not None:
                if found := refute(claim, world.model, world.dag, part=part):
                    raise Refuted(found, world.model)
                raise Opaque("gives two answers on one graph")
    return met


class _Worlds(dict[int, World]):
    """Those of the trial forms under one naming, by their place."""

    def __init__(self, size: int, count: int, naming: Naming, model: NoiseModel) -> None:
        self._graphs, self._naming, self._model = trial_graphs(size, count), naming, model

    def __missing__(self, place: int) -> World:
        self[place] = World(named(self._graphs[place], self._naming), self._model)
        return self[place]


_shared_worlds = lru_cache(maxsize=32)(_Worlds)
