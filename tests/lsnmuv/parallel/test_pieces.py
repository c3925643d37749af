import os
import subprocess
import sys
import time
from contextlib import closing
from itertools import count, islice

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from lsnmuv import InputError
from lsnmuv.parallel import RunFolder, run_pieces


def numbered(size):
    return {f"piece {number}": number for number in range(size)}


def test_one_job_runs_here_and_loads_no_slow_library():
    program = (
        "import os, sys; from lsnmuv.parallel import run_pieces\n"
        "assert dict(run_pieces(lambda _: os.getpid(), {'a': 0})) == {'a': os.getpid()}\n"
        "assert not {'joblib', 'distributed', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_results_keep_their_order_when_the_first_piece_ends_last(tmp_path):
    def work(number):
        deadline = time.monotonic() + 120
        while number == 0 and not (tmp_path / "3").exists():
            assert time.monotonic() < deadline
            time.sleep(0.01)
        (tmp_path / str(number)).touch()
        return number, os.getpid()

    results = list(run_pieces(work, numbered(4), jobs=2))
    assert [(name, number) for name, (number, _) in results] == list(numbered(4).items())
    assert len({pid for _, (_, pid) in results} - {os.getpid()}) == 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_are_json_values_wherever_they_ran(jobs):
    assert dict(run_pieces(lambda x: {x: (x, x)}, {"a": 1}, jobs=jobs)) == {"a": {"1": [1, 1]}}


def test_a_result_that_is_not_json_is_refused():
    with pytest.raises(ValueError, match="JSON"):
        dict(run_pieces(float, {"a": "nan"}))


@pytest.mark.parametrize("jobs", [1, 2])
def test_blas_has_one_thread(jobs):
    def threads(_):
        np.ones((2, 2)) @ np.ones(2)
        return max(pool["num_threads"] for pool in threadpool_info())

    with threadpool_limits(2):
        assert dict(run_pieces(threads, {"a": 0}, jobs=jobs)) == {"a": 1}
        assert threads(0) == 2


def test_so_has_one_that_is_loaded_between_two_pieces():
    program = (
        "import threadpoolctl; from lsnmuv.parallel import run_pieces\n"
        "def threads(_):\n"
        "    import numpy\n"
        "    return max(pool['num_threads'] for pool in threadpoolctl.threadpool_info())\n"
        "pieces = run_pieces(threads, {'a': 0, 'b': 0})\n"
        "next(pieces); threadpoolctl.threadpool_limits(2)\n"
        "assert next(pieces) == ('b', 1)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("jobs", [1, 2])
def test_an_endless_stream_can_be_stopped(jobs):
    def work(number):
        time.sleep(0.05 if number < 3 else 600)
        return number

    stream = ((str(number), number) for number in count())
    with closing(run_pieces(work, stream, jobs=jobs)) as results:
        assert list(islice(results, 3)) == [("0", 0), ("1", 1), ("2", 2)]


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_in_a_piece_reaches_the_caller(jobs):
    with pytest.raises(ZeroDivisionError):
        dict(run_pieces(lambda x: 1 / x, numbered(3), jobs=jobs))


def test_a_dead_worker_is_reported():
    with pytest.raises(ChildProcessError, match="fewer jobs"):
        dict(run_pieces(os._exit, {"a": 1}, jobs=2))


def test_progress_counts_from_zero():
    calls = []
    dict(run_pieces(abs, numbered(2), progress=lambda *call: calls.append(call)))
    dict(run_pieces(abs, iter([("a", 1)]), progress=lambda *call: calls.append(call)))
    assert calls == [(0, 2), (1, 2), (2, 2), (0, None), (1, None)]


@pytest.mark.parametrize("jobs", [1, 2])
def test_saved_pieces_are_not_run_again(tmp_path, jobs):
    folder = RunFolder(tmp_path, "test", {})
    for number in (0, 2, 4):
        folder.save(f"piece {number}", "saved")
    expected = list(zip(numbered(5), ["saved", 1, "saved", 3, "saved"], strict=True))
    assert list(run_pieces(abs, numbered(5), jobs=jobs, folder=folder)) == expected
    assert list(run_pieces(pytest.fail, numbered(5), folder=folder)) == expected


@pytest.mark.parametrize(
    "workers", [{"jobs": 0}, {"jobs": -2}, {"jobs": 1.5}, {"jobs": 2, "scheduler": "unused"}]
)
def test_bad_workers_are_refused_at_once(workers):
    with pytest.raises(InputError, match="jobs"):
        run_pieces(abs, {}, **workers)


def test_a_repeated_name_is_refused():
    with pytest.raises(InputError, match="two pieces are named 'a'"):
        dict(run_pieces(abs, [("a", 1), ("a", 2)]))


def test_a_missing_dask_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"lsnmuv\[dask\]"):
        dict(run_pieces(abs, numbered(1), scheduler="unused"))


def test_workers_end_when_their_run_is_killed():
    program = (
        "import time; from lsnmuv.parallel import run_pieces\n"
        "def work(_): print('started\\n', end='', flush=True); time.sleep(90)\n"
        "dict(run_pieces(work, {'a': 0, 'b': 0}, jobs=2))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", program], text=True, **pipes) as run:
        assert [run.stdout.readline(), run.stdout.readline()] == ["started\n"] * 2
        run.kill()
        # The pipe closes only once every worker has ended.
        assert run.communicate(timeout=60)[0] == ""
