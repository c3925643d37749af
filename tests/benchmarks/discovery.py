"""Accuracy, speed and scale of the searches on data, beside lingam's CAM-UV, as Markdown tables.

    python tests/benchmarks/discovery.py [SECTION ...] [--trials 40] [--data FOLDER]

Times are CPU seconds on one thread. The method was tuned on seeds from 100,000 up.
docs/accuracy.md says what the folder of real data holds.
"""

import argparse
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from lsnmuv import LSNMUV, DiscoveryWarning, simulate
from lsnmuv.experiment import score
from lsnmuv.experiment.baselines import cam_uv
from lsnmuv.experiment.metrics import as_graph, score_edges
from lsnmuv.simulation import Mechanisms, random_graph

FIRST_SEED = 50_000
FAST, SLOW = ("guided", "paper"), ("reference", "cam-uv")
MODELS = {
    "sine, log, tanh, rbf": Mechanisms("sine", "log", "tanh", "rbf"),
    "softplus, rbf, rbf, tanh": Mechanisms("softplus", "rbf", "rbf", "tanh"),
    "Laplace noise": Mechanisms(noise="laplace"),
    "uniform noise": Mechanisms(noise="uniform"),
    "skewed noise": Mechanisms(noise="skewed"),
    "additive": Mechanisms(form="additive"),
    "interacting parents": Mechanisms(form="interacting"),
}


def run(method, data):
    """The graph that a method finds, and its CPU time."""
    with warnings.catch_warnings(action="ignore", category=DiscoveryWarning), threadpool_limits(1):
        start = time.process_time()
        found = cam_uv(data) if method == "cam-uv" else LSNMUV(method=method).fit(data)
        return as_graph(found, tuple(data)), time.process_time() - start


def trial(number, n, mechanisms=None, **graph_options):
    truth = random_graph(FIRST_SEED + number, **graph_options)
    return truth, simulate(truth.dag, n, FIRST_SEED + number, mechanisms)


def scores(method, count, n, mechanisms=None):
    """For each trial: the three F1 scores and the time."""
    rows = []
    for number in range(count):
        truth, data = trial(number, n, mechanisms)
        graph, seconds = run(method, data)
        rows.append([*(kind.f1 for kind in score(graph, truth).values()), seconds])
    return np.array(rows)


def head(*columns):
    print()
    line(*columns)
    line(*["---"] * len(columns))


def line(*cells):
    print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|")


def paper(options):
    head("n", "method", "trials", "directed F1", "by record", "by definition", "seconds", "speed")
    for n in (1000, 200):
        counts = dict.fromkeys(FAST, options.trials) | dict.fromkeys(SLOW, options.slow_trials)
        results = {method: scores(method, count, n) for method, count in counts.items()}
        lingam = results["cam-uv"][:, 3]
        for method, rows in results.items():
            f1 = [f"{column.mean():.2f} ± {pd.Series(column).sem():.2f}" for column in rows.T[:3]]
            speed = lingam.sum() / rows[: len(lingam), 3].sum()  # on the same trials
            line(n, method, len(rows), *f1, rows[:, 3].mean(), f"{speed:.1f}×")


