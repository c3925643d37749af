"""The one way to hold native libraries to a single thread."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any, cast


def one_thread(kind: str | None = None) -> AbstractContextManager[object]:
    """For the libraries of this kind, "blas" or "openmp", and by default for both."""
    pools = _pools(len(sys.modules))
    return cast(AbstractContextManager[object], pools.limit(limits=1, user_api=kind))


@lru_cache(maxsize=1)
def _pools(modules: int) -> Any:
    """Finding them takes longer than many a piece of work, and it is imports that add to them."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
