"""An algorithm as relations, guarded steps and invariants, in the manner of Ivy.

It is a claim: `verify` runs it on each graph. `prove` proves its obligations, which are claims too.
Each loop takes steps in any order until none is left, and the proof covers every such order.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from lsnmuv.errors import InputError
from proofs_checks.language.claim import (
    Claim,
    Conclusion,
    Failure,
    PremiseFails,
    claim,
    premise,
    range_of,
)
from proofs_checks.language.quantifiers import denies
from proofs_checks.language.sets import Range, State
from proofs_checks.language.world import World

Clause = Callable[..., object]  # of the world, the state and distinct variables


class Answers:
    """All that a step sees: the oracle, and nothing of the graph."""

    def __init__(self, world: World) -> None:
        self.variables, self.exists, self.forall = world.variables, world.exists, world.forall
        self.independent, self.separated = world.independent, world.separated
        self.ever_independent = world.ever_independent
        self.always_dependent = world.always_dependent


@dataclass(frozen=True)
class Loop:
    """One guarded step, taken for as long as some values of its parameters allow.

    Args:
        step: a function of the oracle, the state and distinct variables. It guards itself with
            `premise`, and then changes the state, as in `state.M[i] |= {j}`.
        grows: the relation that each step adds to and takes nothing from, so that the loop ends.
        invariant: functions of the world, the state and distinct variables, true throughout.
        uses: further relations. Each is empty when the first loop that names it begins.
        sets: the parameters of the step that are sets. The proof then lets the loop stop early.
        lemmas: for this loop's step alone, besides those of the algorithm.
    """

    step: Callable[..., None]
    grows: str
    invariant: Sequence[Clause] = ()
    uses: Sequence[str] = ()
    sets: Sequence[str] = ()
    lemmas: Sequence[Claim] = ()

    def __post_init__(self) -> None:
        for name in ("invariant", "uses", "sets", "lemmas"):
            object.__setattr__(self, name, _several(getattr(self, name)))
        self.range()

    def range(self) -> Range:
        return range_of(_parameters(self.step), self.sets)

    def begin(self, world: World, state: State) -> State:
        """A copy of the state, with this loop's new relations."""
        known = {name: relation.copy() for name, relation in vars(state).items()}
        new = (name for name in (self.grows, *self.uses) if name not in known)
        return State(known | {name: world._relation() for name in new})

    def after(self, world: World, state: State, *values: object) -> State | None:
        """The state after a step, or None if its guard fails."""
        following = self.begin(world, state)
        try:
            self.step(Answers(world), following, *values)
        except PremiseFails:
            return None
        return following

    def run(self, world: World, state: State) -> State:
        state, is_done = self.begin(world, state), False
        while not is_done:
            is_done = True
            for values in self.range()(world):
                if following := self.after(world, state, *values):
                    if not _has_grown(world, self.grows, state, following):
                        raise _Stalls(f"A step of {_name(self.step)} does not add to {self.grows}.")
                    state, is_done = following, False
        return state


class _Stalls(Exception):
    """The loop might never end."""


@dataclass(frozen=True, kw_only=True)
class Algorithm(Claim):
    """Make one with `algorithm`."""

    loops: tuple[Loop, ...]
    result: tuple[Clause, ...]

    @property
    def obligations(self) -> tuple[Claim, ...]:
        """The start, each loop's step with its progress, and each loop's exit."""
        found, relations = [_start(self.loops[0], self.lemmas)], tuple[str, ...]()
        for loop, following in zip(self.loops, [*self.loops[1:], self.result], strict=True):
            relations = tuple(dict.fromkeys([*relations, loop.grows, *loop.uses]))
            found += [
                _step(loop, relations, (*self.lemmas, *loop.lemmas)),
                _exit(loop, relations, following, self.lemmas),
            ]
        return tuple(found)


def algorithm(
    statement: str, *loops: Loop, result: Clause | Iterable[Clause], name: str, **options: Any
) -> Algorithm:
    """The claim that these loops, one after another, end in a state of which `result` is true.

    `result` is written as an invariant is. The options are those of `claim`.
    """
    clauses = _several(result)
    if not (loops and clauses and all(isinstance(loop, Loop) for loop in loops)):
        raise InputError("an algorithm needs at least one Loop, and a result")

    def ends_well(world: World) -> Conclusion:
        state = State({})
        try:
            for loop in loops:
                state = loop.run(world, state)
        except _Stalls as fault:
            return {"it ends": Failure(str(fault))}
        return {"it ends": True, **_parts(world, clauses, state, "It ends in the state")}

    options.setdefault("random_nodes", 7)
    plain = claim(statement, name=name, **options)(ends_well)
    return Algorithm(**vars(plain), loops=loops, result=clauses)


