"""Forms of every size, in first-order logic.

Each fact is true of every form, so a statement whose negation has no model holds of them all.
The converse fails: a model may be infinite, and so be no graph.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import partial
from itertools import starmap
from typing import Any

from proofs_checks.logic import facts
from proofs_checks.logic.formulas import Members, listed, pieces, substituted
from proofs_checks.logic.meaning import Choice, Condition, End, Logic, Rule, Term

Fact = Callable[[Any], list[Term]]

_SORTS = ("Observed", "Nodes", "Noise")


class AllForms(Logic):
    """`variables` are the claim's own, and any number of further nodes may exist.

    A term is its text in SMT-LIB, so that a proof can be saved just as the solver read it.
    """

    true, false = "true", "false"

    def __init__(self, variables: Iterable[str], rule: Rule | None) -> None:
        super().__init__(variables, rule)
        self.names_its_sets = False  # so that a lemma about all sets applies to the regressors
        self.declarations = dict.fromkeys(f"(declare-sort {sort} 0)" for sort in _SORTS)
        self._sorts: dict[str, str] = {}  # of the terms that are no truth values
        self._depth = 0
        self._names_noise_sets = False
        self._claimed: list[Condition] = []
        self._separations: list[tuple[str, str, Members]] = []
        self._named: dict[Members, str] = {}
        self._comprehensions: list[Term] = []
        for name in self.variables:
            self.applied(name, "Observed")

    def definitions(self) -> list[Term]:
        """What needs no path. Ask for it last, since it defines each set that was named."""

        def noise_set(k: str, i: str) -> Term:
            return self.iff(self.in_noise_set(k, i), Logic.in_noise_set(self, k, i))

        return [
            *([self.operation("distinct", self.variables)] if self.variables[1:] else []),
            self.forall(lambda x: self.no(self.some([self.step(x, x), self.confounded(x, x)]))),
            self.for_pairs(lambda x, y: self.implies(self.confounded(x, y), self.confounded(y, x))),
            *([self.for_pairs(noise_set)] if self._names_noise_sets else []),
            *self._comprehensions,
        ]

    def operation(self, name: str, terms: Sequence[str]) -> str:
        return f"({name} {' '.join(terms)})" if terms else name

    def either(self, condition: Term, yes: Term, no: Term) -> Term:
        if condition is self.true or condition is self.false:
            return yes if condition is self.true else no
        return self.operation("ite", (condition, yes, no))

    def iff(self, one: Term, other: Term) -> Term:
        return self.operation("=", (one, other))

    def induction(self, latest: bool) -> list[Term]:
        """For each outermost quantifier of the claim, an earliest witness, or a latest one."""
        return [facts.has_extreme(self, condition, latest) for condition in self._claimed]

    def where_asked(self, fact: Fact) -> list[Term]:
        """A fact of walks, for those alone that the claim asks about. It then needs few others."""
        near, asked = copy(self), list(dict.fromkeys(self._separations))
        near._separations = []
        sets = list(dict.fromkeys(given for *_, given in asked))
        vars(near).update(
            for_walks=lambda condition: self.every(starmap(condition, asked)),
            for_sets=lambda condition: self.every(map(condition, sets)),
        )
        return fact(near)

    def separated(self, x: str, y: str, given: Members) -> Term:
        if not self._depth:
            self._separations += [(x, y, given), (y, x, given)]
        return super().separated(x, y, given)

    def in_noise_set(self, k: str, i: str) -> Term:
        """By name, since a solver does not see that copies of a quantified term are one."""
        self._names_noise_sets = True
        return self.relation("block in noise set", k, i)

    def claimed_to_exist(self, condition: Condition) -> Term:
        if not self._depth:
            self._claimed.append(condition)
        return self.exists(condition)

    def relation(self, name: str, *arguments: str) -> Term:
        return self.applied(name, "Bool", *arguments)

    def applied(self, name: str, sort: str, *arguments: str) -> str:
        """An unknown function, of the variables in scope and of other such functions."""
        symbol = re.sub(r"\W", lambda at: f"${ord(at[0])}", name.replace(" ", "_"), flags=re.ASCII)
        domain = " ".join(map(self._sorts.__getitem__, arguments))
        self.declarations[f"(declare-fun {symbol} ({domain}) {sort})"] = None
        self._sorts[term := self.operation(symbol, arguments)] = sort
        return term

    def same(self, x: str, y: str) -> Term:
        if x == y or {x, y} <= {*self.variables}:
            return super().same(x, y)
        return self.operation("=", (x, y))

    def exists(self, condition: Condition, sort: str = "Observed") -> Term:
        return self._quantified("exists", condition, sort)

    def forall(self, condition: Condition, sort: str = "Observed") -> Term:
        return self._quantified("forall", condition, sort)

    def for_sets(self, condition: Callable[[Members], Term]) -> Term:
        """The solver knows of those sets alone that are `named`."""
        return self.forall(lambda name: condition(("bound", name)), "Nodes")

    def member(self, k: str, members: Members) -> Term:
        if members[0] == "bound":
            return self.relation("holds", members[1], k)
        if members[0] in ("best", "next best"):
            name, i, M, j, N = members
            return self.relation(name, i, self.named(M), j, self.named(N), k)
        return super().member(k, members)

    def named(self, members: Members) -> Term:
        """The set as an object of the solver: a function of the bound variables in it."""
        if members[0] == "bound":
            return members[1]
        inside = [x for x in pieces(members) if type(x) is str and x not in self.variables]
        bound = list(dict.fromkeys(inside))
        shape = substituted(members, {name: f"?{at}" for at, name in enumerate(bound)})
        is_new = shape not in self._named
        name = self._named.setdefault(shape, f"set {len(self._named)}")
        term = self.applied(name, "Nodes", *bound)
        if is_new:
            fact = self.forall(
                lambda k: self.iff(self.relation("holds", term, k), self.member(k, members))
            )
            self._comprehensions.append(self._bound("forall", bound, fact) if bound else fact)
        return term

    def regressors(self, i: str, given: Members) -> Term:
        """A regression passes over its own variable, so sets that differ in that get one name."""
        while given[0] == "-" and given[2] == listed(i):
            given = given[1]
        return self.named(given)

    def independent(self, i: str, M: Members, j: str, N: Members) -> Term:
        if self.names_its_sets:
            self.regressors(i, M), self.regressors(j, N)
        return super().independent(i, M, j, N)

    def walk(self, start: End, end: End, given: Members) -> Term:
        marks = " ".join("head" if mark else "tail" for _, mark in (start, end))
        return self.relation(f"walk {marks}", start[0], end[0], self.named(given))

    def regressions(self, i: str, M: Members, j: str, N: Members) -> Iterable[Choice]:
        """The likeliest, and unknown ones. A proof then holds whichever do best."""
        these = M, ("&", M, ("parents", listed(i))), ("&", M, ("best", i, M, j, N))
        those = N, ("&", N, ("parents", listed(j))), ("&", N, ("best", j, N, i, M))
        yield from zip(these, those, strict=True)
        if self.same(i, j) is not self.false:  # then the two unknown ones may be one
            yield these[-1], ("&", N, ("next best", j, N, i, M))

    def _quantified(self, quantifier: str, condition: Condition, sort: str) -> Term:
        # Named by its depth, a bound variable differs from all that are free in the body.
        self._sorts[name := f"{sort.lower()}_{self._depth}"] = sort
        self._depth += 1
        body = condition(name)
        self._depth -= 1
        vacuous = self.false if quantifier == "exists" else self.true
        return body if body is vacuous else self._bound(quantifier, [name], body)

    def _bound(self, quantifier: str, names: Sequence[str], body: Term) -> Term:
        """Quantifiers in a row become one, so that a solver can match all variables at once."""
        start = f"({quantifier} ("
        own = " ".join(f"({name} {self._sorts[name]})" for name in names)
        if body.startswith(start):
            return f"{start}{own} {body.removeprefix(start)}"
        return f"{start}{own}) {body})"


class FromLemmas(AllForms):
    """Answers and invisible pairs are not spelled out. Only lemmas tell of them."""

    def definitions(self) -> list[Term]:
        def mirrored(i: str, j: str, M: Members) -> Term:
            return self.for_sets(
                lambda N: self.iff(self.independent(i, M, j, N), self.independent(j, N, i, M))
            )

        return [
            self.forall(lambda i: self.no(self.invisible(i, i))),
            self.for_pairs(lambda i, j: self.iff(self.invisible(i, j), self.invisible(j, i))),
            self.for_pairs(lambda i, j: self.for_sets(partial(mirrored, i, j))),
            *super().definitions(),
        ]

    def independent(self, i: str, M: Members, j: str, N: Members) -> Term:
        return self.relation("independent", i, self.regressors(i, M), j, self.regressors(j, N))

    def invisible(self, i: str, j: str) -> Term:
        return self.relation("invisible", i, j)
