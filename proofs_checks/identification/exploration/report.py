"""What `explore` returns, and the file of claims that it writes."""

import inspect
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from lsnmuv.errors import InputError
from lsnmuv.files.atomic import check_replaceable, write_file
from lsnmuv.graph import LatentDAG
from oracle import NoiseModel
from proofs_checks.identification.exploration.vocabulary import IMPORTS
from proofs_checks.language.claim import Claim
from proofs_checks.reports.records import as_json

HEADING = '"""Rules found by `lsnmuv explore`'


@dataclass(frozen=True, kw_only=True)
class FoundRule(Claim):
    """A claim, with the `verdict` of `prove` and its `reason` if that is "unknown".

    `gives` counts the facts in scope that no rule before it gives. `needed_in` is a graph with the
    fewest links that has such a fact, and its nodes are named as the rule's variables. The rule is
    `new` if Proposition 1, Lemma 4 and `bow-parent` do not imply it. Its name is "rule-N", or that
    of the built-in claim that it is, with "rule-N" as an alias.
    """

    code: str
    verdict: str
    rests_on: tuple[str, ...]
    reason: str | None
    new: bool
    gives: int
    needed_in: LatentDAG

    def to_dict(self) -> dict[str, Any]:
        keys = ("name", "statement", "verdict", "reason", "new", "gives", "code")
        return as_json(self, *keys, "aliases", "rests_on", "needed_in")


class Coverage(NamedTuple):
    """How many facts of a kind are `identifiable`, over all classes and choices of variables.

    Known rules give `before` of them, with the proved rules `proved`, and with the unproved ones
    too `after`. `left` is a smallest graph in which no rule gives the identifiable `fact`.
    """

    kind: str
    fact: str
    identifiable: int
    before: int
    proved: int
    after: int
    left: LatentDAG | None

    def to_dict(self) -> dict[str, Any]:
        return as_json(self, *self._fields)


@dataclass(frozen=True)
class Exploration:
    """The rules, simplest first. `verify` and `prove` take it as it is.

    `known` maps each known rule to found ones that give all that it gives in scope, if some do.
    `refuted` states the rules that held in scope, but that `prove` refuted on a larger graph.
    """

    rules: tuple[FoundRule, ...]
    coverage: tuple[Coverage, ...]
    known: Mapping[str, tuple[str, ...]]
    refuted: tuple[str, ...]
    observed: int
    classes: int
    model: str
    separations: bool
    own: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __iter__(self) -> Iterator[FoundRule]:
        return iter(self.rules)

    def __len__(self) -> int:
        return len(self.rules)

    def __getitem__(self, at: int) -> FoundRule:
        return self.rules[at]

    def to_dict(self) -> dict[str, Any]:
        scope = as_json(self, "observed", "model", "separations", "classes")
        return {"format": 1, **scope, **as_json(self, "rules", "known", "coverage", "refuted")}

    def write_claims(self, path: str | os.PathLike[str]) -> None:
        """Save the rules for `--file`. It loads your own feature, class or model from its file."""
        check_replaceable(path, HEADING, or_empty=True)
        loads = [_load_line(role, function, Path(path)) for role, function in self.own.items()]
        head = f'{HEADING} on {self.observed} observed nodes."""\n\n'
        if loads:
            head += "from pathlib import Path\nfrom runpy import run_path\n\n"
        head += "from oracle import NoiseModel\n" * ("model" in self.own)
        head += "\n".join([IMPORTS, *[""] * bool(loads), *loads])
        claims = [f"# The prover's verdict: {rule.verdict}.\n{rule.code}" for rule in self.rules]
        write_file(path, "\n\n\n".join([head, *claims]) + "\n")


def _load_line(role: str, own: Any, destination: Path) -> str:
    function = own.keeps if isinstance(own, NoiseModel) else own
    names = getattr(inspect.unwrap(function), "__globals__", {})
    ways = [f'["{name}"]' for name, value in names.items() if value is function]
    ways += [f'["{name}"].keeps' for name, value in names.items() if value is own]
    file = function.__code__.co_filename if hasattr(function, "__code__") else ""
    if not ways or not os.path.isfile(file):
        raise InputError(
            f"the claims could not load your {role}: define it at the top level of a Python file"
        )
    relative = Path(os.path.relpath(Path(file).resolve(), destination.resolve().parent)).as_posix()
    load = f"run_path(str(Path(__file__).parent / {json.dumps(relative)})){ways[0]}"
    if isinstance(own, NoiseModel):
        load = f"NoiseModel({json.dumps(own.name)}, {load}, monotone={own.monotone})"
    return f"{role} = {load}"
