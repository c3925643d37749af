"""The oracle as logic over forms: one set of definitions, for every size and for a fixed one.

A block is an observed node with the hidden ancestors that reach it through hidden nodes alone.
Every set of kept noises is a union of blocks, so it is written as a set of observed nodes. Two
blocks meet just when their nodes are the same or confounded.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import wraps
from itertools import combinations
from types import EllipsisType
from typing import Any, Literal, NamedTuple, TypeVar, cast

import z3

from lsnmuv.errors import InputError
from lsnmuv.search import Residual
from oracle import NoiseModel
from oracle.models import additive, location_scale
from proofs_checks.language.world import H

Term = Any  # a z3.BoolRef, which ships no types
Condition = Callable[[str], Term]
Goal = Callable[["Logic"], Term]
Definition = TypeVar("Definition", bound=Callable[..., Term])


class Combined(NamedTuple):
    """The union, difference or intersection of two sets of variables."""

    operator: Literal["|", "-", "&"]
    left: "Variables"
    right: "Variables"


# A set of variables: those listed, all of them, an unknown set by its name, or a combination.
Variables = frozenset[str] | EllipsisType | str | Combined


class Regression(NamedTuple):
    variable: str
    regressors: Variables

    @classmethod
    def of(cls, side: "Residual | H | Regression") -> "Regression":
        """Under a monotone model the largest regression of a family stands for all of it."""
        if isinstance(side, H):
            return cls(side.variable, Combined("-", ..., side.excluded))
        return cls(*side)


def is_encoded(model: NoiseModel) -> bool:
    """Whether `Logic.keeps` is this model's rule. A name would not do: a user may reuse one."""
    return model.keeps in (location_scale, additive)


def check(solver: z3.Solver, *assumptions: Term) -> Any:
    """`solver.check`, but that Ctrl-C ends the run: z3 would take it for a step limit."""
    result = solver.check(*assumptions)
    if result == z3.unknown and "keyboard" in solver.reason_unknown():
        raise KeyboardInterrupt
    return result


def remembered(definition: Definition) -> Definition:
    """Build a term once. z3 would share it anyway, but building it is what takes the time."""

    @wraps(definition)
    def once(self: "Logic", *arguments: object) -> Term:
        key = (definition, *arguments)
        if key not in self.terms:
            self.terms[key] = definition(self, *arguments)
        return self.terms[key]

    return cast(Definition, once)


