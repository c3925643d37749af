"""Accuracy, speed and scale of the searches on data, beside lingam's CAM-UV, as Markdown tables.

    python tests/benchmarks/discovery.py [SECTION ...] [--trials 40] [--tuning]

Times are CPU seconds on one thread. The method was tuned on seeds from 100,000 up. The section
`constants` repeats that on them, and `--tuning` takes them for any section.
"""

import argparse
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from lsnmuv import LSNMUV, DiscoveryWarning, simulate
from lsnmuv.experiment import score
from lsnmuv.experiment.baselines import cam_uv
from lsnmuv.experiment.metrics import as_graph
from lsnmuv.files import read_graph
from lsnmuv.search.result import MARKS
from lsnmuv.simulation import Mechanisms, random_graph
from lsnmuv.stats.proposal import comparison, directions, hidden_paths, mediators, parents
from lsnmuv.stats.regression import location_scale

FIRST_SEED, FIRST_TUNING_SEED = 50_000, 100_000
FAST, SLOW = ("guided", "paper"), ("reference", "cam-uv")
CONSTANTS = [(comparison, "DOUBT"), (comparison, "ASSUMED"), (parents, "LINK_COST")]
CONSTANTS += [(hidden_paths, "MISFIT"), (hidden_paths, "MIMIC"), (mediators, "SCEPTICISM")]
CONSTANTS += [(directions, "COLLIDER"), (location_scale, "TOLERANCE")]
LINKS = {
    "an edge": "x -> y",
    "a hidden cause": "u [latent] x <- u -> y",
    "a hidden mediator": "u [latent] x -> u -> y",
    "a bow": "u [latent] x <- u -> y x -> y",
}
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
        seconds = time.process_time() - start
        return getattr(found, "result_", None) or as_graph(found, tuple(data)), seconds


def trial(number, n, mechanisms=None, first=FIRST_SEED, **graph_options):
    truth = random_graph(first + number, **graph_options)
    return truth, simulate(truth.dag, n, first + number, mechanisms)


def scores(method, count, n, mechanisms=None, record=lambda data: data, first=FIRST_SEED):
    """For each trial: the three F1 scores and the time."""
    rows = []
    for number in range(count):
        truth, data = trial(number, n, mechanisms, first)
        graph, seconds = run(method, record(data))
        rows.append([*(kind.f1 for kind in score(graph, truth).values()), seconds])
    return np.array(rows)


def head(*columns):
    print()
    line(*columns)
    line(*["---"] * len(columns))


def line(*cells):
    text = " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells)
    print("|", text, "|", flush=True)


