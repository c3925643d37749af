"""Small graphs with a given property, found by SAT."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import z3

from lsnmuv.graph import Form, LatentDAG
from lsnmuv.search import Residual
from oracle import MODELS, NoiseModel
from proofs_checks.claims.odd_oracles import table
from proofs_checks.language.claim import Claim
from proofs_checks.language.namings import namings
from proofs_checks.language.world import World
from proofs_checks.logic import facts
from proofs_checks.logic.axioms import FiniteOracles
from proofs_checks.logic.finite import FiniteForms
from proofs_checks.logic.formulas import Formula, listed
from proofs_checks.logic.meaning import Term
from proofs_checks.logic.monotony import rule_of
from proofs_checks.logic.solver import holds
from proofs_checks.proving.reading import Reading
from proofs_checks.proving.trials import Instance
from proofs_checks.small_graphs.names import causal_names, renamed, reordered
from proofs_checks.small_graphs.questions import residuals

_USUAL = MODELS["location-scale"]


class Example(NamedTuple):
    """A solution, which gives the claim's own variables the first of the logic's nodes."""

    reading: Reading
    logic: FiniteForms
    solution: z3.ModelRef

    def satisfies(self, formula: Formula) -> bool:
        return holds(self.solution, self.logic.term(self.reading.on_nodes(formula)))

    def trials(self, claim: Claim, model: NoiseModel) -> Iterator[tuple[Claim, World]]:
        """The graph on the plain oracle, under the tidiest names first."""
        form = self.logic.form(self.solution)
        if isinstance(self.logic, FiniteOracles):
            dag = _with_a_node_for_each_link(form)
            names = causal_names(dag)
            oracle = _oracle(self.logic, self.solution, dag, names)
            tidy = renamed(dag, names)
            yield self._pinned(claim, names), World(reordered(tidy, sorted(tidy.observed)), oracle)
            return
        nodes = sorted(form.observed, key=lambda node: (len(node), node))
        order = [node for node in form.graph().topological_order() if node in nodes]
        if "before" in self.reading.asks:
            order.sort(key=lambda y: sum(self._holds(self.logic.before(x, y)) for x in nodes))
        for naming in namings(claim.check, len(nodes)):
            names = dict(zip(order if self.reading.range else nodes, naming, strict=True))
            dag = self.logic.form(self.solution, names).graph()
            yield self._pinned(claim, names), World(reordered(dag, sorted(naming)), model)

    def _pinned(self, claim: Claim, names: Mapping[str, str]) -> Claim:
        """Where the instances are too many to try, the one that SAT found."""
        reading, logic = self.reading, self.logic
        if not (reading.sets or reading.relations):
            return claim

        def has(name: str, *nodes: str) -> bool:
            return self._holds(logic.relation(f"in {name}", *nodes))

        instance = Instance.chosen(reading, reading.nodes, logic.variables, has)
        return instance.pinned(claim, reading, {node: names[node] for node in logic.variables})

    def _holds(self, term: Term) -> bool:
        return holds(self.solution, term)


def find_example(
    reading: Reading, goal: Formula, finite: Callable[..., FiniteForms], size: int, steps: int
) -> Example | None:
    """A graph of `size` observed nodes that meets the goal. It may raise `OutOfSteps`."""
    further = [f"y{at}" for at in range(size - len(reading.nodes))]
    logic = finite((*reading.nodes, *further))
    wanted = [logic.term(reading.on_nodes(goal))]
    # Nothing tells the further variables apart, so they may as well come in causal order.
    wanted += [logic.no(logic.ancestor(y, x)) for x, y in combinations(further, 2)]
    if "before" in reading.asks:
        wanted += facts.names(logic)
    unusual = _unusual(logic) if isinstance(logic, FiniteOracles) else []
    solution = logic.sparsest(wanted, steps, unusual)
    return None if solution is None else Example(reading, logic, solution)


def _unusual(logic: FiniteOracles) -> list[Term]:
    """For each residual, that it keeps other noises than under location-scale."""
    usual, found = rule_of(_USUAL), []
    assert usual
    for i, given in residuals(logic.variables):
        blocks = usual.of(i, listed(*given))
        found.append(
            logic.some(
                logic.keeps(i, listed(*given), noise) != logic.lies_in(noise, blocks)
                for noise in logic.noises()
            )
        )
    return found


def _with_a_node_for_each_link(form: Form) -> LatentDAG:
    edges = [*form.direct]
    for x, y in form.mediated:
        edges += [(x, f"{x}>{y}"), (f"{x}>{y}", y)]
    for x, y in map(sorted, form.confounded):
        edges += [(f"{x}~{y}", x), (f"{x}~{y}", y)]
    hidden = {node for edge in edges for node in edge}.difference(form.observed)
    return LatentDAG(sorted(edges), hidden, form.observed)


def _oracle(
    logic: FiniteOracles, solution: z3.ModelRef, dag: LatentDAG, names: Mapping[str, str]
) -> NoiseModel:
    """That of a solution, for its own graph under the given names."""
    blocks = {node: {node, *dag.hidden_parents(node)} for node in dag.observed}

    def nodes_of(noise: tuple[str, ...]) -> set[str]:
        shared = set.intersection(*(blocks[node] for node in noise))
        return shared.difference(*(blocks[node] for node in blocks if node not in noise))

    def kept(i: str, given: frozenset[str]) -> frozenset[str]:
        noises = [n for n in logic.noises() if holds(solution, logic.keeps(i, listed(*given), n))]
        return frozenset(names[node] for noise in noises for node in nodes_of(noise))

    asked = residuals(logic.variables)
    return table({Residual(names[i], map(names.__getitem__, M)): kept(i, M) for i, M in asked})


def unlike_usual(dag: LatentDAG, oracle: NoiseModel) -> dict[str, list[str]]:
    """What the residuals keep that keep other noises than under location-scale."""
    kept = {each: oracle.keeps(dag, each) for each in residuals(dag.observed)}
    return {str(each): sorted(kept[each]) for each in kept if kept[each] != _USUAL.keeps(dag, each)}
