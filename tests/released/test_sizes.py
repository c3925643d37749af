"""Input of a size that a release could finish is not refused.

To finish would take minutes, so each command is stopped where its work starts. Those of
tests/benchmarks/limits.py run to their end.
"""

import numpy as np
import observe
import pandas as pd
import pytest

from lsnmuv.files import drawing, limits
from lsnmuv.stats import reference, table
from proofs_checks.calibration import run as calibration
from proofs_checks.identification import one_graph
from proofs_checks.small_graphs import sizes


class Started(Exception):
    pass


def chain(nodes):
    return " -> ".join(f"x{n}" for n in range(nodes))


def star(nodes):
    return f"u [latent] u -> {{{' '.join(f'x{n}' for n in range(nodes))}}}"


FIT, SEARCH = "lsnmuv.stats.estimator.LSNMUV.fit", "lsnmuv.cli.discover.search"
PROJECT, SIMULATE = "lsnmuv.graph.LatentDAG.project", "lsnmuv.simulation.simulate"
# By 0.1.0, within 8 GB.
FINISHED = [
    ("discover wide.csv", FIT),
    (f"discover --oracle '{chain(400)}'", SEARCH),
    (f"discover --oracle '{chain(150)}' --method paper", SEARCH),
    (f"discover --oracle '{chain(20)}' --model regression", SEARCH),
    (f"project '{star(3_000)}' --format dagitty", PROJECT),
    (f"project '{star(1_500)}' --json", PROJECT),
    (f"simulate '{star(2_000)}' -n 2", SIMULATE),
    ("simulate -n 1000000 --json", SIMULATE),
    ("simulate --variables 320 --density 1 --causes 0 -n 10", SIMULATE),
    ("simulate --variables 60 --density 0.9 -n 300000 --out data.csv", SIMULATE),
    ("experiment --sizes 2000000 --trials 1", "lsnmuv.experiment.run_study"),
]


@pytest.mark.parametrize(("command", "work"), FINISHED, ids=lambda text: text[:40])
def test_long_work_is_announced_and_starts(command, work, tmp_path, monkeypatch):
    warned = []

    def start(*_, **__):
        assert any("will take long" in text for text in warned)
        raise Started

    monkeypatch.setattr(limits, "memory", lambda: 8e9)
    monkeypatch.setattr("lsnmuv.cli.common.note", warned.append)
    monkeypatch.setattr(work, start)
    if "wide.csv" in command:
        wide = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 110))).add_prefix("x")
        wide.to_csv(tmp_path / "wide.csv", index=False)
    with pytest.raises(Started):
        observe.run(command, tmp_path)


@pytest.mark.parametrize(
    ("module", "name", "released"),
    [
        (limits, "TABLE_BYTES", 250_000_000),
        (limits, "GRAPH_BYTES", 50_000_000),
        (limits, "MARKUP_CHARACTERS", 20_000_000),
        (limits, "MARKUP_EDGES", 100_000),
        (limits, "CELLS", 20_000_000),
        (limits, "COLUMNS", 2_000),
        (limits, "NODES", 10_000),
        (limits, "EDGES", 1_000_000),
        (limits, "NESTING", 100),
        (drawing, "MAX_NODES", 100),
        (drawing, "MAX_EDGES", 1_000),
        (table, "MAX_VARIABLES", 1_000),
        (table, "MAX_LEVELS", 100),
        (reference, "MAX_GAMMA_ROWS", 20_000),
        (calibration, "MAX_ROWS", 1_000_000),
        (one_graph, "MAX_VARIABLES", 1_000),
        (sizes, "MAX_NODES", 7),
        (sizes, "MAX_OBSERVED", 5),
        (sizes, "MAX_RANDOM_NODES", 12),
    ],
)
def test_no_limit_falls(module, name, released):
    assert getattr(module, name) >= released
