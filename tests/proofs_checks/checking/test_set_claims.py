"""Claims that range over sets of variables: checked, shown and written out as tests."""

import json
import runpy

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app
from proofs_checks import claim, premise, verify

COLLIDER = """
from proofs_checks import claim, premise

@claim("Marginal separation survives any set.", sets=["Z"])
def survives(world, x, Z, y):
    premise(x not in Z and y not in Z and world.separated(x, y))
    return world.separated(x, y, Z)
"""


def test_a_counterexample_shows_its_set_in_every_report(tmp_path):
    file, page, tests = (tmp_path / name for name in ("mine.py", "page.html", "test_found.py"))
    file.write_text(COLLIDER)
    line = ["verify", "--file", file, "--observed", 3, "--jobs", 1, "--out", tmp_path / "run"]
    text, document = (
        CliRunner().invoke(app, [*map(str, line + more)])
        for more in (["--report", page, "--write-tests", tests], ["--json"])
    )
    assert text.exit_code == document.exit_code == 1
    assert "This was NOT expected" in " ".join(text.stdout.split())
    found = json.loads(document.stdout)["claims"][0]["counterexample"]
    assert (found["edges"], found["sets"]) == ([["a", "c"], ["b", "c"]], {"Z": ["c"]})
    for shown in (text.stdout, page.read_text("utf-8"), tests.read_text()):
        assert "x = a, y = b, Z = {c}" in shown
    runpy.run_path(str(tests))["test_1_survives_is_refuted"]()


def test_a_true_claim_meets_every_set_and_random_graphs_stay_small():
    seen = set()

    @claim("A set that separates x from y separates y from x.", sets=["Z"])
    def symmetry(world, x, y, Z):
        seen.add((len(world.variables), len(Z)))
        premise(not {x, y} & Z and world.separated(x, y, Z))
        return world.separated(y, x, Z)

    verdict = verify(symmetry, observed=3, examples=4)["symmetry"]
    assert (verdict.verdict, verdict.scope.observed, verdict.scope.random_nodes) == ("holds", 3, 8)
    assert {(3, size) for size in range(4)} <= seen


@pytest.mark.parametrize("pick", [min, max])
def test_a_claim_that_sorts_a_set_is_checked_under_other_names(pick):
    @claim("Of two variables, this one is never the cause.", sets=["Z"])
    def sorts(world, Z):
        premise(len(Z) == 2)
        return not any(world.parent(pick(Z), other) for other in Z)

    assert verify(sorts, observed=2, examples=0)["sorts"].verdict == "refuted"
