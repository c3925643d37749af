"""The paper's example graphs, and seeded Hypothesis runs."""

import gc

import pytest
from hypothesis import HealthCheck, settings

from lsnmuv.files import read_graph

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Left to itself, the collector walks the libraries' objects again and again.
gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture
def first_figure():
    return read_graph(
        "dag { u1 [latent] y1 [latent] x2 <- u1 -> x1 -> x3 -> {x4 x5} x1 -> y1 -> x4 }"
    )


@pytest.fixture
def overview_figure():
    """The graph of Examples 1 to 3."""
    return read_graph(
        "dag { u1 [latent] u2 [latent] u1 -> {x1 x2} {x1 x2 x5} -> x3 -> x4 x5 -> u2 -> x3 }"
    )


@pytest.fixture
def simulation_figure():
    return read_graph(
        """dag { u1 [latent] u2 [latent] y1 [latent] y2 [latent]
        x0 -> x1 -> x2 -> x3 -> x4 -> x9  x5 -> x6 -> x7  x8 -> x9  x1 -> x6
        u1 -> {x0 x3}  u2 -> {x5 x9}  x2 -> y1 -> x7  x3 -> y2 -> x8 }"""
    )
