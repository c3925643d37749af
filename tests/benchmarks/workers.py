"""The speed-up from one worker to two, on joblib and on a Dask cluster on this machine.

    python tests/benchmarks/workers.py [--trials 60]

Run it on an idle machine. Times are wall-clock and include starting the workers.
"""

import argparse
import time

from distributed import LocalCluster

from lsnmuv.experiment import Study, run_study
from lsnmuv.parallel import run_pieces

EMPTY_PIECES = 500


def on_dask(run, workers):
    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        return run(scheduler=cluster.scheduler_address)


def timed(run):
    started = time.perf_counter()
    result = run()
    return time.perf_counter() - started, result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=60)
    trials = parser.parse_args().trials

    def study(count=trials, **workers):
        table = run_study(Study(trials=count, sizes=[1000]), ["paper", "guided"], **workers)
        return table.drop(columns="seconds")

    study(1)  # so that the first timed run pays for no import
    serial_seconds, serial = timed(study)
    print(f"{2 * trials} fits at n = 1,000\n{'one job':16} {serial_seconds:6.1f} s")
    for label, run in {
        "two jobs": lambda: study(jobs=2),
        "two Dask workers": lambda: on_dask(study, 2),
    }.items():
        seconds, table = timed(run)
        if not table.equals(serial):
            raise SystemExit(f"{label} gave another result than one job")
        print(f"{label:16} {seconds:6.1f} s, {serial_seconds / seconds:.2f} times as fast")

    def cost_of_a_piece(**workers):
        pieces = {str(number): number for number in range(EMPTY_PIECES)}
        dict(run_pieces(abs, {"warm": 0, "up": 0}, **workers))
        seconds, _ = timed(lambda: dict(run_pieces(abs, pieces, **workers)))
        return f"{1000 * seconds / EMPTY_PIECES:.1f} ms"

    print(
        f"an empty piece: {cost_of_a_piece()} with one job, {cost_of_a_piece(jobs=2)} with two, "
        f"{on_dask(cost_of_a_piece, 2)} on Dask"
    )


if __name__ == "__main__":
    main()