def models(options):
    head("model, n = 500", "guided", "by record", "by definition", "paper")
    for name, mechanisms in MODELS.items():
        guided, printed = (scores(m, options.trials // 2, 500, mechanisms) for m in FAST)
        line(name, *guided.mean(axis=0)[:3], printed[:, 0].mean())


def invariance(options):
    changes = {
        "rows shuffled": lambda data: data.sample(frac=1, random_state=0),
        "columns reversed": lambda data: data.iloc[:, ::-1],
        "units changed": lambda data: (data + 5) * np.logspace(-4, 4, data.shape[1]),
    }
    head("graphs changed, n = 200", *changes)
    for method in (*FAST, *SLOW):
        tables = [trial(k, 200)[1] for k in range(10 if method in FAST else options.slow_trials)]
        graphs = [run(method, data)[0] for data in tables]
        counts = [
            sum(run(method, change(t))[0] != g for t, g in zip(tables, graphs, strict=True))
            for change in changes.values()
        ]
        line(method, *(f"{count} of {len(tables)}" for count in counts))


def measure_scale(variables, n):
    hidden = variables // 5
    truth, data = trial(
        0, n, variables=variables, density=2.7 / (variables - 1), causes=hidden, mediators=hidden
    )
    graph, seconds = run("guided", data)
    gibibytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return score(graph, truth)["directed"].f1, seconds, gibibytes


def scale(options):
    head("variables", "rows", "directed F1", "seconds", "peak GiB")
    for size in ((10, 10_000), (10, 100_000), (50, 1000)):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # for its own peak memory
            line(size[0], f"{size[1]:,}", *fresh.submit(measure_scale, *size).result())


def real_tables(folder):
    """Each table with its true edges."""
    for name, table, sep in (
        ("light_tunnel", "uniform_reference.csv", ","),
        ("sachs", "observational.tsv", "\t"),
    ):
        edges = set(map(tuple, pd.read_csv(folder / name / "edges.csv").to_numpy()))
        data = pd.read_csv(folder / name / table, sep=sep)
        yield name, data[[c for c in data if any(c in edge for edge in edges)]], edges


def real(options):
    (_, tunnel, wiring), (_, sachs, signalling) = real_tables(options.data)
    head("data", "method", "right", "false", "F1", "invisible", "of them confounded", "seconds")
    for name, data, edges, dropped, methods in (
        ("light tunnel", tunnel[:1000], wiring, None, (*FAST, "reference")),
        ("light tunnel, next 1,000 rows", tunnel[1000:], wiring, None, FAST),
        ("light tunnel without red", tunnel[:1000], wiring, "red", (*FAST, "reference")),
        ("Sachs", sachs, signalling, None, (*FAST, *SLOW)),
        ("Sachs without pka", sachs, signalling, "pka", (*FAST, "reference")),
        ("Sachs without pkc", sachs, signalling, "pkc", (*FAST, "reference")),
    ):
        children = [effect for cause, effect in edges if cause == dropped]
        confounded = set(map(frozenset, combinations(children, 2)))
        true = {edge for edge in edges if dropped not in edge}
        for method in methods:
            graph, seconds = run(method, data.drop(columns=dropped or []))
            found, invisible = graph.directed, graph.bidirected
            hits = f"{len(invisible & confounded)} of {len(confounded)}" if dropped else ""
            right, f1 = f"{len(found & true)} of {len(true)}", score_edges(found, true).f1
            line(name, method, right, len(found - true), f1, len(invisible), hits, f"{seconds:.1f}")


def pairs(options):
    head("each true edge alone", "method", "right", "reversed", "invisible", "no edge")
    for name, data, edges in real_tables(options.data):
        for method in (*FAST, "reference"):
            graphs = {edge: run(method, data[sorted(edge)][:1000])[0] for edge in edges}
            counts = [
                sum(edge in graph.directed for edge, graph in graphs.items()),
                sum(edge[::-1] in graph.directed for edge, graph in graphs.items()),
                sum(bool(graph.bidirected) for graph in graphs.values()),
            ]
            line(name, method, *counts, len(edges) - sum(counts))


def main():
    sections = {f.__name__: f for f in (paper, models, invariance, scale, real, pairs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}; all by default")
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--slow-trials", type=int, default=3, help="for reference and cam-uv")
    parser.add_argument("--data", type=Path, help="the folder of real data")
    options = parser.parse_args()
    chosen = options.sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section {min(unknown)}")
    if options.data is None and {"real", "pairs"} & set(chosen):
        parser.error("the sections real and pairs need --data")
    for method in (*FAST, *SLOW):  # so that no timed fit pays for an import
        run(method, trial(0, 50, variables=3, causes=0, mediators=0)[1])
    for name in chosen:
        sections[name](options)


if __name__ == "__main__":
    main()
