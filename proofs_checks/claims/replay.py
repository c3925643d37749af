"""The tie between the proved steps of Theorem 2 and the real search."""

from itertools import combinations

from lsnmuv.search import Knowledge, search
from lsnmuv.search.base import extract_candidates
from lsnmuv.search.queries import Queries
from proofs_checks.claims.steps import check_visible, independent, is_pruned, passes_sink_test
from proofs_checks.language.claim import Conclusion, Failure, Outcome, claim
from proofs_checks.language.world import Edge, World

MAX_SET_SIZE = 3


class _Answers:
    """The world's oracle, in one order of the variables, and asked about the largest sets only."""

    monotone = True

    def __init__(self, world: World) -> None:
        self.variables = world.variables
        self.independent = world.independent


class _Replay:
    """The algorithm, made of nothing but the proved steps. Each phase says whether it acted."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.M: dict[str, frozenset[str]] = dict.fromkeys(world.variables, frozenset())
        self.invisible: set[frozenset[str]] = set()

    @property
    def edges(self) -> set[Edge]:
        return {(j, i) for i, candidates in self.M.items() for j in candidates}

    def phase_1(self) -> bool:
        size = 2
        while size <= MAX_SET_SIZE:
            sinks = [self._take_sink(K) for K in combinations(self.world.variables, size)]
            size = 2 if any(sinks) else size + 1
        return bool(self.edges)

    def _take_sink(self, members: tuple[str, ...]) -> bool:
        world, M, K = self.world, self.M, frozenset(members)
        for b in members:
            others = [j for j in members if j != b]
            # Step A only chooses whom to test, and the proof holds for any choice.
            if all(independent(world, b, M[b] | K, j, M[j]) for j in others):
                if all(passes_sink_test(world, b, M[b], j, M[j], K) for j in others):
                    M[b] |= K - {b}
                    return True
                return False
        return False

    def phase_2(self) -> bool:
        M, before = self.M, self.edges
        for i in self.world.variables:
            for j in sorted(M[i]):
                if is_pruned(self.world, i, M[i], j, M[j]):
                    M[i] -= {j}
        return self.edges != before

    def phase_3(self) -> bool:
        M = self.M
        for i, j in combinations(self.world.variables, 2):
            if j not in M[i] and i not in M[j] and not independent(self.world, i, M[i], j, M[j]):
                self.invisible.add(frozenset((i, j)))
        return bool(self.invisible)

    def stage_2(self) -> bool:
        M, before = self.M, len(self.invisible)
        for i, j in sorted(map(sorted, self.invisible)):
            Q = M[i].union(M[j], *(pair for pair in self.invisible if i in pair or j in pair))
            found = check_visible(self.world, i, j, Q - {i, j})
            if found != "invisible":
                self.invisible.remove(frozenset((i, j)))
            if found == "j -> i":
                M[i] |= {j}
            if found == "i -> j":
                M[j] |= {i}
        return len(self.invisible) < before


@claim(
    "After each phase, the real search is in the state that the proved steps of Theorem 2 lead to.",
    source="The tie between the proof of Theorem 2 and the code",
)
def search_takes_the_steps(world: World) -> Conclusion:
    tests, replay = _Answers(world), _Replay(world)
    candidates = extract_candidates(Queries(tests), Knowledge(), MAX_SET_SIZE, False)
    first, second = (search(tests, "paper", stages=stages) for stages in (1, 2))
    return {
        "Phase 1": _alike(replay.phase_1(), replay.M, dict(candidates.values())),
        "Phase 2": _alike(replay.phase_2(), replay.edges, first.directed),
        "Phase 3": _alike(replay.phase_3(), replay.invisible, first.invisible),
        "checkVisible": _alike(
            replay.stage_2(), (replay.edges, replay.invisible), (second.directed, second.invisible)
        ),
    }


def _alike(acted: bool, by_steps: object, by_search: object) -> Outcome:
    """A graph meets the premise of a part if that phase does something on it."""
    if by_steps != by_search:
        return Failure("The search and the proved steps end this phase in different states.")
    return True if acted else None
