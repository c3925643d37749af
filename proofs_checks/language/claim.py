"""What a claim is, and how one is written."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import Any, get_args

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer
from oracle import MODELS, NoiseModel
from proofs_checks.language.quantifiers import PremiseFails as PremiseFails
from proofs_checks.language.sets import Range
from proofs_checks.language.world import World
from proofs_checks.reports.verdict import Status
from proofs_checks.small_graphs.sizes import MAX_RANDOM_NODES

_MOST_SET_MEMBERS = 8  # of all sets together, on a random graph: each doubles the instances


class ClaimError(InputError):
    """The code of a claim went wrong. That says nothing about whether the claim is true."""


@dataclass(frozen=True)
class Failure:
    """A false conclusion with its reason, as in `return conclusion or Failure("why not")`.

    `pair` is marked in drawings. `answers`, if given, are shown in place of the claim's queries.
    """

    reason: str
    pair: tuple[str, str] | None = None
    answers: Sequence[Answer] = ()

    def __bool__(self) -> bool:
        return False


Outcome = bool | Failure | None
Conclusion = bool | Failure | Mapping[str, Outcome]
Instances = Callable[[World], Iterable[tuple[Any, ...]]]


@dataclass(frozen=True, kw_only=True)
class Statement:
    """What every kind of claim has. See `claim` for the fields."""

    name: str
    statement: str
    source: str = ""
    aliases: tuple[str, ...] = ()
    model: str | NoiseModel | None = None
    expected: Status | Mapping[str, Status] = field(default="holds", hash=False)
    needs_nodes: int = 0

    def __post_init__(self) -> None:
        expected = self.expected
        for status in expected.values() if isinstance(expected, Mapping) else [expected]:
            check_choice("expected verdict", status, get_args(Status))
        if self.model is not None:
            noise_model(self.model)

    def expected_under(self, model: str) -> Status | None:
        return self.expected.get(model) if isinstance(self.expected, Mapping) else self.expected


@dataclass(frozen=True, kw_only=True)
class Claim(Statement):
    """A statement about every latent DAG. Make one with `claim`."""

    check: Callable[..., Conclusion]
    over: Instances | None = None
    random_nodes: int = MAX_RANDOM_NODES
    lemmas: tuple["Claim", ...] = ()

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        """What the claim is quantified over: its parameters after the first, but for defaults."""
        return _symbols(self.check)

    def instances(self, world: World) -> Iterable[tuple[Any, ...]]:
        return self.over(world) if self.over else permutations(world.variables, len(self.symbols))


@dataclass(frozen=True, kw_only=True)
class IdentifiabilityClaim(Statement):
    """That graphs of a class which give the same answers have the same feature (Definition 2.2).

    `pairs_only` swaps the residual oracle for W_RI. `equivariant` promises that renaming nodes
    only renames the feature, which saves trying every labelling. With `separations`, the
    d-separations among the observed nodes count as answers too.
    """

    feature: Callable[[LatentDAG], object]
    among: Callable[[LatentDAG], object] | None = None
    pairs_only: bool = False
    equivariant: bool = False
    separations: bool = False


def claim(
    statement: str,
    *,
    name: str | None = None,
    source: str = "",
    aliases: Iterable[str] = (),
    model: str | NoiseModel | None = None,
    expected: Status | Mapping[str, Status] = "holds",
    needs_nodes: int = 0,
    over: Instances | None = None,
    random_nodes: int = MAX_RANDOM_NODES,
    sets: Iterable[str] = (),
    lemmas: Iterable[Claim] = (),
) -> Callable[[Callable[..., Conclusion]], Claim]:
    """Turn a function into a claim about every latent DAG.

    The function takes a `World`, and its other parameters range over distinct observed variables.
    It states its premises with `premise`, and returns its conclusion. To count parts separately it
    returns a dict of conclusions, with None for a part whose own premise fails (see `implies`).

    Args:
        statement: the claim in words.
        name: by default the function's name, with hyphens.
        source: where the statement comes from.
        aliases: other names that select the claim.
        model: the oracle's model, if the claim is about that one alone.
        expected: the verdict that raises no alarm, or one for each model by name.
        needs_nodes: the size of the counterexample, where one is expected, or else of the smallest
            graph that meets the premise. A run that stops short of it expects nothing.
        over: takes a world and yields tuples of values for the other parameters.
        random_nodes: the size of the largest random graph, for a claim that is slow on large ones.
            A random form has at most two thirds as many observed nodes.
        sets: the parameters that range over all sets of variables, the claim's own included.
        lemmas: claims for the prover to prove first, and then to build on.
    """
    named, helpers = (sets,) if isinstance(sets, str) else tuple(sets), tuple(lemmas)
    if named and over:
        raise InputError("a claim takes `sets` or `over`, not both")
    if not all(isinstance(each, Claim) for each in helpers):
        raise InputError("a lemma must be a claim itself, and not its name")
    if not isinstance(statement, str):
        raise InputError('a claim needs its statement in words: write @claim("...")')

    def define(check: Callable[..., Conclusion]) -> Claim:
        return Claim(
            name=name or check.__name__.replace("_", "-"),
            statement=statement,
            source=source,
            aliases=(aliases,) if isinstance(aliases, str) else tuple(aliases),
            model=model,
            expected=expected,
            needs_nodes=needs_nodes,
            check=check,
            over=range_of(_symbols(check), named) if named else over,
            random_nodes=min(
                random_nodes, _MOST_SET_MEMBERS // len(named) if named else MAX_RANDOM_NODES
            ),
            lemmas=helpers,
        )

    return define


def _symbols(check: Callable[..., object]) -> tuple[str, ...]:
    parameters = list(inspect.signature(check).parameters.values())[1:]
    return tuple(each.name for each in parameters if each.default is each.empty)


def range_of(symbols: Sequence[str], sets: Sequence[str]) -> Range:
    for name in sets:
        if name not in symbols:
            raise InputError(f"sets names {name!r}, which must be a parameter without a default")
    return Range(tuple("set" if name in sets else "variable" for name in symbols))


def premise(condition: object) -> None:
    """Go on only if the condition is true. Otherwise the claim says nothing of this instance."""
    if not condition:
        raise PremiseFails


def implies(condition: object, conclusion: bool | Failure) -> Outcome:
    """One part of a claim, with a premise of its own."""
    return conclusion if condition else None


def iff(left: bool, right: bool) -> Outcome:
    """Both directions of one part. Its premise is that either side is true."""
    return bool(left and right) if left or right else None


def noise_model(model: str | NoiseModel) -> NoiseModel:
    if isinstance(model, NoiseModel):
        return model
    check_choice("oracle model", model, MODELS)
    return MODELS[model]
