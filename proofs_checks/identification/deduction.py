"""The named rules, applied to the answers of one graph under a model for which they are proved.

Each rule is a built-in claim. Without separations they settle all that the answers do: `twins`
builds a twin for whatever they leave.
"""

from collections.abc import Callable, Mapping, Set
from functools import cache
from itertools import combinations, permutations
from typing import NamedTuple

from lsnmuv.graph.masks import members
from lsnmuv.search import Residual
from oracle import MODELS, NoiseModel
from proofs_checks.identification.answers import Answers, meeting

PATTERNS = "Proposition 1"

Nodes = frozenset[str]


class Question(NamedTuple):
    """Does an "edge", "ancestor", "mediator" or "hidden cause" lead from x to y?"""

    kind: str
    x: str
    y: str


class Ground(NamedTuple):
    """An answer to a question, its rule, whether a fit can get there, and the rule's witness."""

    value: bool
    by: str
    regression: bool
    through: str | None = None


class Deduction:
    """Values come from the answers alone. The graph itself only tells what a fit reaches.

    `near[i]` holds the j whose residual always depends on the residual of i: i, and those invisible
    with it. `reach[i]` holds the j whose residual always depends on i itself. `parents[i]` holds
    the parents that some answer misses when the regression of i leaves them out.
    """

    def __init__(self, answers: Answers) -> None:
        self._answers, dag = answers, answers.dag
        self.names = names = dag.observed
        self._place = {name: at for at, name in enumerate(names)}
        self._order = [name for name in dag.topological_order() if name in self._place]
        # `spare-regressor`, and with it `bow-parent`, is refuted under `additive`.
        self._spare = answers.model.name == "location-scale"

        self._reached = self._dependents(answers.model, [answers.without(y, y) for y in names])
        self.near = {y: self._reach_without(y, y) for y in names}
        self.reach = {y: self._reached(Residual(y)) for y in names}
        self.parents = {
            y: frozenset(x for x in dag.observed_parents(y) if self._reach_without(y, x) != near)
            for y, near in self.near.items()
        }
        self.visible_parents = {y: self.parents[y] - self.near[y] for y in names}

        # The j whose consistent fit depends on that of i, and on i itself.
        fits = [Residual(y, dag.observed_parents(y)) for y in names]
        tied = self._dependents(MODELS["regression"], fits)
        self._near_fit = {fit.variable: tied(fit) for fit in fits}
        self._reach_fit = {y: tied(Residual(y)) for y in names}
        self.estimable = dag.is_estimable()

        self._apart = {
            frozenset((x, y))
            for x, y in (combinations(names, 2) if answers.separations else ())
            if answers.separated(x, y, answers.likely_separator(dag, x, y))
        }
        self._screens = self._screening() if answers.separations else {}
        steps = {y: {*self.parents[y], *(x for x, to in self._screens if to == y)} for y in names}
        self.ancestors = self.closure(steps)
        self._fitted_ancestors = self.closure(
            {y: {x for x in self.parents[y] if self._parent(x, y).regression} for y in names}
        )
        self.may_mediate = {
            y: {x for x in self.near[y] - {y} if not self._mediator(x, y)} for y in names
        }
        # An edge that is open could as well be mediated.
        self._may_lead_to = {
            x: {y for y in names if x in self.parents[y] or x in self.may_mediate[y]} for x in names
        }
        self._may_descend = cache(self._possible_descendants)

    def settle(self, question: Question) -> Ground | None:
        kind, x, y = question
        if kind == "ancestor":
            return self._ancestor(x, y)
        if not self.invisible(x, y):
            return self.pattern(kind == "edge" and x in self.parents[y], x, y)
        rule = {"edge": self._edge, "mediator": self._mediator, "hidden cause": self._hidden_cause}
        return rule[kind](x, y)

    def invisible(self, x: str, y: str) -> bool:
        return y in self.near[x]

    def pattern(self, value: bool, x: str, y: str) -> Ground:
        """The ground for all that is said of a visible pair's links."""
        return Ground(value, PATTERNS, y not in self._near_fit[x])

    def ordered(self, nodes: Set[str]) -> list[str]:
        return sorted(nodes, key=self._place.__getitem__)

    def closure(self, steps: Mapping[str, Set[str]]) -> dict[str, Nodes]:
        """For each node, itself and those from which these true steps lead to it."""
        found: dict[str, Nodes] = {}
        for y in self._order:
            found[y] = frozenset([y]).union(*(found[x] for x in steps[y]))
        return found

    def _dependents(
        self, model: NoiseModel, residuals: list[Residual]
    ) -> Callable[[Residual], Nodes]:
        """For a residual, the j whose residual in `residuals` depends on it."""
        dag = self._answers.dag
        mask = meeting(model.keeps(dag, each) for each in residuals)
        named = cache(lambda noises: frozenset(members(mask(noises), self.names)))
        return lambda residual: named(frozenset(model.keeps(dag, residual)))

    def _reach_without(self, y: str, x: str) -> Nodes:
        """The j whose residual always depends on that of y, with x left out of y's regression."""
        return self._reached(self._answers.without(y, x))

    def _edge(self, x: str, y: str) -> Ground | None:
        if x in self.parents[y]:
            return self._parent(x, y)
        if self.parents[y] and self._spare:
            return self._by_regression(False, "spare-regressor", y, self.reach[y])
        return self._no_step(x, y, "parent-leaves-trace")

    def _parent(self, x: str, y: str) -> Ground:
        if not self.invisible(x, y):
            return self.pattern(True, x, y)
        return self._by_regression(True, "needed-regressor", y, self._reach_without(y, x))

    def _by_regression(self, value: bool, rule: str, y: str, reached: Nodes) -> Ground:
        """`bow-parent` is the case of both rules in which the witness is a visible parent."""
        if self._spare and self.visible_parents[y]:
            return self._through(value, "bow-parent", self.visible_parents[y], self._near_fit[y])
        return self._through(value, rule, reached - self.near[y], self._near_fit[y])

    def _mediator(self, x: str, y: str) -> Ground | None:
        return self._no_step(x, y, "mediator-leaves-trace")

    def _no_step(self, x: str, y: str, rule: str) -> Ground | None:
        if y in self.ancestors[x]:
            return self._acyclicity(x, y)
        if witnesses := self.reach[x] - self.near[y]:
            return self._through(False, rule, witnesses, self._near_fit[y])
        return self._separation(x, y)

    def _hidden_cause(self, x: str, y: str) -> Ground | None:
        for one, other in ((x, y), (y, x)):
            if any(other in self.reach[parent] for parent in self.may_mediate[one]):
                return self._separation(x, y)
        return Ground(True, "hidden-cause-or-mediator", self.estimable)

    def _ancestor(self, x: str, y: str) -> Ground | None:
        if self.invisible(x, y) and (parents := self.visible_parents[y]):
            reached = self._reach_without(y, x) if x in self.parents[y] else ()
            if witnesses := frozenset(j for j in parents if j in reached or x in self.parents[j]):
                return self._through(True, "Lemma 4", witnesses, self._near_fit[y])
        if x in self.parents[y]:
            return self._parent(x, y)
        if cause := self._screens.get((x, y)):
            return Ground(True, "screening-ancestor", cause in self._fitted_ancestors[x], cause)
        if x in self.ancestors[y]:
            return Ground(True, "transitivity", x in self._fitted_ancestors[y])
        if y in self.ancestors[x]:
            return self._acyclicity(x, y)
        if witnesses := self.reach[x] - self.reach[y]:
            return self._through(False, "ancestor-leaves-trace", witnesses, self._reach_fit[y])
        return None if y in self._may_descend(x) else Ground(False, "no path", self.estimable)

    def _acyclicity(self, x: str, y: str) -> Ground:
        reverse = self._ancestor(y, x)
        return Ground(False, "acyclicity", reverse is not None and reverse.regression)

    def _separation(self, x: str, y: str) -> Ground | None:
        return Ground(False, "separation", True) if {x, y} in self._apart else None

    def _possible_descendants(self, x: str) -> set[str]:
        """Where steps that nothing rules out lead from x, without passing an ancestor of x."""
        found, newest = set[str](), {x}
        while newest := {y for k in newest for y in self._may_lead_to[k]} - found:
            newest -= self.ancestors[x]
            found |= newest
        return found

    def _screening(self) -> dict[tuple[str, str], str]:
        """Each dependent x and y such that x alone separates y from an ancestor of x, with that."""
        ancestors, separated, found = self.closure(self.parents), self._answers.separated, {}
        for x, y in permutations(self.names, 2):
            causes = [k for k in self.ordered(ancestors[x] - {x}) if {k, y} in self._apart]
            if not causes or x in ancestors[y] or separated(x, y):
                continue
            if cause := next((k for k in causes if separated(k, y, (x,))), None):
                found[x, y] = cause
        return found

    def _through(self, value: bool, rule: str, witnesses: Nodes, tied: Nodes) -> Ground:
        """The first witness, of those whose fit is not `tied` if there are any."""
        free = witnesses - tied
        return Ground(value, rule, bool(free), min(free or witnesses, key=self._place.__getitem__))
