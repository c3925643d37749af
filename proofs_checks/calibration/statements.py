"""The paper's statements, each turned into cases that one trial can agree with or contradict."""

from collections.abc import Callable, Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle import NoiseModel, Relation, ResidualOracle, w_ri
from proofs_checks.calibration.rates import Outcome
from proofs_checks.calibration.trial import Trial
from proofs_checks.calibration.wrong_pairs import LOW_POWER, Finding, kind

Query = tuple[Residual, Residual]

# Noise sets are checked without a test, so a few rows do.
EXACT_ROWS = 200

WEAK_ASIDE = ", weak links aside"  # after a search's name, in a case of exact recovery


class Case(NamedTuple):
    """`expected` says whether the statement has the measured event happen, such as a rejection."""

    name: str
    expected: bool
    outcome: Outcome


def observed(name: str, *, expected: bool, happened: bool) -> Case:
    if happened == expected:
        return Case(name, expected, Outcome.AGREES)
    return Case(name, expected, Outcome.CONTRADICTS if happened else Outcome.UNDETECTED)


def noise_sets(trial: Trial) -> Iterator[Case]:
    """With the mechanisms fixed, eta_i moves if and only if the changed noise is in N_i."""
    noises = {node: column[:EXACT_ROWS] for node, column in trial.sample.noises.items()}
    before = trial.model.evaluate(noises).effective_noises
    for changed in noises:
        # Each row takes its neighbour's noise, which is a fresh draw from the same law.
        after = trial.model.evaluate({**noises, changed: np.roll(noises[changed], 1)})
        for node in noises:
            inside = changed in trial.dag.noise_set(node)
            moved = not np.array_equal(before[node], after.effective_noises[node])
            outcome = Outcome.AGREES if moved == inside else Outcome.CONTRADICTS
            yield Case("in the set" if inside else "not in the set", inside, outcome)


def lemma_2(trial: Trial) -> Iterator[Case]:
    """Effective noises are independent if and only if the pair is visible."""
    eta = trial.sample.effective_noises
    for x, y in combinations(trial.dag.observed, 2):
        invisible = w_ri(trial.dag, x, y) is Relation.INVISIBLE
        name = "invisible pair" if invisible else "visible pair"
        yield observed(name, expected=invisible, happened=not trial.independent(eta[x], eta[y]))


def stand_in_queries(dag: LatentDAG, x: str, y: str) -> list[Query]:
    """What stands in for "all h": up to six sets of regressors for each end of the pair.

    They are nothing, its parents, or all variables, each with and without the other end.
    """

    def residuals(node: str, other: str) -> list[Residual]:
        bases = [frozenset[str](), dag.observed_parents(node), frozenset(dag.observed) - {node}]
        sets = [given for base in bases for given in (base - {other}, base | {other})]
        return [Residual(node, given) for given in dict.fromkeys(sets)]

    return list(product(residuals(x, y), residuals(y, x)))


def proposition_1(trial: Trial, fitted: bool) -> Iterator[Case]:
    """The three patterns exclude each other, so each "if" follows from the three "only if"s."""
    independent = trial.independent_when_fitted if fitted else trial.independent_when_true

    def case(name: str, always_dependent: bool, queries: list[Query]) -> Case:
        all_rejected = not any(independent(*query) for query in queries)
        return observed(name, expected=always_dependent, happened=all_rejected)

    for x, y in combinations(trial.dag.observed, 2):
        relation = w_ri(trial.dag, x, y)
        if relation is Relation.PARENT:
            x, y = y, x  # so that y is the parent, if either is
        queries = stand_in_queries(trial.dag, x, y)
        without_y = [query for query in queries if y not in query[0].given]
        if relation is Relation.INVISIBLE:
            yield case("1 invisible pair", True, queries)
        elif relation is Relation.NO_EDGE:
            yield case("3 non-edge", False, [q for q in without_y if x not in q[1].given])
        else:
            yield case("2a edge, parent left out", True, without_y)
            yield case("2b edge", False, queries)


def lemma_7(trial: Trial) -> Iterator[Case]:
    """No regression of s(x_i) on the other variables removes x_i's own noise."""
    for node in trial.one_of(trial.dag.observed):
        values = trial.sample.values[node]
        for name, transformed in (("s(x) = x", values), ("s(x) = |x|", np.abs(values))):
            residual = trial.residual_on_all_others(node, transformed)
            rejected = not trial.independent(residual, trial.sample.noises[node])
            yield observed(name, expected=True, happened=rejected)


def proposition_2(trial: Trial, fitted: bool) -> Iterator[Case]:
    """A visible parent's noise leaves the residual only if location and scale both use it."""
    residual = trial.fitted_residual if fitted else trial.true_residual
    for parent, child in trial.one_of(sorted(trial.dag.project().visible_edges)):
        parents = trial.dag.observed_parents(child)
        rest = parents - {parent}
        for name, location, scale in (
            ("a left out of the location", rest, parents),
            ("a left out of the scale", parents, rest),
            ("b left out of both", rest, rest),
            ("c used in both", parents, parents),
        ):
            values = residual(child, location, scale)
            rejected = not trial.independent(values, trial.sample.noises[parent])
            yield observed(name, expected=parent not in location & scale, happened=rejected)


def agreement(trial: Trial, dependent: bool) -> Iterator[Case]:
    """The stand-in queries that each oracle model calls dependent, or calls independent."""
    for model in trial.setup.oracles:
        yield from against_oracle(trial, model, dependent)


def against_oracle(trial: Trial, model: NoiseModel, dependent: bool) -> Iterator[Case]:
    oracle = ResidualOracle(trial.dag, model)
    for pair in combinations(trial.dag.observed, 2):
        for query in stand_in_queries(trial.dag, *pair):
            if oracle.independent(*query) != dependent:
                rejected = not trial.independent_when_fitted(*query)
                yield observed(model.name, expected=dependent, happened=rejected)


def counterexample(trial: Trial) -> Iterator[Case]:
    """The oracle's answers on which a counterexample from `verify` rests."""
    for residual, others, independent, _ in trial.setup.answers:
        name = f"{residual} against {' and '.join(map(str, others))}"
        rejected = not trial.independent_when_fitted(residual, *others)
        yield observed(name, expected=not independent, happened=rejected)


def theorem_2(trial: Trial, by: Callable[[Finding], Relation]) -> Iterator[Case]:
    """Pairs by what was reported give soundness, and by what is true completeness."""
    outcomes = {None: Outcome.AGREES, LOW_POWER: Outcome.UNDETECTED}
    for finding in trial.findings(trial.setup.method):
        yield Case(kind(by(finding)), True, outcomes.get(finding.cause, Outcome.CONTRADICTS))


def recovery(trial: Trial) -> Iterator[Case]:
    """Whether a search got every pair right, and every pair but those too weak to see."""
    for method in trial.setup.recovering:
        wrong = [finding for finding in trial.findings(method) if finding.cause]
        for name, counted in (
            (method, wrong),
            (method + WEAK_ASIDE, [finding for finding in wrong if not finding.too_weak]),
        ):
            unseen = all(finding.too_weak or finding.cause == LOW_POWER for finding in counted)
            failure = Outcome.UNDETECTED if unseen else Outcome.CONTRADICTS
            yield Case(name, True, failure if counted else Outcome.AGREES)
