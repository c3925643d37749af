"""Formulas on many known forms at once. A truth value is an integer, with a bit for each form."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import combinations, product
from operator import and_, or_
from random import Random
from typing import Self

from lsnmuv.graph import Form
from proofs_checks.logic.meaning import Logic, Rule

Links = Mapping[tuple[str, str, str], int]

ALL_FORMS_UP_TO = 3  # observed nodes


class ManyForms(Logic):
    """`links[kind, x, y]` has the forms in which x is a "direct" or "mediated" parent of y, or is
    "confounded" with it, which is listed both ways. A missing key stands for none of them.
    """

    def __init__(
        self, variables: Iterable[str], count: int, links: Links, rule: Rule | None
    ) -> None:
        super().__init__(variables, rule)
        self.true, self.false = (1 << count) - 1, 0
        self._links = dict(links)
        paths = {pair: self.step(*pair) for pair in product(self.variables, repeat=2)}
        for via, k, i in product(self.variables, repeat=3):
            paths[k, i] |= paths[k, via] & paths[via, i]
        self._links |= {("ancestor", k, i): forms for (k, i), forms in paths.items()}

    @classmethod
    def of(cls, forms: Sequence[Form], rule: Rule | None) -> Self:
        """The forms have the same observed nodes."""
        links: dict[tuple[str, str, str], int] = defaultdict(int)
        for at, form in enumerate(forms):
            both_ways = [edge for x, y in form.confounded for edge in ((x, y), (y, x))]
            relations = {"direct": form.direct, "mediated": form.mediated, "confounded": both_ways}
            for kind, edges in relations.items():
                for x, y in edges:
                    links[kind, x, y] |= 1 << at
        return cls(forms[0].observed, len(forms), links, rule)

    def sort_by(self, names: Mapping[str, str]) -> None:
        """From now on, `before` is the order of these names for the nodes."""
        self.terms.clear()
        for x, y in product(self.variables, repeat=2):
            self._links["before", x, y] = self.true if names[x] < names[y] else self.false

    def values(self) -> set[int]:
        """Those of the formulas that were evaluated so far, and of all inside them."""
        evaluate = Logic.term.__wrapped__  # type: ignore[attr-defined]
        return {value for key, value in self.terms.items() if key[0] is evaluate}

    def relation(self, name: str, *nodes: str) -> int:
        x, y = nodes
        return self._links.get((name, x, y), 0)

    def no(self, term: int) -> int:
        return int(self.true ^ term)

    def every(self, terms: Iterable[int]) -> int:
        return int(reduce(and_, terms, self.true))

    def some(self, terms: Iterable[int]) -> int:
        return reduce(or_, terms, 0)


@cache
def trial_forms(size: int, count: int) -> tuple[Form, ...]:
    """On the nodes "0", "1", ...: every small form up to its labels, or so many seeded ones."""
    nodes = [str(at) for at in range(size)]
    pairs = list(combinations(nodes, 2))
    if size <= ALL_FORMS_UP_TO:
        relations = [each for links in range(len(pairs) + 1) for each in combinations(pairs, links)]
        forms = sorted(product(relations, repeat=3), key=lambda each: sum(map(len, each)))
        return tuple(Form(nodes, *each) for each in forms)
    random = Random(size)

    def draw() -> Form:
        # Direct edges go from none to all. Many hidden paths would make every pair invisible.
        chances = [random.random() * most for most in (1.2, 1 / size, 2 / size)]
        return Form(nodes, *([each for each in pairs if random.random() < p] for p in chances))

    return tuple(draw() for _ in range(count))
