"""Where work runs: in this process, in joblib's processes, or on a Dask cluster.

Each is a function like `map`, but it yields the results as they finish and reads the tasks only a
little ahead of the workers.
"""

import os
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from functools import cache, partial
from importlib import import_module
from numbers import Integral
from typing import Any

from lsnmuv.errors import DiscoveryWarning, InputError
from lsnmuv.parallel.remote import guard_for_this_version, unpacked

Function = Callable[[Any], Any]
Results = Generator[Any, None, None]
Workers = Callable[[Function, Iterator[Any]], Results]

# Enough tasks in flight that no worker idles while a result travels back.
_TASKS_PER_THREAD = 3
_KEPT = "A run with a folder resumes where it stopped."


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
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, delayed, parallel_config

    with parallel_config(backend="loky", inner_max_num_threads=1):
        # Without max_nbytes=None, a large array would reach a worker read-only.
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    results = parallel(delayed(_as_child_of)(os.getpid(), function, task) for task in tasks)
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it before the filter is on)
            yield result
    except BrokenProcessPool as error:
        raise ChildProcessError(
            f"a worker process broke down: if memory ran out, use fewer jobs. {_KEPT}"
        ) from error
    finally:
        # Stopping early is intended here, but joblib warns of the tasks that it drops.
        with warnings.catch_warnings(action="ignore"):
            results.close()


def _as_child_of(parent: int, function: Function, task: object) -> Any:
    _end_with(parent)
    return function(task)


@cache
def _end_with(parent: int) -> None:
    """Left to itself, a worker would outlive a killed run by five minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # Where it cannot start workers, joblib runs the tasks in the parent itself.
    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(address: str, function: Function, tasks: Iterator[Any]) -> Results:
    from concurrent.futures import CancelledError

    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'lsnmuv[dask]'") from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}): "
            "check the address that `dask scheduler` printed"
        ) from None

    with client:
        if not client.nthreads():
            message = f"the scheduler at {address} has no workers yet: waiting for one"
            warnings.warn(message, DiscoveryWarning, stacklevel=1)
        running = distributed.as_completed(loop=client.loop)
        try:
            yield from _keep_busy(client, running, function, tasks)
        except distributed.KilledWorker as error:
            raise ChildProcessError(
                f"one piece killed several workers in turn: they may lack memory. {_KEPT}"
            ) from error
        except (CancelledError, distributed.comm.CommClosedError) as error:
            raise ConnectionError(f"lost the scheduler at {address}. {_KEPT}") from error


def _keep_busy(client: Any, running: Any, function: Function, tasks: Iterator[Any]) -> Results:
    import cloudpickle

    perform = partial(guard_for_this_version(), cloudpickle.dumps(function))
    room = 0
    for task in tasks:
        running.add(client.submit(perform, cloudpickle.dumps(task), pure=False))
        if running.count() >= room:
            # Workers may join or leave at any time.
            room = _TASKS_PER_THREAD * max(1, sum(client.nthreads().values()))
        while running.count() >= room:
            yield unpacked(next(running).result())
    for future in running:
        yield unpacked(future.result())
