"""From a claim's function to formulas: run it down every path, and write down what each needs."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, islice, product
from typing import Any

from proofs_checks.checking.tally import as_outcomes
from proofs_checks.language.claim import Claim, PremiseFails, range_of
from proofs_checks.language.sets import Kind, Range, State
from proofs_checks.language.world import h
from proofs_checks.logic.formulas import Formula, disjunction, operations, substituted
from proofs_checks.logic.readable import implication, readable
from proofs_checks.logic.symbols import AnySet, Variable, tracing
from proofs_checks.logic.tracing import (
    MOST_WORK,
    Opaque,
    Tree,
    Unsure,
    condition,
    ends,
    obstacles,
)
from proofs_checks.proving.symbolic_world import (
    AnyRelation,
    SizedWorld,
    SymbolicWorld,
    without_memory,
)

# What a run returns: the truth of each part, or None. It is empty if the premise fails.
Parts = tuple[tuple[str, bool | None], ...]


class Watched:
    """A world that notes each line of code that uses it, and for what."""

    __slots__ = ("_uses", "_world")

    def __init__(self, world: object, uses: set[object]) -> None:
        self._world, self._uses = world, uses

    def __getattr__(self, name: str) -> Any:
        caller = sys._getframe(1)
        self._uses.add((id(caller.f_code), caller.f_lineno, name))
        return getattr(self._world, name)

    def __repr__(self) -> str:
        return repr(self._world)


@dataclass(frozen=True)
class Reading:
    """A claim as trees of questions: one for graphs of every size, or one an instance on `nodes`.

    In the first case, the claim's variables are the numbers from 0, and `nodes` take their place.
    """

    nodes: tuple[str, ...]
    trees: tuple[Tree, ...]
    range: Range | None = None
    kinds: Mapping[str, Kind] = field(default_factory=dict)  # of the claim's symbols
    uses: set[object] = field(default_factory=set, compare=False)  # of the world, on any path
    texts: Set[str] = frozenset()  # among which it may look a variable up

    @property
    def sets(self) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind == "set"]

    @property
    def relations(self) -> list[str]:
        return [name for kind in self.kinds.values() if isinstance(kind, tuple) for name in kind]

    @cached_property
    def parts(self) -> list[str]:
        known = [end for end in chain(*map(ends, self.trees)) if not isinstance(end, Unsure)]
        return list(dict.fromkeys(name for end in known for name, _ in end))

    @cached_property
    def obstacles(self) -> list[Unsure]:
        return list(dict.fromkeys(chain(*map(obstacles, self.trees))))

    @cached_property
    def asks(self) -> set[str]:
        wanted: list[Any] = [*product(self.parts, (True, False)), *self.obstacles]
        return {op for end in wanted for op in operations(self.ends_in(end))}

    def ends_in(self, *wanted: tuple[str, bool] | Unsure) -> Formula:
        """That an instance has one of these ends: a part with its truth, or an obstacle."""

        def is_wanted(end: Tree) -> bool:
            return any(each in wanted for each in ([end] if isinstance(end, Unsure) else end))

        return disjunction(condition(tree, is_wanted) for tree in self.trees)

    def on_nodes(self, formula: Formula) -> Any:
        return substituted(formula, dict(enumerate(self.nodes))) if self.range else formula

    def goes_wrong(self) -> Formula:
        return self.ends_in(*self.obstacles, *((part, False) for part in self.parts))

    def readable(self, part: str) -> str:
        """What the part says, on the paths that can be followed."""
        assert self.range, "only a reading for every size is one formula"
        variables = [name for name, kind in self.kinds.items() if kind == "variable"]
        nouns = "distinct " * bool(variables[1:]), "sets ", "relations "
        groups = zip(nouns, (variables, self.sets, self.relations), strict=True)
        scope = [noun + ", ".join(names) for noun, names in groups if names]

        def where(value: Callable[[bool | None], bool | None]) -> Formula:
            def of_end(end: Tree) -> bool | None:
                return None if isinstance(end, Unsure) else value(dict(end).get(part))

            return condition(self.trees[0], of_end)

        met, true = where(lambda it: it is not None), where(lambda it: it)
        names = dict(enumerate(variables))
        # As premise and conclusion, or else in one piece, which suits an equivalence.
        whole = readable(where(lambda it: it is not False), names)
        text = implication(met, true, names)
        text = whole if " iff " in whole and len(whole) < len(text) else text
        return f"for all {' and all '.join(scope)}: {text}" if scope else text


def read(claim: Claim, no_oracle: str | None) -> Reading:
    """The reading on graphs of every size. Raises `Opaque` if there is none."""
    over = claim.over or range_of(claim.symbols, ())
    if not isinstance(over, Range) or type(over).__call__ is not Range.__call__:
        raise Opaque("has a range of its own, in `over`")
    count = over.kinds.count("variable")
    # A range may fill parameters that have a default, or *arguments, and so have no symbol.
    symbols = (*claim.symbols, *(f"_{at}" for at in range(len(claim.symbols), len(over.kinds))))
    kinds = dict(zip(symbols, over.kinds, strict=False))
    with without_memory(claim.check), tracing(claim.check, also=[h]) as tracer:
        uses: set[object] = set()
        world = Watched(SymbolicWorld(tracer, no_oracle, count), uses)

        def others() -> Iterator[object]:
            for name, kind in kinds.items():
                if kind == "set":
                    yield AnySet(tracer, ("unknown", name))
                elif kind != "variable":
                    yield State({each: AnyRelation(tracer, each) for each in kind})

        variables = [Variable(tracer, number) for number in range(count)]
        tree = tracer.tree(lambda: parts_of(claim, world, over.arranged(variables, others())))
    nodes = tuple(f"x{number}" for number in range(count))
    return Reading(nodes, (tree,), over, kinds, uses, tracer.texts)


def read_on(claim: Claim, no_oracle: str | None, nodes: Sequence[str]) -> Reading:
    """The reading on graphs of just these variables. It may raise `Opaque`."""
    with tracing(claim.check) as tracer:
        world: Any = SizedWorld(tracer, no_oracle, nodes)
        instances: list[tuple[object, ...]] = []
        listing = tracer.tree(lambda: instances.extend(islice(claim.instances(world), MOST_WORK)))
        if isinstance(listing, Unsure) or tracer.work > 1:
            raise Opaque("has a range that depends on the graph")
        trees = [tracer.tree(partial(parts_of, claim, world, values)) for values in instances]
    return Reading(tuple(nodes), tuple(trees))


def parts_of(claim: Claim, world: object, values: Sequence[object]) -> Parts:
    try:
        outcomes = as_outcomes(claim.check(world, *values))
    except PremiseFails:
        return ()
    return tuple((str(part), None if it is None else bool(it)) for part, it in outcomes.items())
