"""Every check of a calibration, in the order of the report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

from proofs_checks.calibration import fixed_graphs, statements
from proofs_checks.calibration.rates import Verdict
from proofs_checks.calibration.statements import Case
from proofs_checks.calibration.trial import Trial


@dataclass(frozen=True)
class Check:
    """`event` names what the rate counts. A check with no `expected` verdict is a measurement.

    One that rests on fitted regressions is `split` into estimable and other graphs. One without
    `cases` is not run at each size, and has a part of the result to itself.
    """

    name: str
    title: str
    event: str = ""
    cases: Callable[[Trial], Iterable[Case]] | None = None
    expected: Verdict | None = None
    split: bool = False
    exact: bool = False
    note: str = ""


_SETS = '"All h": on nothing, the parents or all variables, each with and without the other end.'
_HELD = "A parent that is left out is held at its median."

CHECKS = {
    check.name: check
    for check in (
        Check(
            "noise-sets",
            "Noise sets, with one noise changed",
            "effective noise moved",
            statements.noise_sets,
            Verdict.CONSISTENT,
            exact=True,
            note="No test is involved, so one contradiction makes it inconsistent.",
        ),
        Check(
            "lemma-2",
            "Lemma 2, true effective noises",
            "rejected",
            statements.lemma_2,
            Verdict.CONSISTENT,
        ),
        Check(
            "proposition-1-true",
            "Proposition 1, true functions",
            "every query rejected",
            partial(statements.proposition_1, fitted=False),
            Verdict.CONSISTENT,
            note=f"{_SETS} {_HELD}",
        ),
        Check(
            "proposition-1-fitted",
            "Proposition 1, fitted functions",
            "every query rejected",
            partial(statements.proposition_1, fitted=True),
            split=True,
            note=_SETS,
        ),
        Check(
            "lemma-7",
            "Lemma 7, against the own noise",
            "rejected",
            statements.lemma_7,
            note='"All h": the spline fit on all other variables.',
        ),
        Check(
            "proposition-2-true",
            "Proposition 2, true functions",
            "rejected against the parent's noise",
            partial(statements.proposition_2, fitted=False),
            Verdict.CONSISTENT,
            note=_HELD,
        ),
        Check(
            "proposition-2-fitted",
            "Proposition 2, fitted functions",
            "rejected against the parent's noise",
            partial(statements.proposition_2, fitted=True),
            split=True,
        ),
        Check(
            "oracle-independent",
            "Queries that an oracle calls independent",
            "rejected",
            partial(statements.agreement, dependent=False),
            split=True,
        ),
        Check(
            "oracle-dependent",
            "Queries that an oracle calls dependent",
            "rejected",
            partial(statements.agreement, dependent=True),
            split=True,
        ),
        Check(
            "five-queries", "Five queries on small graphs", "rejected", fixed_graphs.five_queries
        ),
        Check(
            "counterexample", "The counterexample's queries", "rejected", statements.counterexample
        ),
        Check(
            "soundness",
            "Theorem 2, soundness",
            "reported pairs that are true",
            partial(statements.theorem_2, by=attrgetter("found")),
            split=True,
        ),
        Check(
            "completeness",
            "Theorem 2, completeness",
            "true pairs that are reported",
            partial(statements.theorem_2, by=attrgetter("truth")),
            split=True,
        ),
        Check(
            "recovery",
            "Theorem 2, exact recovery",
            "graphs with every pair right",
            statements.recovery,
            split=True,
            note="A link is weak if the test misses it even in the true noises.",
        ),
        Check(
            "direction-control",
            "Control: the direction of a -> b",
            "singled out",
            fixed_graphs.direction_control,
            Verdict.CONSISTENT,
        ),
        Check(
            "oracle-control",
            "Control: a wrong oracle, to be flagged",
            "rejected",
            fixed_graphs.oracle_control,
            Verdict.INCONSISTENT,
        ),
        Check("counter-models", "Counter-models: functions that cancel what the oracle keeps"),
        Check("cancellations", "The simplest models found that break an axiom or a rule"),
        Check(
            "rows-needed",
            "Rows that the default test needs to see a link four times in five",
        ),
        Check(
            "scaled-recovery",
            "Theorem 2, by the rows that the weakest link needs",
            "graphs with every pair right",
        ),
    )
}

SEARCH_CHECKS = frozenset({"soundness", "completeness", "recovery"})
NEEDS_CHECKS = frozenset({"rows-needed", "scaled-recovery"})
