"""CPU time and peak memory of start-up, and of large graphs and tables."""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

LSNMUV = [sys.executable, "-m", "lsnmuv"]


def chain(hidden):
    marks = " ".join(f"x{n} [latent]" for n in hidden)
    return f"dag {{ {marks} {' -> '.join(f'x{n}' for n in range(5_000))} }}"


def tangle(rng):
    marks = " ".join(f"x{n} [latent]" for n in rng.sample(range(1_000), 200))
    edges = " ".join(f"x{rng.randrange(n)} -> x{n}" for n in range(1, 1_000) for _ in range(3))
    return f"dag {{ {marks} {edges} }}"


def table(rng):
    rows = (",".join(f"{rng.gauss():.5f}" for _ in range(20)) for _ in range(100_000))
    return "\n".join([",".join(f"x{n}" for n in range(20)), *rows])


def measure(task, command):
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{task} failed")
    print(f"| {task} | {usage.ru_utime + usage.ru_stime:.2f} s | {usage.ru_maxrss // 1024} MB |")


if __name__ == "__main__":
    rng = random.Random(0)
    measure("`lsnmuv --help`", [*LSNMUV, "--help"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        for name, text in {
            "1,000 nodes, 200 hidden, 3,000 edges": tangle(rng),
            "a chain of 5,000 observed nodes": chain([]),
            "a chain of 5,000, hidden but for its ends": chain(range(1, 4_999)),
        }.items():
            path.write_text(text)
            measure(f"`project`, {name}", [*LSNMUV, "project", path, "--json"])
        path.write_text(table(rng))
        code = "import sys; from lsnmuv.files import read_table; read_table(sys.argv[1])"
        measure("`read_table`, 100,000 rows of 20 columns", [sys.executable, "-c", code, path])
