"""A model's rule as an expression, so that its one definition runs on bits and in the solver too.

The rule may use, of the graph, `observed`, `observed_parents(node)`, `noise_set(node)` and
`ancestors(*nodes)`. On sets of variables it may use every operator and comparison. Sets of noises
it may join with `|`, and compare: what two of them have in common is no union of blocks.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import combinations
from random import Random
from typing import Any

from lsnmuv.search import Residual
from oracle import MODELS, NoiseModel
from proofs_checks.logic.formulas import ALL, Members, inhabited, listed
from proofs_checks.logic.many import trial_forms, trial_graphs
from proofs_checks.logic.meaning import GIVEN, NODE, Rule
from proofs_checks.logic.reach import texts_of
from proofs_checks.logic.symbols import AnySet, Symbol, Variable, members_of, tracing
from proofs_checks.logic.tracing import Fork, Opaque, Tracer, Tree, obstacles

# Observed nodes, and the number of forms where they are too many for all.
_TRIALS = {1: 0, 2: 0, 3: 0, 4: 12, 6: 4, 12: 3}


def read_rule(model: NoiseModel) -> Members | None:
    """The blocks that the residual of `NODE` on `GIVEN` keeps. None if the rule does more."""
    # A notebook that reloads a function keeps the function, and gives it new code.
    return _read(model.keeps, getattr(model.keeps, "__code__", None))


@lru_cache(maxsize=64)
def _read(keeps: Callable[..., Any], code: object) -> Members | None:
    try:
        with tracing(keeps) as tracer:
            tree = tracer.tree(partial(_kept_by, keeps, tracer, Variable(tracer, NODE)))
            # A rule may single out a variable, as in `node in ADDITIVE`.
            others = [_Named(tracer, text) for text in texts_of((keeps, tracer.texts))]
            if any(tracer.tree(partial(_kept_by, keeps, tracer, x)) != tree for x in others):
                return None
    except Opaque:
        return None
    if obstacles(tree):
        return None
    kept = _expression(tree)
    # The tests try the built-in rules, which saves each run half a second.
    is_built_in = any(keeps is model.keeps for model in MODELS.values())
    return kept if is_built_in or agrees(kept, keeps) else None


def _expression(tree: Tree) -> Any:
    if isinstance(tree, Fork):
        return "if", tree.question, _expression(tree.yes), _expression(tree.no)
    return tree


def agrees(kept: Members, keeps: Callable[..., Any]) -> bool:
    """Whether the function itself keeps just these blocks, on small forms and some larger ones."""
    return all(_agrees(kept, keeps, size, count) for size, count in _TRIALS.items())


def _agrees(kept: Members, keeps: Callable[..., Any], size: int, count: int) -> bool:
    logic, random = trial_forms(size, count, Rule(kept, False)), Random(size)
    for node in logic.variables:
        rest = [other for other in logic.variables if other != node]
        for length in range(size):
            for given in combinations(rest, length) if size < 5 else [random.sample(rest, length)]:
                members = logic.kept(node, listed(*given))
                truth = {k: logic.member(k, members) for k in logic.variables}
                for at, dag in enumerate(trial_graphs(size, count)):
                    blocks = ({k, *dag.hidden_parents(k)} for k in truth if truth[k] >> at & 1)
                    if set(keeps(dag, Residual(node, given))) != set().union(*blocks):
                        return False
    return True


class _Named(Variable):
    """It hashes as this name, so a table that holds the name compares the two, which it refuses."""

    def __init__(self, tracer: Tracer, name: str) -> None:
        super().__init__(tracer, NODE)
        self._name = name

    def __hash__(self) -> int:
        return hash(self._name)


class _Each(Symbol):
    """What `*nodes` unpacks to. It stands for all of them, so it has to go to `ancestors`."""

    _refusal = "takes a set apart"

    def __init__(self, nodes: "_Nodes") -> None:
        super().__init__(nodes._tracer)
        self._members = nodes._members


class _Nodes(AnySet):
    def __init__(self, graph: "_Graph", members: Members) -> None:
        super().__init__(graph._tracer, members)
        self._graph = graph

    def __iter__(self) -> Iterator[_Each]:
        self._graph._unpacked += 1
        return iter([_Each(self)])

    def __len__(self) -> int:  # type: ignore[override]
        raise TypeError("a set of any size has no length")  # which `*` asks for, and does without

    def _like(self, other: object) -> "_Nodes":
        return _Nodes(self._graph, members_of(self._tracer, other))

    def _combined(self, operator: str, other: object) -> "_Nodes":
        if isinstance(other, _Noises) and operator == "|":
            self._refuse()
        return _Nodes(self._graph, super()._combined(operator, other)._members)


class _Noises(AnySet):
    """A union of blocks. Its observed members are the nodes of those blocks."""

    _refusal = "takes a set of noises apart"

    def __le__(self, other: object) -> bool:
        return not self._tracer.answer(lambda: inhabited(("-", self._members, self._of(other))))

    def __ge__(self, other: object) -> bool:
        return _Noises(self._tracer, self._of(other)) <= self

    def __and__(self, other: object) -> Any:
        if isinstance(other, _Noises):
            return _Common(self._tracer, ("meet", self._members, other._members))
        return other & self if isinstance(other, _Nodes) else self._refuse()

    def _combined(self, operator: str, other: object) -> "_Noises":
        if operator != "|":
            self._refuse()
        return _Noises(self._tracer, ("|", self._members, self._of(other)))

    def _of(self, other: object) -> Members:
        if isinstance(other, set | frozenset) and not other:
            return listed()
        return other._members if isinstance(other, _Noises) else self._refuse()

    intersection = __and__


class _Common(Symbol):
    """The noises that two sets share. All that forms can tell is whether there are any."""

    _refusal = _Noises._refusal

    def __init__(self, tracer: Tracer, question: tuple[Any, ...]) -> None:
        super().__init__(tracer)
        self._question = question

    def __bool__(self) -> bool:
        return self._tracer.ask(*self._question)


class _Graph(Symbol):
    _refusal = "reads more of the graph"

    def __init__(self, tracer: Tracer) -> None:
        super().__init__(tracer)
        self.observed = _Nodes(self, ALL)
        self._unpacked = 0

    def observed_parents(self, node: object) -> _Nodes:
        return _Nodes(self, ("parents", members_of(self._tracer, [node])))

    def noise_set(self, node: object) -> _Noises:
        return _Noises(self._tracer, ("noise_sets", members_of(self._tracer, [node])))

    def ancestors(self, *nodes: object) -> _Noises:
        sets = [node._members for node in nodes if isinstance(node, _Each)]
        self._unpacked -= len(sets)
        named = [node for node in nodes if not isinstance(node, _Each)]
        members = members_of(self._tracer, named) if named or not sets else sets.pop()
        for more in sets:
            members = "|", members, more
        return _Noises(self._tracer, ("ancestors", members))


def _kept_by(keeps: Callable[..., Any], tracer: Tracer, node: Variable) -> Members:
    graph = _Graph(tracer)
    kept = keeps(graph, tuple.__new__(Residual, (node, _Nodes(graph, GIVEN))))
    if graph._unpacked or not isinstance(kept, _Noises):
        graph._refuse()
    return kept._members
