"""Which facts to hand the solver, in which order."""

from collections.abc import Sequence, Set
from functools import lru_cache, partial
from typing import NamedTuple

import z3

from proofs_checks.logic import facts
from proofs_checks.logic.meaning import Term
from proofs_checks.logic.solver import check
from proofs_checks.logic.unbounded import AllForms, Fact


class Tactic(NamedTuple):
    """Some facts, and whether z3 may also instantiate them by matching on patterns.

    With `from_lemmas`, the logic is `FromLemmas`.
    """

    facts: tuple[Fact, ...]
    matching: bool = False
    from_lemmas: bool = False


# A fact that a proof does not need can send the solver astray, so the fewest are tried first.
# The thorough ones bring in further variables, which matching may follow without end.
QUICK = (Tactic((), matching=True), Tactic((facts.order,), matching=True), Tactic((facts.order,)))
THOROUGH = (
    Tactic((facts.order, facts.own_last_steps), matching=True),
    Tactic((facts.order, facts.own_last_steps)),
    Tactic((facts.order, facts.last_step)),
    Tactic((facts.order, facts.first_step)),
    Tactic((facts.order, facts.sources_and_sinks)),
    Tactic((facts.order, facts.last_step, partial(AllForms.induction, latest=False))),
    Tactic((facts.order, facts.first_step, partial(AllForms.induction, latest=True))),
)
FROM_LEMMAS = Tactic((facts.order,), matching=True, from_lemmas=True)


def _asked(fact: Fact) -> Fact:
    return partial(AllForms.where_asked, fact=fact)


_WALKS: tuple[Fact, ...] = (facts.order, facts.walks)
_DIRECTED = (*_WALKS, facts.directed_walks)
_QUICK_WALKS = (
    Tactic((facts.order, _asked(facts.treks), _asked(facts.open_treks)), matching=True),
    Tactic((*_DIRECTED, _asked(facts.first_difference)), matching=True),
    Tactic((*_WALKS, _asked(partial(facts.first_difference, sets=2)))),
)
_THOROUGH_WALKS = (
    Tactic((*_DIRECTED, _asked(facts.first_link)), matching=True),
    Tactic((*_DIRECTED, _asked(facts.treks)), matching=True),
    Tactic((*_DIRECTED, facts.open_treks), matching=True),
    Tactic((*_DIRECTED, facts.open_treks, _asked(facts.treks)), matching=True),
    Tactic((*_DIRECTED, facts.treks)),
    Tactic((*_DIRECTED, facts.first_difference)),
    Tactic((*_DIRECTED, facts.treks, facts.first_link, facts.last_step)),
)


def tactics(asks: Set[str], ties: tuple[Fact, ...]) -> tuple[list[Tactic], list[Tactic]]:
    """The quick ones and the thorough ones, for a claim that asks this. `ties` go with paths."""
    quick, thorough = list(QUICK), list(THOROUGH)
    if "separated" in asks:
        quick, thorough = [*quick, *_QUICK_WALKS], [*_THOROUGH_WALKS, *thorough]
    if ties:
        thorough = [each._replace(facts=(*ties, *each.facts)) for each in (quick[-1], *thorough)]
    always = (facts.names,) if "before" in asks else ()
    quick, thorough = (
        [each._replace(facts=(*always, *each.facts)) for each in some] for some in (quick, thorough)
    )
    return quick, thorough


def obligation(logic: AllForms, goal: Sequence[Term], tactic: Tactic) -> str:
    """That the goal is true of some form, as SMT-LIB."""
    terms = [*goal, *(term for fact in tactic.facts for term in fact(logic)), *logic.definitions()]
    assertions = (f"(assert {term})" for term in terms)
    return "\n".join(["(set-logic UF)", *logic.declarations, *assertions, "(check-sat)\n"])


@lru_cache(maxsize=1024)  # a proof from lemmas is the same under each model
def rules_out(text: str, matching: bool, steps: int) -> bool:
    """Read afresh, the verdict depends on the text alone, and not on what was built before."""
    solver = z3.Solver(ctx=z3.Context())
    solver.set("smt.ematching", matching, "rlimit", steps)
    solver.from_string(text)
    return bool(check(solver) == z3.unsat)
