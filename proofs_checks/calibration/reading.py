"""What the command calibrates on: a graph, or a counterexample as `verify --json` prints it."""

import json
import os
from typing import Any

from lsnmuv.errors import InputError, check_choice
from lsnmuv.files import limits, read_graph
from lsnmuv.files.text import STANDARD_INPUT, decode, naming, read_bytes
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer, Residual
from lsnmuv.search.queries import check_query
from proofs_checks.reports.verdict import Counterexample, OracleAnswer


def read_subject(source: str, claim: str | None) -> LatentDAG | Counterexample:
    """`source` is a file, its text or "-". `claim` picks a counterexample out of a report."""
    if source != STANDARD_INPUT and not os.path.exists(source):
        return _parse(source, claim)
    with naming(source):
        # With a line break, the content cannot be taken for another file's name.
        return _parse(decode(read_bytes(source, limits.GRAPH_BYTES)) + "\n", claim)


def _parse(text: str, claim: str | None) -> LatentDAG | Counterexample:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = None  # the graph reader knows the other formats, and words the errors
    keys = document.keys() if isinstance(document, dict) else ()
    if claim is not None and "claims" not in keys:
        raise InputError("--claim picks from a report of `lsnmuv verify --json`, which this is not")
    if not {"claims", "counterexample", "answers"}.intersection(keys):
        return read_graph(text)
    if document.get("format", 1) != 1:
        raise InputError(f"it has format {document['format']!r}, not 1: upgrade lsnmuv")
    try:
        if "answers" in keys:
            return _counterexample(document)
        return _counterexample(_picked(document.get("claims", [document]), claim))
    except (KeyError, TypeError) as error:
        problem = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"this is not what `lsnmuv verify --json` prints: {problem}") from None


def _picked(verdicts: list[dict[str, Any]], claim: str | None) -> Any:
    refuted = [verdict for verdict in verdicts if verdict["counterexample"]]
    if not refuted:
        raise InputError("it holds no counterexample, since no claim in it was refuted")
    if claim is None and len(refuted) > 1:
        names = ", ".join(verdict["name"] for verdict in refuted)
        raise InputError(f"it holds several counterexamples: pick one of {names} with --claim")
    if claim is None:
        return refuted[0]["counterexample"]
    named = {name: found for found in refuted for name in (found["name"], *found["aliases"])}
    check_choice("refuted claim", claim, named)
    return named[claim]["counterexample"]


def _counterexample(found: dict[str, Any]) -> Counterexample:
    dag = read_graph(json.dumps({key: found[key] for key in ("edges", "hidden", "observed")}))
    answers = []
    for item in found["answers"]:
        sides = [item["residual"], *item["others"]]
        first, *others = (Residual(side["variable"], side["given"]) for side in sides)
        check_query(frozenset(dag.observed), first, others)
        answer = Answer(first, tuple(others), item["independent"])
        answers.append(OracleAnswer(answer, tuple(item["shared_noise"])))
    return Counterexample(dag, found["model"], found["explanation"], answers=tuple(answers))
