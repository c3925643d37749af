"""How often each diagnostic is raised, what the checks cost, and how fast a table is read.

python tests/benchmarks/tables.py [--seeds 50] [--first 50000] [PART...]

The parts are alarms, links, cost, width and reading.
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from lsnmuv import LSNMUV, simulate
from lsnmuv.files import read_table
from lsnmuv.simulation import random_graph

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests import ordinary
from tests.faulty import CLEAN, FAULTY, diagnostics_of, families, linked_series


def alarms(seeds):
    print("| table | should get | got exactly that | other outcomes |\n| --- | --- | --- | --- |")
    for case, kind in [*((case, None) for case in CLEAN), *FAULTY.items()]:
        found = (diagnostics_of(case(np.random.default_rng(seed))[0]) for seed in seeds)
        outcomes = Counter(" ".join(sorted({d.kind for d in each})) or None for each in found)
        right = outcomes.pop(kind, 0)
        print(f"| {case.__name__} | {kind} | {right} of {len(seeds)} | {dict(outcomes) or ''} |")


def links(seeds):
    """Pairs that are said to be linked in dependent rows, with the design effect and without."""
    series = partial(linked_series, memory=0.9, own=0.5)
    cases = {"time_series": ordinary.time_series, "panel": ordinary.panel}
    for name, case in (cases | {"linked_series": series, "families": families}).items():
        for naive in (False, True):
            counts = Counter()
            for seed in seeds[:10]:
                table, edges = case(np.random.default_rng(seed))
                table = table.set_index("subject") if "subject" in table else table
                found = LSNMUV(independent_rows=naive).fit(table.iloc[:, :4]).result_
                for x, y, kind in found.findings:
                    truth = "true" if {(x, y), (y, x)} & edges else "false"
                    counts[f"{truth} pairs"] += 1
                    counts[f"{truth} links"] += kind not in ("no link", "open")
            print(f"{name}, independent_rows={naive}: {dict(counts)}", flush=True)


def width(seeds):
    for count in (25, 50, 100):
        dag = random_graph(seeds[0], variables=count, density=2 / count).dag
        seconds = cpu_time(LSNMUV().fit, simulate(dag, 1000, seeds[0]))
        print(f"{count} columns of 1,000 rows, about as many edges: {seconds:.0f} s", flush=True)


def cpu_time(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def cost(seeds):
    tables = [simulate(random_graph(seed).dag, 1000, seed) for seed in seeds[:5]]
    checks = sum(cpu_time(diagnostics_of, table) for table in tables)
    fits = sum(cpu_time(LSNMUV().fit, table) for table in tables)
    print(f"the checks take {checks / fits:.1%} of a fit, on 1,000 rows of 10 columns")


def reading(seeds):
    table = pd.DataFrame(np.random.default_rng(seeds[0]).normal(size=(100_000, 20))).add_prefix("x")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for digits, style in (("5 decimals", "%.5f"), ("17 digits", None)):
            table.to_csv(path, index=False, float_format=style)
            times = [[cpu_time(read, path) for read in (read_table, pd.read_csv)] for _ in range(3)]
            ours, theirs = np.median(times, axis=0)
            print(f"{digits}: read_table {ours:.2f} s, {ours / theirs:.1f} times pandas.read_csv")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (alarms, links, cost, width, reading)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--first", type=int, default=50_000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in arguments.parts:
        parts[name](range(arguments.first, arguments.first + arguments.seeds))
