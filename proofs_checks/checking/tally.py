"""Run claims on graphs, and count what happens."""

import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Self

from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from proofs_checks.language.claim import Claim, ClaimError, Failure, Outcome, PremiseFails
from proofs_checks.language.world import World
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
    reads: int = 0  # see `World.reads`
    read_order: bool = False
    renamed: bool = False
    compared_names: bool = False
    usual_names: bool = False  # its code fails under others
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
        self.reads |= other.reads
        self.read_order |= other.read_order
        self.renamed |= other.renamed
        self.compared_names |= other.compared_names
        self.usual_names |= other.usual_names
        self.uncovered |= other.uncovered
        self.random_forms += times * other.random_forms
        self.random_forms_met += times * other.random_forms_met
        self.runs_with_queries += times * other.runs_with_queries
        self.queries += times * other.queries
        self.most_queries = max(self.most_queries, other.most_queries)


def examine(claim: Claim, worlds: Iterable[World]) -> Tally:
    """The tally of one graph in these orders. A claim that reads no order gets the first alone."""
    tally = Tally(graphs=1)
    for world in worlds:
        for _, outcomes in instance_outcomes(claim, world):
            _count(tally, outcomes, world)
        tally.reads |= world.reads
        tally.read_order |= world.read_order
        if world.queries_asked:
            tally.runs_with_queries += 1
            tally.queries += world.queries_asked
            tally.most_queries = max(tally.most_queries, world.queries_asked)
        if not tally.read_order:
            break
    return tally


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
    return {
        str(part): outcome if outcome is None or outcome is True else _as_outcome(outcome)
        for part, outcome in conclusion.items()
    }


def _as_outcome(value: Any) -> Outcome:
    if isinstance(value, bool | Failure):
        return value
    if getattr(value, "dtype", None) == bool and value.ndim == 0:  # noqa: E721 (numpy's)
        return bool(value)
    # Taking None or an empty set for False would turn a slip into a refutation.
    raise TypeError(f"a claim must return True or False, not {value!r}")


def _count(tally: Tally, outcomes: Mapping[str, Outcome], world: World) -> None:
    parts = tally.parts
    for part, outcome in outcomes.items():
        if outcome is None:
            parts.setdefault(part, 0)
            continue
        parts[part] = tally.premise_held = 1
        if not outcome and part not in tally.failures:
            apart = world.fresh()  # these reads are not the claim's
            tally.failures[part] = Witness.of(apart.dag, (apart.order, apart.seed))
