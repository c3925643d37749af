"""For each axiom, or for an oracle's rule, the simplest model whose functions break it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from random import Random

import networkx as nx
from hypothesis import HealthCheck, find, settings
from hypothesis.errors import NoSuchExample, Unsatisfiable

from lsnmuv.errors import InputError, check_count
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from lsnmuv.simulation.mechanisms import Family
from oracle import NoiseModel, ResidualOracle
from oracle.axioms import breaches
from proofs_checks.checking.random_stage import quiet_settings, storage_out_of_the_way
from proofs_checks.functions.formulas import Formulas
from proofs_checks.functions.regressions import BestRegressions
from proofs_checks.functions.strategies import GRAMMAR, equations
from proofs_checks.small_graphs import all_latent_dags
from proofs_checks.small_graphs.names import causal_names, renamed

MOST_NODES, MOST_OBSERVED = 5, 6


@dataclass(frozen=True)
class Cancellation:
    """In `model`, the best regressions for `residual` contradict the axiom or rule `statement`.

    They can be free of each noise in `cancelled`, which the rule keeps, or cannot be free of all
    those in `kept`, which it removes. For an axiom, that rule is `location-scale`.
    """

    statement: str
    model: Formulas
    residual: Residual
    cancelled: frozenset[str]
    kept: frozenset[str] = frozenset()

    @property
    def regressors(self) -> str:
        """Whether they are all "ancestors" of the variable, or there are "others"."""
        node, given = self.residual
        return "ancestors" if given <= self.model.dag.ancestors(node) else "others"

    def to_dict(self) -> dict[str, object]:
        return {
            "statement": self.statement,
            "regressors": self.regressors,
            "graph": to_dagitty(self.model.dag),
            "equations": self.model.lines(),
            "residual": str(self.residual),
            "cancelled": sorted(self.cancelled),
            "kept": sorted(self.kept),
        }


@dataclass
class CancellationSearch:
    """`found` maps a statement and a kind of regressors to the simplest counter-model."""

    found: dict[tuple[str, str], Cancellation] = field(default_factory=dict)
    models: int = 0


def find_cancellations(
    families: Iterable[str | Family] = GRAMMAR,
    model: str | NoiseModel | None = None,
    *,
    graph: LatentDAG | None = None,
    nodes: int = 3,
    examples: int = 40,
    seed: int = 0,
) -> CancellationSearch:
    """Search equations for a counter-model to each axiom, or to the rule of an oracle's `model`.

    A regression that breaks several axioms counts against the first. To find none is no proof.

    Args:
        families: the curves, as in `equations`.
        graph, nodes: without a graph, all connected ones of up to so many nodes are tried, the
            smallest first.
        examples: the models to try on each graph. One that breaks a statement is shrunk.
    """
    check_count("nodes", nodes, least=2)
    if nodes > MOST_NODES:
        raise InputError(f"nodes must be at most {MOST_NODES}, not {nodes}")
    if isinstance(graph, LatentDAG) and len(graph.observed) > MOST_OBSERVED:
        raise InputError(f"every regression is tried: give at most {MOST_OBSERVED} observed nodes")
    check_count("examples", examples, least=1)
    check_count("seed", seed, least=0)
    families = list(families) if isinstance(families, Iterator) else families
    rule = None if model is None else ResidualOracle(LatentDAG(), model).model
    result = CancellationSearch()

    def news(tried: Formulas) -> list[Cancellation]:
        broken = _contradictions(tried, rule)
        result.models += 1
        return [each for each in broken if (each.statement, each.regressors) not in result.found]

    options = settings(quiet_settings(examples), suppress_health_check=list(HealthCheck))
    with storage_out_of_the_way():
        for dag in _graphs(nodes) if graph is None else [graph]:
            strategy, random = equations(dag, families), Random(f"{seed} {dag!r}")
            try:
                while True:  # one model need not break all that this graph can
                    found = find(strategy, lambda m: bool(news(m)), settings=options, random=random)
                    for each in news(found):
                        result.found.setdefault((each.statement, each.regressors), each)
            except (NoSuchExample, Unsatisfiable):
                continue
    if not result.models:
        raise InputError("these families gave no model in which each parent moves its child")
    return result


def _contradictions(model: Formulas, rule: NoiseModel | None) -> Iterator[Cancellation]:
    best = BestRegressions(model)
    dag, oracle = model.dag, ResidualOracle(model.dag, rule or "location-scale")
    for residual, axioms in breaches(dag, best.rule):
        said, real = oracle.kept_noise(residual), frozenset(best.rule.keeps(dag, residual))
        removed = dag.ancestors(residual.variable) - said
        if rule is None:
            for axiom in axioms[:1]:
                yield Cancellation(axiom, model, residual, said - real, real - said)
        elif said - real or real - said:
            yield Cancellation(rule.name, model, residual, said - real, real - said)
        elif not best.frees(residual, frozenset(dag.nodes) - said):  # though each can go alone
            yield Cancellation(rule.name, model, residual, frozenset(), removed)


def _graphs(nodes: int) -> list[LatentDAG]:
    """Connected, with two observed nodes or more, and no hidden node that acts on nothing."""
    graphs = [
        renamed(dag, causal_names(dag))
        for dag in all_latent_dags(nodes)
        if len(dag.observed) >= 2
        and dag.hidden <= dag.ancestors(*dag.observed)
        and nx.is_weakly_connected(dag.to_networkx())
    ]
    return sorted(graphs, key=lambda dag: (len(dag.nodes), len(dag.edges), repr(dag)))
