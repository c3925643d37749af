import json

import pytest
from typer.testing import CliRunner

from lsnmuv.cli import app

CONJECTURES = """
from proofs_checks import claim, premise

@claim("A parent is an ancestor.")
def parents_are_ancestors(world, x, y):
    premise(world.parent(x, y))
    return world.ancestor(x, y)

@claim("An ancestor is a parent.")
def ancestors_are_parents(world, x, y):
    print("noise on standard output")
    premise(world.ancestor(x, y))
    return world.parent(x, y)

@claim("There are fewer than ten variables.")
def few(world):
    return len(world.variables) < 10
"""


def prove(*arguments):
    return CliRunner().invoke(app, ["prove", *map(str, arguments)])


@pytest.fixture
def conjectures(tmp_path):
    (tmp_path / "conjectures.py").write_text(CONJECTURES)
    return tmp_path / "conjectures.py"


def test_a_file_gets_the_three_verdicts(conjectures):
    result = prove("--file", conjectures, "--json")
    proved, refuted, unknown = json.loads(result.stdout)["claims"]
    assert result.exit_code == 1
    assert (proved["verdict"], proved["rests_on"]) == ("proved", ["forms"])
    assert (refuted["verdict"], refuted["counterexample"]["hidden"]) == ("refuted", ["u"])
    assert (unknown["verdict"], unknown["counterexample"]) == ("unknown", None)


def test_a_claim_of_your_own_passes_only_if_it_is_settled(conjectures):
    assert prove("parents-are-ancestors", "--file", conjectures).exit_code == 0
    result = prove("few", "--file", conjectures)
    assert result.exit_code == 1
    assert "no counterexample of up to 8 observed nodes" in " ".join(result.stdout.split())


def test_built_in_claims_are_told_with_their_grounds():
    result = prove("lemma-4", "bow-parent-additive", "lemma-2")
    assert result.exit_code == 0
    assert "monotonicity: More regressors" in result.stdout
    assert "    dag { a b c a -> c b -> c }\n" in result.stdout
    assert result.stdout.endswith("proved: 1, refuted: 1, unknown: 1.\n")


def test_bad_input_is_refused(conjectures):
    for arguments in (
        ["bow-parnet"],
        ["bow-parent", "--smt", conjectures],
        ["bow-parent-additive", "--model", "location-scale"],
    ):
        result = prove(*arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        assert result.stderr.startswith("error: ")


def test_verbose_prints_the_formula(conjectures):
    formula = "for all distinct x, y: if parent(x, y), then ancestor(x, y)"
    arguments = ["parents-are-ancestors", "--file", conjectures]
    assert formula in prove(*arguments, "--verbose").stdout
    assert formula not in prove(*arguments).stdout


def test_an_axiom_can_be_left_out():
    def verdict(*more):
        result = prove("lemma-4", "--model", "axioms", "--json", *more)
        return json.loads(result.stdout)["claims"][0]["verdict"]

    assert (verdict(), verdict("--without", "true-functions")) == ("proved", "refuted")
    assert prove("lemma-4", "--without", "true-functions").exit_code == 2
