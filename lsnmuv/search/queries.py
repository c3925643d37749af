"""The seam between a search and whatever answers it: an oracle, or tests on data.

A search asks one kind of question: is this residual independent of those, taken jointly?
`Queries` puts each question once, and keeps the answers in the order they were asked.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol, Self

from lsnmuv.errors import InputError


class _Regression(NamedTuple):
    variable: str
    given: frozenset[str]


class Residual(_Regression):
    """What is left of `variable` after a regression on `given`: the paper's h(i, X \\ given)."""

    __slots__ = ()

    def __new__(cls, variable: str, given: Iterable[str] = ()) -> Self:
        if isinstance(given, str):
            raise InputError(f"given takes a collection of names: write {{{given!r}}}")
        regressors = frozenset(given)
        if variable in regressors:
            raise InputError(f"{variable!r} cannot be regressed on itself")
        return tuple.__new__(cls, (variable, regressors))

    def to_dict(self) -> dict[str, object]:
        return {"variable": self.variable, "given": sorted(self.given)}

    def __str__(self) -> str:
        regressors = ", ".join(sorted(self.given))
        return f"({self.variable} | {regressors})" if self.given else self.variable


class ResidualTests(Protocol):
    """All that a search needs. It also uses these members where they exist:

    - `monotone = True`: more regressors never turn independence into dependence, so the largest
      sets stand for all.
    - `additive = True`: a parent cancels whether or not the others do, so Stage 3 leaves out the
      one rule that needs a varying scale.
    - `all_or_nothing = True`: with one parent left out none cancels, so that rule may decide.
    - `p_value(residual, *others)` and `alpha`: answers are statistical, and can be ranked.
    - `propose(knowledge)`: a `Proposal` for the guided search to start from.
    - `data_order`: the variables in an order that the data set. The paper's search visits them in
      it, so that the order of the columns does not matter.
    - `factors`: variables that can only be causes.
    - `caveats`: warnings to pass on with the result.
    - `shared_memory`: a `Memory` that searches in different variable orders have in common. The
      trace of each then holds the queries of all so far.
    """

    @property
    def variables(self) -> Sequence[str]: ...

    def independent(self, residual: Residual, *others: Residual) -> bool:
        """Whether `residual` is independent of `others`, taken jointly."""


class Answer(NamedTuple):
    """A query and its answer. An oracle gives no p-value."""

    residual: Residual
    others: tuple[Residual, ...]
    independent: bool
    p_value: float | None = None

    @property
    def score(self) -> float:
        """The p-value, with an oracle's certainty counted as 1 or 0."""
        return float(self.independent) if self.p_value is None else self.p_value

    def to_dict(self) -> dict[str, object]:
        return {
            "residual": self.residual.to_dict(),
            "others": [other.to_dict() for other in self.others],
            "independent": self.independent,
            "p_value": self.p_value,
        }

    def __str__(self) -> str:
        relation = "independent of" if self.independent else "dependent on"
        p_value = "" if self.p_value is None else f", p = {self.p_value:.2g}"
        return f"{self.residual} {relation} {' and '.join(map(str, self.others))}{p_value}"


class Memory:
    """What searches have asked, and what they worked out from the answers."""

    def __init__(self) -> None:
        self.answers: dict[tuple[Residual, tuple[Residual, ...]], Answer] = {}
        self._steps: dict[object, dict[Any, Any]] = {}

    def of(self, *step: object) -> dict[Any, Any]:
        """The outcomes so far of one step of a search, under the settings given with it."""
        return self._steps.setdefault(step, {})


class Queries:
    """Caches, counts and traces the queries put to one `ResidualTests`."""

    def __init__(self, tests: ResidualTests) -> None:
        self.tests = tests
        self.variables = tuple(tests.variables)
        self.monotone: bool = getattr(tests, "monotone", False)
        self._p_value = getattr(tests, "p_value", None)
        self.alpha: float = getattr(tests, "alpha", 0.0)
        if self._p_value is not None and not self.alpha:
            raise InputError("tests that give a p_value need an alpha to compare it with")
        self.memory: Memory = getattr(tests, "shared_memory", None) or Memory()
        self._answers = self.memory.answers

    @property
    def statistical(self) -> bool:
        return self._p_value is not None

    @property
    def trace(self) -> tuple[Answer, ...]:
        """Each distinct query so far, in the order first asked."""
        return tuple(self._answers.values())

    def ask(self, residual: Residual, *others: Residual) -> Answer:
        answer = self._answers.get((residual, others))
        if answer is None and len(others) == 1:  # independence is symmetric
            answer = self._answers.get((others[0], (residual,)))
        if answer is None:
            if self._p_value is None:
                answer = Answer(residual, others, self.tests.independent(residual, *others))
            else:
                p_value = self._p_value(residual, *others)
                answer = Answer(residual, others, p_value > self.alpha, p_value)
            self._answers[residual, others] = answer
        return answer


def check_query(variables: frozenset[str], residual: Residual, others: Sequence[Residual]) -> None:
    """Refuse a query that has one side only, or that names an unknown variable."""
    if not others:
        raise InputError("a query needs at least two residuals")
    for side in (residual, *others):
        if not isinstance(side, Residual):
            raise InputError(f"a query takes Residual objects, one an argument, not {side!r}")
        if side.variable not in variables or not side.given <= variables:
            unknown = min({side.variable, *side.given} - variables, key=str)
            raise InputError(f"{unknown!r} is not an observed variable")
