"""A real Dask scheduler with two worker processes, on loopback."""

import os
import signal

import distributed
import pandas as pd
import pytest

from lsnmuv import DiscoveryWarning, InputError
from lsnmuv.experiment import Study, run_study
from lsnmuv.parallel import run_pieces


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
    with local_cluster(workers=2) as cluster:
        yield cluster


class Killer:
    """A progress callback that kills one worker after the second piece."""

    def __init__(self, cluster):
        cluster.wait_for_workers(2, timeout=120)
        self.victim = cluster.workers[0].pid
        self.pieces_left = 0

    def __call__(self, done, total):
        if done == 2 and not self.pieces_left:
            os.kill(self.victim, signal.SIGKILL)
            self.pieces_left = total - done


def test_experiment_survives_the_loss_of_a_worker(cluster):
    def correlated(data):
        return (data.corr() > 0.1).to_numpy()

    study, killer = Study(trials=20, sizes=[50], variables=5), Killer(cluster)
    shared = run_study(study, [correlated], scheduler=cluster.scheduler_address, progress=killer)
    serial = run_study(study, [correlated])
    assert killer.pieces_left == 18
    assert serial["edges"].nunique() > 10
    pd.testing.assert_frame_equal(shared.drop(columns="seconds"), serial.drop(columns="seconds"))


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
