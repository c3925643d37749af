"""Whether more regressors never add a noise, as a model's `monotone` flag promises."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

from lsnmuv.errors import InputError
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Residual
from oracle import NoiseModel
from proofs_checks.logic.finite import FiniteForms, OutOfSteps
from proofs_checks.logic.formulas import Formula, Members, listed
from proofs_checks.logic.many import ALL_FORMS_UP_TO, trial_graphs
from proofs_checks.logic.meaning import Logic, Rule
from proofs_checks.logic.rule import agrees, read_rule
from proofs_checks.logic.solver import interruptible
from proofs_checks.logic.unbounded import QUICK, THOROUGH, AllForms, obligation, rules_out
from proofs_checks.small_graphs.names import causal_names, renamed
from proofs_checks.small_graphs.questions import residuals

_STEPS = 200_000
_MOST_SEARCHED = 6  # observed nodes


def rule_of(model: NoiseModel) -> Rule | None:
    """The rule for `Logic`, with its flag checked. None if it does more than set operations."""
    proved, kept = check_monotone(model), read_rule(model)
    return Rule(kept, model.monotone or proved, _is_proved(kept, _not_bare)) if kept else None


def check_monotone(model: NoiseModel) -> bool:
    """Whether the rule is proved to be monotone. A flag that a graph refutes is an error."""
    kept = read_rule(model)
    if kept and _is_proved(kept, _grows):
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
    unlike = "|", ("-", kept, other), ("-", other, kept)
    return agrees(other, model.keeps) and _is_proved(unlike, _keeps_some)


def _keeps_some(logic: Logic, i: str) -> Formula:
    return "exists", 0, "k", ("member", 0, logic.kept(i, ("unknown", "M")))


def _grows(logic: Logic, i: str) -> Formula:
    fewer, more = ("unknown", "M"), ("|", ("unknown", "M"), ("unknown", "N"))
    added = "-", logic.kept(i, more), logic.kept(i, fewer)
    return "exists", 0, "k", ("member", 0, added)


def _not_bare(logic: Logic, i: str) -> Formula:
    kept, ancestors = logic.kept(i, listed()), ("ancestors", listed(i))
    return "exists", 0, "k", ("member", 0, ("|", ("-", kept, ancestors), ("-", ancestors, kept)))


@lru_cache(maxsize=64)
@interruptible()
def _is_proved(kept: Members, fault: Callable[[Logic, str], Formula]) -> bool:
    """That no form has the fault."""
    logic = AllForms("i", Rule(kept, False))
    goal = [logic.term(fault(logic, "i"))]
    return any(
        rules_out(obligation(logic, goal, tactic), tactic.matching, _STEPS)
        for tactic in (*QUICK, *THOROUGH[:2])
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
            logic = FiniteForms(map(str, range(size)), Rule(kept, False))
            if solution := logic.sparsest([logic.term(_grows(logic, "0"))], _STEPS):
                yield logic.form(solution).graph()


def _faults(model: NoiseModel, dag: LatentDAG) -> Iterator[str]:
    for more in residuals(dag.observed):
        for fewer in (Residual(more.variable, more.given - {x}) for x in sorted(more.given)):
            if added := set(model.keeps(dag, more)).difference(model.keeps(dag, fewer)):
                fault = f"{more} keeps the noise of {min(added)}, and {fewer} does not"
                yield f"in {to_dagitty(dag)}, {fault}"
