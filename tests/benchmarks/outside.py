"""The guided search on tables that others made, beside three peers, as Markdown tables.

    python tests/benchmarks/outside.py [SECTION ...] --data FOLDER [--methods guided boss]

docs/accuracy.md says what the folder holds. A slow method gets fewer tables.
"""

import argparse
import random
import sys
import time
import warnings
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from discovery import FIRST_SEED, head, line, run, trial
from threadpoolctl import threadpool_limits

from lsnmuv import LSNMUV, SearchResult
from lsnmuv.experiment.baselines import cam_uv
from lsnmuv.experiment.metrics import as_graph, score_edges
from lsnmuv.search.result import MARKS

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests import ordinary

SENSORS = [f"{kind}_{place}" for kind in ("ir", "vis") for place in (1, 2, 3)]
COLOURS = ["red", "green", "blue"]
TABLES = {"airfoil": None, "auto-mpg": None, "galton": "family"}  # each with its column of groups
TABLES |= {"wine-red": None, "sachs-pooled": None}
WIDE = 11  # columns, past which CAM-UV takes minutes a table and the other peers are slow


def guided(data):
    return LSNMUV().fit(data).result_


def camuv(data):
    return from_matrix(cam_uv(data), data)


def directlingam(data):
    from lingam import DirectLiNGAM

    return from_matrix(DirectLiNGAM().fit(data.to_numpy(float)).adjacency_matrix_, data)


def boss(data):
    """An edge that it leaves without a direction is an undecided pair."""
    from causallearn.search.PermutationBased.BOSS import boss

    random.seed(0)
    marks = boss(data.to_numpy(float), verbose=False).graph
    open_pairs = np.argwhere((marks == -1) & (marks.T == -1))
    undecided = frozenset(frozenset(data.columns[pair]) for pair in open_pairs)
    return from_matrix((marks == 1) & (marks.T == -1), data, undecided)


def from_matrix(matrix, data, undecided=frozenset()):
    graph = as_graph(matrix, tuple(data))
    return SearchResult(tuple(data), graph.directed, graph.bidirected, undecided=undecided)


METHODS = {"guided": guided, "cam-uv": camuv, "direct-lingam": directlingam, "boss": boss}


def decided(found):
    return {edge for edge in found.directed if frozenset(edge) not in found.undecided}


def directions(found):
    """Those that the findings give, with or without a hidden path left open."""
    return {(x, y) for x, y, kind in found.findings if kind.startswith("edge")}


def leans(found, cause, effect):
    shares = found.support.get(frozenset((cause, effect)))
    if not shares:
        return (cause, effect) in found.directed
    return shares[cause, effect] > shares[effect, cause]


def on_each(method, tables, measure, for_cam_uv):
    """The number of tables that the method is given, and the mean of each measure on them."""
    wide = tables[0][0].shape[1] > WIDE
    if method == "cam-uv":
        tables = [] if wide else tables[:for_cam_uv]
    elif wide and method != "guided":
        tables = tables[:2]
    rows = [measure(METHODS[method](data), edges) for data, edges in tables]
    return len(rows), *(np.mean(rows, axis=0) if rows else ())


def ordinary_cases(options):
    def measure(found, edges):
        hidden = {frozenset("cd")} if case is ordinary.additive_hidden else set()
        wrong = len(decided(found) - edges) + len(found.invisible - found.undecided - hidden)
        given = {edge for edge in directions(found) if frozenset(edge) not in hidden}
        counts = decided(found) & edges, given & edges, given - edges, found.directed & edges, edges
        return wrong, *map(len, counts)

    columns = "decided, wrong", "decided, right", "given, right", "given, wrong", "right", "edges"
    head("case", "method", "tables", *columns)
    for case in ordinary.DIRECTION:
        tables = [case(np.random.default_rng(FIRST_SEED + seed)) for seed in range(20)]
        for method in options.methods:
            line(case.__name__, method, *on_each(method, tables, measure, for_cam_uv=5))


def pairs(options):
    def measure(found, edges):
        (edge,) = edges
        given = directions(found)
        return leans(found, *edge), edge in given, edge[::-1] in given, edge in decided(found)

    head("set", "method", "pairs", "leans right", "given, right", "given, reversed", "decided")
    rng = np.random.default_rng(FIRST_SEED)
    for name, values in np.load(options.data / "outside" / "pairs.npz").items():
        tables = [pd.DataFrame(pair, columns=["x", "y"], dtype=float) for pair in values]
        tables = [(table[rng.permutation(table.columns)], {("x", "y")}) for table in tables]
        for method in options.methods:
            line(name, method, *on_each(method, tables, measure, for_cam_uv=25))


