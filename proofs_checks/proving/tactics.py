"""Which facts to hand the solver, in which order."""

from collections.abc import Set
from functools import partial

from proofs_checks.logic import facts
from proofs_checks.logic.unbounded import QUICK, THOROUGH, AllForms, Fact, Tactic

FROM_LEMMAS = Tactic((facts.order,), matching=True, from_lemmas=True)


def _asked(fact: Fact) -> Fact:
    return partial(AllForms.where_asked, fact=fact)


_WALKS: tuple[Fact, ...] = (facts.order, facts.walks)
_DIRECTED = (*_WALKS, facts.directed_walks)
_QUICK_WALKS = (
    Tactic((facts.order, _asked(facts.treks)), matching=True),
    Tactic((*_DIRECTED, _asked(facts.first_difference)), matching=True),
    Tactic((*_WALKS, _asked(partial(facts.first_difference, sets=2)))),
)
_THOROUGH_WALKS = (
    Tactic((*_DIRECTED, _asked(facts.first_link)), matching=True),
    Tactic((*_DIRECTED, _asked(facts.treks)), matching=True),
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
