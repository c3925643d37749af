"""How stable a result is under subsampling."""

import hashlib
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lsnmuv.errors import FitError, InputError, check_count
from lsnmuv.parallel import Progress, RunFolder, run_pieces
from lsnmuv.search import SearchResult
from lsnmuv.stats.table import MIN_ROWS, checked_columns

Search = Callable[[pd.DataFrame], SearchResult]


@dataclass(frozen=True)
class Stability:
    """The share of all subsamples that gave each edge or invisible pair, most frequent first.

    A pair that was never found has no entry. `failures` has a message for each subsample on which
    the search failed; those count as having found nothing.
    """

    resamples: int
    directed: Mapping[tuple[str, str], float]
    invisible: Mapping[frozenset[str], float]
    failures: tuple[str, ...]

    def to_dict(self) -> dict[str, object]:
        return {
            "resamples": self.resamples,
            "directed": [{"edge": list(edge), "share": s} for edge, s in self.directed.items()],
            "invisible": [{"pair": sorted(pair), "share": s} for pair, s in self.invisible.items()],
            "failures": list(self.failures),
        }


def stability(
    search: Search,
    data: object,
    resamples: int,
    seed: int,
    settings: Mapping[str, object],
    jobs: int,
    scheduler: str | None,
    open_folder: Callable[..., RunFolder] | None,
    progress: Progress | None,
) -> Stability:
    check_count("resamples", resamples, least=1)
    check_count("seed", seed, least=0)
    table = pd.DataFrame(checked_columns(data))
    if len(table) < 2 * MIN_ROWS:
        raise InputError(f"subsampling needs at least {2 * MIN_ROWS} rows, not {len(table)}")
    folder = None
    if open_folder is not None:
        digest = hashlib.sha256(table.to_numpy().tobytes()).hexdigest()
        run = {"data": digest, "variables": list(table), "resamples": resamples, "seed": seed}
        folder = open_folder({**run, **settings}, ["numpy", "scipy"])

    halves = (
        (f"subsample {number}", table.sample(frac=0.5, random_state=rng))
        for number, rng in enumerate(np.random.default_rng(seed).spawn(resamples))
    )
    pieces = run_pieces(
        partial(_search_half, search),
        halves,
        jobs=jobs,
        scheduler=scheduler,
        folder=folder,
        progress=progress,
        total=resamples,
    )
    results = [result for _, result in pieces]
    failures = tuple(result["failure"] for result in results if "failure" in result)
    if len(failures) == resamples:
        raise FitError(f"the search failed on every subsample: {failures[0]}")

    def shares(key: str, kind: Callable[[list[str]], Any]) -> dict[Any, float]:
        counts = Counter(kind(pair) for result in results for pair in result.get(key, ()))
        return {pair: count / resamples for pair, count in counts.most_common()}

    return Stability(resamples, shares("directed", tuple), shares("invisible", frozenset), failures)


def _search_half(search: Search, half: pd.DataFrame) -> dict[str, object]:
    try:
        checked_columns(half)  # a column with a rare value can be constant here
    except InputError as error:
        return {"failure": str(error)}
    try:
        found = search(half).to_dict()
    except FitError as error:
        return {"failure": str(error)}
    return {key: found[key] for key in ("directed", "invisible")}
