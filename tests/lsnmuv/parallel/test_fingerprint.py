import os
import runpy
import subprocess
import sys
from functools import cache, partial

import numpy as np
import pytest

from lsnmuv import LSNMUV
from lsnmuv.parallel.fingerprint import code_digest, fingerprint
from lsnmuv.stats.independence.hsic import hsic_test

LEVEL = 0.1


def above(values, level=0.5):
    return [value > max(level, LEVEL) for value in values]


def through_a_helper(values):
    return above(values)


def closure(captured):
    return lambda values: captured


def with_default(level):
    return lambda values, level=level: level


def typed_at_a_prompt(level):
    return eval(f"lambda values: values > {level}")


@pytest.mark.parametrize(
    "make",
    [
        closure,
        with_default,
        typed_at_a_prompt,
        lambda level: closure((1, frozenset({level}))),
        lambda level: closure(closure(level)),
        lambda level: closure(cache(closure(level))),
        lambda level: closure(np.sin if level < 0.3 else np.cos),
        lambda level: partial(above, level=level),
        lambda level: partial(above, [level]),
        lambda level: LSNMUV(alpha=level).fit,
    ],
)
def test_a_function_is_told_apart_by_what_it_was_made_with(make):
    assert fingerprint(make(0.2)) == fingerprint(make(0.2)) != fingerprint(make(0.4))


def test_source_counts_but_addresses_do_not():
    first = fingerprint(lambda data: 1)
    second = fingerprint(lambda data: 2)
    assert first != second
    one, other = partial(above, object()), partial(above, object())
    assert fingerprint(one) == fingerprint(other)


def test_a_constant_counts_even_where_only_a_helper_reads_it(monkeypatch):
    before = fingerprint(through_a_helper)
    monkeypatch.setitem(globals(), "LEVEL", 0.9)
    assert fingerprint(through_a_helper) != before


def test_counters_and_caches_do_not_count():
    calls, known = 0, {}

    def recursive(number):
        nonlocal calls
        calls += 1
        return known.setdefault(number, number and recursive(number - 1))

    before = fingerprint(recursive)
    recursive(3)
    assert (calls, len(known)) == (4, 4)
    assert fingerprint(recursive) == before


def test_a_list_counts_only_as_part_of_a_whole_file(tmp_path):
    functions = []
    for level in (1, 2):
        (file := tmp_path / f"{level}.py").write_text(f"ALL = [{level}]\nfit = lambda: ALL\n")
        functions.append(runpy.run_path(str(file))["fit"])
    assert len({code_digest(each) for each in functions}) == 1
    assert len({code_digest(each, whole_files=True) for each in functions}) == 2


def test_our_own_functions_go_by_name():
    assert fingerprint(hsic_test) == "hsic_test"


def test_every_process_gives_the_same_fingerprint():
    program = (
        "from lsnmuv.parallel.fingerprint import fingerprint\n"
        "NAMES, MORE = frozenset('abcdef'), 1\n"
        "print(fingerprint(lambda xs: [x in NAMES or x in {'g', 'h', 'i'} or MORE for x in xs]))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(printed) == 1
