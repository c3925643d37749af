"""The model checker's speed and memory.

    python tests/benchmarks/checker.py [--seven] [--five-observed]
    python tests/benchmarks/checker.py --against COMMIT [--only NAME...]

Run it on an idle machine. Commands run in a process of their own, on all cores, so their times
include starting up. The comparison with the plain path is in CPU time, in this process.
`--against` compares the CPU times of `verify` and `prove` with those of an earlier commit, on one
core of Linux and in three runs, and does nothing else. `--only` picks some of the commands.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import call
from pathlib import Path

from proofs_checks import all_latent_dags, check_graph, verify
from proofs_checks.small_graphs.names import reordered

SAMPLE = 10_000
ROOT = Path(__file__).resolve().parents[2]
WARM_UP = "verify --observed 2 --nodes 3 --examples 2 --jobs 1"
COMPARED = {
    "verify": "verify --jobs 1",
    "forms": "verify proposition-1 theorem-2 --observed 4 --jobs 1",
    "own": "verify --file {}/own.py --observed 4 --jobs 1",
    "prove": "prove",
    "proposition": "prove proposition-1",
    "theorem": "prove theorem-2",
    "conjecture": "prove screen --file {}/own.py",
}
OWN_CLAIMS = """
from lsnmuv import Residual
from proofs_checks import claim, premise

@claim("Marginally independent variables are a visible non-edge.")
def screen(world, x, y):
    premise(world.independent(Residual(x), Residual(y)))
    return world.visible_non_edge(x, y)

@claim("The search finds each visible edge.")
def finds(world):
    return world.search().directed == world.admg.visible_edges
"""


def command(*arguments, source=ROOT):
    """Print what a command of lsnmuv cost. Return its wall and CPU seconds, and its claims."""
    started = time.perf_counter()
    line = [sys.executable, "-m", "lsnmuv", *arguments, "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"PYTHONPATH": str(source)}
    with subprocess.Popen(line, cwd=source, env=environment, **pipes) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    wall, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    if status:
        sys.exit(f"{' '.join(line)} failed")
    claims = json.loads(output)["claims"]
    print(
        f"{' '.join(arguments):60} {len(claims):2} claims, {wall:7.1f} s wall, {cpu:7.1f} s CPU, "
        f"{usage.ru_maxrss / 1024:5.0f} MiB in the largest process",
        flush=True,
    )
    return wall, cpu, claims


def against(commit, names):
    # Taking turns on one core, both meet the same changes in the machine's speed.
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as then:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", then], input=archive, check=True)
        Path(then, "own.py").write_text(OWN_CLAIMS)
        for source in (then, ROOT):  # fills numba's caches, and Python's
            command(*WARM_UP.split(), source=source)
            command("prove", "bow-parent", source=source)
        for name in names:
            line = [word.format(then) for word in COMPARED[name].split()]
            with ThreadPoolExecutor(2) as pool:
                runs = [partial(command, *line, source=at) for at in (then, ROOT)]
                times = [[cpu for _, cpu, _ in pool.map(call, runs)] for _ in range(3)]
            least, median, most = sorted(new / old for old, new in times)
            print(f"    {median:.2f} times the CPU time of {commit} ({least:.2f} to {most:.2f})")


def fast_rate():
    """Six-node graphs a CPU second, enumeration included."""
    ends = {}

    def mark(done, total):
        ends[done] = time.process_time()

    smaller = verify("theorem-2", nodes=5, examples=0, progress=mark).verdicts[0].graphs
    pieces = len(ends)
    graphs = verify("theorem-2", nodes=6, examples=0, progress=mark).verdicts[0].graphs
    return (graphs - smaller) / (ends[len(ends)] - ends[pieces])


def plain_rate():
    """The same claim on a networkx graph and a `ResidualOracle`, over a uniform sample."""
    draw = random.Random(0)
    sample = [
        (dag, draw.sample(dag.observed, len(dag.observed)))
        for dag in all_latent_dags(6)
        if len(dag.nodes) == 6 and draw.random() < SAMPLE / 357_468
    ]
    started = time.process_time()
    for dag, order in sample:
        assert check_graph("theorem-2", reordered(dag, order)) is None
    return len(sample) / (time.process_time() - started)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seven", action="store_true", help="also run seven nodes")
    parser.add_argument("--five-observed", action="store_true", help="also run their forms")
    parser.add_argument("--against", metavar="COMMIT", help="compare with this commit")
    parser.add_argument("--only", nargs="+", choices=COMPARED, default=COMPARED)
    wanted = parser.parse_args()
    if wanted.against:
        against(wanted.against, wanted.only)
        return

    verify("theorem-2", nodes=3, observed=2, examples=0)  # fills numba's cache
    command("verify")
    command("verify", "proposition-1", "theorem-2", "--observed", "4")
    wall, _, (claim,) = command("verify", "theorem-2", "--nodes", "6", "--examples", "0")
    fast, plain = fast_rate(), plain_rate()
    print(f"theorem-2 on six nodes, plain path: {plain:8,.0f} graphs a second")
    for label, rate in (("one core", fast), ("the command", claim["graphs"] / wall)):
        print(f"{label:>34}: {rate:8,.0f} graphs a second, {rate / plain:.1f} times as many")
    if wanted.five_observed:
        command("verify", "proposition-1", "theorem-2", "--observed", "5")
    if wanted.seven:
        command("verify", "proposition-1", "theorem-2", "--nodes", "7")


if __name__ == "__main__":
    main()
