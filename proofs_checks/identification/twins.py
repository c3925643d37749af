"""Twins of one given graph: small edits of its form first, and then the solver."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property, partial
from itertools import combinations

from lsnmuv.errors import InputError
from lsnmuv.graph import Form, LatentDAG
from proofs_checks.identification.answers import Answers
from proofs_checks.identification.deduction import Deduction, Question
from proofs_checks.identification.twin_solver import Links, TwinSolver


class Twins:
    """Finds graphs with these answers, and keeps them for reuse. The plain oracle confirms each."""

    def __init__(
        self, answers: Answers, rules: Deduction | None, settled: Mapping[Question, bool]
    ) -> None:
        self._answers, self._rules, self._settled = answers, rules, settled
        self._dag, form = answers.dag, Form.of(answers.dag)
        self._pairs = list(combinations(self._dag.observed, 2))
        self._links = frozenset(
            [Question("edge", *edge) for edge in form.direct]
            + [Question("mediator", *edge) for edge in form.mediated]
            + [Question("hidden cause", *e) for e in self._pairs if {*e} in form.confounded]
        )
        self.truth = self._links | _ancestry(self._dag)
        self._bases = self._bases_of(rules) if rules else []
        # Neither refers to `self`, so the solver is freed at once, while Ctrl-C is still guarded.
        self._graph = graph = cache(partial(_graph_of, answers.dag, form))
        self._fault = cache(lambda links: next(answers.missed_by(graph(links)), None))
        self._found: dict[Question, LatentDAG] = {}

    def differing_in(self, question: Question) -> LatentDAG | None:
        """A confirmed twin, or None if there is none. The solver may raise `OutOfSteps`."""
        if question in self._found:
            return self._found[question]
        for links in self._edits(question, self._rules) if self._rules else ():
            if self._differs(links, question) and not self._fault(links):
                return self._keep(links)
        # The answers are too many to state, so the solver is told one when it gets it wrong.
        while (candidate := self._solver.candidate(question)) is not None:
            if not (fault := self._fault(candidate)):
                return self._keep(candidate)
            self._solver.learn(*fault)
        return None

    def _differs(self, links: Links, question: Question) -> bool:
        kind, x, y = question
        try:
            has = x in self._graph(links).ancestors(y) if kind == "ancestor" else question in links
            return has != (question in self.truth) and bool(self._graph(links))
        except InputError:  # the edit closes a cycle
            return False

    def _keep(self, links: Links) -> LatentDAG:
        graph = self._graph(links)
        for question in self.truth ^ (links | _ancestry(graph)):
            self._found.setdefault(question, graph)
        return graph

    def _edits(self, question: Question, rules: Deduction) -> Iterator[Links]:
        """Nearest first. Without separations, one of them is a twin if any form is."""
        kind, x, y = question
        for base in self._bases:
            yield base
            if kind == "ancestor":
                for entry in rules.ordered(rules.ancestors[y]):
                    if x in rules.may_mediate[entry]:
                        yield base ^ {Question("mediator", x, entry)}
                continue
            yield base ^ {question}
            for end, other in ((y, x), (x, y)) if kind == "hidden cause" else ():
                for parent in rules.ordered(rules.may_mediate[end]):
                    if other in rules.reach[parent]:
                        yield base ^ {question, Question("mediator", parent, end)}

    def _bases_of(self, rules: Deduction) -> list[Links]:
        """The form; it with hidden causes alone; and that with only the edges that show."""
        causes = {Question("hidden cause", *pair) for pair in self._pairs if rules.invisible(*pair)}
        edges = frozenset(link for link in self._links if link.kind == "edge")
        shown = frozenset(edge for edge in edges if edge.x in rules.parents[edge.y])
        return [self._links, edges | causes, shown | causes]

    @cached_property
    def _solver(self) -> TwinSolver:
        return TwinSolver(self._answers, self.truth, self._settled)


def _graph_of(dag: LatentDAG, own: Form, links: Links) -> LatentDAG:
    """With the hidden nodes of `dag`, whose form is `own`, where they will do."""
    kinds = ("edge", "mediator", "hidden cause")
    form = Form(dag.observed, *([e[1:] for e in links if e.kind == k] for k in kinds))
    if (form.mediated, form.confounded) != (own.mediated, own.confounded):
        return form.graph()
    hidden_edges = [edge for edge in dag.edges if not dag.hidden.isdisjoint(edge)]
    return LatentDAG(sorted([*hidden_edges, *form.direct]), dag.hidden, dag.nodes)


def _ancestry(dag: LatentDAG) -> set[Question]:
    return {
        Question("ancestor", x, y)
        for y in dag.observed
        for x in dag.ancestors(y) - dag.hidden - {y}
    }
