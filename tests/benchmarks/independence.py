"""Level, power and cost of the test "fitted" beside "hsic", as Markdown tables.

    python tests/benchmarks/independence.py [SECTION ...] [--models 100] [--data FOLDER]

Rates are shares rejected at 0.01. The test was tuned on seeds from 100,000 up: `constants` with
`--first-seed 100000` repeats that. The folder of real data is that of docs/accuracy.md.
"""

import argparse
import time
from functools import partial
from itertools import islice
from pathlib import Path
from timeit import timeit
from unittest.mock import patch

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from lsnmuv import DataTests, LatentDAG, Residual, search, simulate
from lsnmuv.simulation import Mechanisms, random_graph
from lsnmuv.stats.arrays import twice_ranks
from lsnmuv.stats.independence import fitted, misfit, shape
from lsnmuv.stats.independence.hsic import hsic_test

ALPHA = 0.01
TESTS = ("hsic", "fitted")
EDGE = LatentDAG([("a", "b")])
CAUSE = LatentDAG([("u", "a"), ("u", "b")], hidden={"u"})
MEDIATOR = LatentDAG([("a", "u"), ("u", "b")], hidden={"u"})
TRIANGLE = LatentDAG([("c", "a"), ("c", "b"), ("a", "b")])
FORWARDS = Residual("b", {"a"}), Residual("a")
BACKWARDS = Residual("a", {"b"}), Residual("b")


def model(dag, n, **mechanisms):
    return lambda seed: simulate(dag, n, seed, Mechanisms(**mechanisms))


def wiggly(n, scale):
    """A random curve, with noise of a scale that depends on its height."""

    def draw(seed):
        rng = np.random.default_rng(seed)
        a, (rates, heights) = 1.4 * rng.normal(size=n), rng.normal(size=(2, 30))
        curve = np.cos(np.outer(a, rates) + rng.uniform(0, 2 * np.pi, 30)) @ heights / 4
        return pd.DataFrame({"a": a, "b": curve + scale(curve) * rng.normal(size=n)})

    return draw


def rounded(n, step, columns):
    """The cause is rounded before it acts, or the edge would not be the whole truth."""

    def draw(seed):
        rng = np.random.default_rng(seed)
        a, noise = rng.normal(size=(2, n))
        a = np.round(a / step) * step if "a" in columns else a
        b = np.sin(a + rng.normal()) + np.exp(np.tanh(a) / 2) * noise
        return pd.DataFrame({"a": a, "b": np.round(b / step) * step if "b" in columns else b})

    return draw


def dipping(curve):
    return (curve - curve.min()) / 5


# Each case is a way to draw a table, and the queries that must all be rejected for it to count.
TRUE_EDGES = {
    "the paper's model, n = 200": (model(EDGE, 200), [FORWARDS]),
    "the paper's model, n = 1,000": (model(EDGE, 1000), [FORWARDS]),
    "the paper's model, n = 16,000": (model(EDGE, 16_000), [FORWARDS]),
    "one of two related parents, n = 2,000": (
        model(TRIANGLE, 2000),
        [(Residual("b", {"a", "c"}), Residual("a", {"c"}))],
    ),
    "bounded noise, n = 2,000": (model(EDGE, 2000, noise="uniform"), [FORWARDS]),
    "skewed noise, n = 2,000": (model(EDGE, 2000, noise="skewed"), [FORWARDS]),
    "t noise with 2 degrees, n = 2,000": (
        model(EDGE, 2000, noise=lambda rng, n: rng.standard_t(2, n)),
        [FORWARDS],
    ),
    "noise of 1% of the curve, n = 2,000": (wiggly(2000, lambda curve: 0.01), [FORWARDS]),
    "a scale that dips to 0, n = 1,000": (wiggly(1000, dipping), [FORWARDS]),
    "a scale that dips to 0, n = 8,000": (wiggly(8000, dipping), [FORWARDS]),
    "a cause in whole numbers, n = 2,000": (rounded(2000, 1, "a"), [FORWARDS]),
    "an effect in whole numbers, n = 2,000": (rounded(2000, 1, "b"), [FORWARDS]),
}
WRONG_EDGES = {
    "a hidden cause, both directions, n = 4,000": (model(CAUSE, 4000), [FORWARDS, BACKWARDS]),
    "a hidden mediator, the same": (model(MEDIATOR, 4000), [FORWARDS, BACKWARDS]),
    "a hidden cause, other functions, Laplace noise": (
        model(CAUSE, 4000, hidden_location="sine", hidden_scale="tanh", noise="laplace"),
        [FORWARDS, BACKWARDS],
    ),
    "an edge taken backwards, n = 1,000": (model(EDGE, 1000), [BACKWARDS]),
    "a hidden cause, no regression, n = 100": (model(CAUSE, 100), [(Residual("a"), Residual("b"))]),
    "a parent left out, n = 200": (model(TRIANGLE, 200), [(Residual("b", {"c"}), Residual("a"))]),
}