@lru_cache(maxsize=256)  # so that algorithms which share a loop share its proof
def _start(loop: Loop, lemmas: tuple[Claim, ...]) -> Claim:
    def check(world: World) -> Conclusion:
        empty = loop.begin(world, State({}))
        return _parts(world, loop.invariant, empty, "The state is") or True

    statement = f"The invariant of {_name(loop.step)} holds at the start."
    return claim(statement, name="start", lemmas=lemmas)(check)


@lru_cache(maxsize=256)
def _step(loop: Loop, relations: tuple[str, ...], lemmas: tuple[Claim, ...]) -> Claim:
    def check(world: World, state: State, *values: object) -> Conclusion:
        premise(all(_holds(world, clause, state) for clause in loop.invariant))
        if (following := loop.after(world, state, *values)) is None:
            raise PremiseFails
        grows = _has_grown(world, loop.grows, state, following)
        return {
            **_parts(world, loop.invariant, following, "The step leads to"),
            f"{loop.grows} grows": grows or Failure(f"The step leads to {following}."),
        }

    names = ("world", "state", *_parameters(loop.step))
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in names]
    check.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    name, over = _name(loop.step), Range((relations, *loop.range().kinds))
    statement = f"A step of {name} keeps its invariant, and adds to {loop.grows}."
    return claim(statement, name=f"{name}-step", over=over, lemmas=lemmas)(check)


@lru_cache(maxsize=256)
def _exit(
    loop: Loop,
    relations: tuple[str, ...],
    following: Loop | tuple[Clause, ...],
    lemmas: tuple[Claim, ...],
) -> Claim:
    def check(world: World, state: State) -> Conclusion:
        def is_stuck(*values: str) -> bool:
            return loop.after(world, state, *values) is None

        premise(all(_holds(world, clause, state) for clause in loop.invariant))
        premise(loop.sets or _for_distinct(world, len(_parameters(loop.step)), is_stuck))
        if not isinstance(following, Loop):
            return _parts(world, following, state, "The result is")
        begun = following.begin(world, state)
        return _parts(world, following.invariant, begun, "The next loop begins in") or True

    then = (
        f"the invariant of {_name(following.step)}" if isinstance(following, Loop) else "the result"
    )
    statement = f"When {_name(loop.step)} ends, {then} holds."
    name = f"{_name(loop.step)}-exit"
    return claim(statement, name=name, over=Range((relations,)), lemmas=lemmas)(check)


def _parts(world: World, clauses: Iterable[Clause], state: State, where: str) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    for clause in clauses:
        name = next(each for each in _primed(_name(clause).replace("-", " ")) if each not in parts)
        parts[name] = _holds(world, clause, state) or Failure(f"{where} {state}.")
    return parts


def _primed(name: str) -> Iterator[str]:
    while True:
        yield name
        name += "'"


def _holds(world: World, clause: Clause, state: State) -> bool:
    count = len(_parameters(clause))
    return _for_distinct(world, count, lambda *variables: clause(world, state, *variables))


def _for_distinct(world: World, count: int, condition: Clause, *chosen: str) -> bool:
    if len(chosen) < count:
        return world.forall(
            lambda x: x in chosen or _for_distinct(world, count, condition, *chosen, x)
        )
    return not denies(condition, chosen)


def _has_grown(world: World, name: str, before: State, after: State) -> bool:
    old, new = vars(before)[name], vars(after)[name]
    return world.forall(lambda i: old[i] <= new[i]) and world.exists(lambda i: old[i] != new[i])


@lru_cache(maxsize=256)
def _parameters(function: Callable[..., object]) -> tuple[str, ...]:
    """Those after the world and the state, but for defaults."""
    parameters = list(inspect.signature(function).parameters.values())
    if len(parameters) < 2:
        raise InputError(f"{_name(function)} must take the world or the oracle, and the state")
    return tuple(each.name for each in parameters[2:] if each.default is each.empty)


def _name(function: object) -> str:
    return str(getattr(function, "__name__", "condition")).strip("<>_").replace("_", "-")


def _several(values: Any) -> tuple[Any, ...]:
    return (values,) if isinstance(values, str | Claim) or callable(values) else tuple(values)
