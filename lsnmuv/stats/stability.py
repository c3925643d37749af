"""How stable a result is under subsampling."""

import hashlib
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lsnmuv.errors import FitError, InputError, check_count
from lsnmuv.parallel import Progress, RunFolder, run_pieces
from lsnmuv.search import SearchResult
from lsnmuv.search.result import INVISIBLE, Account
from lsnmuv.search.wording import account_text
from lsnmuv.stats.groups import Codes
from lsnmuv.stats.table import MIN_ROWS, Table, checked_table

Search = Callable[[Table, Codes | None], SearchResult]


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

    def beside(self, result: SearchResult) -> list[tuple[str, float, str]]:
        """Each link that any half or the whole table gave: its text, its share and a remark."""
        shares: dict[tuple[Account, str, str], float] = {}
        for x, y in sorted({*result.directed, *self.directed}):
            shares[(x, y), x, y] = self.directed.get((x, y), 0.0)
        for x, y in result.in_order({*result.invisible, *self.invisible}):
            shares[INVISIBLE, x, y] = self.invisible.get(frozenset((x, y)), 0.0)

        def remark(account: Account, x: str, y: str) -> str:
            if frozenset((x, y)) in result.undecided:
                return "undecided"
            return "" if account in {*result.directed, result.lean(x, y)} else "not in the result"

        ranked = sorted(shares.items(), key=lambda item: -item[1])
        return [(account_text(*link), share, remark(*link)) for link, share in ranked]

    def to_dict(self) -> dict[str, object]:
        return {
            "resamples": self.resamples,
            "directed": [{"edge": list(edge), "share": s} for edge, s in self.directed.items()],
            "invisible": [{"pair": sorted(pair), "share": s} for pair, s in self.invisible.items()],
            "failures": list(self.failures),
        }


def stability(
    search: Search,
    data: Table,
    subjects: Codes | None,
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
    table = data.frame()
    if len(table) < 2 * MIN_ROWS:
        raise InputError(f"subsampling needs at least {2 * MIN_ROWS} rows, not {len(table)}")
    folder = None
    if open_folder is not None:
        digest = _digest(np.column_stack(list(data.columns.values())))
        run = {"data": digest, "variables": list(table), "resamples": resamples, "seed": seed}
        if subjects is not None:
            run["groups"] = _digest(subjects)
        if data.factors:
            run["factors"] = sorted(data.factors)
        folder = open_folder({**run, **settings}, ["numpy", "scipy"])

    halves = (
        (f"subsample {number}", _half(table, subjects, rng))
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


def _digest(values: NDArray[Any]) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()


Half = tuple[pd.DataFrame, Codes | None]


def _half(table: pd.DataFrame, subjects: Codes | None, rng: np.random.Generator) -> Half:
    """Half of the rows or, if they have subjects, all the rows of half of those."""
    if subjects is None:
        return table.sample(frac=0.5, random_state=rng), None
    count = subjects.max() + 1
    rows = np.isin(subjects, rng.choice(count, (count + 1) // 2, replace=False))
    return table[rows], pd.factorize(subjects[rows])[0]


def _search_half(search: Search, half: Half) -> dict[str, object]:
    rows, subjects = half
    try:
        table = checked_table(rows)  # a column with a rare value can be constant here
    except InputError as error:
        return {"failure": str(error)}
    try:
        found = search(table, subjects).to_dict()
    except FitError as error:
        return {"failure": str(error)}
    return {key: found[key] for key in ("directed", "invisible")}
