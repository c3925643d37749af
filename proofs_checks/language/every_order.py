"""The paper's search on one graph in many variable orders, with no step taken twice.

Phase 1 runs in each order. What follows is a walk through few states, which the orders share:

- If Phase 2 prunes nothing in one order, it asks the same queries in any other. So does Phase 3.
- Stage 2 takes the invisible pairs one by one. What it makes of a pair depends on the edges and
  invisible pairs so far, and not on how they came about.
- Stage 3 settles each pair from what Stage 2 left, by whether any variable bears witness.

Each step is taken by the search's own functions. Only the evidence depends on the path, so there is
none here.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, Self

from lsnmuv.search import Residual, ResidualTests
from lsnmuv.search.ancestors import orient_invisible
from lsnmuv.search.base import detect_invisible, extract_candidates, prune_candidates
from lsnmuv.search.findings import Findings
from lsnmuv.search.knowledge import Edge, Knowledge
from lsnmuv.search.queries import Queries
from lsnmuv.search.visible import reexamine_invisible


class Outcome(NamedTuple):
    """What a search found, without its evidence."""

    directed: frozenset[Edge]
    invisible: frozenset[frozenset[str]]
    ancestors: frozenset[Edge] = frozenset()
    bow_edges: frozenset[Edge] = frozenset()
    non_ancestors: frozenset[Edge] = frozenset()
    non_parents: frozenset[Edge] = frozenset()

    @classmethod
    def of(cls, found: object) -> Self:
        return cls._make(frozenset(getattr(found, name)) for name in cls._fields)


Search = tuple[str, int]  # a method and its number of stages
Order = tuple[str, ...]

_NO_KNOWLEDGE = Knowledge()
_MAX_SET_SIZE = 3


class Outcomes:
    """What searches find on one graph. The first order gets a whole search."""

    def __init__(self, tests: ResidualTests) -> None:
        self._tests = tests
        self._latest: dict[Search, tuple[Order, Outcome]] = {}
        self.shared: dict[Search, bool] = {}

    def find(self, key: Search, order: Order, whole: Callable[[Search, Order], object]) -> Outcome:
        latest = self._latest.get(key)
        if latest and latest[0] == order:
            return latest[1]
        method, stages = key
        if latest and key not in self.shared:
            # Shared steps stand in for the search only where they agree with a whole run of it.
            self.shared[key] = (
                method == "paper" and self._steps.search(latest[0], stages) == latest[1]
            )
        if self.shared.get(key):
            outcome = self._steps.search(order, stages)
        else:
            outcome = Outcome.of(whole(key, order))
        self._latest[key] = order, outcome
        return outcome

    @cached_property
    def _steps(self) -> "_Steps":
        return _Steps(self._tests)


class _State:
    """An outcome so far, and the state that follows from examining each of its invisible pairs."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.invisible = {
            (x, y) for pair in outcome.invisible for x in pair for y in pair if x != y
        }
        self.after: dict[Edge, _State] = {}
        self.oriented: Outcome | None = None


class _Restored(Findings):
    """The findings of a state. With a `pair`, they offer Stage 2 that one alone."""

    def __init__(self, variables: Order, state: _State, pair: Edge | None = None) -> None:
        super().__init__(variables)
        self._pair = pair
        for cause, effect in state.outcome.directed:
            self.parents[effect].add(cause)
        for x, y in state.invisible:
            self.invisible_with[x].add(y)

    def invisible_pairs(self) -> list[Edge]:
        return [self._pair] if self._pair else super().invisible_pairs()


class _Steps:
    def __init__(self, tests: ResidualTests) -> None:
        self._queries = Queries(tests)
        self._states: dict[Outcome, _State] = {}
        self._unpruned: dict[frozenset[Residual], _State] = {}
        self._latest: tuple[tuple[str, ...], _State] | None = None

    def search(self, order: tuple[str, ...], stages: int) -> Outcome:
        """What `search(tests, "paper", stages=stages)` finds in this order."""
        if self._latest is None or self._latest[0] != order:
            self._queries.variables = order
            self._latest = order, self._first_stage()
        state = self._latest[1]
        if stages > 1 and (invisible := state.invisible):
            for pair in combinations(order, 2):
                if pair in invisible:
                    state = state.after.get(pair) or self._examine(state, pair)
        if stages < 3:
            return state.outcome
        if state.oriented is None:
            findings = _Restored(order, state)
            orient_invisible(self._queries, _NO_KNOWLEDGE, findings, 4 ** len(order))
            state.oriented = Outcome.of(findings.result())
        return state.oriented

    def _first_stage(self) -> _State:
        queries = self._queries
        residuals = extract_candidates(queries, _NO_KNOWLEDGE, _MAX_SET_SIZE, False)
        candidates = frozenset(residuals.values())
        if state := self._unpruned.get(candidates):
            return state
        findings = Findings(queries.variables)
        prune_candidates(queries, _NO_KNOWLEDGE, residuals, findings, False)
        detect_invisible(queries, _NO_KNOWLEDGE, residuals, findings, False)
        state = self._state(findings)
        if candidates == frozenset(residuals.values()):
            self._unpruned[candidates] = state
        return state

    def _examine(self, state: _State, pair: Edge) -> _State:
        variables = self._queries.variables
        findings = _Restored(variables, state, pair)
        reexamine_invisible(self._queries, _NO_KNOWLEDGE, findings, 4 ** len(variables))
        state.after[pair] = self._state(findings) if findings.evidence else state
        return state.after[pair]

    def _state(self, findings: Findings) -> _State:
        edges = [(x, y) for y, parents in findings.parents.items() for x in parents]
        pairs = [frozenset((x, y)) for y, ends in findings.invisible_with.items() for x in ends]
        outcome = Outcome(frozenset(edges), frozenset(pairs))
        if outcome not in self._states:
            self._states[outcome] = _State(outcome)
        return self._states[outcome]
