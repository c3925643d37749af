"""Run named pieces of work, and hand back their results in the order they were given."""

import json
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from lsnmuv.errors import InputError
from lsnmuv.parallel.folder import RunFolder
from lsnmuv.parallel.workers import Workers, choose_workers
from lsnmuv.threads import one_thread

Piece = TypeVar("Piece")
Progress = Callable[[int, int | None], object]
"""Called with the number of pieces done and their total, where that is known."""


def run_pieces(
    work: Callable[[Piece], object],
    pieces: Mapping[str, Piece] | Iterable[tuple[str, Piece]],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    folder: RunFolder | None = None,
    progress: Progress | None = None,
    total: int | None = None,
) -> Generator[tuple[str, Any], None, None]:
    """Yield `(name, work(piece))` for each piece, in the order of `pieces`.

    `pieces` maps distinct names to arguments, or streams such pairs, in which case `total` may
    give their number. `work` returns a JSON value. Every result passes through JSON, so that it is
    the same whether it came from this process, from a worker or from `folder`.

    `jobs` is the number of processes on this machine (-1: one a core), and `scheduler` the address
    of a Dask scheduler to use in their place. With a `folder`, each piece is saved as it finishes,
    and a piece that is already there is not run again. Closing the generator stops the work.
    """
    workers = choose_workers(jobs, scheduler)
    if isinstance(pieces, Mapping):
        pieces, total = pieces.items(), len(pieces)
    results = _in_order(partial(_perform, work), _distinct(pieces), workers, folder)
    return _counted(results, progress or (lambda done, total: None), total)


def _distinct(pieces: Iterable[tuple[str, Piece]]) -> Iterator[tuple[str, Piece]]:
    seen = set()
    for name, piece in pieces:
        if name in seen:
            raise InputError(f"two pieces are named {name!r}")
        seen.add(name)
        yield name, piece


def _perform(work: Callable[[Piece], object], task: tuple[str, Piece]) -> tuple[str, Any]:
    name, piece = task
    # More threads would fight the other workers for cores, and would change how sums are rounded.
    with one_thread():
        return name, json.loads(json.dumps(work(piece), allow_nan=False))


def _in_order(
    perform: Callable[[tuple[str, Piece]], tuple[str, Any]],
    pieces: Iterator[tuple[str, Piece]],
    workers: Workers,
    folder: RunFolder | None,
) -> Generator[tuple[str, Any], None, None]:
    # No worker starts before a piece is missing, so a finished run replays at once.
    for first in pieces:
        if folder is None or first[0] not in folder:
            break
        yield first[0], folder.load(first[0])
    else:
        return
    if folder is not None:
        folder.check_can_grow()

    waiting: deque[str] = deque()
    finished: dict[str, Any] = {}

    # joblib reads this from a thread of its own, so `waiting` must not be iterated over.
    def missing() -> Iterator[tuple[str, Piece]]:
        for name, piece in chain([first], pieces):
            waiting.append(name)
            if folder is not None and name in folder:
                finished[name] = folder.load(name)
            else:
                yield name, piece

    def ready() -> Iterator[tuple[str, Any]]:
        while waiting and waiting[0] in finished:
            name = waiting.popleft()
            yield name, finished.pop(name)

    with closing(workers(perform, missing())) as results:
        for name, result in results:
            if folder is not None:
                folder.save(name, result)
            finished[name] = result
            yield from ready()
    yield from ready()


def _counted(
    results: Generator[tuple[str, Any], None, None], progress: Progress, total: int | None
) -> Generator[tuple[str, Any], None, None]:
    progress(0, total)
    with closing(results):
        for done, result in enumerate(results, start=1):
            progress(done, total)
            yield result
