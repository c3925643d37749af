"""A world that stands for any graph, and asks a `Tracer` what is true of it."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import eq, is_
from typing import Any, NoReturn, cast

from lsnmuv.errors import InputError
from lsnmuv.search import Residual
from proofs_checks.language.quantifiers import arity, confirms, denies
from proofs_checks.language.sets import Relation
from proofs_checks.language.world import H, World
from proofs_checks.logic.formulas import ALL, Formula, Members, existence, listed
from proofs_checks.logic.reach import hides_state, reachable
from proofs_checks.logic.symbols import AnySet, Variable, members_of, number_of
from proofs_checks.logic.tracing import Opaque, Tracer, Tree, Unsure, condition, obstacles

MOST_VARIABLES = 9  # in scope at once, which ends a recursion through quantifiers

_HINTS = {
    "dag": "opens `world.dag`",
    "admg": "reads the whole of `world.admg`",
    "search": "runs a search",
    "oracle": "takes `world.oracle`, as a search does",
}


class Stateful(Opaque):
    """A function remembers its earlier calls, so one call cannot stand for many."""


@contextmanager
def without_memory(function: object) -> Iterator[list[Any]]:
    before = reachable(function)
    if any(isinstance(each, Iterator) for each in before):
        raise Stateful("uses an iterator that outlives the call")
    yield before
    after = reachable(function)
    # The tracer empties each cache that was there when it began.
    cached = any(each.cache_info().currsize for each in after if hasattr(type(each), "cache_info"))
    if cached or len(after) != len(before) or not all(map(is_, before, after)):
        raise Stateful("changes something that outlives the call")


@Sequence.register  # so that `match` asks for its length too
class _AllVariables(AnySet):
    _refusal = "counts or lists `world.variables` (write `world.exists` or `world.forall`)"


class AnyRelation(Relation):
    """Its rows are those of an unknown relation, or empty, but for those written since."""

    def __init__(self, tracer: Tracer, name: str | None, written: Iterable[Any] = ()) -> None:
        super().__init__()
        self._tracer, self._name, self._written = tracer, name, list(written)

    def __getitem__(self, i: Any) -> Any:
        at = number_of(self._tracer, i)
        members = ("row", ("unknown", self._name), at) if self._name else listed()
        for row, new in self._written:
            if row is i:
                members = new
            elif row._bound or i._bound:
                members = "if", ("same", at, row._number), new, members
        return AnySet(self._tracer, members)

    def __setitem__(self, i: str, members: object) -> None:
        own = listed(number_of(self._tracer, i))
        self._written.append((i, ("-", members_of(self._tracer, members), own)))

    def copy(self) -> Relation:
        return AnyRelation(self._tracer, self._name, self._written)


class SymbolicWorld:
    """Any graph of any size. `no_oracle` says why the oracle cannot be asked, if it cannot."""

    def __init__(self, tracer: Tracer, no_oracle: str | None, own_variables: int = 0) -> None:
        self._tracer, self._no_oracle, self._in_scope = tracer, no_oracle, own_variables
        self.variables: Any = _AllVariables(tracer, ALL)

    def __getattr__(self, name: str) -> NoReturn:
        self._tracer.refuse(_HINTS.get(name, f"uses `world.{name}`"))

    def __repr__(self) -> NoReturn:
        self._tracer.refuse("prints the world")

    @property
    def estimable(self) -> bool:
        return self._tracer.ask("estimable")

    def parent(self, j: object, i: object) -> bool:
        return self._of_pair("direct", j, i)

    def invisible(self, i: object, j: object) -> bool:
        return self._of_pair("invisible", i, j, symmetric=True)

    def visible_parent(self, j: object, i: object) -> bool:
        return self._of_pair("visible_parent", j, i)

    def visible_non_edge(self, i: object, j: object) -> bool:
        return self._of_pair("visible_non_edge", i, j, symmetric=True) or i is j

    def ancestor(self, k: object, i: object) -> bool:
        return self._of_pair("ancestor", k, i)

    def mediated(self, j: object, i: object) -> bool:
        return self._of_pair("mediated", j, i)

    def confounded(self, i: object, j: object) -> bool:
        return self._of_pair("confounded", i, j, symmetric=True)

    def separated(self, x: object, y: object, given: Any = ()) -> bool:
        if not isinstance(given, AnySet | str):
            given = tuple(given)
        members = self._members(given)
        if x == y or x in given or y in given:
            raise InputError("separated needs two variables outside given")
        return self._tracer.ask("separated", *sorted(map(self._node, (x, y))), members)

    def independent(self, residual: object, *others: object) -> bool:
        if not others:
            raise InputError("a query needs at least two residuals")
        first, *rest = (self._side(side, Residual) for side in (residual, *others))
        return all(self._tracer.ask("independent", *first, *other) for other in rest)

    def ever_independent(self, first: object, second: object) -> bool:
        (i, S), (j, T) = (self._side(side, H) for side in (first, second))
        return self._tracer.ask("ever_independent", i, ("-", ALL, S), j, ("-", ALL, T))

    def always_dependent(self, first: object, second: object) -> bool:
        return not self.ever_independent(first, second)

    def exists(self, test: Callable[..., object]) -> bool:
        return self._some(test, confirms)

    def forall(self, test: Callable[..., object]) -> bool:
        return not self._some(test, denies)

    def _relation(self) -> Relation:
        return AnyRelation(self._tracer, None)

    def _of_pair(self, relation: str, x: object, y: object, symmetric: bool = False) -> bool:
        pair = [self._node(x), self._node(y)]
        return x is not y and self._tracer.ask(relation, *(sorted(pair) if symmetric else pair))

    def _node(self, variable: object) -> Any:
        return number_of(self._tracer, variable)

    def _members(self, variables: object) -> Members:
        return members_of(self._tracer, variables)

    def _side(self, side: Any, kind: type) -> tuple[Any, Members]:
        if self._no_oracle:
            self._tracer.refuse(self._no_oracle)
        if type(side) is not kind:
            raise InputError(f"the query takes {'h(...)' if kind is H else 'a Residual'}")
        variable, others = cast(Any, side)
        return self._node(variable), self._members(others)

    def _some(self, test: Callable[..., object], counts: Callable[..., bool]) -> bool:
        """The test is run once, on variables that stand for any."""
        tracer, numbers = self._tracer, range(self._in_scope, self._in_scope + arity(test))
        if numbers.stop > MOST_VARIABLES:
            tracer.refuse(f"speaks of more than {MOST_VARIABLES} variables at once")

        def traced() -> Tree:
            variables = [Variable(tracer, number, bound=True) for number in numbers]
            self._in_scope = numbers.stop
            try:
                with without_memory(test) as held:
                    for kind in map(type, filter(hides_state, held)):
                        return Unsure(f"has a quantifier that could count in its {kind.__name__}")
                    return tracer.tree(partial(counts, test, variables))
            except Stateful as memory:
                return Unsure(f"has a quantifier that {memory}")
            finally:
                self._in_scope = numbers.start

        def somewhere(value: Callable[[Tree], bool | None]) -> Formula:
            formula = condition(tree, value)
            names = [*inspect.signature(test).parameters, *"z" * len(numbers)]
            for number, name in reversed([*zip(numbers, names, strict=False)]):
                formula = existence(number, name, formula)
            return formula

        tree = tracer.once(traced)
        for obstacle in obstacles(tree):
            if tracer.answer(partial(somewhere, partial(eq, obstacle))):
                tracer.refuse(obstacle.reason)
        return tracer.answer(lambda: somewhere(lambda end: end is True))


class SizedWorld(SymbolicWorld):
    """Any graph on these variables. They are plain strings, so a claim may list or count them."""

    def __init__(self, tracer: Tracer, no_oracle: str | None, variables: Sequence[str]) -> None:
        super().__init__(tracer, no_oracle)
        self.variables = tuple(variables)

    exists, forall = World.exists, World.forall  # type: ignore[assignment]
    _relation = World._relation

    def _node(self, variable: object) -> Any:
        return variable if variable in self.variables else super()._node(variable)

    def _members(self, variables: Any) -> Members:
        return listed(*map(self._node, variables))
