"""The named rules, applied to the answers of one graph.

Each rule is a built-in claim. Without separations they settle all that the answers do: `twins`
builds a twin for whatever they leave.
"""

from functools import cache
from itertools import permutations
from typing import NamedTuple

from proofs_checks.identification.blocks import (
    Blocks,
    Question,
    Separation,
    bits,
    closure,
    transposed,
    union,
)

PATTERNS = "Proposition 1"


class Ground(NamedTuple):
    """An answer to a question, its rule, whether a fit can get there, and the rule's witness."""

    value: bool
    by: str
    regression: bool
    through: int | None = None


class Deduction:
    """Values come from the form's answers alone. The form itself only tells what a fit reaches."""

    def __init__(self, form: Blocks, additive: bool, separations: bool) -> None:
        self.answers = form.answers(additive)
        self.near, self.reach, self.parents, _ = self.answers
        self.fits = _Fits(form)
        nodes = range(len(self.near))
        self.apart = [0 for _ in nodes]
        for each in filter(form.separates, form.likely_separations()) if separations else ():
            self.apart[each.x] |= 1 << each.y
            self.apart[each.y] |= 1 << each.x

        self.screens = self._screens(form) if separations else {}
        steps, fitted_steps = list(self.parents), [0 for _ in nodes]
        for x, y in self.screens:
            steps[y] |= 1 << x
        for y in nodes:
            fitted_steps[y] = sum(1 << x for x in bits(self.parents[y]) if self._parent(x, y)[2])
        self.ancestors, self._fitted_ancestors = closure(steps), closure(fitted_steps)

        self.may_mediate = [
            sum(1 << x for x in bits(self.near[y] & ~(1 << y)) if not self._mediator(x, y))
            for y in nodes
        ]
        # An edge that is open could as well be mediated.
        self._may_lead_to = transposed([self.parents[y] | self.may_mediate[y] for y in nodes])
        self._may_descend = cache(self._possible_descendants)

    def settle(self, question: Question) -> Ground | None:
        kind, x, y = question
        if kind == "ancestor":
            return self._ancestor(x, y)
        if not self.invisible(x, y):
            is_edge = kind == "edge" and bool(self.parents[y] >> x & 1)
            return Ground(is_edge, PATTERNS, self.fits.reach(x, y))
        rule = {"edge": self._edge, "mediator": self._mediator, "hidden cause": self._hidden_cause}
        return rule[kind](x, y)

    def invisible(self, x: int, y: int) -> bool:
        return bool(self.near[x] >> y & 1)

    def visible_parents(self, y: int) -> int:
        return self.parents[y] & ~self.near[y]

    def _edge(self, x: int, y: int) -> Ground | None:
        if self.parents[y] >> x & 1:
            return self._parent(x, y)
        if self.parents[y] and not self.answers.additive:
            return self._by_regression(False, "spare-regressor", y, self.reach[y])
        return self._no_step(x, y, "parent-leaves-trace")

    def _parent(self, x: int, y: int) -> Ground:
        if not self.invisible(x, y):
            return Ground(True, PATTERNS, self.fits.reach(x, y))
        return self._by_regression(True, "needed-regressor", y, self.answers.reach_without(y, x))

    def _by_regression(self, value: bool, rule: str, y: int, reached: int) -> Ground:
        """`bow-parent` is the case of both rules in which the witness is a visible parent."""
        if not self.answers.additive and (parents := self.visible_parents(y)):
            return self._through(value, "bow-parent", parents, self.fits.free_of_residual(y))
        return self._through(value, rule, reached & ~self.near[y], self.fits.free_of_residual(y))

    def _mediator(self, x: int, y: int) -> Ground | None:
        return self._no_step(x, y, "mediator-leaves-trace")

    def _no_step(self, x: int, y: int, rule: str) -> Ground | None:
        if self.ancestors[x] >> y & 1:
            return self._acyclicity(x, y)
        if witnesses := self.reach[x] & ~self.near[y]:
            return self._through(False, rule, witnesses, self.fits.free_of_residual(y))
        return self._separation(x, y)

    def _hidden_cause(self, x: int, y: int) -> Ground | None:
        for one, other in ((x, y), (y, x)):
            if any(self.reach[parent] >> other & 1 for parent in bits(self.may_mediate[one])):
                return self._separation(x, y)
        return Ground(True, "hidden-cause-or-mediator", self.fits.estimable)

    def _ancestor(self, x: int, y: int) -> Ground | None:
        if self.invisible(x, y):
            reached = self.answers.reach_without(y, x)
            parents = bits(self.visible_parents(y))
            if witnesses := sum(
                1 << j for j in parents if (reached >> j | self.parents[j] >> x) & 1
            ):
                return self._through(True, "Lemma 4", witnesses, self.fits.free_of_residual(y))
        if self.parents[y] >> x & 1:
            return self._parent(x, y)
        if (x, y) in self.screens:
            cause = self.screens[x, y]
            fitted = bool(self._fitted_ancestors[x] >> cause & 1)
            return Ground(True, "screening-ancestor", fitted, cause)
        if self.ancestors[y] >> x & 1:
            return Ground(True, "transitivity", bool(self._fitted_ancestors[y] >> x & 1))
        if self.ancestors[x] >> y & 1:
            return self._acyclicity(x, y)
        if witnesses := self.reach[x] & ~self.reach[y]:
            return self._through(False, "ancestor-leaves-trace", witnesses, self.fits.free_of(y))
        if not self._may_descend(x) >> y & 1:
            return Ground(False, "no path", self.fits.estimable)
        return None

    def _acyclicity(self, x: int, y: int) -> Ground:
        reverse = self._ancestor(y, x)
        return Ground(False, "acyclicity", reverse is not None and reverse.regression)

    def _separation(self, x: int, y: int) -> Ground | None:
        return Ground(False, "separation", True) if self.apart[x] >> y & 1 else None

    def _possible_descendants(self, x: int) -> int:
        """Where steps that nothing rules out lead from x, without passing an ancestor of x."""
        found, newest = 0, 1 << x
        while newest := union(self._may_lead_to, newest) & ~self.ancestors[x] & ~found:
            found |= newest
        return found

    def _screens(self, form: Blocks) -> dict[tuple[int, int], int]:
        """Each dependent x and y such that x alone separates y from an ancestor of x, with that."""
        ancestors, found = closure(self.parents), {}
        for x, y in permutations(range(len(ancestors)), 2):
            if not (ancestors[y] >> x & 1 or form.separates(Separation(x, y, 0))):
                for cause in bits(ancestors[x] & self.apart[y] & ~(1 << x)):
                    if form.separates(Separation(cause, y, 1 << x)):
                        found[x, y] = cause
                        break
        return found

    @staticmethod
    def _through(value: bool, rule: str, witnesses: int, fitted: int) -> Ground:
        return Ground(
            value, rule, bool(witnesses & fitted), next(bits(witnesses & fitted or witnesses))
        )


class _Fits:
    """Which independences consistent fits reach.

    A fit on the true parents keeps N_i if that shares nothing with them, and any other fit An(i).
    """

    def __init__(self, form: Blocks) -> None:
        clean = [
            not form.touching(noises) & union(form.ancestors, direct)
            for noises, direct in zip(form.noises, form.direct, strict=True)
        ]
        kept = [(form.noises if ok else form.ancestors)[i] for i, ok in enumerate(clean)]
        keepers = transposed(kept)
        self.estimable = all(clean)
        # The j whose fitted residual is independent of that of i, and of i itself.
        self.free_of_residual = cache(lambda i: ~union(keepers, form.touching(kept[i])))
        self.free_of = cache(lambda i: ~union(keepers, form.touching(form.ancestors[i])))

    def reach(self, x: int, y: int) -> bool:
        return bool(self.free_of_residual(x) >> y & 1)
