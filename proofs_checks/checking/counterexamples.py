"""From a failing graph to a counterexample: check it again on the plain path, and tell why."""

from collections.abc import Iterator, Set
from dataclasses import replace
from typing import Any

import networkx as nx

from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import ADMG, LatentDAG
from lsnmuv.search import Answer
from oracle import NoiseModel, ResidualOracle
from proofs_checks.checking.answer_tables import answers_of, same
from proofs_checks.checking.tally import Witness, instance_outcomes
from proofs_checks.language.claim import (
    Claim,
    ClaimError,
    Failure,
    IdentifiabilityClaim,
    Statement,
)
from proofs_checks.language.namings import namings
from proofs_checks.language.narrated import NarratedWorld
from proofs_checks.reports.verdict import Counterexample, OracleAnswer
from proofs_checks.small_graphs.names import causal_names, named, node_names, renamed, reordered


def confirm(claim: Statement, model: NoiseModel, part: str, witness: Witness) -> Counterexample:
    """The counterexample, under the tidiest names and order that still show it."""
    dag = witness.graph()
    found = None
    if isinstance(claim, Claim):
        tidy = renamed(dag, causal_names(dag))
        for graph in (reordered(tidy, sorted(tidy.observed)), tidy):
            found = found or refute(claim, model, graph, witness.seed, part)
        found = found or _refute_by_names(claim, model, dag, witness.seed, part)
    elif isinstance(claim, IdentifiabilityClaim) and witness.twin:
        found = refute_by_twins(claim, model, Witness(*witness.twin).graph(), dag)
    if found is None:
        raise ClaimError(
            f"{claim.name} failed on {to_dagitty(dag)}, but not when that graph was checked again: "
            "a claim must depend on its world alone, and draw from world.random() if at all"
        )
    return found


def refute(
    claim: Claim, model: NoiseModel, dag: LatentDAG, seed: int = 0, part: str | None = None
) -> Counterexample | None:
    """The first instance in this graph in which the claim, or the given part of it, fails."""
    world = NarratedWorld(dag, model)
    world.reorder(dag.observed, seed)
    for values, outcomes in instance_outcomes(claim, world):
        for name, outcome in outcomes.items():
            if outcome is not None and not outcome and part in (None, name):
                failure = outcome if isinstance(outcome, Failure) else Failure("")
                return _account(claim, model, world, values, name, failure)
    return None


def _refute_by_names(
    claim: Claim, model: NoiseModel, dag: LatentDAG, seed: int, part: str
) -> Counterexample | None:
    """Names that collided in a worker's hashes need not do so here, so others get their turn."""
    size, ranked = len(dag.observed), sorted(dag.observed)
    alphabetical = tuple(node_names(size, 0)[ranked.index(name)] for name in dag.observed)
    for naming in (alphabetical, dag.observed, *namings((claim.check, claim.over), size)):
        if found := refute(claim, model, named(dag, naming), seed, part):
            remark = "The names matter: under others, the same graph passes."
            return replace(found, explanation=f"{found.explanation} {remark}")
    return None


def refute_by_twins(
    claim: IdentifiabilityClaim, model: NoiseModel, dag: LatentDAG, twin: LatentDAG
) -> Counterexample | None:
    """The two graphs as a counterexample, if they are twins of the claim's class."""
    tables = [answers_of(claim, model, each) for each in (dag, twin)]
    features = [claim.feature(each) for each in (dag, twin)]
    if claim.among and not (claim.among(dag) and claim.among(twin)):
        return None
    if set(dag.observed) != set(twin.observed) or not same(*tables) or same(*features):
        return None
    differing = sorted(dag.project().directed ^ twin.project().directed)
    also = ", and have the same d-separations" if claim.separations else ""
    first, second = map(_shown, features)
    return Counterexample(
        dag,
        "w-ri" if claim.pairs_only else model.name,
        f"Both graphs give the same answer to every query{also}. The feature is {first} in the "
        f"first, and {second} in the second.",
        pair=differing[0] if differing else None,
        twin=twin,
    )


def truth_about(dag: LatentDAG, x: str, y: str) -> str:
    """How two observed nodes stand to each other, in a sentence."""
    edge = next((f"{a} -> {b}" for a, b in ((x, y), (y, x)) if a in dag.parents(b)), None)
    if path := dag.unobserved_path(x, y):
        bow = f", and form a bow with {edge}" if edge else ""
        return f"{x} and {y} are invisible, by the {path.kind} {path}{bow}."
    return f"{edge} is a visible edge." if edge else f"{x} and {y} are a visible non-edge."


def _account(
    claim: Claim,
    model: NoiseModel,
    world: NarratedWorld,
    values: tuple[Any, ...],
    part: str,
    failure: Failure,
) -> Counterexample:
    dag = world.dag
    # Once more, so that the world keeps the answers of this instance alone.
    world.answers.clear()
    world.remarks.clear()
    claim.check(world, *values)

    symbols = dict(zip(claim.symbols, values, strict=False))
    sets = {name: tuple(sorted(v)) for name, v in symbols.items() if isinstance(v, Set)}
    variables = {name: str(value) for name, value in symbols.items() if name not in sets}
    nodes = [value for value in dict.fromkeys(variables.values()) if value in dag.observed]
    pair = failure.pair or ((nodes[0], nodes[-1]) if len(nodes) > 1 else None)
    reason = failure.reason or "The premise holds, and the conclusion does not."
    sentences = [f"{part}: {reason}" if part else reason]
    if pair and {*pair} <= {*dag.observed}:
        sentences.append(f"In the graph, {truth_about(dag, *pair)}")
    if not failure.answers:
        sentences += dict.fromkeys(world.remarks)

    asked = world.answers
    if failure.pair:  # a search asks much that has no bearing on the pair
        asked = [each for each in asked if {*failure.pair} <= _variables_of(each)]
    oracle = ResidualOracle(dag, model)
    answers = [
        OracleAnswer(answer, tuple(sorted(oracle.shared_noise(answer.residual, *answer.others))))
        for answer in dict.fromkeys(failure.answers or asked)
    ]
    path = next(_paths(dag, *pair), ()) if pair else ()
    return Counterexample(
        dag, model.name, " ".join(sentences), pair, path, variables, sets, tuple(answers),
        seed=world.seed,
    )  # fmt: skip


def _variables_of(answer: Answer) -> set[str]:
    return {residual.variable for residual in (answer.residual, *answer.others)}


def _paths(dag: LatentDAG, x: str, y: str) -> Iterator[tuple[tuple[str, str], ...]]:
    if {x, y} <= {*dag.observed} and (unobserved := dag.unobserved_path(x, y)):
        yield unobserved.edges
    graph = dag.to_networkx()
    for cause, effect in ((x, y), (y, x)):
        if cause in dag.ancestors(effect):
            yield tuple(nx.utils.pairwise(nx.shortest_path(graph, cause, effect)))


def _shown(feature: object) -> str:
    """A feature as text that does not depend on the order of a set."""
    if isinstance(feature, ADMG):
        edges = [f"{x} -> {y}" for x, y in sorted(feature.directed)]
        edges += [f"{x} <-> {y}" for x, y in sorted(map(sorted, feature.bidirected))]
        return f"{{{', '.join(edges)}}}"
    if isinstance(feature, Set):
        return f"{{{', '.join(sorted(map(_shown, feature)))}}}"
    if isinstance(feature, tuple):
        return f"({', '.join(map(_shown, feature))})"
    return str(feature)
