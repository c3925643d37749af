"""The rows that a model's links need, and Theorem 2 with the rows counted in that unit.

At a fixed number of rows, a weak model and a faulty search look alike. At ten times the rows that
the weakest link needs, an error is the search's or the fit's.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from math import inf
from typing import Any

import numpy as np

from lsnmuv.graph import LatentDAG
from lsnmuv.simulation import Mechanisms
from lsnmuv.simulation.model import Model
from lsnmuv.stats.table import MIN_ROWS
from oracle import w_ri
from proofs_checks.calibration.rates import Outcome, share
from proofs_checks.calibration.trial import Setup, Trial, model_for
from proofs_checks.calibration.wrong_pairs import drawn

MULTIPLES = 0.1, 0.3, 1, 3, 10
MOST_NEEDED = 30_000  # rows. A search on ten times as many takes most of a minute
QUANTILES = {"quarter": 0.25, "half": 0.5, "three_quarters": 0.75, "nine_tenths": 0.9}

Json = Mapping[str, Any]


def level_at(multiple: float, alpha: float) -> float:
    """It shrinks as the rows grow, or chance rejections would spoil some graphs at any size."""
    return alpha / max(1, multiple)


def measure(
    dag: LatentDAG, mechanisms: Mechanisms | Model, seed: int, setup: Setup, searching: bool
) -> Json:
    """One model's needs and, if `searching`, the pairs that are wrong at each multiple of them."""
    model = model_for(dag, mechanisms, seed)
    needs = {pair: model.rows_needed(*pair) for pair in combinations(dag.observed, 2)}
    weakest, runs = max(needs.values()), []
    if searching and dag.is_estimable() and 0 < weakest <= MOST_NEEDED:
        for multiple in MULTIPLES:
            n = max(MIN_ROWS, round(multiple * weakest))
            shrunk = replace(setup, alpha=level_at(multiple, setup.alpha))
            trial = Trial(dag, mechanisms, seed, n, shrunk)
            runs += [[method, multiple, trial.wrong_pairs(method)] for method in setup.recovering]
    return {
        "estimable": dag.is_estimable(),
        "links": {drawn(w_ri(dag, *p), *p): _finite(rows) for p, rows in needs.items() if rows},
        "weakest": _finite(weakest),
        "runs": runs,
    }


def rows_needed(models: Sequence[Json], one_graph: bool) -> Json:
    """The rows that are enough for a share of the models. None stands for infinitely many."""

    def enough(needs: list[float | None]) -> Json:
        rows = [inf if each is None else each for each in needs]
        found = np.quantile(rows, list(QUANTILES.values()), method="inverted_cdf")
        return dict(zip(QUANTILES, map(_finite, found), strict=True))

    weakest = [model["weakest"] for model in models]
    return {
        "weakest": enough(weakest),
        "links": [
            {"link": link, **enough([model["links"][link] for model in models])}
            for link in (models[0]["links"] if one_graph else ())
        ],
        "by_model": weakest,
        "not_estimable": sum(not model["estimable"] for model in models),
    }


def scaled_recovery(models: Sequence[Json], setup: Setup) -> Json:
    tallies: dict[tuple[str, float], list[Counter[str]]] = {}
    wrong_pairs = []
    for method, multiple, wrong in (run for model in models for run in model["runs"]):
        outcome = Outcome.CONTRADICTS if wrong else Outcome.AGREES
        tallies.setdefault((method, multiple), []).append(Counter([outcome]))
        if multiple == MULTIPLES[-1]:
            wrong_pairs += [{"method": method, **pair} for pair in wrong]
    left_out = Counter(
        "not estimable"
        if not model["estimable"]
        else "without a link"
        if model["weakest"] == 0
        else f"needing over {MOST_NEEDED:,} rows"
        for model in models
        if not model["runs"]
    )
    return {
        "models": len(models) - left_out.total(),
        "left_out": dict(left_out),
        "rates": [
            {"method": method, "multiple": multiple, "alpha": level_at(multiple, setup.alpha)}
            | dict(zip(("rate", "low", "high"), share(counts, Outcome.AGREES), strict=True))
            for (method, multiple), counts in sorted(tallies.items())
        ],
        "wrong_pairs": wrong_pairs,
    }


def _finite(rows: float) -> int | None:
    return None if rows == inf else int(rows)
