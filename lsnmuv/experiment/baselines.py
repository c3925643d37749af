"""The methods that the paper compares with, run by their own packages with its arguments.

Each takes a table and a level, and returns a matrix as lingam does: [i, j] = 1 is x_j -> x_i, and
NaN is a bidirected edge.
"""

import io
import shutil
import subprocess
from contextlib import redirect_stdout
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lsnmuv.errors import FitError, InputError

Matrix = NDArray[np.float64]

_FCI_MODULE = "causallearn.search.ConstraintBased.FCI"
_TAIL, _ARROW = -1, 1

_KILLED = -9  # by SIGKILL, as when memory runs out
_GET_BANG = (
    "install R, and in it dHSIC, RcppArmadillo and ngBap (github.com/ysamwang/ngBap); "
    "docs/study.md has the steps"
)
# ngBap calls RcppArmadillo without declaring it.
_R_VERSIONS = """
for (name in c("ngBap", "dHSIC", "RcppArmadillo")) cat(name, getNamespaceVersion(name), "\\n")
cat("R", format(getRversion()), "\\n")
"""
# The table comes on standard input. The last lines printed are the rows of dEdge and bEdge.
_R_BANG = """
data <- unname(as.matrix(read.table(file("stdin"))))
level <- as.numeric(commandArgs(TRUE))
fit <- ngBap::bang(data, K = 3, level = level, verbose = FALSE, restrict = 1, testType = "dhsic")
write.table(rbind(fit$dEdge, fit$bEdge), row.names = FALSE, col.names = FALSE)
"""


def cam_uv(data: ArrayLike, alpha: float = 0.01) -> Matrix:
    """`lingam.CAMUV`, with sets of up to three variables."""
    model = _baseline_module("lingam").CAMUV(alpha=alpha, num_explanatory_vals=3)
    return np.asarray(model.fit(np.asarray(data, dtype=float)).adjacency_matrix_)


class _NodeName(str):
    """FCI's answer depends on the order of sets of names, and `str` hashes anew in each process."""

    def __hash__(self) -> int:
        return int(self)


def fci(data: ArrayLike, alpha: float = 0.01) -> Matrix:
    """causal-learn's FCI with Fisher's z test. An edge with a circle mark is left out."""
    run = _baseline_module(_FCI_MODULE).fci
    table = np.asarray(data, dtype=float)
    names = [_NodeName(column) for column in range(table.shape[1])]
    # It prints some edges whatever it is told.
    with redirect_stdout(io.StringIO()):
        pag, _ = run(table, "fisherz", alpha, show_progress=False, node_names=names)
    marks = pag.graph  # [i, j] is the mark at i's end
    return _matrix(
        directed=(marks == _ARROW) & (marks.T == _TAIL),
        bidirected=(marks == _ARROW) & (marks.T == _ARROW),
    )


def bang(data: ArrayLike, alpha: float = 0.01) -> Matrix:
    """BANG from the R package ngBap, with the dHSIC test."""
    table, text = np.asarray(data, dtype=float), io.StringIO()
    np.savetxt(text, table)
    size = table.shape[1]
    rows = _run_r(_R_BANG, str(alpha), stdin=text.getvalue())[-2 * size :]
    if len(rows) < 2 * size or any(len(row.split()) != size for row in rows):
        raise FitError("Rscript printed no pair of matrices")
    edges = np.loadtxt(rows) != 0
    # dEdge[i, j] is x_j -> x_i, and bEdge has ones on its diagonal.
    return _matrix(directed=edges[:size], bidirected=edges[size:] & ~np.eye(size, dtype=bool))


def require_cam_uv() -> dict[str, str]:
    return {"lingam": _baseline_module("lingam").__version__}


def require_fci() -> dict[str, str]:
    from importlib.metadata import version

    _baseline_module(_FCI_MODULE)
    return {"causal-learn": version("causal-learn")}


def require_bang() -> dict[str, str]:
    try:
        lines = _run_r(_R_VERSIONS)
    except FitError as error:
        raise InputError(f"bang cannot start ({error}): {_GET_BANG}") from None
    return {words[0]: words[1] for words in map(str.split, lines) if len(words) == 2}


def _matrix(directed: NDArray[np.bool_], bidirected: NDArray[np.bool_]) -> Matrix:
    return np.where(bidirected, np.nan, directed.astype(float))


def _baseline_module(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise InputError(
            f"a baseline is missing ({error}): pip install 'lsnmuv[baselines]'"
        ) from None


def _run_r(program: str, *arguments: str, stdin: str = "") -> list[str]:
    """The lines that an R program prints."""
    rscript = shutil.which("Rscript")
    if rscript is None:
        raise InputError(f"bang needs Rscript, which is not on the PATH: {_GET_BANG}")
    command = [rscript, "-e", "; ".join(program.strip().splitlines()), *arguments]
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, errors="replace")
    if done.returncode == _KILLED or "cannot allocate" in done.stderr:
        raise MemoryError("R ran out of memory, or was killed")  # no fault of the method's
    if done.returncode != 0:
        raise FitError(f"Rscript: {' '.join(done.stderr.split()) or f'exit {done.returncode}'}")
    return done.stdout.splitlines()
