"""The settings of a simulation study, and one trial of it."""

import errno
import os
import sys
import time
import warnings
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from lsnmuv.errors import InputError, check_count
from lsnmuv.experiment.methods import Method, apply
from lsnmuv.experiment.metrics import EDGE_KINDS, Score, as_graph, score
from lsnmuv.graph import ADMG
from lsnmuv.parallel.fingerprint import fingerprint
from lsnmuv.simulation import Mechanisms, RandomGraph, random_graph, simulate
from lsnmuv.stats.table import MIN_ROWS

SCORES = tuple(f"{kind}_{measure}" for kind in EDGE_KINDS for measure in Score._fields)


@dataclass(frozen=True, kw_only=True)
class Study:
    """What to simulate. The defaults are the paper's.

    Trial k draws its graph, functions and noises from the seed `seed + k`. It has the same graph
    and functions at every size, and every method gets the same table. The error bars come from
    `batches` runs of consecutive trials. `variables` to `only` are those of `random_graph`.
    """

    trials: int = 400
    sizes: tuple[int, ...] = (200, 400, 600, 800, 1000)
    batches: int = 4
    seed: int = 0
    alpha: float = 0.01
    variables: int = 10
    density: float = 0.3
    causes: int = 2
    mediators: int = 2
    only: str = "any"
    mechanisms: Mechanisms = field(default_factory=Mechanisms)

    def __post_init__(self) -> None:
        check_count("trials", self.trials, least=1)
        check_count("seed", self.seed, least=0)
        check_count("batches", self.batches, least=1)
        check_count("variables", self.variables, least=2)
        if not isinstance(self.alpha, Real) or not 0 < self.alpha < 1:
            raise InputError(f"alpha must lie between 0 and 1, not {self.alpha!r}")
        try:
            sizes = list(self.sizes)
        except TypeError:
            raise InputError(f"sizes takes a list: write [{self.sizes!r}]") from None
        for size in sizes:
            check_count("a sample size", size, least=MIN_ROWS)
        if not sizes:
            raise InputError("a study needs at least one sample size")
        object.__setattr__(self, "sizes", tuple(sorted({int(size) for size in sizes})))
        if not isinstance(self.mechanisms, Mechanisms):
            raise InputError(f"mechanisms must be a Mechanisms, not {self.mechanisms!r}")
        self.graph(0)  # refuses settings that no graph meets

    def graph(self, trial: int) -> RandomGraph:
        return random_graph(
            self.seed + trial,
            variables=self.variables,
            density=self.density,
            causes=self.causes,
            mediators=self.mediators,
            only=self.only,
        )

    def to_dict(self) -> dict[str, Any]:
        """The settings as JSON values."""
        counts = ("trials", "batches", "seed", "variables", "causes", "mediators")
        return {
            **{name: int(getattr(self, name)) for name in counts},
            "sizes": list(self.sizes),
            "alpha": float(self.alpha),
            "density": float(self.density),
            "only": self.only,
            **{name: fingerprint(choice) for name, choice in vars(self.mechanisms).items()},
        }


def run_trial(study: Study, method: Method, size: int, trial: int) -> dict[str, Any]:
    """One fit and its scores. A fit that raises keeps its error, and scores 0."""
    truth = study.graph(trial)
    data = simulate(truth.dag, size, study.seed + trial, study.mechanisms)
    started = _cpu_seconds()
    # Thousands of fits would bury the terminal in warnings, and a method's prints are no result.
    with warnings.catch_warnings(action="ignore"), redirect_stdout(sys.stderr):
        try:
            found = as_graph(apply(method, data, truth.dag, study.alpha), truth.dag.observed)
            error = ""
        except Exception as failure:
            if _is_shortage(failure):
                raise
            found, error = None, " ".join(f"{type(failure).__name__}: {failure}".split())
    seconds = _cpu_seconds() - started

    scores = dict.fromkeys(SCORES, 0.0)
    if found is not None:
        for kind, measures in score(found, truth).items():
            scores |= {f"{kind}_{name}": value for name, value in measures._asdict().items()}
    return {
        **scores,
        "seconds": round(seconds, 4),
        "failed": found is None,
        "error": error,
        "edges": _edge_text(found) if found is not None else "",
    }


def _cpu_seconds() -> float:
    """Of this process and of those it has waited for, such as R."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _is_shortage(error: Exception) -> bool:
    """Whether the machine is to blame and not the method, so that a resumed run should retry."""
    full_disk = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
    return full_disk or isinstance(error, MemoryError)


def _edge_text(graph: ADMG) -> str:
    directed = sorted("->".join(edge) for edge in graph.directed)
    return " ".join(directed + sorted("<->".join(sorted(pair)) for pair in graph.bidirected))