def networks(options):
    def measure(found, edges):
        sure = decided(found)
        return score_edges(found.directed, edges).f1, len(sure & edges), len(sure - edges)

    head("family", "method", "tables", "directed F1", "decided, right", "decided, wrong")
    stored = np.load(options.data / "outside" / "networks.npz")
    for family in ("syntren", "pnl_mult", "pnl_gp", "gp_sparse", "gp_dense"):
        tables = [
            (
                pd.DataFrame(stored[f"{family}/{k}/data"], dtype=float).add_prefix("x"),
                {(f"x{i}", f"x{j}") for i, j in np.argwhere(stored[f"{family}/{k}/dag"])},
            )
            for k in range(6, 11)
        ]
        for method in options.methods:
            line(family, method, *on_each(method, tables, measure, for_cam_uv=2))


def read_real(folder, table, separator):
    edges = set(map(tuple, pd.read_csv(folder / "edges.csv").to_numpy()))
    data = pd.read_csv(folder / table, sep=separator)
    return data[[name for name in data if any(name in edge for edge in edges)]], edges


def real(options):
    def measure(found, edges):
        sure = decided(found)
        counts = found.directed & edges, found.directed - edges, sure & edges, sure - edges
        return [*map(len, counts), len(found.invisible)]

    tunnel = read_real(options.data / "light_tunnel", "uniform_reference.csv", ",")
    sachs = read_real(options.data / "sachs", "observational.tsv", "\t")
    head("data", "method", "right", "false", "decided, right", "decided, wrong", "invisible")
    for name, table in ("light tunnel", tunnel), ("Sachs", sachs):
        for method in options.methods:
            _, *counts = on_each(method, [table], measure, for_cam_uv=1)
            line(name, method, *map(round, counts))

    head("colour hidden", "method", "sensor pairs invisible or undecided", "decided edges")
    sensor_pairs = set(map(frozenset, combinations(SENSORS, 2)))
    for hidden in COLOURS:
        for method in (method for method in options.methods if method != "cam-uv"):
            found = METHODS[method](tunnel[0][SENSORS + COLOURS].drop(columns=hidden))
            sure = sensor_pairs & set(map(frozenset, decided(found)))
            line(hidden, method, len(sensor_pairs & (found.invisible | found.undecided)), len(sure))


def tuebingen(options):
    stored = dict(np.load(options.data / "outside" / "tuebingen.npz"))
    weights = {int(number): weight for number, weight in stored.pop("weights")}
    head("Tübingen pairs, by weight", "leans right", "given, right", "given, reversed")
    for method in options.methods:
        rows = []
        for values in stored.values():
            found = METHODS[method](pd.DataFrame(values[:, ::-1], columns=["y", "x"], dtype=float))
            given = directions(found)
            rows.append([leans(found, "x", "y"), ("x", "y") in given, ("y", "x") in given])
        line(method, *np.average(rows, axis=0, weights=[weights[int(key)] for key in stored]))


def tables(options):
    """A direction agrees if it is known to be true, or if only its reverse is forbidden."""
    usual = np.mean([run("guided", trial(number, 1000)[1])[1] for number in range(10)])
    kinds = [kind for kind in MARKS if kind != "no link"]
    head("table", *kinds, "directions that agree", "that do not", "time over the simulation's")
    for name, groups in TABLES.items():
        known = pd.read_csv(options.data / "real" / f"{name}.known.csv", dtype=str)
        true, forbidden = (
            set(zip(own.cause, own.effect, strict=True))
            for own in (known[known.status == status] for status in ("true", "forbidden"))
        )
        wrong = forbidden | {edge[::-1] for edge in true}
        right = {edge[::-1] for edge in wrong} - wrong
        data, start = pd.read_csv(options.data / "real" / f"{name}.csv"), time.process_time()
        found = LSNMUV().fit(data, groups=groups).result_
        seconds, given = time.process_time() - start, directions(found)
        counts = (sum(own.kind == kind for own in found.findings) for kind in kinds)
        line(name, *counts, len(given & right), len(given & wrong), round(seconds / usual))


def main():
    sections = {"ordinary": ordinary_cases}
    sections |= {f.__name__: f for f in (pairs, tuebingen, networks, real, tables)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}; all by default")
    parser.add_argument("--methods", nargs="+", choices=list(METHODS), default=list(METHODS))
    parser.add_argument("--data", type=Path, help="the folder of others' data")
    options = parser.parse_args()
    chosen = options.sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section {min(unknown)}")
    if options.data is None and chosen != ["ordinary"]:
        parser.error("every section but ordinary needs --data")
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        for name in chosen:
            sections[name](options)


if __name__ == "__main__":
    main()
