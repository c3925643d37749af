"""Run claims on graphs, and count what happens."""

import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Self

from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from proofs_checks.language.claim import Claim, ClaimError, Failure, Outcome, PremiseFails
from proofs_checks.language.world import Search, World
from proofs_checks.small_graphs.names import reordered

WHOLE = ""  # the only part of a claim that has no parts

Order = tuple[tuple[str, ...], int]  # the variables as a search takes them, and a seed


class Witness(NamedTuple):
    """A failing graph as JSON values, with its variable order and seed."""

    edges: Sequence[Sequence[str]]
    hidden: Sequence[str]
    observed: Sequence[str]
    seed: int = 0
    twin: Sequence[Any] | None = None

    @classmethod
    def of(cls, dag: LatentDAG, order: Order | None = None, twin: LatentDAG | None = None) -> Self:
        observed, seed = order or (dag.observed, 0)
        return cls(dag.edges, sorted(dag.hidden), observed, seed, cls.of(twin) if twin else None)

    @property
    def size(self) -> tuple[int, int, int]:
        """What "smallest" means: fewest nodes, then fewest edges, then fewest hidden nodes."""
        return len(self.observed) + len(self.hidden), len(self.edges), len(self.hidden)

    def graph(self) -> LatentDAG:
        return LatentDAG([(x, y) for x, y in self.edges], self.hidden, self.observed)


@dataclass
class Tally:
    """One claim's counts over some graphs, and the smallest failure of each part."""

    graphs: int = 0
    premise_held: int = 0
    parts: dict[str, int] = field(default_factory=dict)
    failures: dict[str, Witness] = field(default_factory=dict)
    read_order: bool = False
    runs_with_queries: int = 0
    queries: int = 0
    most_queries: int = 0
    uncovered: int = 0  # what the claim read that the forms tried do not settle
    random_forms: int = 0
    random_forms_met: int = 0

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        failures = {part: Witness(*found) for part, found in fields["failures"].items()}
        return cls(**{**fields, "failures": failures})

    @property
    def settled(self) -> bool:
        """Whether every part is refuted, so that larger graphs can add nothing."""
        return 0 < len(self.failures) == len(self.parts)

    def add(self, other: "Tally", times: int = 1) -> None:
        self.graphs += times * other.graphs
        self.premise_held += times * other.premise_held
        for part, count in other.parts.items():
            self.parts[part] = self.parts.get(part, 0) + times * count
        for part, witness in other.failures.items():
            if part not in self.failures or witness.size < self.failures[part].size:
                self.failures[part] = witness
        self.read_order |= other.read_order
        self.uncovered |= other.uncovered
        self.random_forms += times * other.random_forms
        self.random_forms_met += times * other.random_forms_met
        self.runs_with_queries += times * other.runs_with_queries
        self.queries += times * other.queries
        self.most_queries = max(self.most_queries, other.most_queries)


def examine(
    claims: Sequence[Claim], dag: LatentDAG, world: World, orders: Iterator[Order]
) -> tuple[dict[str, Tally], dict[str, int]]:
    """Each claim's tally for this one graph, and what it read (see `World.reads`)."""
    tallies = {claim.name: Tally(graphs=1) for claim in claims}
    reads = dict.fromkeys(tallies, 0)
    # For each claim and each series of searches that it made, the outcomes that it has met.
    met: dict[str, dict[tuple[Search, ...], set[object]]] = {name: {} for name in tallies}
    for order in orders:
        world.reorder(*order)
        for claim in claims:
            if _has_met(met[claim.name], world):
                continue
            tally = tallies[claim.name]
            world.forget_reads()
            for _, outcomes in instance_outcomes(claim, world):
                _count(tally, outcomes, dag, order)
            reads[claim.name] |= world.reads
            tally.read_order |= world.read_order
            if world.queries_asked:
                tally.runs_with_queries += 1
                tally.queries += world.queries_asked
                tally.most_queries = max(tally.most_queries, world.queries_asked)
            elif world.searches and not world.read_order_itself:
                known = met[claim.name].setdefault(tuple(world.searches), set())
                known.add(tuple(world.searches.values()))
        claims = [claim for claim in claims if tallies[claim.name].read_order]
        if not claims:
            break
    return tallies, reads


def _has_met(met: Mapping[tuple[Search, ...], set[object]], world: World) -> bool:
    for searches, outcomes in met.items():
        if tuple(map(world.outcome, searches)) in outcomes:
            return True
    return False


def instance_outcomes(
    claim: Claim, world: World
) -> Iterator[tuple[tuple[Any, ...], Mapping[str, Outcome]]]:
    """The values of the claim's symbols and the outcome of each part, where the premise holds."""
    values: tuple[Any, ...] = ()
    try:
        for values in claim.instances(world):
            try:
                conclusion = claim.check(world, *values)
            except PremiseFails:
                continue
            yield values, as_outcomes(conclusion)
    except (Exception, SystemExit) as error:
        where = ", ".join(map("{} = {}".format, claim.symbols, values))
        blame(claim.name, error, reordered(world.dag, world.order), where)


@contextmanager
def blaming(name: str, dag: LatentDAG) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        blame(name, error, dag)


def blame(name: str, error: BaseException, dag: LatentDAG, where: str = "") -> NoReturn:
    """Report an exception in a claim's code as that, with the graph that it was given."""
    raise ClaimError(
        f"the code of {name} failed, which is no refutation: {_describe(error)}\n"
        f"  on {to_dagitty(dag)}{where and ' with '}{where}"
    ) from error


def _describe(error: BaseException) -> str:
    """The exception in a line, with the first place outside this package that it came through."""
    package = Path(__file__).parent
    for frame in traceback.extract_tb(error.__traceback__):
        file = Path(frame.filename)
        if package not in file.parents and file.stem != "contextlib":
            return f"{type(error).__name__}: {error} ({file.name}, line {frame.lineno})"
    return f"{type(error).__name__}: {error}"


def as_outcomes(conclusion: Any) -> Mapping[str, Outcome]:
    if not isinstance(conclusion, dict):
        return {WHOLE: _as_outcome(conclusion)}
    for outcome in conclusion.values():
        if outcome is not None and outcome is not True:
            return {
                str(part): None if outcome is None else _as_outcome(outcome)
                for part, outcome in conclusion.items()
            }
    return conclusion


def _as_outcome(value: Any) -> Outcome:
    if isinstance(value, bool | Failure):
        return value
    if getattr(value, "dtype", None) == bool and value.ndim == 0:  # noqa: E721 (numpy's)
        return bool(value)
    # Taking None or an empty set for False would turn a slip into a refutation.
    raise TypeError(f"a claim must return True or False, not {value!r}")


def _count(tally: Tally, outcomes: Mapping[str, Outcome], dag: LatentDAG, order: Order) -> None:
    parts = tally.parts
    for part, outcome in outcomes.items():
        if outcome is None:
            parts.setdefault(part, 0)
            continue
        parts[part] = tally.premise_held = 1
        if not outcome and part not in tally.failures:
            tally.failures[part] = Witness.of(dag, order)
