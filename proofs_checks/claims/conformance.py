"""The tie between the specification, which is proved, and the real search."""

from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from lsnmuv.search import Knowledge, SearchResult, search
from lsnmuv.search.base import find_sink
from lsnmuv.search.queries import Memory
from proofs_checks.claims import specification
from proofs_checks.language.algorithm import Loop
from proofs_checks.language.claim import Conclusion, Failure, Outcome, claim
from proofs_checks.language.sets import State
from proofs_checks.language.world import World


class _Tests:
    """The world's oracle in one order. It does not say that it is monotone: all sets are tried."""

    def __init__(self, world: World) -> None:
        self.variables, self.independent = world.variables, world.oracle.independent
        self.shared_memory, self.knowledge = Memory(), Knowledge()

    def found(self, d: int, **options: Any) -> SearchResult:
        options |= {"knowledge": self.knowledge, "budget": 4 ** len(self.variables)}
        return search(self, "paper", max_set_size=d, **options)


@claim(
    "For d = 2, 3 and 4, each sink that the real search takes is a step of the specification, and "
    "after each later loop the two are in the same state.",
    source="The tie between the proof of Theorem 2 and the code",
    random_nodes=6,
)
def search_takes_the_steps(world: World) -> Conclusion:
    later_states: dict[frozenset[tuple[str, str]], list[State]] = {}  # mostly the same for each d
    parts: dict[str, Outcome] = {}
    for d in range(2, max(2, min(4, len(world.variables))) + 1):
        tests = _Tests(world)
        first = tests.found(d, stages=1)
        candidates = _take_sinks(world, specification.PAPER[0], tests)
        if candidates is None:
            failure = Failure(
                f"With d = {d}, the search takes a sink that the specification does not."
            )
            return {"Phase 1": failure}
        if (edges := _pairs(candidates, "M")) not in later_states:
            loops = *specification.PAPER[1:], specification.MENDED[-1]
            states = accumulate(
                loops, lambda state, loop: loop.run(world, state), initial=candidates
            )
            later_states[edges] = list(states)
        _, pruned, marked, examined, rechecked = later_states[edges]
        cleared = _pairs(marked, "nan") - _pairs(examined, "nan")
        outcomes = {
            "Phase 1": True if edges else None,
            "Phase 2": _alike(d, edges != _pairs(pruned, "M"), marked, first),
            "Phase 3": _alike(d, _pairs(marked, "nan"), marked, first),
            "checkVisible": _alike(d, cleared, examined, tests.found(d)),
            "recheck": _alike(
                d, _pairs(examined, "M"), rechecked, tests.found(d, recheck_edges=True)
            ),
        }
        if any(isinstance(outcome, Failure) for outcome in outcomes.values()):
            return outcomes
        parts = {part: outcome or parts.get(part) for part, outcome in outcomes.items()}
    return parts


def _take_sinks(world: World, loop: Loop, tests: _Tests) -> State | None:
    """The search remembers the outcome for each set K, in the order in which it met them."""
    state: State | None = loop.begin(world, State({}))
    for members, sink in tests.shared_memory.of(find_sink, tests.knowledge, False).items():
        if state and sink:
            K = frozenset(member.variable for member in members)
            state = loop.after(world, state, sink.variable, K)
    return state


def _pairs(state: State, name: str) -> frozenset[tuple[str, str]]:
    return frozenset((j, i) for i, row in vars(state)[name].rows.items() for j in row)


def _alike(d: int, acted: bool | Iterable[object], state: State, found: SearchResult) -> Outcome:
    """A graph meets the premise of a part if that loop has something to do on it."""
    marks = frozenset(map(frozenset, _pairs(state, "nan")))
    if (_pairs(state, "M"), marks) != (found.directed, found.invisible):
        return Failure(f"With d = {d}, the search differs from the specification's state {state}.")
    return True if acted else None
