"""A small input that means a huge answer is refused before any of it is made."""

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app

LEAVES = " ".join(f"x{n}" for n in range(9_999))
STAR = f"dag {{ u [latent] u -> {{{LEAVES}}} }}"
CHAIN = "dag { " + " -> ".join(f"x{n}" for n in range(5_000)) + " }"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["project", STAR], "limit of 1,000,000 edges in its projection"),
        (["project", STAR, "--projection", "standard"], "limit of 1,000,000 edges"),
        (["project", CHAIN, "--format", "matrix"], "limit of 20,000,000 cells"),
        (["discover", "--oracle", CHAIN], "limit for the method guided on an oracle is 250"),
        (["simulate", STAR, "-n", "2"], "limit of 1,000,000 edges in its projection"),
        (["simulate", "--json", "-n", "1000000"], "use --out"),
        (["simulate", "--variables", "100000"], "limit for a random graph is 2,000"),
        (["experiment", "--sizes", "1000000000"], "limit of 20,000,000 cells"),
        (["experiment", "--variables", "100000"], "limit for a random graph is 2,000"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_the_limit_is_named(arguments, message):
    result = CliRunner().invoke(app, arguments)
    assert result.exit_code == 2
    assert message in result.stderr
