"""A worked example for `check_algorithm`: the search loop of `lingam.CAMUV`, run on an oracle."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsnmuv.errors import InputError
from lsnmuv.search import Residual, ResidualTests


def cam_uv(oracle: ResidualTests, num_explanatory_vals: int = 3) -> NDArray[np.float64]:
    """The matrix that lingam's CAM-UV returns when the oracle stands in for its statistics.

    lingam passes residuals around as columns of numbers. Here the table has one row, and a column
    holds its residual's place in a list.
    """
    try:
        from lingam import CAMUV
    except ImportError:
        raise InputError("CAM-UV needs lingam: pip install 'lsnmuv[baselines]'") from None
    names = oracle.variables
    if not names:
        return np.zeros((0, 0))  # lingam refuses a table without columns
    residuals = [Residual(name) for name in names]

    def regress(table: object, target: int, regressors: set[int]) -> NDArray[np.float64]:
        residuals.append(Residual(names[target], [names[column] for column in regressors]))
        return np.array([len(residuals) - 1.0])

    def test(left: Any, right: Any, threshold: float) -> tuple[bool, float]:
        sides = [residuals[int(place)] for place in (*left[0], *right[0])]
        p_value = float(oracle.independent(*sides))
        return p_value > threshold, p_value

    model = CAMUV(num_explanatory_vals=num_explanatory_vals)
    model._get_residual, model._is_independent_by = regress, test
    return np.asarray(model.fit([np.arange(float(len(names)))]).adjacency_matrix_)
