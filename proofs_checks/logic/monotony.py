"""Whether more regressors never add a noise, as a model's `monotone` flag promises."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from lsnmuv.errors import InputError
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle import NoiseModel
from proofs_checks.logic.finite import FiniteForms, OutOfSteps
from proofs_checks.logic.formulas import Members, inhabited, listed
from proofs_checks.logic.many import ALL_FORMS_UP_TO, trial_graphs
from proofs_checks.logic.meaning import Rule
from proofs_checks.logic.rule import agrees, read_rule
from proofs_checks.logic.solver import interruptible
from proofs_checks.logic.tactics import QUICK, THOROUGH, obligation, rules_out
from proofs_checks.logic.unbounded import AllForms
from proofs_checks.small_graphs.names import causal_names, renamed
from proofs_checks.small_graphs.questions import residuals

_NODE, _M, _N = "x0", ("unknown", "M"), ("unknown", "N")
_STEPS = 200_000
_MOST_SEARCHED = 6  # observed nodes


def rule_of(model: NoiseModel) -> Rule | None:
    """The rule for `Logic`, with its flag checked. None if it does more than set operations."""
    proved, kept = check_monotone(model), read_rule(model)
    if kept is None:
        return None
    bare = _is_empty(_unlike(_on(kept, listed()), ("ancestors", listed(_NODE))))
    return Rule(kept, model.monotone or proved, bare)


def check_monotone(model: NoiseModel) -> bool:
    """Whether the rule is proved to be monotone. A flag that a graph refutes is an error."""
    kept = read_rule(model)
    if kept and _is_empty(_added(kept)):
        return True
    if model.monotone and (fault := _fault(model, kept)):
        raise InputError(f"the model {model.name} is not monotone, so drop its flag: {fault}")
    return False


@lru_cache(maxsize=64)
def same_rule(model: NoiseModel, known: NoiseModel) -> bool:
    """Whether the two are proved to keep the same noises, however they are written."""
    kept, other = read_rule(model), read_rule(known)
    if kept == other or not (kept and other):
        return bool(kept and other)
    # After the trials it is likely, and so worth more steps.
    unlike = _unlike(_on(kept, _M), _on(other, _M))
    return agrees(other, model.keeps) and _is_empty(unlike, 10 * _STEPS)


def _on(kept: Members, given: Members) -> Members:
    return Rule(kept, False).of(_NODE, given)


def _unlike(one: Members, other: Members) -> Members:
    return "|", ("-", one, other), ("-", other, one)


def _added(kept: Members) -> Members:
    """By further regressors."""
    return "-", _on(kept, ("|", _M, _N)), _on(kept, _M)


@lru_cache(maxsize=64)
@interruptible()
def _is_empty(blocks: Members, steps: int = _STEPS) -> bool:
    """Whether that is proved of every form."""
    logic = AllForms([_NODE], None)
    goal = [logic.term(inhabited(blocks))]
    return any(
        rules_out(obligation(logic, goal, tactic), tactic.matching, steps)
        for tactic in (*QUICK, *THOROUGH[:3])
    )


@lru_cache(maxsize=64)
@interruptible()
def _fault(model: NoiseModel, kept: Members | None) -> str | None:
    """By SAT where the rule can be read, and otherwise on small forms and some larger ones."""
    sizes = range(2, ALL_FORMS_UP_TO + 3)
    graphs = (dag for size in sizes for dag in trial_graphs(size, 12))
    for dag in _suspects(kept) if kept else graphs:
        if fault := next(_faults(model, renamed(dag, causal_names(dag))), None):
            return fault
    return None


def _suspects(kept: Members) -> Iterator[LatentDAG]:
    with suppress(OutOfSteps):
        for size in range(2, _MOST_SEARCHED + 1):
            logic = FiniteForms([f"x{at}" for at in range(size)], None)
            if solution := logic.sparsest([logic.term(inhabited(_added(kept)))], _STEPS):
                yield logic.form(solution).graph()


def _faults(model: NoiseModel, dag: LatentDAG) -> Iterator[str]:
    for more in residuals(dag.observed):
        for fewer in (Residual(more.variable, more.given - {x}) for x in sorted(more.given)):
            if added := set(model.keeps(dag, more)).difference(model.keeps(dag, fewer)):
                fault = f"{more} keeps the noise of {min(added)}, and {fewer} does not"
                yield f"in {to_dagitty(dag)}, {fault}"
