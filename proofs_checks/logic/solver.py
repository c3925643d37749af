"""z3: its terms as truth values, and the one place that runs it."""

import signal
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType
from typing import Any

import z3

from proofs_checks.logic.meaning import Logic, Rule, Term

_interrupted = threading.Event()


class SolverLogic(Logic):
    """The connectives fold constants, and skip the checks that make z3.And ten times slower."""

    def __init__(self, variables: Iterable[str], rule: Rule | None) -> None:
        super().__init__(variables, rule)
        # In a context of its own, the solver's steps do not depend on what it was asked before.
        self.context = z3.Context()
        self.true, self.false = z3.BoolVal(True, self.context), z3.BoolVal(False, self.context)

    def no(self, term: Term) -> Term:
        if term is self.true or term is self.false:
            return self.false if term is self.true else self.true
        return z3.BoolRef(z3.Z3_mk_not(self.context.ref(), term.ast), self.context)

    def every(self, terms: Iterable[Term]) -> Term:
        return self._joined(z3.Z3_mk_and, terms, self.true, self.false)

    def some(self, terms: Iterable[Term]) -> Term:
        return self._joined(z3.Z3_mk_or, terms, self.false, self.true)

    def _joined(self, join: Any, terms: Iterable[Term], neutral: Term, decisive: Term) -> Term:
        kept = []
        for term in terms:
            if term is decisive:
                return decisive
            if term is not neutral:
                kept.append(term)
        if len(kept) < 2:
            return kept[0] if kept else neutral
        asts = (z3.Ast * len(kept))(*(term.ast for term in kept))
        return z3.BoolRef(join(self.context.ref(), len(kept), asts), self.context)


def check(solver: z3.Solver, *assumptions: Term) -> Any:
    """`solver.check`, but that Ctrl-C raises. z3's own handler would take it for a step limit."""
    solver.set("ctrl_c", False)
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(solver.check, *assumptions)
        try:
            while not (_interrupted.is_set() or wait([outcome], timeout=0.05).done):
                pass
        finally:
            while not outcome.done():  # z3 forgets an interrupt that comes before it has begun
                solver.interrupt()
                wait([outcome], timeout=0.01)
    if _interrupted.is_set():
        raise KeyboardInterrupt
    return outcome.result()


@contextmanager
def interruptible() -> Iterator[None]:
    """Around all work with z3. Within z3 or `check`, Ctrl-C waits until a `check` ends.

    Raised there, it could be dropped by a destructor, or free terms that are still in use.
    """
    usual = signal.default_int_handler
    in_charge = threading.current_thread() is threading.main_thread()
    if not in_charge or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def interrupt(_: int, top: FrameType | None) -> None:
        _interrupted.set()
        frames = (frame for frame, _ in walk_stack(top))
        if not any(
            f.f_code is check.__code__ or f.f_globals.get("__package__") == "z3" for f in frames
        ):
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if _interrupted.is_set():
            _interrupted.clear()
            raise KeyboardInterrupt


def holds(solution: z3.ModelRef, term: Term) -> bool:
    return bool(z3.is_true(solution.eval(term, model_completion=True)))
