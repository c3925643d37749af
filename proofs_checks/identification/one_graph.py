"""What an oracle's answers reveal about one given graph: the rules first, then twins."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from lsnmuv.errors import InputError
from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from proofs_checks.identification.answers import STUDIED, Answers, resolved
from proofs_checks.identification.deduction import PATTERNS, Deduction, Ground, Question
from proofs_checks.identification.report import (
    Feature,
    Finding,
    Identification,
    OpenEdge,
    PairReport,
    TwinScope,
)
from proofs_checks.identification.twins import Twins
from proofs_checks.logic.finite import OutOfSteps
from proofs_checks.logic.solver import interruptible
from proofs_checks.small_graphs.sizes import check_reach

MAX_VARIABLES = 1_000
# Up to here everything is decided, in seconds unless nearly every pair is invisible.
MOST_DECIDED = 40
# Under a rule of the user's own a twin is compared on every residual, and these double with a node.
MOST_UNDER_OWN_RULE = 12

# A twin for a link often serves for an ancestor too, and the twin of an edge is the plainest.
_TWIN_ORDER = ("edge", "mediator", "hidden cause", "ancestor")


def identify(
    dag: LatentDAG,
    nodes: int = 5,
    *,
    model: str | NoiseModel = "location-scale",
    separations: bool = False,
) -> Identification:
    """Say whether each edge, ancestor, hidden mediator and hidden cause is identifiable.

    Each gets its value and its ground, or else a twin: a graph, with any number of hidden nodes,
    that gives the same answers and differs in it. Bow-freeness is not assumed.

    Args:
        nodes: has no effect on what is found, as twins of every size are sought.
        model: "location-scale", "additive", or a `NoiseModel` that keeps to set operations.
        separations: count conditional independence among the answers.
    """
    if not isinstance(dag, LatentDAG):
        raise InputError(f"identify takes a LatentDAG, not {type(dag).__name__}")
    used, names = resolved(model), dag.observed
    studied = used in STUDIED.values()
    check_reach(nodes, 6)
    if len(names) > MAX_VARIABLES:
        raise InputError(
            f"{len(names):,} observed nodes make too many pairs to report on: "
            f"the limit is {MAX_VARIABLES:,}"
        )
    if not studied and len(names) > MOST_UNDER_OWN_RULE:
        raise InputError(
            f"under the model {used.name} every regression set has to be tried, so the limit is "
            f"{MOST_UNDER_OWN_RULE} observed nodes, not {len(names):,}: identify a part of it"
        )
    small = len(names) <= MOST_DECIDED
    answers = Answers(dag, used, separations and small)
    rules = Deduction(answers) if studied else None
    pairs = list(combinations(names, 2))
    listed = [pair for pair in pairs if small or (rules and rules.invisible(*pair))]
    features = {each: _by_rules(rules, each) for pair in listed for each in questions(*pair)}
    if small:
        caveats = _decide_the_rest(answers, rules, features)
    else:
        caveats = [
            f"past {MOST_DECIDED} observed nodes only the rules are applied"
            f"{', without separations' if separations else ''}, "
            "and no twins are sought: what the rules leave is undecided"
        ]
    return Identification(
        dag,
        tuple(_reports(pairs, rules, features)),
        TwinScope(small, nodes if small and len(names) < nodes else 0),
        model if isinstance(model, str) else model.name,
        separations,
        tuple(caveats),
        studied,
    )


def questions(x: str, y: str) -> Iterator[Question]:
    """All that can be asked of a pair."""
    for kind in ("edge", "ancestor", "mediator"):
        yield from (Question(kind, x, y), Question(kind, y, x))
    yield Question("hidden cause", x, y)


def _by_rules(rules: Deduction | None, question: Question) -> Feature:
    ground = rules.settle(question) if rules else None
    return Feature(*question + ground) if ground else Feature(*question)


@interruptible()
def _decide_the_rest(
    answers: Answers, rules: Deduction | None, features: dict[Question, Feature]
) -> list[str]:
    """Give each feature without a value a twin, or the solver as its ground. Returns caveats."""
    settled = {key: each.value for key, each in features.items() if each.value is not None}
    twins, caveats = Twins(answers, rules, settled), []
    left = [question for question in features if question not in settled]
    for question in sorted(left, key=lambda question: _TWIN_ORDER.index(question.kind)):
        try:
            twin = twins.differing_in(question)
        except OutOfSteps as error:
            caveats.append(f"{error}: '{features[question]}' is undecided")
            continue
        ground = Ground(question in twins.truth, "solver", rules is not None and rules.estimable)
        features[question] = Feature(*question, twin=twin) if twin else Feature(*question + ground)
    return caveats


def _reports(
    pairs: list[tuple[str, str]], rules: Deduction | None, features: Mapping[Question, Feature]
) -> Iterator[PairReport]:
    visible_paths = rules.closure(rules.visible_parents) if rules else {}
    for pair in pairs:
        x, y = pair
        own = (
            tuple(map(features.__getitem__, questions(x, y))) if ("edge", x, y) in features else ()
        )
        if not rules or rules.invisible(x, y):
            edges = [each for each in own if each.kind == "edge"]
            settled = [each for each in edges if each.value is not None]
            settled += [each for each in own if each.kind == "ancestor" and each.value]
            settled.sort(key=lambda each: (each.by == "acyclicity", each.cause != x))
            findings = [Finding("invisible", x, y, PATTERNS, True)] if rules else []
            left = [OpenEdge(*each[1:3], each.twin) for each in edges if each.value is None]
            yield PairReport(pair, (*findings, *map(_finding, settled)), tuple(left), own)
            continue
        cause, effect = (y, x) if y in rules.parents[x] else pair
        edge = rules.pattern(cause in rules.parents[effect], x, y)
        findings = [Finding("edge" if edge.value else "non-edge", cause, effect, *edge[1:])]
        for k, i in (pair, (y, x)):
            if k not in visible_paths[i] and (own or k in rules.ancestors[i]):
                question = Question("ancestor", k, i)
                ancestor = features.get(question) or _by_rules(rules, question)
                findings += [_finding(ancestor)] if ancestor.value else []
        yield PairReport(pair, tuple(findings), (), own)


def _finding(feature: Feature) -> Finding:
    kind = feature.kind if feature.value else "no edge"
    return Finding(kind, *feature[1:3], str(feature.by), feature.regression, feature.through)
