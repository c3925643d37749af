"""An oracle of which only some axioms are known.

Such an oracle may keep a part of a block, so here a residual keeps noises and not blocks.
"""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable
from itertools import combinations
from typing import Any

from proofs_checks.logic.finite import FiniteForms
from proofs_checks.logic.formulas import Members, listed
from proofs_checks.logic.meaning import Logic, Rule, Term, remembered
from proofs_checks.logic.unbounded import AllForms
from proofs_checks.small_graphs.questions import subsets

Noise = Any


class _Axiomatic(Logic):
    def __init__(self, variables: Iterable[str], axioms: Collection[str]) -> None:
        super().__init__(variables, Rule((), "monotone" in axioms))
        self._axioms = axioms

    @abstractmethod
    def keeps(self, i: str, given: Members, noise: Noise) -> Term:
        """The residual of i on the others in `given` keeps the noise."""

    @abstractmethod
    def own(self, k: str) -> Noise: ...

    @abstractmethod
    def in_effective_noise(self, noise: Noise, i: str) -> Term: ...

    @abstractmethod
    def for_noises(self, condition: Callable[[Noise], Term]) -> Term: ...

    @remembered
    def independent(self, i: str, M: Members, j: str, N: Members) -> Term:
        return self.for_noises(
            lambda n: self.no(self.every([self.keeps(i, M, n), self.keeps(j, N, n)]))
        )

    def axioms(self) -> list[Term]:
        """Those of `oracle.axioms`, which checks on a graph what these say of all."""

        def of_all(name: str) -> Term:
            axiom = getattr(self, "_" + name.replace("-", "_"))
            return self.forall(lambda i: self.for_sets(lambda M: axiom(i, M)))

        return [of_all(name) for name in self._axioms]

    def _left_out(self, j: str, i: str, M: Members) -> Term:
        return self.every([self.direct(j, i), self.no(self.member(j, M))])

    def _true_functions(self, i: str, M: Members) -> Term:
        within = self.for_noises(
            lambda n: self.implies(self.keeps(i, M, n), self.in_effective_noise(n, i))
        )
        return self.some([self.exists(lambda j: self._left_out(j, i, M)), within])

    def _own_noise_stays(self, i: str, M: Members) -> Term:
        return self.keeps(i, M, self.own(i))

    def _hidden_noise_stays(self, i: str, M: Members) -> Term:
        return self.for_noises(
            lambda n: self.implies(self.in_effective_noise(n, i), self.keeps(i, M, n))
        )

    def _left_out_parent_stays(self, i: str, M: Members) -> Term:
        return self.forall(
            lambda j: self.implies(self._left_out(j, i, M), self.keeps(i, M, self.own(j)))
        )

    def _monotone(self, i: str, M: Members) -> Term:
        return self._no_more_kept(i, M, lambda N: ("-", ("-", M, N), listed(i)))

    def _no_stand_ins(self, i: str, M: Members) -> Term:
        parents = "parents", listed(i)
        return self._no_more_kept(i, M, lambda N: ("&", parents, ("|", ("-", M, N), ("-", N, M))))

    def _no_more_kept(self, i: str, M: Members, unless: Callable[[Members], Members]) -> Term:
        def beside(N: Members) -> Term:
            if (excused := self.exists(lambda k: self.member(k, unless(N)))) is self.true:
                return excused
            within = self.for_noises(
                lambda n: self.implies(self.keeps(i, N, n), self.keeps(i, M, n))
            )
            return self.some([excused, within])

        return self.for_sets(beside)


class AllOracles(_Axiomatic, AllForms):
    """Graphs of every size, with every oracle that meets the axioms."""

    def definitions(self) -> list[Term]:
        own = self.forall(lambda i: self.in_effective_noise(self.own(i), i))
        return [own, *self.axioms(), *super().definitions()]

    def blocks(self) -> list[Term]:
        """What ties the noises to the form. A proof about pairs alone can do without."""

        def in_block(noise: Noise, k: str) -> Term:
            return self.relation("in block", noise, k)

        def of_pair(x: str, y: str) -> Term:
            apart = self.for_noises(lambda n: self.no(self.every([in_block(n, x), in_block(n, y)])))
            meet = self.some([self.same(x, y), self.confounded(x, y)])
            own = self.iff(in_block(self.own(x), y), self.same(x, y))
            return self.every([own, self.no(self.iff(meet, apart))])

        def of_noise(noise: Noise, i: str) -> Term:
            inside = self.among(("noise_sets", listed(i)), lambda k: in_block(noise, k))
            return self.iff(self.in_effective_noise(noise, i), inside)

        return [
            self.for_pairs(of_pair),
            self.forall(lambda i: self.for_noises(lambda n: of_noise(n, i))),
        ]

    def keeps(self, i: str, given: Members, noise: Noise) -> Term:
        return self.relation("keeps", i, self.regressors(i, given), noise)

    def own(self, k: str) -> Noise:
        return self.applied("own noise", "Noise", k)

    def in_effective_noise(self, noise: Noise, i: str) -> Term:
        return self.relation("in noise set", noise, i)

    def for_noises(self, condition: Callable[[Noise], Term]) -> Term:
        return self.forall(condition, "Noise")

    @remembered
    def invisible(self, i: str, j: str) -> Term:
        def apart(noise: Noise) -> Term:
            return self.no(self.every(self.in_effective_noise(noise, end) for end in (i, j)))

        return self.no(self.some([self.same(i, j), self.for_noises(apart)]))


class FiniteOracles(_Axiomatic, FiniteForms):
    """Forms of one size, each with a table of what its residuals keep.

    A noise is a node's own, which those of its mediators go with, or that of a pair's hidden cause.
    """

    def solver(self) -> Any:
        solver = super().solver()
        solver.add(*self.axioms())
        return solver

    def noises(self) -> list[tuple[str, ...]]:
        return [*combinations(self.variables, 1), *combinations(self.variables, 2)]

    @remembered
    def keeps(self, i: str, given: Members, noise: Noise) -> Term:
        entries = (
            self.every([exact, self.relation(f"keeps {len(noise)}", i, *noise, *sorted(M))])
            for M, exact in self._cases(i, given)
        )
        return self.every([self._exists(noise), self.some(entries)])

    @remembered
    def _cases(self, i: str, given: Members) -> list[tuple[frozenset[str], Term]]:
        inside = {k: self.member(k, given) for k in self.variables if k != i}
        cases = [
            (M, self.every(term if k in M else self.no(term) for k, term in inside.items()))
            for M in subsets(inside)
        ]
        return [case for case in cases if case[1] is not self.false]

    def own(self, k: str) -> Noise:
        return (k,)

    @remembered
    def in_effective_noise(self, noise: Noise, i: str) -> Term:
        return self.lies_in(noise, ("noise_sets", listed(i)))

    def lies_in(self, noise: Noise, blocks: Members) -> Term:
        return self.every([self._exists(noise), self.some(self.member(k, blocks) for k in noise)])

    def for_noises(self, condition: Callable[[Noise], Term]) -> Term:
        return self.every(map(condition, self.noises()))

    def _exists(self, noise: Noise) -> Term:
        return self.confounded(*noise) if noise[1:] else self.true
