"""What a claim sees: one latent DAG, its projection and its oracle.

A world notes what a claim looks at. A claim that reads the projection and the answers alone cannot
tell apart two graphs that agree in them, so one run settles both. Ancestry and d-separations tell
more graphs apart, but none of one form; `dag` tells all. A claim that never runs a search need not
be repeated in other variable orders.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from itertools import product
from random import Random
from typing import Any, NamedTuple, Self

from lsnmuv.errors import InputError
from lsnmuv.graph import ADMG, Form, LatentDAG
from lsnmuv.search import Evidence, Residual, SearchResult, search
from oracle import NoiseModel, ResidualOracle
from proofs_checks.language.families import H as H
from proofs_checks.language.families import h as h
from proofs_checks.language.families import members
from proofs_checks.language.fast_oracle import FastOracle
from proofs_checks.language.quantifiers import arity, confirms, denies
from proofs_checks.language.sets import Relation
from proofs_checks.small_graphs.reads import ANCESTRY, DAG, FORM, SEPARATIONS

# On graphs beyond both, a monotone oracle is asked about the largest regression sets only.
ALL_SETS_UP_TO, ALL_SETS_UP_TO_OBSERVED = 6, 4

Edge = tuple[str, str]


class Found(NamedTuple):
    """What a search found. The fields are those of `SearchResult`."""

    directed: frozenset[Edge]
    invisible: frozenset[frozenset[str]]
    evidence: Mapping[frozenset[str], Evidence] = {}
    ancestors: Mapping[Edge, Evidence] = {}
    bow_edges: Mapping[Edge, Evidence] = {}
    non_ancestors: Mapping[Edge, Evidence] = {}
    non_parents: Mapping[Edge, Evidence] = {}

    @classmethod
    def of(cls, result: SearchResult) -> Self:
        if result.caveats:
            raise InputError(f"a search that was cut short settles nothing ({result.caveats[0]})")
        return cls._make(map(vars(result).__getitem__, cls._fields))


class World:
    """One latent DAG with one model of the oracle. `variables` are its observed nodes."""

    def __init__(self, dag: LatentDAG, model: NoiseModel, fast: bool = False) -> None:
        self.variables = tuple(sorted(dag.observed))
        self.forget_reads()
        self.reorder(dag.observed, seed=0)
        self.model = model
        self._dag = dag
        self._oracle = FastOracle(dag, model) if fast else ResidualOracle(dag, model)
        self._largest_only = (
            model.monotone
            and len(dag.nodes) > ALL_SETS_UP_TO
            and len(self.variables) > ALL_SETS_UP_TO_OBSERVED
        )
        self._ever: dict[tuple[H, H], bool] = {}
        self._representatives: dict[H, Collection[Residual]] = {}
        self._found: dict[tuple[str, int, tuple[str, ...]], Found] = {}

    def fresh(self) -> Self:
        """This world with nothing read yet.

        It shares the answers, but is another object: a helper that is cached by its world would
        otherwise hand on what it read for another claim, unnoticed.
        """
        world = object.__new__(type(self))
        vars(world).update(vars(self))
        world.forget_reads()
        return world

    def forget_reads(self) -> None:
        self.reads, self.read_order, self.queries_asked = 0, False, 0

    # The next three are names of version 0.2.0, where a key is a method and its number of stages.
    @property
    def read_order_itself(self) -> bool:
        return self.read_order

    @property
    def searches(self) -> dict[tuple[str, int], Found]:
        return {key[:2]: found for key, found in self._found.items() if key[2] == self.order}

    def outcome(self, key: tuple[str, int]) -> Found:
        return self.search(*key)

    def reorder(self, order: tuple[str, ...], seed: int) -> None:
        """Start a run in which searches take the variables in this order."""
        self._order, self._seed, self.queries_asked = order, seed, 0

    @property
    def order(self) -> tuple[str, ...]:
        """The variables as a search takes them."""
        self.read_order = True
        return self._order

    @property
    def seed(self) -> int:
        self.read_order = True
        return self._seed

    @property
    def read_dag(self) -> bool:
        return bool(self.reads & DAG)

    @property
    def dag(self) -> LatentDAG:
        self.reads |= DAG
        return self._dag

    @cached_property
    def admg(self) -> ADMG:
        """The projection (A, B)."""
        return self._dag.project()

    @cached_property
    def estimable(self) -> bool:
        """Whether N_i and An(K_i) are disjoint for every i, which the K_i and the N_i decide."""
        return self._dag.is_estimable()

    @property
    def oracle(self) -> "WatchedOracle":
        """The residual oracle, to hand to a search of your own."""
        return WatchedOracle(self, self._oracle)

    def random(self) -> Random:
        """A new generator, seeded by the graph, the variable order and the run's seed."""
        return Random(self.seed)

    def parent(self, j: str, i: str) -> bool:
        """A(i, j) = 1: there is an edge j -> i."""
        return (j, i) in self.admg.directed or self._false_of(i, j)

    def invisible(self, i: str, j: str) -> bool:
        """B(i, j) = 1: there is a UBP or a UCP between the two."""
        return frozenset((i, j)) in self.admg.bidirected or self._false_of(i, j)

    def visible_parent(self, j: str, i: str) -> bool:
        return self.parent(j, i) and not self.invisible(i, j)

    def visible_non_edge(self, i: str, j: str) -> bool:
        return not (self.parent(i, j) or self.parent(j, i) or self.invisible(i, j))

    def ancestor(self, k: str, i: str) -> bool:
        """Whether a directed path leads from k to i, through any nodes."""
        self.reads |= ANCESTRY if k in self.variables and i in self.variables else DAG
        return k != i and k in self._dag.ancestors(i)

    def mediated(self, j: str, i: str) -> bool:
        """Whether a directed path leads from j to i through hidden nodes alone, one or more."""
        self.reads |= FORM
        return (j, i) in self._form.mediated or self._false_of(i, j)

    def confounded(self, i: str, j: str) -> bool:
        """Whether a hidden node reaches both by directed paths through hidden nodes alone."""
        self.reads |= FORM
        return frozenset((i, j)) in self._form.confounded or self._false_of(i, j)

    def separated(self, x: str, y: str, given: Iterable[str] = ()) -> bool:
        """Whether the variables in `given` d-separate x from y: conditional independence."""
        if isinstance(given, str):
            raise InputError(f"given takes a collection of names: write {{{given!r}}}")
        given = frozenset(given)
        self._false_of(x, y, *given)
        if x == y or x in given or y in given:
            raise InputError(f"separated needs two variables outside given, not {x!r} and {y!r}")
        self.reads |= SEPARATIONS
        return self._dag.d_separated(x, y, given)

    def exists(self, condition: Callable[..., object]) -> bool:
        """Whether the condition is true of some variables, one for each of its parameters.

        They range over all variables, the claim's own too, and may coincide: write `k != i`.
        """
        instances = product(self.variables, repeat=arity(condition))
        return any(confirms(condition, variables) for variables in instances)

    def forall(self, condition: Callable[..., object]) -> bool:
        """Whether the condition is false of no variables. It may use `premise` and `implies`."""
        instances = product(self.variables, repeat=arity(condition))
        return not any(denies(condition, variables) for variables in instances)

    def independent(self, residual: Residual, *others: Residual) -> bool:
        """The oracle's answer to one query."""
        return self._oracle.independent(residual, *others)

    def ever_independent(self, first: H, second: H) -> bool:
        """There are h1, h2: some regression sets make the two residuals independent."""
        if (ever := self._ever.get((first, second))) is None:
            ever = self._ever[first, second] = self._independent_pair(first, second) is not None
        return ever

    def always_dependent(self, first: H, second: H) -> bool:
        """For all h1, h2: no regression sets make the two residuals independent."""
        return not self.ever_independent(first, second)

    def search(self, method: str = "paper", stages: int = 2, **options: Any) -> Found:
        """Run `lsnmuv.search` on the oracle, with a budget that cuts nothing short."""
        key = method, stages, self.order
        if options:
            return self._search(*key, **options)
        if key not in self._found:
            self._found[key] = self._search(*key)
        return self._found[key]

    @cached_property
    def _form(self) -> Form:
        return Form.of(self._dag)

    def _relation(self) -> Relation:
        """An empty one, for an algorithm's state. The prover's world has its own kind."""
        return Relation()

    def _false_of(self, *names: str) -> bool:
        """False, but only of observed nodes: the projection knows nothing of the others."""
        for name in names:
            if name not in self.variables:
                raise InputError(f"{name!r} is not an observed variable")
        return False

    def _search(self, method: str, stages: int, order: tuple[str, ...], **options: Any) -> Found:
        options.setdefault("budget", 4 ** len(order))
        self._oracle.variables = order
        return Found.of(search(self._oracle, method, stages=stages, **options))

    def _independent_pair(self, first: H, second: H) -> tuple[Residual, Residual] | None:
        others = self._residuals(second)
        for residual in self._residuals(first):
            for other in others:
                if self._oracle.independent(residual, other):
                    return residual, other
        return None

    def _residuals(self, family: H) -> Collection[Residual]:
        """The family's residuals, of which those that keep the same noises count as one."""
        if self._largest_only:
            return members(family, self.variables, True)
        if family not in self._representatives:
            residuals = members(family, self.variables, False)
            kept = map(self._oracle.kept_noise, residuals)
            self._representatives[family] = dict(zip(kept, residuals, strict=True)).values()
        return self._representatives[family]


class WatchedOracle:
    """A `ResidualOracle` that tells its world what was read, and counts the queries."""

    def __init__(self, world: World, oracle: ResidualOracle) -> None:
        self._world = world
        self._oracle = oracle
        self.monotone, self.additive = oracle.monotone, oracle.additive
        self.all_or_nothing = oracle.all_or_nothing

    @property
    def variables(self) -> tuple[str, ...]:
        return self._world.order

    def independent(self, residual: Residual, *others: Residual) -> bool:
        self._world.queries_asked += 1
        return self._world.independent(residual, *others)

    def kept_noise(self, residual: Residual) -> frozenset[str]:
        self._world.reads |= DAG
        return self._oracle.kept_noise(residual)

    def shared_noise(self, residual: Residual, *others: Residual) -> frozenset[str]:
        self._world.reads |= DAG
        return self._oracle.shared_noise(residual, *others)
