"""A world, variables and sets that stand for any, and ask a `Tracer` what is true of them.

All the variables in a run are distinct: a quantifier tries each one that is already there, and
then a further one. So `==`, `in`, `len` and the operations of Python's sets are exact as they are.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple, NoReturn, cast

from lsnmuv.errors import InputError
from lsnmuv.search import Residual
from oracle import NoiseModel
from proofs_checks.language.claim import PremiseFails
from proofs_checks.language.world import H, arity
from proofs_checks.proving.audit import Audit, StandIn, Stateful
from proofs_checks.proving.logic import Combined, Regression, Variables, is_encoded
from proofs_checks.proving.paths import Question, Tracer, Tree, Unsure, ends

MOST_VARIABLES = 9  # in scope at once, which ends a recursion through quantifiers

_HINTS = {
    "dag": "opens `world.dag`",
    "admg": "reads the whole of `world.admg`",
    "search": "runs a search",
    "oracle": "takes `world.oracle`, as a search does",
}


class Case(NamedTuple):
    """A quantifier's condition, for one choice of which of its variables are further ones."""

    further: tuple[str, ...]
    tree: Tree


class _Sealed(StandIn):
    """Python's default for each of these would answer, and not as the real thing does."""

    _refusal: str

    def __init__(self, world: "SymbolicWorld") -> None:
        self._world = world

    def _refuse(self, *_: object) -> NoReturn:
        raise self._world._tracer.refuse(self._refusal)

    __eq__ = __hash__ = __bool__ = __repr__ = __format__ = _refuse
    __len__ = __iter__ = __getitem__ = __getattr__ = _refuse


class Variable(_Sealed):
    _refusal = "reads the name of a variable"

    def __init__(self, world: "SymbolicWorld", name: str) -> None:
        super().__init__(world)
        self._name = name

    def __eq__(self, other: object) -> bool:  # type: ignore[override]
        if isinstance(other, str):
            self._refuse()
        return self is other

    def __hash__(self) -> int:  # type: ignore[override]
        return self._world._hash_of(self._name)

    def __bool__(self) -> bool:  # type: ignore[override]
        return True

    def __lt__(self, other: object) -> bool:
        if not isinstance(other, Variable):
            self._refuse()
        if self is other:
            return False
        first, second = sorted((self._name, other._name))
        return self._world._ask("before", first, second) == (first == self._name)

    def __le__(self, other: object) -> bool:
        return self is other or self < other


class Side(_Sealed):
    """A residual, or a family of them, whose set cannot be listed."""

    _refusal = "looks inside a residual"

    def __init__(self, world: "SymbolicWorld", kind: type, regression: Regression) -> None:
        super().__init__(world)
        self._kind, self._regression = kind, regression


class AllVariables(_Sealed):
    _refusal = "counts or lists `world.variables` (write `world.exists` or `world.forall`)"
    _members: Variables = ...

    def __contains__(self, variable: object) -> bool:
        return bool(self._world._name(variable))

    def left_out_of(self, variable: object) -> Side:
        rest = frozenset[str]() if self._members is ... else Combined("-", ..., self._members)
        return Side(self._world, H, Regression(self._world._name(variable), rest))


class AnySet(AllVariables):
    _refusal = "counts or lists a set that may be of any size"

    def __init__(self, world: "SymbolicWorld", members: Variables) -> None:
        super().__init__(world)
        self._members = members

    def __contains__(self, variable: object) -> bool:
        return self._world._ask("member", self._world._name(variable), self._members)

    def regressors_of(self, variable: object) -> Side:
        return Side(self._world, Residual, Regression(self._world._name(variable), self._members))

    def __or__(self, other: object) -> "AnySet":
        return self._combined("|", other)

    def __sub__(self, other: object) -> "AnySet":
        return self._combined("-", other)

    def __and__(self, other: object) -> "AnySet":
        return self._combined("&", other)

    def _combined(self, operator: Any, other: object) -> "AnySet":
        if not isinstance(other, AnySet | set | frozenset):
            self._refuse()
        members = other._members if isinstance(other, AnySet) else self._world._names(other)
        return AnySet(self._world, Combined(operator, self._members, members))


