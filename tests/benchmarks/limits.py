"""Every command, on input at and past its limits, under a cap of 2 GiB and 90 s of CPU time.

    python tests/benchmarks/limits.py [WORD]     # only the rows that hold WORD

Each must finish, be refused with its limit named, or say that it will take long and still be at
work when its time is up. Exits 1 if one does none of these.
"""

import os
import random
import resource
import shlex
import signal
import subprocess
import sys
import tempfile
from itertools import combinations
from pathlib import Path

MEMORY, SECONDS = 2 * 2**30, 90


def names(count):
    return [f"x{n}" for n in range(count)]


def chain(count, hidden=()):
    return f"dag {{ {' '.join(f'x{n} [latent]' for n in hidden)} {' -> '.join(names(count))} }}"


def star(count, chained=False):
    links = " -> ".join(names(count)) if chained else ""
    return f"dag {{ u [latent] u -> {{{' '.join(names(count))}}} {links} }}"


def complete(count):
    return "cause,effect\n" + "\n".join(map(",".join, combinations(names(count), 2)))


def tangle():
    rng = random.Random(0)
    marks = " ".join(f"x{n} [latent]" for n in rng.sample(range(1_000), 200))
    edges = " ".join(f"x{rng.randrange(n)} -> x{n}" for n in range(1, 1_000) for _ in range(3))
    return f"dag {{ {marks} {edges} }}"


def table(rows, columns):
    rng = random.Random(0)
    lines = (",".join(f"{rng.gauss():.5f}" for _ in range(columns)) for _ in range(rows))
    return "\n".join([",".join(names(columns)), *lines])


INPUTS = {
    "": str,
    "1,000 nodes, 200 hidden, 3,000 edges": tangle,
    "a chain of 250": lambda: chain(250),
    "a chain of 5,000": lambda: chain(5_000),
    "a chain of 5,000, every other one hidden": lambda: chain(5_000, range(0, 5_000, 2)),
    "one hidden cause of 100": lambda: star(100),
    "one hidden cause of 250": lambda: star(250),
    "one hidden cause of 1,414": lambda: star(1_414),
    "one hidden cause of 9,999": lambda: star(9_999),
    "one hidden cause of a chain of 12": lambda: star(12, chained=True),
    "a million edges": lambda: complete(1_414),
    "200 rows of 110 columns": lambda: table(200, 110),
    "200 rows of 1,000 columns": lambda: table(200, 1_000),
}
# IN stands for the input's file.
CASES = [
    ("--help", ""),
    ("project IN --json", "1,000 nodes, 200 hidden, 3,000 edges"),
    ("project IN --json", "a chain of 5,000"),
    ("project IN --json", "a chain of 5,000, every other one hidden"),
    ("project IN --json", "one hidden cause of 1,414"),
    ("project IN --json", "one hidden cause of 9,999"),
    ("project IN --json", "a million edges"),
    ("project IN --format graphml", "one hidden cause of 1,414"),
    ("project IN --plot graph.png", "one hidden cause of 250"),
    ("discover --oracle IN --json", "a chain of 5,000"),
    ("discover --oracle IN --json --stages 3", "a chain of 250"),
    ("discover --oracle IN --json --stages 3", "one hidden cause of 250"),
    ("discover --oracle IN --method paper", "one hidden cause of 100"),
    ("discover --oracle IN --model regression", "one hidden cause of a chain of 12"),
    ("discover IN", "200 rows of 110 columns"),
    ("discover IN", "200 rows of 1,000 columns"),
    ("identify IN", "a chain of 5,000"),
    ("identify IN", "one hidden cause of 9,999"),
    ("identify IN", "one hidden cause of 100"),
    ("simulate IN -n 4000 --out data.csv", "a chain of 5,000"),
    ("simulate IN", "one hidden cause of 9,999"),
    ("simulate --variables 550", ""),
    ("simulate --variables 2000", ""),
    ("calibrate IN --models 1 --sizes 250 --jobs 1", "a chain of 5,000"),
    ("calibrate IN --models 1 --sizes 250 --jobs 1", "one hidden cause of 9,999"),
    ("calibrate --models 1000000000 --jobs 1", ""),
    ("experiment --variables 2000 --trials 1 --sizes 200 --jobs 1", ""),
    ("experiment --trials 1 --sizes 1000000000 --jobs 1", ""),
    ("verify --nodes 8", ""),
    ("verify --observed 6", ""),
    ("prove residual-patterns", ""),
    ("explore --observed 6", ""),
]


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS + 1))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def attempt(command, text):
    """How it ended, its CPU seconds and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        Path(folder, "IN").write_text(text)
        process = subprocess.Popen(
            [sys.executable, "-m", "lsnmuv", *shlex.split(command)],
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            stdout=subprocess.DEVNULL,
            stderr=errors,
            preexec_fn=cap,
        )
        _, status, usage = os.wait4(process.pid, 0)
        errors.seek(0)
        said = errors.read()
    last = ["", *said.splitlines()][-1]
    code = os.waitstatus_to_exitcode(status)
    if code == 2 and last.startswith("error:") and "out of memory" not in last:
        outcome = f"refused: {last.removeprefix('error: ')}"
    elif code == -signal.SIGXCPU and "will take long" in said:
        outcome = "announced as long"
    else:
        outcome = f"FAILED with {code}: {last}" if code else "finished"
    return outcome, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


if __name__ == "__main__":
    failed = False
    for command, name in CASES:
        if "".join(sys.argv[1:]) in (row := f"| `{command}` | {name} |"):
            outcome, seconds, megabytes = attempt(command, INPUTS[name]())
            print(f"{row} {seconds:.1f} s | {megabytes:,} MB | {outcome} |", flush=True)
            failed |= outcome.startswith("FAILED")
    sys.exit(failed)
