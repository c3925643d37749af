"""The regression and the test behind the paper's figures: slow, and kept for comparison."""

import contextlib
import io

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import gammaincc

from lsnmuv.errors import FitError, InputError
from lsnmuv.stats.arrays import Array

BANDWIDTH_ROWS = 100
MAX_GAMMA_ROWS = 20_000  # the test takes time in the square of the rows


def pygam_residual(y: Array, regressors: Array) -> Array:
    """Two steps: a default GAM for the mean, then another for the log of the squared error."""
    error = y - _gam_prediction(regressors, y)
    log_variance = _gam_prediction(regressors, np.log(error**2 + 1e-8))
    return error / np.maximum(np.exp(log_variance / 2), 1e-6)


def gamma_hsic_test(x: Array, y: Array) -> float:
    """The HSIC test of Gretton et al. (2007) with its gamma approximation, on dense kernels.

    As in lingam, each bandwidth is set by the first 100 rows, so the order of rows matters.
    """
    rows = len(x)
    if rows > MAX_GAMMA_ROWS:
        raise InputError(
            f"the gamma test takes at most {MAX_GAMMA_ROWS:,} rows, not {rows:,}: use 'hsic'"
        )
    (product, similarity_x), (centred_y, similarity_y) = _centred_kernel(x), _centred_kernel(y)
    product *= centred_y
    statistic = product.sum() / rows**2
    np.fill_diagonal(product, 0)
    pairs = rows * (rows - 1)
    mean = (1 - similarity_x) * (1 - similarity_y) / rows
    variance = 2 * (rows - 4) * (rows - 5) / (pairs * (rows - 2) * (rows - 3))
    variance *= np.vdot(product, product) / pairs
    return float(gammaincc(mean**2 / variance, max(statistic, 0) * mean / variance))


def _gam_prediction(regressors: Array, y: Array) -> Array:
    try:
        from pygam import LinearGAM
    except ImportError:
        raise InputError(
            "the authors' regression needs pygam: pip install pygam, on a Python that it supports"
        ) from None

    # pygam tells of a fit that did not converge by printing, and by nothing else.
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        model = LinearGAM().fit(regressors, y)
    if printed.getvalue():
        raise FitError(f"pygam {printed.getvalue().strip()}")
    return np.asarray(model.predict(regressors))


def _centred_kernel(values: Array) -> tuple[Array, float]:
    """The doubly centred Gaussian kernel matrix, and its mean off the diagonal before centring."""
    points = values.reshape(len(values), -1)
    distances = pdist(points[:BANDWIDTH_ROWS], "sqeuclidean")
    if not distances.any():
        raise FitError(f"the first {BANDWIDTH_ROWS} rows are equal, and give no bandwidth")
    points = (points - points.mean(axis=0)) / np.sqrt(np.median(distances[distances > 0]))
    # -|a - b|^2 as one matrix product
    norms, ones = (points**2).sum(axis=1), np.ones(len(points))
    kernel = np.column_stack([2 * points, -norms, -ones]) @ np.column_stack([points, ones, norms]).T
    np.exp(kernel, out=kernel)
    means = kernel.mean(axis=0)
    similarity = (means.sum() - 1) / (len(points) - 1)
    means -= means.mean() / 2
    kernel -= means
    kernel -= means[:, None]
    return kernel, float(similarity)
