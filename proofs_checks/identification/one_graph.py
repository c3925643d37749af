"""What an oracle's answers reveal about one given graph: the rules first, then twins."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import Form, LatentDAG
from oracle import MODELS
from proofs_checks.identification.blocks import Blocks, Kind, Question, closure
from proofs_checks.identification.deduction import PATTERNS, Deduction, Ground
from proofs_checks.identification.report import (
    Feature,
    Finding,
    Identification,
    OpenEdge,
    PairReport,
    TwinScope,
)
from proofs_checks.small_graphs.sizes import check_reach

MONOTONE_MODELS = ("location-scale", "additive")
MAX_VARIABLES = 1_000
# Up to here everything is decided, in seconds unless nearly every pair is invisible.
MOST_DECIDED = 40

# A twin for a link often serves for an ancestor too, and the twin of an edge is the plainest.
_TWIN_ORDER = ("edge", "mediator", "hidden cause", "ancestor")


def identify(
    dag: LatentDAG, nodes: int = 5, *, model: str = "location-scale", separations: bool = False
) -> Identification:
    """Say whether each edge, ancestor, hidden mediator and hidden cause is identifiable.

    Each gets its value and its ground, or else a twin: a graph, with any number of hidden nodes,
    that gives the same answers and differs in it. Bow-freeness is not assumed.

    Args:
        nodes: has no effect on what is found, as twins of every size are sought.
        model: "location-scale" or "additive".
        separations: count conditional independence among the answers.
    """
    if not isinstance(dag, LatentDAG):
        raise InputError(f"identify takes a LatentDAG, not {type(dag).__name__}")
    check_choice("model", model, MONOTONE_MODELS)
    check_reach(nodes, 6)
    names = dag.observed
    if len(names) > MAX_VARIABLES:
        raise InputError(
            f"{len(names):,} observed nodes make too many pairs to report on: "
            f"the limit is {MAX_VARIABLES:,}"
        )
    small, form = len(names) <= MOST_DECIDED, Blocks.of(Form.of(dag))
    rules = Deduction(form, model == "additive", separations and small)
    pairs = list(combinations(range(len(names)), 2))
    listed = [pair for pair in pairs if small or rules.invisible(*pair)]
    grounds = {each: rules.settle(each) for pair in listed for each in questions(*pair)}

    twins: dict[Question, LatentDAG] = {}
    caveats: list[str] = []
    if small:
        caveats += _decide_the_rest(dag, form, model, separations, rules, grounds, twins)
    else:
        caveats.append(
            f"past {MOST_DECIDED} observed nodes only the rules are applied"
            f"{', without separations' if separations else ''}, "
            "and no twins are sought: what the rules leave is undecided"
        )
    reports = _Reports(names, rules, grounds, twins)
    return Identification(
        dag,
        tuple(reports.of(*pair) for pair in pairs),
        TwinScope(small, nodes if small and len(names) < nodes else 0),
        model,
        separations,
        tuple(caveats),
    )


def questions(x: int, y: int) -> Iterator[Question]:
    """All that can be asked of a pair."""
    directed: tuple[Kind, ...] = ("edge", "ancestor", "mediator")
    for kind in directed:
        yield from (Question(kind, x, y), Question(kind, y, x))
    yield Question("hidden cause", x, y)


def _decide_the_rest(
    dag: LatentDAG,
    form: Blocks,
    model: str,
    separations: bool,
    rules: Deduction,
    grounds: dict[Question, Ground | None],
    twins: dict[Question, LatentDAG],
) -> Iterator[str]:
    """Give each question without a ground a twin, or the solver as its ground. Yields caveats."""
    from proofs_checks.identification.twins import Twins

    settled = {question: ground.value for question, ground in grounds.items() if ground}
    search = Twins(dag, form, MODELS[model], separations, rules, settled)
    left = [question for question in grounds if question not in settled]
    for question in sorted(left, key=lambda question: _TWIN_ORDER.index(question.kind)):
        kind, x, y = question
        try:
            twin = search.differing_in(question)
        except TimeoutError as error:
            yield f"{error}: '{Feature(kind, dag.observed[x], dag.observed[y])}' is undecided"
            continue
        if twin:
            twins[question] = twin
        else:
            grounds[question] = Ground(form.has(question), "solver", rules.fits.estimable)


class _Reports:
    def __init__(
        self,
        names: tuple[str, ...],
        rules: Deduction,
        grounds: Mapping[Question, Ground | None],
        twins: Mapping[Question, LatentDAG],
    ) -> None:
        self.names, self.rules, self.grounds, self.twins = names, rules, grounds, twins
        self.visible_paths = closure([rules.visible_parents(y) for y in range(len(names))])

    def of(self, x: int, y: int) -> PairReport:
        rules, pair = self.rules, (self.names[x], self.names[y])
        listed = Question("edge", x, y) in self.grounds
        features = tuple(map(self._feature, questions(x, y))) if listed else ()
        if rules.invisible(x, y):
            edges = [each for each in features if each.kind == "edge"]
            settled = [each for each in edges if each.value is not None]
            settled += [each for each in features if each.kind == "ancestor" and each.value]
            settled.sort(key=lambda each: (each.by == "acyclicity", each.cause != pair[0]))
            findings = [Finding("invisible", *pair, PATTERNS, True), *map(_finding, settled)]
            left = [OpenEdge(*each[1:3], each.twin) for each in edges if each.value is None]
            return PairReport(pair, tuple(findings), tuple(left), features)

        cause, effect = (y, x) if rules.parents[x] >> y & 1 else (x, y)
        kind = "edge" if rules.parents[effect] >> cause & 1 else "non-edge"
        ends = self.names[cause], self.names[effect]
        findings = [Finding(kind, *ends, PATTERNS, rules.fits.reach(x, y))]
        for k, i in ((x, y), (y, x)):
            if not self.visible_paths[i] >> k & 1 and (listed or rules.ancestors[i] >> k & 1):
                ancestor = self._feature(Question("ancestor", k, i))
                findings += [_finding(ancestor)] if ancestor.value else []
        return PairReport(pair, tuple(findings), (), features)

    def _feature(self, question: Question) -> Feature:
        kind, x, y = question
        names = self.names
        ground = self.grounds[question] if question in self.grounds else self.rules.settle(question)
        if ground is None:
            return Feature(kind, names[x], names[y], twin=self.twins.get(question))
        through = None if ground.through is None else names[ground.through]
        return Feature(kind, names[x], names[y], *ground[:3], through)


def _finding(feature: Feature) -> Finding:
    kind = feature.kind if feature.value else "no edge"
    return Finding(kind, *feature[1:3], str(feature.by), feature.regression, feature.through)
