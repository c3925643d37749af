"""Counterexamples written out as regression tests."""

import os
import re
from pathlib import Path

from lsnmuv.files.atomic import check_replaceable, write_file
from lsnmuv.graph import LatentDAG
from proofs_checks.reports.verdict import Counterexample, Report

HEADING = (
    '"""Counterexamples found by `lsnmuv verify`. Each test fails if its graph stops being one."""'
)


def write_tests(
    report: Report,
    path: Path,
    claims_file: Path | None = None,
    own: frozenset[str] = frozenset(),
    model: str | None = None,
) -> int:
    """Write a test for each counterexample, and return their number.

    The claims named in `own`, and the `model` of that name, are loaded from `claims_file`.
    """
    check_replaceable(path, HEADING)
    found = {v.name: v.counterexample for v in report if v.counterexample is not None}
    if not found:
        return 0
    loaded = {}
    if own & found.keys():
        loaded["load_claims"] = "CLAIMS = {claim.name: claim for claim in load_claims(FILE)}"
    if model:
        loaded["load_model"] = f"MODEL = load_model(FILE, {model!r})"
    start = ["from lsnmuv import LatentDAG", "from proofs_checks import check_graph"]
    if claims_file and loaded:
        relative = Path(os.path.relpath(claims_file.resolve(), path.resolve().parent)).as_posix()
        start = [
            "from pathlib import Path\n",
            start[0],
            f"{', '.join([start[1], *loaded])}\n",
            f"FILE = Path(__file__).parent / {relative!r}",
            *loaded.values(),
        ]
    tests = [
        _test(number, name, name in own, bool(model), counterexample)
        for number, (name, counterexample) in enumerate(found.items(), start=1)
    ]
    write_file(path, "\n\n\n".join(["\n".join([HEADING, "", *start]), *tests]) + "\n")
    return len(tests)


def _test(number: int, name: str, own_claim: bool, own_model: bool, found: Counterexample) -> str:
    claim = f"CLAIMS[{name!r}]" if own_claim else repr(name)
    model = "MODEL" if own_model else repr(found.model)
    lines = [
        f"def test_{number}_{re.sub('[^A-Za-z0-9]+', '_', name)}_is_refuted():",
        *(f"    # {line}" for line in str(found).splitlines()),
        f"    dag = {_source(found.dag)}",
    ]
    options = f"model={model}, seed={found.seed}"
    if found.twin:
        lines.append(f"    twin = {_source(found.twin)}")
        options = f"model={model}, twin=twin"
    return "\n".join([*lines, f"    assert check_graph({claim}, dag, {options}) is not None"])


def _source(dag: LatentDAG) -> str:
    return (
        f"LatentDAG({sorted(dag.edges)}, hidden={sorted(dag.hidden)}, nodes={list(dag.observed)})"
    )