def head(*columns):
    print()
    line(*columns)
    line(*["---"] * len(columns))


def line(*cells):
    print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|")


def seeds(options, times=1):
    return range(options.first_seed, options.first_seed + times * options.models)


def each_test(table):
    """The tests share their regressions."""
    tests = [DataTests(table, ALPHA, test=name) for name in TESTS]
    tests[1].splines = tests[0].splines
    return tests


def rejected(tables, queries):
    by_table = [
        [not any(tests.independent(*query) for query in queries) for tests in each_test(table)]
        for table in tables
    ]
    return np.mean(by_table, axis=0)


def level(options):
    head("a true edge", *TESTS)
    for name, (draw, queries) in TRUE_EDGES.items():
        line(name, *rejected(map(draw, seeds(options)), queries))


def power(options):
    head("a dependence", *TESTS)
    for name, (draw, queries) in WRONG_EDGES.items():
        line(name, *rejected(map(draw, seeds(options, times=2)), queries))


def pairs(options):
    head("a true edge of published pairs", *TESTS)
    stored = np.load(options.data / "outside" / "pairs.npz")
    for family in ("AN", "LS", "MN-U"):
        tables = (pd.DataFrame(pair, columns=["a", "b"]) for pair in stored[family])
        line(family, *rejected(tables, [FORWARDS]))


def tail(options):
    """Each of many independent columns against each of as many others."""
    levels, columns = 10.0 ** -np.arange(2, 6), 7 * options.models
    head(f"rejected over expected, of {columns**2:,}", *(f"at {level:g}" for level in levels))
    for rows in (200, 1000):
        xs, ys = np.random.default_rng(options.first_seed).normal(size=(2, columns, rows))
        others = [fitted.Side("y", y, {}) for y in ys]
        for name, regressors in (("HSIC alone", {}), ("with the shape", {"y": twice_ranks(ys[0])})):
            sides = (fitted.Side("x", x, regressors) for x in xs)
            p = np.array([fitted.compare(x, [y]).p_value for x in sides for y in others[1:]])
            line(f"{name}, n = {rows:,}", *(float(np.mean(p < at) / at) for at in levels))
    draw = model(EDGE, 500)
    p = np.array([DataTests(draw(seed)).p_value(*FORWARDS) for seed in seeds(options, times=30)])
    line(
        f"{len(p):,} true edges, n = 500",
        *(float(np.mean(p < at) / at) for at in levels[:2]),
        "",
        "",
    )


def small_graphs(options, causes):
    """Estimable, and so bow-free: four observed nodes, and a hidden cause or a hidden mediator."""
    sizes = {"variables": 4, "density": 0.5, "causes": causes, "mediators": 1 - causes}
    for seed in seeds(options):
        yield seed, random_graph(seed, **sizes, only="estimable").dag


