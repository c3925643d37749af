"""A small input that means a huge answer is refused before any of it is made."""

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app
from lsnmuv.files import limits

LEAVES = " ".join(f"x{n}" for n in range(9_999))
STAR = f"dag {{ u [latent] u -> {{{LEAVES}}} }}"
CHAIN = "dag { " + " -> ".join(f"x{n}" for n in range(5_000)) + " }"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["project", STAR], "49,985,001 edges in the projection"),
        (["project", STAR, "--projection", "standard"], "49,985,001 edges"),
        (["discover", "--oracle", CHAIN], "12,497,500 pairs"),
        (["simulate", STAR, "-n", "2"], "49,985,001 edges in the projection"),
        (["simulate", "--json", "-n", "10000000"], "use --out"),
        (["simulate", "--variables", "100000"], "ask for fewer variables"),
        (["experiment", "--sizes", "1000000000"], "ask for fewer rows"),
        (["experiment", "--variables", "100000"], "ask for fewer variables"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_what_cannot_fit_in_memory_is_refused(arguments, message, monkeypatch):
    monkeypatch.setattr(limits, "memory", lambda: 8e9)
    result = CliRunner().invoke(app, arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert "limit of 8.0 GB of memory" in result.stderr


def test_the_memory_is_that_of_the_machine_or_a_lower_cap(monkeypatch):
    resource = pytest.importorskip("resource")
    assert 1e8 < limits.memory.__wrapped__() < 1e14
    monkeypatch.setattr(resource, "getrlimit", lambda _: (10**8, -1))
    assert limits.memory.__wrapped__() == 10**8