def paper(options):
    head("n", "method", "trials", "directed F1", "by record", "by definition", "seconds")
    trials = options.trials
    for n, count in (200, trials), (1000, trials), (10_000, trials // 2):
        for method in FAST if n <= 1000 else ["guided"]:
            rows = scores(method, count, n, first=options.first)
            f1 = [f"{column.mean():.2f} ± {pd.Series(column).sem():.2f}" for column in rows.T[:3]]
            line(f"{n:,}", method, count, *f1, rows[:, 3].mean())


def speed(options):
    """Each table goes to every method in turn, so that a changing load slows them alike."""
    methods = (*FAST, *SLOW)
    tables = [trial(number, 1000)[1] for number in range(options.slow_trials)]
    seconds = np.mean([[run(method, data)[1] for method in methods] for data in tables], axis=0)
    head("method, n = 1,000", "seconds", "speed over cam-uv")
    for method, own in zip(methods, seconds, strict=True):
        line(method, own, f"{seconds[-1] / own:.1f}×")


def findings(count, mechanisms=None, first=FIRST_SEED):
    """One row for each pair of each table: guided's best estimate, and the truth's support."""
    rows = []
    for number in range(count):
        truth, data = trial(number, 1000, mechanisms, first)
        found, admg = run("guided", data)[0], truth.dag.project()
        for pair, shares in sorted(found.support.items(), key=lambda item: sorted(item[0])):
            # As in the study's scores, both the edge and the hidden path of a bow are true.
            edges = [edge for edge in admg.directed if pair == set(edge)]
            true = [*edges, *["invisible"] * (pair in admg.bidirected)] or ["no edge"]
            lean = found.lean(*pair)
            kind = lean if isinstance(lean, str) else "edge"
            of_truth, finding = sum(map(shares.get, true)), str(found.finding(*sorted(pair)))
            rows.append([kind, shares[lean], lean in true, of_truth, bool(edges), finding])
    columns = "kind", "support", "right", "of truth", "true edge", "finding"
    return pd.DataFrame(rows, columns=columns)


def reliability(options):
    own = findings(options.trials, first=options.first)
    others = pd.concat([findings(options.trials // 8, m, options.first) for m in MODELS.values()])
    bins = [0, 0.6, 0.8, 0.95, 1]
    head("models", "best estimate", "support", "pairs", "mean support", "right")
    for name, rows in ("the paper's", own), ("the others", others):
        groups = rows.groupby(["kind", pd.cut(rows.support, bins)], observed=True)
        for (kind, span), group in groups:
            line(name, kind, span, len(group), group.support.mean(), group.right.mean())
    sure = own[(own.kind == "edge") & (own.support >= LSNMUV().min_support)].right
    head("decided edges, the paper's models", "precision", "recall")
    line(len(sure), sure.mean(), sure.sum() / own["true edge"].sum())


def given(options):
    """`edge or hidden path`, by the edge's own support, and with no least one."""
    rows = []
    with patch("lsnmuv.search.result.LEAST_EDGE", 0):
        for number in range(3 * options.trials):
            truth, data = trial(number, 1000, None, options.first)
            frame = run("guided", data)[0].to_frame().query("finding == 'edge or hidden path'")
            rows += [(e.forward, e.y in truth.dag.ancestors(e.x)) for e in frame.itertuples()]
    head("the edge's support", "pairs", "the second is an ancestor")
    support, wrong = map(pd.Series, zip(*rows, strict=True))
    for span, group in wrong.groupby(pd.cut(support, [0, 0.2, 0.5, 0.9]), observed=True):
        line(span, len(group), group.mean())


def pairs(options):
    head("two variables, n = 1,000", "models", *MARKS, "x and y swapped")
    for name, text in LINKS.items():
        dag, seeds = read_graph(f"dag {{ {text} }}"), range(5 * options.trials)
        tables = (simulate(dag, 1000, options.first + seed) for seed in seeds)
        found = pd.DataFrame(run("guided", data)[0].finding("x", "y") for data in tables)
        shares = ((found.kind == kind).mean() for kind in MARKS)
        line(name, len(found), *shares, (found.x == "y").mean())


def long(options):
    head("four variables", "graphs", "decided edges", "in a bow", "false", "estimable", "exact")
    for n in 4_000, 64_000:
        rows = []
        for number in range(options.trials):
            truth, data = trial(number, n, None, options.first, variables=4, causes=1, mediators=1)
            found, admg = run("guided", data)[0], truth.dag.project()
            visible = {edge for edge in admg.directed if frozenset(edge) not in admg.bidirected}
            sure = {(x, y) for x, y, kind in found.findings if kind == "edge"}
            exact = (found.directed, found.invisible) == (visible, admg.bidirected)
            estimable = truth.dag.is_estimable()
            counts = map(len, (sure, sure & admg.directed - visible, sure - admg.directed))
            rows.append([*counts, estimable, estimable and exact])
        *counts, estimable, exact = np.sum(rows, axis=0)
        line(f"n = {n:,}", len(rows), *counts, estimable, exact / estimable)


def constants(options):
    """Each constant halved and doubled. The loss is minus the log of the truth's support."""

    def row(name, value, usual=None):
        models = None, MODELS["interacting parents"], MODELS["additive"]
        rows = pd.concat([findings(options.trials // 10, m, FIRST_TUNING_SEED) for m in models])
        edges, true = rows.kind == "edge", rows["true edge"]
        loss = -np.log(rows["of truth"].clip(1e-3))[edges | true].mean()
        f1 = 2 * (edges & rows.right).sum() / (edges.sum() + true.sum())
        changed = 0 if usual is None else (rows.finding != usual).sum()
        line(name, value, f"{loss:.3f}", f"{f1:.3f}", f"{changed} of {len(rows):,}")
        return rows.finding

    head("constant", "value", "loss on true or found edges", "directed F1", "findings changed")
    usual = row("as they are", "")
    for module, name in CONSTANTS:
        for value in np.array([0.5, 2]) * getattr(module, name):
            with patch.object(module, name, float(value)):
                row(name, value, usual)


def models(options):
    head("model, n = 500", "guided", "by record", "by definition", "paper")
    for name, mechanisms in MODELS.items():
        guided, printed = (scores(m, options.trials // 2, 500, mechanisms) for m in FAST)
        line(name, *guided.mean(axis=0)[:3], printed[:, 0].mean())
    guided, printed = (scores(m, options.trials // 2, 1000, record=np.exp) for m in FAST)
    line("`exp` of every column, n = 1,000", *guided.mean(axis=0)[:3], printed[:, 0].mean())


def invariance(options):
    def edges_of(method, data):
        graph = as_graph(run(method, data)[0], tuple(data))
        return graph.directed, graph.bidirected

    changes = {
        "rows shuffled": lambda data: data.sample(frac=1, random_state=0),
        "columns reversed": lambda data: data.iloc[:, ::-1],
        "units changed": lambda data: (data + 5) * np.logspace(-4, 4, data.shape[1]),
    }
    head("graphs changed, n = 200", *changes)
    for method in (*FAST, *SLOW):
        tables = [trial(k, 200)[1] for k in range(10 if method in FAST else options.slow_trials)]
        graphs = [edges_of(method, data) for data in tables]
        counts = [
            sum(edges_of(method, change(t)) != g for t, g in zip(tables, graphs, strict=True))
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
    for size in ((10, 10_000), (10, 100_000), (10, 1_000_000), (50, 1000)):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # for its own peak memory
            line(size[0], f"{size[1]:,}", *fresh.submit(measure_scale, *size).result())


def main():
    every = paper, speed, reliability, given, pairs, long, models, invariance, scale, constants
    sections = {section.__name__: section for section in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}; all by default")
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--slow-trials", type=int, default=3, help="for reference and cam-uv")
    parser.add_argument(
        "--tuning", dest="first", action="store_const", const=FIRST_TUNING_SEED, default=FIRST_SEED
    )
    options = parser.parse_args()
    chosen = options.sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section {min(unknown)}")
    for method in (*FAST, *SLOW):  # so that no timed fit pays for an import
        run(method, trial(0, 50, variables=3, causes=0, mediators=0)[1])
    for name in chosen:
        sections[name](options)


if __name__ == "__main__":
    main()