class Logic(ABC):
    """Statements about an unknown form, as z3 terms. Variables go by name."""

    def __init__(self, model: NoiseModel, context: z3.Context | None = None) -> None:
        self.model = model
        # In a context of its own, the solver's steps do not depend on what it was asked before.
        self.context = context or z3.Context()
        self.true, self.false = z3.BoolVal(True, self.context), z3.BoolVal(False, self.context)
        self.terms: dict[object, Term] = {}

    @abstractmethod
    def relation(self, name: str, *variables: str) -> Term:
        """An unknown relation."""

    @abstractmethod
    def same(self, x: str, y: str) -> Term: ...

    @abstractmethod
    def exists(self, condition: Condition) -> Term: ...

    @abstractmethod
    def avoiding(self, k: str, i: str, given: frozenset[str]) -> Term:
        """A directed path of one or more edges leads from k to i. Only i may lie in `given`."""

    def forall(self, condition: Condition) -> Term:
        return self.no(self.exists(lambda x: self.no(condition(x))))

    def claimed_to_exist(self, condition: Condition) -> Term:
        """`exists`, for a quantifier that a claim itself wrote."""
        return self.exists(condition)

    def for_pairs(self, condition: Callable[[str, str], Term]) -> Term:
        return self.forall(lambda x: self.forall(lambda y: condition(x, y)))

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

    @remembered
    def step(self, j: str, i: str) -> Term:
        return self.some([self.direct(j, i), self.mediated(j, i)])

    @remembered
    def reaches(self, k: str, i: str) -> Term:
        """k is in An(i), which holds i itself."""
        return self.some([self.same(k, i), self.ancestor(k, i)])

    def order_axioms(self) -> list[Term]:
        """Steps lead upwards in a strict order, which is `ancestor`."""
        upwards = self.for_pairs(lambda x, y: self.implies(self.step(x, y), self.ancestor(x, y)))
        return [upwards, *self._strict_order(self.ancestor)]

    def last_step_axiom(self) -> Term:
        """A path has a last step. On finitely many variables this leaves `ancestor` no freedom."""
        return self.for_pairs(self.has_last_step)

    def has_last_step(self, x: str, y: str) -> Term:
        last = self.exists(lambda z: self.every([self.step(z, y), self.reaches(x, z)]))
        return self.implies(self.ancestor(x, y), last)

    def before(self, x: str, y: str) -> Term:
        """The name of x sorts before that of y. Names are arbitrary, so any order may be theirs."""
        return self.relation("before", x, y)

    def name_axioms(self) -> list[Term]:
        total = self.for_pairs(
            lambda x, y: self.some([self.same(x, y), self.before(x, y), self.before(y, x)])
        )
        return [total, *self._strict_order(self.before)]

    def _strict_order(self, less: Callable[[str, str], Term]) -> list[Term]:
        def transitive(x: str, y: str, z: str) -> Term:
            return self.implies(self.every([less(x, y), less(y, z)]), less(x, z))

        return [
            self.forall(lambda x: self.no(less(x, x))),
            self.for_pairs(lambda x, y: self.forall(lambda z: transitive(x, y, z))),
        ]

    # Noises

    @remembered
    def in_noise_set(self, k: str, i: str) -> Term:
        """The block of k lies in N_i."""
        behind = self.exists(lambda j: self.every([self.mediated(j, i), self.reaches(k, j)]))
        return self.some([self.same(k, i), behind])

    @remembered
    def left_out_parent(self, j: str, regression: Regression) -> Term:
        used = self.member(j, regression.regressors)
        return self.every([self.direct(j, regression.variable), self.no(used)])

    def member(self, j: str, variables: Variables) -> Term:
        if isinstance(variables, frozenset):
            return self.some(self.same(j, name) for name in sorted(variables))
        if isinstance(variables, str):
            return self.relation(variables, j)
        if variables is ...:
            return self.true
        left, right = self.member(j, variables.left), self.member(j, variables.right)
        if variables.operator == "|":
            return self.some([left, right])
        return self.every([left, right if variables.operator == "&" else self.no(right)])

    @remembered
    def leaves_out_a_parent(self, regression: Regression) -> Term:
        return self.exists(lambda j: self.left_out_parent(j, regression))

    @remembered
    def keeps(self, regression: Regression, k: str) -> Term:
        """The residual keeps the block of k: the rules of `oracle.models`."""
        i = regression.variable
        if not is_encoded(self.model):
            raise InputError(f"the solver has no rule for the model {self.model.name!r}")
        if not regression.regressors:  # both rules then give An(i), but it takes a proof to see it
            return self.reaches(k, i)
        if self.model.keeps is location_scale:
            more = self.every([self.leaves_out_a_parent(regression), self.reaches(k, i)])
        else:
            more = self.exists(
                lambda j: self.every([self.left_out_parent(j, regression), self.reaches(k, j)])
            )
        return self.some([self.in_noise_set(k, i), more])

    @remembered
    def blocks_meet(self, x: str, y: str) -> Term:
        return self.some([self.same(x, y), self.confounded(x, y)])

    def meet(self, these: Condition, those: Condition) -> Term:
        """Two unions of blocks have a noise in common."""
        return self.exists(lambda x: self.every([these(x), self._touches(x, those)]))

    def _touches(self, x: str, those: Condition) -> Term:
        return self.exists(lambda y: self.every([self.blocks_meet(x, y), those(y)]))

    @remembered
    def _touches_kept(self, x: str, regression: Regression) -> Term:
        return self._touches(x, lambda y: self.keeps(regression, y))

    # What a world answers

    def independent(
        self, first: Residual | H | Regression, second: Residual | H | Regression
    ) -> Term:
        """The oracle's answer. Given an h, whether some residual of that family is independent."""
        this, that = Regression.of(first), Regression.of(second)
        return self.no(
            self.exists(lambda x: self.every([self.keeps(this, x), self._touches_kept(x, that)]))
        )

    ever_independent = independent

    @remembered
    def invisible(self, i: str, j: str) -> Term:
        """Noise sets meet, which by Lemma 2 is to say that a UBP or UCP joins the two."""
        shared = self.meet(lambda x: self.in_noise_set(x, i), lambda y: self.in_noise_set(y, j))
        return self.every([self.no(self.same(i, j)), shared])

    def visible_parent(self, j: str, i: str) -> Term:
        return self.every([self.direct(j, i), self.no(self.invisible(i, j))])

    def visible_non_edge(self, i: str, j: str) -> Term:
        return self.no(self.some([self.direct(i, j), self.direct(j, i), self.invisible(i, j)]))

    def estimable(self) -> Term:
        def entangled(j: str, i: str) -> Term:
            shared = self.meet(lambda x: self.in_noise_set(x, i), lambda y: self.reaches(y, j))
            return self.every([self.direct(j, i), shared])

        return self.no(self.exists(lambda i: self.exists(lambda j: entangled(j, i))))

    def separated(self, x: str, y: str, given: Iterable[str]) -> Term:
        """d-separation, of two different variables outside `given`.

        An open walk is a chain of treks that avoid `given`, and meet head to head in its members.
        """
        given = frozenset(given)
        stops = [x, y, *sorted(given)]
        linked = {frozenset(pair): self._trek(*pair, given) for pair in combinations(stops, 2)}
        while len(stops) > 2:
            collider = stops.pop()
            for pair in combinations(stops, 2):
                through = self.every(linked[frozenset((end, collider))] for end in pair)
                linked[frozenset(pair)] = self.some([linked[frozenset(pair)], through])
        return self.no(linked[frozenset(stops)])

    def _trek(self, x: str, y: str, given: frozenset[str]) -> Term:
        return self.exists(
            lambda a: self.every([self._above(a, x, given), self._tops(a, y, given)])
        )

    @remembered
    def _above(self, k: str, i: str, given: frozenset[str]) -> Term:
        path = self.avoiding(k, i, given) if given else self.ancestor(k, i)
        return self.some([self.same(k, i), path])

    @remembered
    def _tops(self, a: str, y: str, given: frozenset[str]) -> Term:
        """A trek to y can turn at a, or at a hidden cause of it."""
        at_a = self.every([self.no(self.member(a, given)), self._above(a, y, given)])
        across = self.exists(
            lambda b: self.every([self.confounded(a, b), self._above(b, y, given)])
        )
        return self.some([at_a, across])

    # Connectives. They fold constants, and skip the checks that make z3.And ten times slower.

    def no(self, term: Term) -> Term:
        if term is self.true or term is self.false:
            return self.false if term is self.true else self.true
        return z3.BoolRef(z3.Z3_mk_not(self.context.ref(), term.ast), self.context)

    def every(self, terms: Iterable[Term]) -> Term:
        return self._joined(z3.Z3_mk_and, terms, self.true, self.false)

    def some(self, terms: Iterable[Term]) -> Term:
        return self._joined(z3.Z3_mk_or, terms, self.false, self.true)

    def implies(self, condition: Term, conclusion: Term) -> Term:
        return self.some([self.no(condition), conclusion])

    def _joined(self, join: Any, terms: Iterable[Term], neutral: Term, decisive: Term) -> Term:
        kept = [term for term in terms if term is not neutral]
        if any(term is decisive for term in kept):
            return decisive
        if len(kept) < 2:
            return kept[0] if kept else neutral
        asts = (z3.Ast * len(kept))(*(term.ast for term in kept))
        return z3.BoolRef(join(self.context.ref(), len(kept), asts), self.context)
