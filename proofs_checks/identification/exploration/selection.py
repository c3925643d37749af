"""The search: the simplest rules that hold, each giving something that simpler ones do not."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import product
from operator import and_

import numpy as np

from proofs_checks.identification.exploration.classes import Classes
from proofs_checks.identification.exploration.vocabulary import (
    DEFAULT_CONCLUSIONS,
    NAMES,
    Conclusion,
    Premise,
    Rule,
)
from proofs_checks.logic.many import ManyForms, Truth, as_bits


class Table:
    """Premises and conclusions on every class in scope, and on a screen of forms of other sizes.

    A rule's variables are the first nodes: the classes hold every labelling. A fact is a conclusion
    and a class, and a set of facts is an array indexed by these.
    """

    def __init__(
        self,
        classes: Classes,
        conclusions: Sequence[Conclusion],
        screen: Sequence[tuple[ManyForms, Truth]],
    ) -> None:
        self.classes, self.conclusions = classes, tuple(conclusions)
        last_first = [forms for forms, _ in reversed(screen)]
        self.identifiable = np.array(
            [(classes.always if c.value else classes.never)[c.feature, 0, 1] for c in conclusions]
        )
        self.in_scope = cache(lambda premise: premise.holds(classes.smallest))
        self._on_screen = cache(
            lambda premise: reduce(lambda bits, f: bits << len(f) | premise.holds(f), last_first, 0)
        )
        self._wrong = {
            c: (
                as_bits(~self.identifiable[at]),
                as_bits(np.concatenate([truth[c.feature, 0, 1] != c.value for _, truth in screen])),
            )
            for at, c in enumerate(conclusions)
        }
        self.gives = cache(self._gives)

    def holds(self, rule: Rule) -> bool:
        in_scope, on_screen = self._wrong[rule.conclusion]
        return not (
            reduce(and_, map(self.in_scope, rule.premises), in_scope)
            or reduce(and_, map(self._on_screen, rule.premises), on_screen)
        )

    def fires(self, rule: Rule) -> Truth:
        forms = self.classes.smallest
        return forms.truth(forms.every(map(self.in_scope, rule.premises)))

    def given_by(self, rules: Iterable[Rule]) -> Truth:
        return reduce(np.logical_or, map(self.gives, rules), np.zeros_like(self.identifiable))

    def select(
        self, vocabularies: Sequence[Sequence[Premise]], most: int, banned: Collection[Rule]
    ) -> list[Rule]:
        """Fewer premises are simpler, then fewer variables. Each vocabulary adds to the last."""
        kept: list[Rule] = []
        premises: dict[tuple[int, int], Premise] = {}
        nodes = self.classes.smallest.nodes
        for vocabulary in vocabularies:
            for premise in vocabulary:
                premises.setdefault((self.in_scope(premise), self._on_screen(premise)), premise)
            for count, variables in product(range(most + 1), range(2, nodes + 1)):
                usable = [
                    each for each in premises.values() if each.variables <= {*NAMES[:variables]}
                ]
                level: list[Rule] = []
                for at in range(len(self.conclusions)):
                    level += self._cover(at, usable, count, kept + level, banned)
                kept += self._without_redundant(level, kept)
        return kept

    def _cover(
        self,
        at: int,
        premises: list[Premise],
        count: int,
        kept: list[Rule],
        banned: Collection[Rule],
    ) -> list[Rule]:
        """Rules for one conclusion, each time the one that gives most of what is missing."""

        def missing() -> int:
            return as_bits(self.identifiable[at] & ~self.given_by(kept + chosen)[at])

        chosen: list[Rule] = []
        conclusion, wanted = self.conclusions[at], missing()
        rows = [(self.in_scope(premise), premise) for premise in premises]
        found = _conjunctions(rows, count, wanted, self._wrong[conclusion][0], -1)
        rules = {Rule(these, conclusion): fires for these, fires in found}
        rules = {r: fires for r, fires in rules.items() if r not in banned and self.holds(r)}
        # Between equals, the one that applies more widely: in scope, and then on the screen.
        breadth = {r: (fires.bit_count(), self._breadth(r)) for r, fires in rules.items()}
        while rules := {rule: fires for rule, fires in rules.items() if fires & wanted}:
            gains = {r: ((fires & wanted).bit_count(), breadth[r]) for r, fires in rules.items()}
            chosen.append(max(gains, key=gains.__getitem__))
            wanted = missing()
        return chosen

    def _breadth(self, rule: Rule) -> int:
        return reduce(and_, map(self._on_screen, rule.premises), -1).bit_count()

    def _without_redundant(self, level: list[Rule], simpler: list[Rule]) -> list[Rule]:
        for rule in level[::-1]:
            others = [other for other in level if other != rule]
            if not (self.gives(rule) & ~self.given_by(simpler + others)).any():
                level = others
        return level

    def _gives(self, rule: Rule) -> Truth:
        """With any nodes for its further variables, and what that implies of the same pair."""
        fires, arity = self.fires(rule), rule.conclusion.arity
        relabelled = self.classes.relabelled
        fixed = [places for order, places in relabelled.items() if order[:arity] == (0, 1)[:arity]]
        given = np.any([fires[places] for places in fixed], axis=0)
        facts, at = np.zeros_like(self.identifiable), self.conclusions.index(rule.conclusion)
        facts[at] = given
        if self.conclusions == DEFAULT_CONCLUSIONS:
            back = given[relabelled[1, 0, *range(2, self.classes.smallest.nodes)]]
            for later, conclusion in list(enumerate(self.conclusions))[at:]:
                facts[later] = given if conclusion.value == rule.conclusion.value else back
        return facts


def _conjunctions(
    rows: Sequence[tuple[int, Premise]], count: int, wanted: int, wrong: int, fires: int
) -> Iterator[tuple[tuple[Premise, ...], int]]:
    """The sets of so many premises that some wanted class meets, and no wrong one."""
    if not count:
        if wanted and not fires & wrong:
            yield (), fires
        return
    rows = [row for row in rows if row[0] & wanted]
    for at, (holds, premise) in enumerate(rows):
        if count > 1:
            rest = _conjunctions(
                rows[at + 1 :], count - 1, wanted & holds, wrong & holds, fires & holds
            )
            yield from (((premise, *others), met) for others, met in rest)
        elif not holds & wrong:
            yield (premise,), fires & holds
