"""The plain oracle's answers: which models can be studied, and where two graphs answer unlike."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Set
from functools import cache
from itertools import combinations

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import LatentDAG
from lsnmuv.graph.masks import union
from lsnmuv.search import Residual
from oracle import MODELS, NoiseModel
from proofs_checks.logic.formulas import Formula, listed
from proofs_checks.logic.monotony import same_rule
from proofs_checks.logic.rule import read_rule
from proofs_checks.small_graphs.questions import residuals

# The models under which Proposition 1 and the named rules are proved.
STUDIED = {name: MODELS[name] for name in ("location-scale", "additive")}


def resolved(model: str | NoiseModel) -> NoiseModel:
    """One of `STUDIED` if it has the same rule, and else the model itself."""
    if not isinstance(model, NoiseModel):
        check_choice("model", model, STUDIED)
        return STUDIED[model]
    if read_rule(model) is None:
        raise InputError(
            f"the rule of the model {model.name} does more than set operations on parents, "
            "ancestors and noise sets, so forms do not cover it: try `identifiability` with nodes"
        )
    return next((each for each in STUDIED.values() if same_rule(model, each)), model)


def meeting(kept: Iterable[Set[str]]) -> Callable[[frozenset[str]], int]:
    """For some noises, a mask of the sets in `kept` that hold any of them."""
    keepers: dict[str, int] = defaultdict(int)
    for at, noises in enumerate(kept):
        for noise in noises:
            keepers[noise] |= 1 << at
    return cache(lambda noises: union(map(keepers.__getitem__, noises)))


class Answers:
    """All that the oracle says of `dag`, with its d-separations if these count."""

    def __init__(self, dag: LatentDAG, model: NoiseModel, separations: bool) -> None:
        self.dag, self.model, self.separations = dag, model, separations
        self.separated = cache(dag.d_separated)
        self._observed = frozenset(dag.observed)
        self._kept = cache(lambda residual: frozenset(model.keeps(dag, residual)))

    def without(self, name: str, left_out: str) -> Residual:
        return Residual(name, self._observed - {name, left_out})

    def independent(self, one: Residual, other: Residual) -> bool:
        return self._kept(one).isdisjoint(self._kept(other))

    def likely_separator(self, dag: LatentDAG, x: str, y: str) -> frozenset[str]:
        """It separates the pair if any set does, and such separations imply all others."""
        return dag.ancestors(x, y) & self._observed - {x, y}

    def missed_by(self, twin: LatentDAG) -> Iterator[tuple[Formula, bool]]:
        """Some questions that the twin answers otherwise, if it has any, with the true answers."""
        keeps = self.model.keeps
        kinds = {(self._kept(r), frozenset(keeps(twin, r))): r for r in self._residuals(twin)}
        own, its = meeting(a for a, _ in kinds), meeting(b for _, b in kinds)
        for (a, b), one in kinds.items():
            if unlike := own(a) ^ its(b):
                other = list(kinds.values())[unlike.bit_length() - 1]
                yield query(one, other), self.independent(one, other)
        for x, y in combinations(self.dag.observed, 2) if self.separations else ():
            for given in dict.fromkeys(self.likely_separator(g, x, y) for g in (self.dag, twin)):
                if (truth := self.separated(x, y, given)) != twin.d_separated(x, y, given):
                    yield ("separated", x, y, listed(*given)), truth

    def _residuals(self, twin: LatentDAG) -> list[Residual]:
        """All, but for a studied model. There a residual keeps the union of what it keeps with
        each of its missing parents left out alone.
        """
        if self.model not in STUDIED.values():
            return residuals(self.dag.observed)
        return [
            self.without(x, each)
            for x in self.dag.observed
            for each in sorted({x} | self.dag.observed_parents(x) | twin.observed_parents(x))
        ]


def query(one: Residual, other: Residual) -> Formula:
    return "independent", one.variable, listed(*one.given), other.variable, listed(*other.given)
