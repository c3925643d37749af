"""One seed, several independent random streams."""

from typing import Literal, get_args

import numpy as np

from lsnmuv.errors import check_count

Purpose = Literal["graph", "functions", "first noises", "new noises"]


def stream(seed: int, purpose: Purpose) -> np.random.Generator:
    check_count("seed", seed, least=0)
    return np.random.default_rng([seed, get_args(Purpose).index(purpose)])
