"""One seed, several independent random streams."""

from numbers import Integral
from typing import Literal, get_args

import numpy as np

from lsnmuv.errors import InputError

Purpose = Literal["graph", "functions", "first noises", "new noises"]


def stream(seed: int, purpose: Purpose) -> np.random.Generator:
    check_count("seed", seed, least=0)
    return np.random.default_rng([seed, get_args(Purpose).index(purpose)])


def check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
