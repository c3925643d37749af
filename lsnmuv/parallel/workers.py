"""Where work runs: in this process, in joblib's processes, or on a Dask cluster.

Each is a function like `map`, but it yields the results as they finish and reads the tasks only a
little ahead of the workers.
"""

import warnings
from collections.abc import Callable, Generator, Iterator
from functools import partial
from numbers import Integral
from typing import Any

from lsnmuv.errors import InputError

Function = Callable[[Any], Any]
Results = Generator[Any, None, None]
Workers = Callable[[Function, Iterator[Any]], Results]

# Enough tasks in flight that no worker idles while a result travels back.
_TASKS_PER_THREAD = 3


def choose_workers(jobs: int, scheduler: str | None) -> Workers:
    if not isinstance(jobs, Integral) or (jobs < 1 and jobs != -1):
        raise InputError(f"jobs must be a positive whole number, or -1 for all cores, not {jobs!r}")
    if scheduler is None:
        return _in_this_process if jobs == 1 else partial(_on_this_machine, jobs)
    if jobs != 1:
        raise InputError("give jobs or a scheduler, not both: a cluster has its own workers")
    return partial(_on_cluster, scheduler)


def _in_this_process(function: Function, tasks: Iterator[Any]) -> Results:
    yield from map(function, tasks)


def _on_this_machine(jobs: int, function: Function, tasks: Iterator[Any]) -> Results:
    from joblib import Parallel, delayed, parallel_config

    with parallel_config(backend="loky", inner_max_num_threads=1):
        # Without max_nbytes=None, a large array would reach a worker read-only.
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    results = parallel(delayed(function)(task) for task in tasks)
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it before the filter is on)
            yield result
    finally:
        # Stopping early is intended here, but joblib warns of the tasks that it drops.
        with warnings.catch_warnings(action="ignore"):
            results.close()


def _on_cluster(address: str, function: Function, tasks: Iterator[Any]) -> Results:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'lsnmuv[dask]'") from None
    try:
        client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}): "
            "check the address that `dask scheduler` printed"
        ) from None

    with client:
        running = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
        threads = 0
        for task in tasks:
            running.add(client.submit(function, task, pure=False))
            if running.count() >= _TASKS_PER_THREAD * threads:
                # Workers may join or leave at any time.
                threads = max(1, sum(client.nthreads().values()))
            while running.count() >= _TASKS_PER_THREAD * threads:
                yield next(running).result()
        for future in running:
            yield future.result()
