"""The function families and noise laws that a model is drawn from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lsnmuv.errors import InputError, check_choice

Column = NDArray[np.float64]
Curve = Callable[[Column], Column]
Family = Callable[[np.random.Generator], Curve]
NoiseLaw = Callable[[np.random.Generator, int], Column]


@dataclass(frozen=True)
class Shaped:
    """v -> height * shape(rate * v + shift) + offset."""

    shape: Curve
    height: float
    rate: float
    shift: float
    offset: float

    def __call__(self, values: Column) -> Column:
        return self.height * self.shape(self.rate * values + self.shift) + self.offset

    def __str__(self) -> str:
        shape = f"{self.shape.__name__.lstrip('_')}({self.rate:.6g} * t + {self.shift:.6g})"
        return f"{self.height:.6g} * {shape} + {self.offset:.6g}".replace("+ -", "- ")


def _signed(rng: np.random.Generator, low: float, high: float) -> float:
    return float(rng.uniform(low, high) * rng.choice((-1, 1)))


def _bump(z: Column) -> Column:
    return np.exp(-z * z)


def _softplus(z: Column) -> Column:
    return np.logaddexp(0, z)


def _signed_log(z: Column) -> Column:
    return np.copysign(np.log1p(np.abs(z)), z)


def _draw(rng: np.random.Generator, shape: Curve, low: float = 1, high: float = 3) -> Curve:
    height, rate = _signed(rng, low, high), rng.uniform(0.5, 2)
    return Shaped(shape, height, rate, shift=rng.uniform(-2, 2), offset=rng.uniform(-1, 1))


def _rbf(rng: np.random.Generator) -> Curve:
    height, rate, centre = _signed(rng, 1, 3), rng.uniform(0.1, 1) ** 0.5, rng.uniform(-2, 2)
    return Shaped(_bump, height, rate, shift=-rate * centre, offset=rng.uniform(-1, 1))


# The first four are the paper's, with its ranges.
FAMILIES: dict[str, Family] = {
    "rbf": _rbf,
    "tanh": lambda rng: _draw(rng, np.tanh),
    "softplus": lambda rng: _draw(rng, _softplus, 0.5, 2),
    "log": lambda rng: _draw(rng, _signed_log),
    "sine": lambda rng: _draw(rng, np.sin),
    "linear": lambda rng: Shaped(np.positive, _signed(rng, 0.5, 1.5), 1, 0, 0),
    "constant": lambda rng: np.zeros_like,
}

# Each has mean 0 and variance 1.
NOISES: dict[str, NoiseLaw] = {
    "gaussian": lambda rng, n: rng.standard_normal(n),
    "laplace": lambda rng, n: rng.laplace(scale=0.5**0.5, size=n),
    "uniform": lambda rng, n: rng.uniform(-(3**0.5), 3**0.5, n),
    "skewed": lambda rng, n: (rng.gamma(2, size=n) - 2) / 2**0.5,
}

FORMS = ("location-scale", "additive", "linear", "interacting")


@dataclass(frozen=True)
class Mechanisms:
    """What a model's functions and noises are drawn from. The defaults are the paper's.

    `location` and `scale` (f1, g1) act on observed parents, the `hidden_` ones (f2, g2) on hidden
    parents. A family is a name in `FAMILIES`, or a function that draws a curve from a generator.
    `noise` is a name in `NOISES`, or a function of a generator and a number of rows.

    `form` says how parents act. "location-scale": their curves add up, in the location and in the
    log scale. "additive": no scale. "linear": no scale, and straight lines whatever the families.
    "interacting": as "location-scale", with the product of each two parents' curves added.
    """

    location: str | Family = "rbf"
    scale: str | Family = "tanh"
    hidden_location: str | Family = "softplus"
    hidden_scale: str | Family = "log"
    noise: str | NoiseLaw = "gaussian"
    form: str = "location-scale"

    def __post_init__(self) -> None:
        for family in (self.location, self.scale, self.hidden_location, self.hidden_scale):
            if not callable(family):
                check_choice("function family", family, FAMILIES)
        if not callable(self.noise):
            check_choice("noise law", self.noise, NOISES)
        check_choice("form", self.form, FORMS)

    def families(self, hidden: bool) -> tuple[Family, Family]:
        """The families of the location and the log scale, for hidden or for observed parents."""
        location = self.hidden_location if hidden else self.location
        scale = self.hidden_scale if hidden else self.scale
        if self.form in ("additive", "linear"):
            scale = "constant"
        if self.form == "linear":
            location = "linear"
        return _family(location), _family(scale)

    def draw_noise(self, rng: np.random.Generator, n: int) -> Column:
        law = self.noise if callable(self.noise) else NOISES[self.noise]
        noise = np.asarray(law(rng, n), dtype=float)
        if noise.shape != (n,):
            raise InputError(f"the noise law must return one number for each of the {n} rows")
        return noise


def _family(family: str | Family) -> Family:
    return family if callable(family) else FAMILIES[family]
