"""What the selected rules give: each its share and its smallest graph, and all their coverage."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from math import perm

import numpy as np

from lsnmuv.graph import Form, LatentDAG
from proofs_checks.identification.exploration.report import Coverage
from proofs_checks.identification.exploration.selection import Table
from proofs_checks.identification.exploration.vocabulary import NAMES, Rule
from proofs_checks.logic.many import Truth


class Account:
    """With `whole_graphs` no node is left out of an example, as a user's functions could tell."""

    def __init__(
        self, table: Table, rules: Sequence[Rule], known: Mapping[str, Rule], whole_graphs: bool
    ) -> None:
        self.table, self.rules, self._whole_graphs = table, list(rules), whole_graphs
        self.known = {
            name: rule
            for name, rule in known.items()
            if rule.conclusion in table.conclusions and table.holds(rule)
        }

    def is_new(self, rule: Rule) -> bool:
        return bool((self.table.gives(rule) & ~self.table.given_by(self.known.values())).any())

    def share(self, rule: Rule) -> tuple[int, LatentDAG]:
        """How many facts it gives that no rule before it does, and a smallest graph with one."""
        table = self.table
        own = table.gives(rule) & ~table.given_by(self.rules[: self.rules.index(rule)])
        needed = own[table.conclusions.index(rule.conclusion)] & table.fires(rule)
        return sum(self._counts(own)), self._smallest(needed, rule.variables)

    def implying(self, rule: Rule) -> list[Rule]:
        """A few rules that together give all that this one gives, or none."""
        table, chosen = self.table, set()
        missing = table.gives(rule)
        if (missing & ~table.given_by(self.rules)).any():
            return []
        while missing.any():
            gains = [(table.gives(each) & missing).sum() for each in self.rules]
            chosen.add(best := self.rules[int(np.argmax(gains))])
            missing = missing & ~table.gives(best)
        return [each for each in self.rules if each in chosen]

    def coverage(self, proved: Sequence[Rule]) -> Iterator[Coverage]:
        table = self.table
        given = [table.given_by([*self.known.values(), *more]) for more in ((), proved, self.rules)]
        counts = [self._counts(facts) for facts in (table.identifiable, *given)]
        for at, each in enumerate(table.conclusions):
            left = table.identifiable[at] & ~given[-1][at]
            graph = self._smallest(left, NAMES[: each.arity]) if left.any() else None
            identifiable, before, with_proved, after = (row[at] for row in counts)
            yield Coverage(each.kind, each.words, identifiable, before, with_proved, after, graph)

    def _counts(self, facts: Truth) -> list[int]:
        """The table holds each fact for the first nodes only."""
        nodes, conclusions = self.table.classes.smallest.nodes, self.table.conclusions
        return [int(facts[at].sum()) * perm(nodes, c.arity) for at, c in enumerate(conclusions)]

    def _smallest(self, classes: Truth, named: Collection[str]) -> LatentDAG:
        forms = self.table.classes.smallest[classes]
        form = forms.form(int(forms.sizes().argmin()))
        links = form.direct, form.mediated, form.confounded
        needed = set(named).union(*chain(*links))
        return Form([x for x in form.observed if self._whole_graphs or x in needed], *links).graph()