def graphs(options):
    head("hidden", "n", "search", "invisible pairs found", "graphs exact")
    for causes, hidden in ((1, "cause"), (0, "mediator")):
        for n in (4000, 16_000):
            found, exact, total = np.zeros(3), np.zeros(3), 0
            for seed, dag in small_graphs(options, causes):
                admg, (old, new) = dag.project(), each_test(simulate(dag, n, seed))
                results = search(old, "paper"), search(new, "paper"), search(new, "guided")
                truth = admg.visible_edges, admg.bidirected
                found += [len(result.invisible & admg.bidirected) for result in results]
                exact += [(result.directed, result.invisible) == truth for result in results]
                total += len(admg.bidirected)
            for at, name in enumerate(("paper, hsic", "paper", "guided")):
                line(hidden, f"{n:,}", name, found[at] / total, exact[at] / options.models)


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def speed(options):
    from lsnmuv.experiment.baselines import cam_uv

    head("rows", "time of one query after a fit, over hsic's", "microseconds a row")
    for rows in (1000, 10_000, 100_000):
        x, y = np.random.default_rng(0).normal(size=(2, rows))
        works = partial(hsic_test, x, y), partial(fitted.fitted_test, x, y, y)
        repeats = 10**6 // rows  # the clock may tick only every hundredth of a second
        old, new = (timeit(work, number=repeats, timer=time.process_time) for work in works)
        line(f"{rows:,}", new / old, new)

    head("paper on 10 variables, n = 1,000", "speed over lingam.CAMUV")
    tables = [simulate(random_graph(seed).dag, 1000, seed) for seed in seeds(options)[:3]]
    search(DataTests(tables[0]), "paper")
    cam_uv(tables[0].iloc[:50, :2])  # so that no timed run pays for an import
    lingam = sum(seconds(cam_uv, table) for table in tables)
    for test in TESTS:
        own = sum(seconds(search, DataTests(table, test=test), "paper") for table in tables)
        line(test, f"{lingam / own:.0f}×")


def constants(options):
    """Each constant halved and doubled, on the same fitted residuals."""
    cases = {**dict(islice(WRONG_EDGES.items(), 2)), **dict(islice(TRUE_EDGES.items(), 4, 9))}
    residuals = [
        [
            [list(map(tests.residual_values, query)) for query in queries]
            for tests in (DataTests(draw(seed)) for seed in seeds(options))
        ]
        for draw, queries in cases.values()
    ]

    def rates():
        for models in residuals:
            p = [[fitted.fitted_test(x, y, y).p_value for x, y in both] for both in models]
            yield float(np.mean(np.max(p, axis=1) < ALPHA))

    head("constant", *cases)
    line("as they are", *rates())
    tuned = {
        shape: ("REACH", "BLUR", "SHAPE_WEIGHTS", "TREND_WEIGHTS"),
        misfit: ("BIN_ROWS", "DOUBT"),
        fitted: ("SHAPE_SHARE",),
    }
    for module, names in tuned.items():
        for name in names:
            for factor in (0.5, 2):
                value = getattr(module, name)
                changed = value**factor if name.endswith("WEIGHTS") else value * factor
                with patch.object(module, name, changed):
                    shape._trends_by_rank.cache_clear()
                    line(f"{name}, {factor}", *rates())
                shape._trends_by_rank.cache_clear()


def main():
    sections = {f.__name__: f for f in (level, power, pairs, tail, graphs, speed, constants)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}")
    parser.add_argument("--models", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=50_000)
    parser.add_argument("--data", type=Path, help="the folder of real data")
    options = parser.parse_args()
    chosen = options.sections or ["level", "power"]
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section {min(unknown)}")
    if options.data is None and "pairs" in chosen:
        parser.error("the section pairs needs --data")
    with threadpool_limits(1):
        for name in chosen:
            sections[name](options)


if __name__ == "__main__":
    main()
