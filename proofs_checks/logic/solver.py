"""The one place that runs z3."""

import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType
from typing import Any

import z3

from proofs_checks.logic.meaning import Term

_interrupted = threading.Event()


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
