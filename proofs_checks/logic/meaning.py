"""What a formula says of a form: one set of definitions, over any kind of truth value.

A block is an observed node with the hidden ancestors that reach it through hidden nodes alone.
Every set of kept noises is a union of blocks, so it is written as a set of observed nodes. Two
blocks meet just when their nodes are the same or confounded.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from itertools import product
from typing import Any, NamedTuple, TypeVar, cast

from proofs_checks.logic.formulas import ALL, Formula, Members, at_most, listed, pieces, substituted
from proofs_checks.small_graphs.questions import subsets

Term = Any  # a truth value: a term of z3, its text, or a bit for each of many forms
Condition = Callable[[str], Term]
End = tuple[str, bool]  # where a walk ends, and whether with the head of an arrow
Choice = tuple[Members, Members]  # the regressors of two residuals
Definition = TypeVar("Definition", bound=Callable[..., Term])

NODE, GIVEN = 0, ("unknown", "given")
MARKS = (False, True)


class Rule(NamedTuple):
    """The blocks that the residual of `NODE` on `GIVEN` keeps, and what is known of that.

    `bare` says that with no regressor it keeps An(i). That takes a proof, which no later one need
    find again.
    """

    kept: Members
    monotone: bool
    bare: bool = False

    def of(self, i: str, given: Members) -> Members:
        """For the residual of i on the others in `given`."""
        if self.bare and given in (listed(), listed(i), ("-", ALL, ALL)):
            return "ancestors", listed(i)
        return cast(Members, substituted(self.kept, {NODE: i, GIVEN: ("-", given, listed(i))}))


def remembered(definition: Definition) -> Definition:
    """Build a term once. The solver would share it anyway, but building it takes the time."""

    @wraps(definition)
    def once(self: "Logic", *arguments: object) -> Term:
        key = (definition, *arguments)
        if (term := self.terms.get(key)) is None:
            term = self.terms[key] = definition(self, *arguments)
        return term

    return cast(Definition, once)


class Logic(ABC):
    """Statements about a form. As it stands, quantifiers range over the nodes in `variables`."""

    true: Term
    false: Term

    def __init__(self, variables: Iterable[str], rule: Rule | None) -> None:
        self.variables, self.rule = tuple(variables), rule
        self.terms: dict[tuple[object, ...], Term] = {}

    @abstractmethod
    def relation(self, name: str, *nodes: str) -> Term:
        """One of the form's relations, "ancestor", "before", or an unknown set or relation."""

    @abstractmethod
    def operation(self, name: str, terms: Sequence[Term]) -> Term:
        """The "not", "and" or "or" of terms, of which none is `true` or `false` itself."""

    def no(self, term: Term) -> Term:
        if term is self.true or term is self.false:
            return self.false if term is self.true else self.true
        return self.operation("not", [term])

    def every(self, terms: Iterable[Term]) -> Term:
        return self._joined("and", terms, self.true, self.false)

    def some(self, terms: Iterable[Term]) -> Term:
        return self._joined("or", terms, self.false, self.true)

    def _joined(self, join: str, terms: Iterable[Term], neutral: Term, decisive: Term) -> Term:
        kept = []
        for term in terms:
            if term is decisive:
                return decisive
            if term is not neutral:
                kept.append(term)
        return self.operation(join, kept) if kept[1:] else kept[0] if kept else neutral

    def implies(self, condition: Term, conclusion: Term) -> Term:
        return self.some([self.no(condition), conclusion])

    def either(self, condition: Term, yes: Term, no: Term) -> Term:
        return self.some([self.every([condition, yes]), self.every([self.no(condition), no])])

    def same(self, x: str, y: str) -> Term:
        return self.true if x == y else self.false

    def exists(self, condition: Condition) -> Term:
        return self.some(map(condition, self.variables))

    def forall(self, condition: Condition) -> Term:
        return self.every(map(condition, self.variables))

    def for_pairs(self, condition: Callable[[str, str], Term]) -> Term:
        return self.forall(lambda x: self.forall(lambda y: condition(x, y)))

    def for_sets(self, condition: Callable[[Members], Term]) -> Term:
        return self.every(condition(listed(*each)) for each in subsets(self.variables))

    def for_walks(self, condition: Callable[[str, str, Members], Term]) -> Term:
        return self.for_sets(lambda given: self.for_pairs(lambda x, y: condition(x, y, given)))

    def claimed_to_exist(self, condition: Condition) -> Term:
        """`exists`, for a quantifier that a formula itself holds."""
        return self.exists(condition)

    # Formulas and sets

    @remembered
    def term(self, formula: Formula) -> Term:
        """The value of a formula whose variables have given way to nodes."""
        match formula:
            case "not", inner:
                return self.no(self.term(inner))
            case "and", *parts:
                return self.every(map(self.term, parts))
            case "or", *parts:
                return self.some(map(self.term, parts))
            case "exists", variable, _, ("member", inside, members) if (
                inside == variable and variable not in pieces(members)
            ):
                return self.among(members, lambda _: self.true)
            case "exists", variable, _, body:
                return self.claimed_to_exist(lambda x: self.term(substituted(body, {variable: x})))
        return getattr(self, formula[0])(*formula[1:])

    @remembered
    def member(self, k: str, members: Members) -> Term:
        match members:
            case ("all",):
                return self.true
            case "listed", *nodes:
                return self.some(self.same(k, node) for node in nodes)
            case "unknown", name:
                return self.relation(f"in {name}", k)
            case "row", ("unknown", name), i:
                return self.every([self.no(self.same(i, k)), self.relation(f"in {name}", i, k)])
            case "row", ("pairs", pairs), i:
                return self.true if (i, k) in pairs else self.false
            case "|", left, right:
                return self.some([self.member(k, left), self.member(k, right)])
            case "&", left, right:
                return self.every([self.member(k, left), self.member(k, right)])
            case "-", left, right:
                return self.every([self.member(k, left), self.no(self.member(k, right))])
            case "if", formula, yes, no:
                return self.either(self.term(formula), self.member(k, yes), self.member(k, no))
        kind, of = members
        leads = {"parents": self.direct, "ancestors": self.reaches, "noise_sets": self.in_noise_set}
        return self.among(of, lambda i: leads[kind](k, i))

    def among(self, members: Members, condition: Condition) -> Term:
        """Some member meets the condition."""

        def is_such(x: str) -> Term:
            return self.every([self.member(x, members), condition(x)])

        few = at_most(members)  # each quantifier that is spared helps the solver
        return self.exists(is_such) if few is None else self.some(map(is_such, few))

    # The form

    def direct(self, j: str, i: str) -> Term:
        return self.relation("direct", j, i)

    def mediated(self, j: str, i: str) -> Term:
        return self.relation("mediated", j, i)

    def confounded(self, i: str, j: str) -> Term:
        return self.relation("confounded", i, j)

    def ancestor(self, k: str, i: str) -> Term:
        """A directed path of one or more edges leads from k to i."""
        return self.relation("ancestor", k, i)

    def before(self, x: str, y: str) -> Term:
        """The name of x sorts before that of y."""
        return self.relation("before", x, y)

    @remembered
    def step(self, j: str, i: str) -> Term:
        return self.some([self.direct(j, i), self.mediated(j, i)])

    @remembered
    def reaches(self, k: str, i: str) -> Term:
        """k is in An(i), which holds i itself."""
        return self.some([self.same(k, i), self.ancestor(k, i)])

    # Noises

    @remembered
    def in_noise_set(self, k: str, i: str) -> Term:
        """The block of k lies in N_i."""
        behind = self.exists(lambda j: self.every([self.mediated(j, i), self.reaches(k, j)]))
        return self.some([self.same(k, i), behind])

    def meet(self, these: Members, those: Members) -> Term:
        """Two unions of blocks have a noise in common."""
        return self.among(these, lambda x: self.touches(x, those))

    @remembered
    def touches(self, x: str, those: Members) -> Term:
        across = self.among(those, lambda y: self.confounded(x, y))
        return self.some([self.member(x, those), across])

    @remembered
    def kept(self, i: str, given: Members) -> Members:
        """The blocks that the residual of i on the others in `given` keeps."""
        assert self.rule, "a question to the oracle needs its rule"
        return self.rule.of(i, given)

    # What a world answers

    @remembered
    def independent(self, i: str, M: Members, j: str, N: Members) -> Term:
        return self.no(self.meet(self.kept(i, M), self.kept(j, N)))

    def ever_independent(self, i: str, M: Members, j: str, N: Members) -> Term:
        """The residuals are independent on some subsets of M and of N."""
        if self.rule and self.rule.monotone:
            return self.independent(i, M, j, N)
        choices = self.regressions(i, M, j, N)
        return self.some(self.independent(i, these, j, those) for these, those in choices)

    def regressions(self, i: str, M: Members, j: str, N: Members) -> Iterable[Choice]:
        """Subsets of M and of N, among which are two that free i of j if any do."""

        def within(node: str, S: Members) -> list[Members]:
            pool = [x for x in self.variables if x != node and self.member(x, S) is not self.false]
            return [("&", S, listed(*each)) for each in subsets(pool)]

        return product(within(i, M), within(j, N))

    @remembered
    def invisible(self, i: str, j: str) -> Term:
        """Noise sets meet, which by Lemma 2 is to say that a UBP or UCP joins the two."""
        shared = self.meet(("noise_sets", listed(i)), ("noise_sets", listed(j)))
        return self.every([self.no(self.same(i, j)), shared])

    def visible_parent(self, j: str, i: str) -> Term:
        return self.every([self.direct(j, i), self.no(self.invisible(i, j))])

    def visible_non_edge(self, i: str, j: str) -> Term:
        return self.no(self.some([self.direct(i, j), self.direct(j, i), self.invisible(i, j)]))

    def estimable(self) -> Term:
        def entangled(i: str) -> Term:
            return self.meet(("noise_sets", listed(i)), ("ancestors", ("parents", listed(i))))

        return self.no(self.exists(entangled))

    def separated(self, x: str, y: str, given: Members) -> Term:
        """d-separation, of two different nodes outside `given`."""
        return self.no(self.some(self.walk((x, a), (y, b), given) for a in MARKS for b in MARKS))

    def link(self, one: End, other: End) -> Term:
        """An edge or a hidden cause joins the two, with these marks."""
        (x, into_x), (y, into_y) = one, other
        if into_x and into_y:
            return self.confounded(x, y)
        return self.step(y, x) if into_x else self.step(x, y) if into_y else self.false

    def passes(self, node: str, is_collider: bool, given: Members) -> Term:
        return self.member(node, given) if is_collider else self.no(self.member(node, given))

    def walk(self, start: End, end: End, given: Members) -> Term:
        """A walk joins the two ends, whose colliders and no other inner nodes are in `given`."""
        return self._walks(given)[start][end]

    @remembered
    def _walks(self, given: Members) -> dict[End, dict[End, Term]]:
        """Warshall's closure, over the ways to arrive at a node."""
        every, some, false = self.every, self.some, self.false
        ends = list(product(self.variables, MARKS))
        walks = {start: {end: self.link(start, end) for end in ends} for start in ends}
        for node, arrives in ends:
            ways = [
                (self.passes(node, arrives and mark, given), walks[node, mark]) for mark in MARKS
            ]
            onward = {end: some(every([free, row[end]]) for free, row in ways) for end in ends}
            for row in walks.values():
                if (so_far := row[node, arrives]) is not false:
                    for end, rest in onward.items():
                        if rest is not false:
                            row[end] = some([row[end], every([so_far, rest])])
        return walks