class SymbolicWorld(StandIn):
    """Any graph of any size. Its public methods mirror those of `World`."""

    def __init__(self, tracer: Tracer, model: NoiseModel, hash_of: Callable[[str], int]) -> None:
        self._tracer, self._model, self._hash_of = tracer, model, hash_of
        self._scope: list[Variable] = []
        self.variables: Any = AllVariables(self)

    def __getattr__(self, name: str) -> NoReturn:
        raise self._tracer.refuse(_HINTS.get(name, f"uses `world.{name}`"))

    def __repr__(self) -> NoReturn:
        raise self._tracer.refuse("prints the world")

    @property
    def estimable(self) -> bool:
        return self._ask("estimable")

    def parent(self, j: object, i: object) -> bool:
        return self._of_pair("direct", j, i)

    def invisible(self, i: object, j: object) -> bool:
        return self._of_pair("invisible", i, j, symmetric=True)

    def visible_parent(self, j: object, i: object) -> bool:
        return self._of_pair("visible_parent", j, i)

    def visible_non_edge(self, i: object, j: object) -> bool:
        return self._of_pair("visible_non_edge", i, j, symmetric=True) or i == j

    def ancestor(self, k: object, i: object) -> bool:
        return self._of_pair("ancestor", k, i)

    def mediated(self, j: object, i: object) -> bool:
        return self._of_pair("mediated", j, i)

    def confounded(self, i: object, j: object) -> bool:
        return self._of_pair("confounded", i, j, symmetric=True)

    def separated(self, x: object, y: object, given: Iterable[object] = ()) -> bool:
        pair, others = self._names((x, y)), self._names(given)
        if isinstance(given, str) or len(pair - others) < 2:
            raise InputError("separated needs two variables outside given")
        return self._ask("separated", *sorted(pair), others)

    def independent(self, residual: object, *others: object) -> bool:
        if not others:
            raise InputError("a query needs at least two residuals")
        first, *rest = (self._regression(side, Residual) for side in (residual, *others))
        return all(self._ask("independent", first, other) for other in rest)

    def ever_independent(self, first: object, second: object) -> bool:
        return self._ask("ever_independent", *(self._regression(h, H) for h in (first, second)))

    def always_dependent(self, first: object, second: object) -> bool:
        return not self.ever_independent(first, second)

    def exists(self, condition: Callable[..., object]) -> bool:
        return self._some(condition, _confirms)

    def forall(self, condition: Callable[..., object]) -> bool:
        return not self._some(condition, _denies)

    def _ask(self, *question: object) -> bool:
        return self._tracer.answer(lambda: question)

    def _of_pair(self, relation: str, x: object, y: object, symmetric: bool = False) -> bool:
        names = [self._name(x), self._name(y)]
        return x != y and self._ask(relation, *(sorted(names) if symmetric else names))

    def _name(self, variable: object) -> str:
        if not isinstance(variable, Variable):
            raise self._tracer.refuse("names a node of its own choosing")
        return variable._name

    def _names(self, variables: Iterable[object]) -> frozenset[str]:
        return frozenset(map(self._name, variables))

    def _regression(self, side: Any, kind: type) -> Regression:
        if not is_encoded(self._model):
            raise self._tracer.refuse(
                f"asks the oracle under the model {self._model.name}, and the solver has rules "
                "for the built-in location-scale and additive alone"
            )
        if isinstance(side, Side) and side._kind is kind:
            return side._regression
        if type(side) is not kind:
            raise InputError(f"the query takes {'h(...)' if kind is H else 'a Residual'}")
        variable, others = cast(H | Residual, side)
        return Regression.of(tuple.__new__(kind, (self._name(variable), self._names(others))))

    def _further(self) -> Variable:
        """A variable that differs from all in scope, and joins them."""
        if len(self._scope) == MOST_VARIABLES:
            raise self._tracer.refuse(f"speaks of more than {MOST_VARIABLES} variables at once")
        self._scope.append(Variable(self, f"x{len(self._scope)}"))
        return self._scope[-1]

    def _some(self, condition: Callable[..., object], counts: Callable[[object], bool]) -> bool:
        def question() -> Question:
            cases, outside = [], len(self._scope)
            try:
                audit = Audit(condition)
                for variables in self._choices(arity(condition)):
                    tree = self._tracer.tree(partial(_counted, counts, condition, variables), audit)
                    for end in ends(tree):
                        if isinstance(end, Unsure):
                            raise self._tracer.refuse(end.reason)
                    cases.append(Case(tuple(x._name for x in self._scope[outside:]), tree))
            except Stateful as memory:
                raise self._tracer.refuse(f"has a quantifier that {memory}") from None
            finally:
                del self._scope[outside:]
            return "some", *(case for case in cases if case.tree is not False)

        return self._tracer.answer(question)

    def _choices(self, count: int) -> Iterator[tuple[Variable, ...]]:
        """Each way for so many variables to be ones in scope, or further ones."""
        if not count:
            yield ()
            return
        for variable in [*self._scope]:
            yield from ((variable, *rest) for rest in self._choices(count - 1))
        further = self._further()
        yield from ((further, *rest) for rest in self._choices(count - 1))
        self._scope.pop()


class SizedWorld(SymbolicWorld):
    """Any graph on these variables. They are plain strings, so a claim may list or count them."""

    def __init__(self, tracer: Tracer, model: NoiseModel, variables: Sequence[str]) -> None:
        super().__init__(tracer, model, hash)
        self.variables = tuple(variables)

    def _name(self, variable: object) -> str:
        return str(variable) if variable in self.variables else super()._name(variable)

    def _some(self, condition: Callable[..., object], counts: Callable[[object], bool]) -> bool:
        choices = product(self.variables, repeat=arity(condition))
        return any(counts(condition(*variables)) for variables in choices)


def _counted(
    counts: Callable[[object], bool], condition: Callable[..., object], variables: Sequence[object]
) -> Tree:
    try:
        return counts(condition(*variables))
    except PremiseFails:
        return Unsure("states a premise inside a quantifier (write `implies`)")


def _confirms(outcome: object) -> bool:
    if outcome is None:
        raise InputError("exists needs True or False, not None")
    return bool(outcome)


def _denies(outcome: object) -> bool:
    return outcome is not None and not outcome
