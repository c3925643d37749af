"""Claims whose verdict could depend on the hash seed or on Python's version. It is a script too."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from lsnmuv import Residual
from proofs_checks import claim, premise, prove, verify
from proofs_checks.language.sets import VariablesAndSets


@claim("Marginal separation survives any S.", over=VariablesAndSets(2, 1))
def set_with_a_default(world, x, y, S=frozenset()):
    premise(x not in S and y not in S and world.separated(x, y))
    return world.separated(x, y, S)


@claim("The same.", over=VariablesAndSets(2, 1))
def set_among_the_rest(world, x, y, *sets):
    return all(set_with_a_default.check(world, x, y, S) for S in sets)


@claim("A set has one order.")
def order_of_a_set(world, i, j):
    return tuple({i, j}) == tuple({j, i})


@claim("No variable is called e.")
def keyword(world, i):
    return i not in dict(e=1)  # noqa: C408


@claim("No edge runs against the alphabet.")
def ordered(world, i, j):
    premise(i < j and world.parent(j, i))
    return False


@claim("A parent sorts first, if its name does.")
def reads_names(world, i, j, k):
    premise(j < i and world.parent(i, j))
    return not world.parent(j, k)


@claim("A child is freed of a visible parent, or has two.")
def adds(world, i, j):
    premise(world.visible_parent(i, j) and not world.exists(lambda k: world.parent(k, i)))
    others = world.exists(lambda k: k != i and world.parent(k, j))
    return world.independent(Residual(j, given={i}), Residual(i)) + others >= 1


FALSE = [set_with_a_default, set_among_the_rest, order_of_a_set, keyword, ordered, reads_names]


def verdicts():
    with TemporaryDirectory() as folder:
        proofs = prove([*FALSE, adds], smt=folder)
        saved = [file.stem for file in Path(folder).iterdir()]
    checks = verify(FALSE, observed=3, examples=0, jobs=1)
    return [[each.verdict for each in report] for report in (proofs, checks)], saved


@pytest.mark.parametrize("hash_seed", ["0", "1", "2", "3"])
def test_no_false_verdict_and_no_false_certificate(hash_seed):
    settings = {"PYTHONHASHSEED": hash_seed, "PYTHONPATH": os.pathsep.join(sys.path)}
    output = subprocess.check_output([sys.executable, __file__], env=os.environ | settings)
    (proofs, checks), saved = json.loads(output)
    assert proofs == [*["refuted"] * len(FALSE), "proved"]
    assert checks == ["refuted"] * len(FALSE)
    assert saved == ["adds-under-location-scale"]


if __name__ == "__main__":
    print(json.dumps(verdicts()))
