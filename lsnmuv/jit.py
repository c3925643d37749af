"""The one way to compile a hot loop. numba is slow to load, so import this only beside one."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be regrouped, so that they run in vectors. NaN and infinity behave as in numpy.
_compile = partial(njit, fastmath={"reassoc", "contract"}, error_model="numpy")


def compiled(function: Function) -> Function:
    """Compiled at its first call, and cached on disk until its own file changes."""
    try:
        return cast(Function, _compile(cache=True)(function))
    except RuntimeError:  # no folder to cache in, so each process compiles for itself
        return cast(Function, _compile()(function))
