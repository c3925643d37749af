import json
import sys

import numpy as np
import pytest

from lsnmuv import FitError, InputError
from lsnmuv.experiment import Study, baselines, run_study
from lsnmuv.experiment.metrics import as_graph


def edges(matrix, names):
    graph = as_graph(matrix, tuple(names))
    return set(map("".join, graph.directed)), {"".join(sorted(pair)) for pair in graph.bidirected}


def test_cam_uv_finds_a_known_graph():
    a, u, *noise = np.random.default_rng(0).uniform(-1, 1, (5, 300))
    b, c, d = 2 * a**2 + noise[0] / 4, u**2 + noise[1] / 10, np.sin(4 * u) + noise[2] / 10
    assert edges(baselines.cam_uv(np.c_[b, a, c, d]), "bacd") == ({"ab"}, {"cd"})


def test_fci_keeps_only_the_definite_edges_of_a_known_graph(capsys):
    # Its PAG is a o-> c <-> d <-o b, with c -> e.
    a, b, u, *noise = np.random.default_rng(0).normal(size=(6, 2000))
    c, d = a + u + noise[0], b + u + noise[1]
    e = c + noise[2]
    assert edges(baselines.fci(np.c_[e, a, b, c, d]), "eabcd") == ({"ce"}, {"cd"})
    assert capsys.readouterr() == ("", "")


def test_fci_orders_its_nodes_alike_in_every_process(monkeypatch):
    from causallearn.search.ConstraintBased import FCI

    hashes, real = [], FCI.fas

    def spy(data, nodes, **options):
        hashes.extend(map(hash, nodes))
        return real(data, nodes, **options)

    monkeypatch.setattr(FCI, "fas", spy)
    baselines.fci(np.random.default_rng(0).normal(size=(50, 3)))
    assert hashes == [0, 1, 2]


@pytest.mark.parametrize(
    ("method", "module"),
    [("cam-uv", "lingam"), ("fci", "causallearn.search.ConstraintBased.FCI")],
)
def test_a_missing_package_stops_the_run_before_it_starts(monkeypatch, tmp_path, method, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r"pip install 'lsnmuv\[baselines\]'"):
        run_study(Study(), [method], out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.fixture
def rscript(tmp_path, monkeypatch):
    """Puts a stand-in for Rscript, with the given Python body, alone on the PATH."""
    monkeypatch.setenv("PATH", str(tmp_path))

    def install(body):
        file = tmp_path / "Rscript"
        file.write_text(f"#!{sys.executable} -S\nimport json, sys\n{body}\n")
        file.chmod(0o755)

    return install


def test_bang_gets_the_papers_arguments_and_is_read_by_rows(rscript, tmp_path):
    # ngBap's dEdge and bEdge for the columns b, a, c, d of a -> b, c <-> d.
    answer = "0 1 0 0\n0 0 0 0\n0 0 0 0\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 1\n0 0 1 1"
    call = tmp_path / "call.json"
    rscript(
        f"json.dump([sys.argv[1:], sys.stdin.read()], open({str(call)!r}, 'w'))\n"
        f"print('a remark'); print({answer!r})"
    )
    data = np.random.default_rng(0).normal(size=(5, 4))
    assert edges(baselines.bang(data, 0.05), "bacd") == ({"ab"}, {"cd"})
    (_, program, level), table = json.loads(call.read_text())
    assert all(part in program for part in ("K = 3", "restrict = 1", 'testType = "dhsic"'))
    assert level == "0.05"
    np.testing.assert_array_equal(np.loadtxt(table.splitlines()), data)


@pytest.mark.parametrize(
    ("body", "message"),
    [("sys.exit('Error: singular')", "singular"), ("print('1 0')", "no pair of matrices")],
)
def test_a_failure_in_r_is_a_fit_error(rscript, body, message):
    rscript(body)
    with pytest.raises(FitError, match=message):
        baselines.bang(np.eye(2))


@pytest.mark.parametrize(
    "body",
    [
        "import os; os.kill(os.getpid(), 9)",
        "sys.exit('Error: cannot allocate vector of size 7 Gb')",
    ],
)
def test_r_out_of_memory_stops_the_run_and_is_no_failed_trial(rscript, tmp_path, body):
    rscript(f"if 'bang(' in sys.argv[2]: {body}")
    with pytest.raises(MemoryError):
        run_study(Study(trials=1, sizes=[20]), ["bang"], out=tmp_path / "run")
    assert not list(tmp_path.glob("run/pieces/*"))


def test_a_missing_r_or_ngbap_says_how_to_get_it(rscript):
    with pytest.raises(InputError, match=r"not on the PATH.*ysamwang/ngBap"):
        run_study(Study(), ["bang"])
    rscript("sys.exit('there is no package called ngBap')")
    with pytest.raises(InputError, match=r"no package called ngBap.*ysamwang/ngBap"):
        run_study(Study(), ["bang"])
