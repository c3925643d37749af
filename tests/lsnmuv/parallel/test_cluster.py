"""A real Dask scheduler with two worker processes, on loopback."""

import json
import os
import signal
import sys

import dask
import distributed
import pandas as pd
import pytest
from typer.testing import CliRunner

from lsnmuv import DiscoveryWarning, InputError, LatentDAG, simulate
from lsnmuv.cli import app
from lsnmuv.experiment import Study, run_study
from lsnmuv.parallel import run_pieces
from lsnmuv.parallel.editions import EDITIONS
from proofs_checks import verify


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def cluster():
    # Each worker, and each that replaces a killed one, is a fork that has the slow imports.
    with dask.config.set({"distributed.worker.multiprocessing-method": "forkserver"}):
        slow = ["distributed", "lsnmuv.experiment", "lsnmuv.stats.estimator", "proofs_checks"]
        distributed.utils.get_mp_context().set_forkserver_preload(slow)
        with local_cluster(workers=2) as cluster:
            yield cluster


class Killer:
    """A progress callback that kills one worker when so many pieces are left."""

    def __init__(self, cluster, pieces_left):
        cluster.wait_for_workers(2, timeout=120)
        self.victim = cluster.workers[0].pid
        self.pieces_left = pieces_left
        self.has_killed = False

    def __call__(self, done, total):
        if total - done == self.pieces_left and not self.has_killed:
            os.kill(self.victim, signal.SIGKILL)
            self.has_killed = True


def test_experiment_survives_the_loss_of_a_worker(cluster):
    def correlated(data):
        return (data.corr() > 0.1).to_numpy()

    study, killer = Study(trials=20, sizes=[50], variables=5), Killer(cluster, pieces_left=18)
    shared = run_study(study, [correlated], scheduler=cluster.scheduler_address, progress=killer)
    serial = run_study(study, [correlated])
    assert killer.has_killed
    assert serial["edges"].nunique() > 10
    pd.testing.assert_frame_equal(shared.drop(columns="seconds"), serial.drop(columns="seconds"))


def test_verify_survives_the_loss_of_a_worker(cluster):
    def check(**options):
        return verify(["theorem-2", "base-complete"], nodes=4, examples=0, **options).to_dict()

    killer = Killer(cluster, pieces_left=3)
    shared = check(scheduler=cluster.scheduler_address, progress=killer)
    assert killer.has_killed
    assert [claim["verdict"] for claim in shared["claims"]] == ["holds", "refuted"]
    assert shared == check()


OWN_CODE = """
from proofs_checks import claim, premise

@claim("An invisible pair has no edge.")
def no_bows(world, x, y):
    premise(world.invisible(x, y))
    return not world.parent(x, y)

def correlated(data):
    return (data.corr() > 0.1).to_numpy()
"""


@pytest.mark.parametrize(
    ("command", "exit_code"),
    [
        ("verify --file mine.py --nodes 3 --examples 0", 1),
        ("experiment --methods mine.py:correlated --trials 4 --sizes 50", 0),
        ("calibrate --checks lemma-2 --models 3 --sizes 50", 0),
        ("discover data.csv --bootstrap 4", 0),
    ],
)
def test_each_command_prints_the_same_on_a_cluster(
    cluster, tmp_path, monkeypatch, command, exit_code
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(OWN_CODE)
    simulate(LatentDAG([("a", "b"), ("b", "c")]), n=200, seed=0).to_csv("data.csv", index=False)
    shared, serial = (
        CliRunner().invoke(app, f"{command} --json {workers}")
        for workers in (f"--scheduler {cluster.scheduler_address}", "--jobs 1")
    )
    assert shared.exit_code == serial.exit_code == exit_code
    assert json.loads(shared.stdout) == json.loads(serial.stdout)


def test_an_error_on_a_worker_reaches_the_caller(cluster):
    with pytest.raises(ZeroDivisionError):
        dict(run_pieces(lambda x: 1 / x, {"a": 0}, scheduler=cluster.scheduler_address))


def test_a_scheduler_without_workers_is_pointed_out_and_its_loss_reported():
    with local_cluster(workers=0) as empty:

        def pieces():
            yield "a", 1
            empty.close()

        with (
            pytest.warns(DiscoveryWarning, match="no workers yet"),
            pytest.raises(ConnectionError, match="lost the scheduler"),
        ):
            dict(run_pieces(abs, pieces(), scheduler=empty.scheduler_address))


def test_a_malformed_address_is_refused():
    with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        dict(run_pieces(abs, {"a": 1}, scheduler="tcp://127.0.0.1:no-port"))


@pytest.mark.parametrize(
    "code",
    [
        "from beside import invisible\n"
        + OWN_CODE.replace("world.invisible(", "invisible(world, "),
        OWN_CODE.replace("world.invisible(", "__import__('beside').invisible(world, "),
    ],
    ids=["as it is loaded", "as it runs"],
)
def test_a_claim_that_imports_its_neighbour_is_told_why_it_cannot(
    cluster, tmp_path, monkeypatch, code
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "beside.py").write_text("def invisible(world, x, y): return world.invisible(x, y)")
    (tmp_path / "mine.py").write_text(code)
    command = "verify --file mine.py --nodes 3 --examples 0"
    try:
        assert CliRunner().invoke(app, f"{command} --jobs 1").exit_code == 1
        result = CliRunner().invoke(app, f"{command} --scheduler {cluster.scheduler_address}")
    finally:
        sys.modules.pop("beside", None)
    assert result.exit_code == 2
    assert "error: a worker cannot import 'beside'" in result.stderr


def test_workers_of_another_version_are_refused(cluster, monkeypatch):
    def run():
        return dict(run_pieces(abs, {"a": -1}, scheduler=cluster.scheduler_address))

    with monkeypatch.context() as patch:
        patch.setattr("lsnmuv.parallel.remote.installed_versions", lambda _: {"lsnmuv": "99.0"})
        with pytest.raises(InputError, match=r"a worker has lsnmuv .*, but this is lsnmuv 99\.0"):
            run()
    with monkeypatch.context() as patch:
        patch.setitem(EDITIONS, "verify", 99)
        with pytest.raises(InputError, match="a worker has another build"):
            run()
    assert run() == {"a": 1}
