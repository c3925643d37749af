"""What the numerical modules share."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
import scipy.linalg  # noqa: F401  (loads the BLAS that compiled code calls, so it can be limited)
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code for later runs."""
    return cast(Function, numba.njit(cache=True, fastmath={"reassoc", "contract"})(function))


def one_blas_thread() -> AbstractContextManager[object]:
    """The matrices here are small: threads would only slow them, and change their rounding."""
    return cast(AbstractContextManager[object], _controller().limit(limits=1, user_api="blas"))


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


def standardised(values: Array) -> Array:
    # Dividing by the largest size first keeps squares from overflowing or vanishing.
    scaled = values / np.abs(values).max()
    result: Array = (scaled - scaled.mean()) / scaled.std()
    return result
