"""What a check found: verdicts, their scope, and counterexamples."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lsnmuv.errors import InputError
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.graph import LatentDAG
from lsnmuv.search import Answer
from proofs_checks.reports.records import Judgement, Judgements, as_json, plain
from proofs_checks.reports.scope import Scope as Scope

Status = Literal["holds", "refuted", "vacuous"]


@dataclass(frozen=True)
class OracleAnswer:
    """A query, its answer, and the noises that both sides keep."""

    answer: Answer
    shared_noise: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**self.answer.to_dict(), "shared_noise": list(self.shared_noise)}

    def __str__(self) -> str:
        if not self.shared_noise:
            return f"{self.answer}: no shared noise"
        return f"{self.answer}: both keep the noise of {', '.join(self.shared_noise)}"


@dataclass(frozen=True)
class Counterexample:
    """A graph on which a claim fails. A search takes the variables in the order `dag.observed`.

    `variables` and `sets` hold the claim's own symbols, such as i and K. `pair` is the pair of
    observed nodes at fault, and `path` the edges that join it: its UBP or UCP, or else a directed
    path. `twin` is a second graph with the same answers, where the claim is one of identifiability.
    """

    dag: LatentDAG
    model: str
    explanation: str
    pair: tuple[str, str] | None = None
    path: tuple[tuple[str, str], ...] = ()
    variables: Mapping[str, str] = field(default_factory=dict)
    sets: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    answers: tuple[OracleAnswer, ...] = ()
    twin: LatentDAG | None = None
    seed: int = 0

    @property
    def dagitty(self) -> str:
        return to_dagitty(self.dag)

    @property
    def where(self) -> str:
        """The symbols and their values, such as "i = b, K = {a, b}"."""
        sets = {symbol: f"{{{', '.join(names)}}}" for symbol, names in self.sets.items()}
        return ", ".join(
            f"{symbol} = {text}" for symbol, text in {**self.variables, **sets}.items()
        )

    def to_dict(self) -> dict[str, Any]:
        document = as_json(self)
        return {**document.pop("dag"), **document}

    def __str__(self) -> str:
        lines = [self.dagitty]
        if self.twin:
            lines.append(to_dagitty(self.twin))
        if self.where:
            lines.append(f"with {self.where}")
        return "\n".join([*lines, self.explanation, *map(str, self.answers)])


@dataclass(frozen=True)
class Part:
    """One part of a claim, counted on its own over the enumerated graphs."""

    name: str
    verdict: Status
    premise_held: int
    counterexample: Counterexample | None = None

    def to_dict(self) -> dict[str, Any]:
        return as_json(self)


@dataclass(frozen=True)
class QueryCounts:
    """How many queries an algorithm under test put to the oracle."""

    runs: int
    total: int
    most: int

    def __str__(self) -> str:
        return f"{self.total / self.runs:,.1f} queries a run, {self.most:,} at most"


@dataclass(frozen=True)
class Verdict(Judgement):
    """The outcome for one claim. It is true only if the claim holds.

    `graphs` and `premise_held` count the enumerated graphs and forms; `scope` counts the random
    ones. `expected` is None where nothing is on record for the model, or the scope is too small to
    show the expected verdict.
    """

    name: str
    statement: str
    source: str
    model: str
    verdict: Status
    expected: Status | None
    graphs: int
    premise_held: int
    scope: Scope
    counterexample: Counterexample | None = None
    parts: tuple[Part, ...] = ()
    aliases: tuple[str, ...] = ()
    queries: QueryCounts | None = None

    @property
    def as_expected(self) -> bool:
        return self.expected in (None, self.verdict)

    @property
    def expectation(self) -> str:
        """Of a refutation, whether it was expected, in a sentence."""
        if self.verdict != "refuted":
            return ""
        if self.expected is None:
            return "No verdict is on record for this model."
        return "This was expected." if self.as_expected else "This was NOT expected."

    @property
    def summary(self) -> str:
        """The verdict and its scope in a sentence."""
        if self.counterexample:
            return self._refutation(self.counterexample)
        stages = self.scope.stages(self.graphs, self.premise_held)
        if self.verdict == "vacuous":
            first, *others = (f"{stage.size:,} {stage.what}" for stage in stages)
            text = ", nor any of ".join(
                [f"vacuous: none of the {first} meets the premise", *others]
            )
        else:
            clauses = [
                f"on {'all ' * stage.exhaustive}{stage.size:,} {stage.what}, {stage.met:,} of "
                f"which meet {'it' if at else 'the premise'}{stage.remark and ', '}{stage.remark}"
                for at, stage in enumerate(stages)
            ]
            text = f"holds {'; and '.join(clauses)}"
            if self.scope.labelled:
                text = f"identifiable in this scope: {text}"
        if self.scope.not_covered:
            beyond = " beyond that" if self.scope.observed else ""
            text += f". Forms do not cover it{beyond}: {self.scope.not_covered}"
        return text

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why a verdict that holds says less than its scope suggests."""
        warning = self.scope.warning
        return (warning,) if warning and self.verdict == "holds" else ()

    def _refutation(self, found: Counterexample) -> str:
        scope = self.scope
        dag = max(filter(None, (found.dag, found.twin)), key=lambda each: len(each.nodes))
        size = len(dag.nodes)
        kinds = f"{len(dag.observed)} observed and {len(dag.hidden)} hidden nodes"
        if found.twin and size <= scope.nodes:
            return f"not identifiable: the smallest twins have at most {size} nodes each"
        if found.twin:
            return f"not identifiable: there are twins of at most {kinds} each"
        if size <= scope.nodes:
            return f"refuted: the smallest counterexample has {size} nodes"
        if len(dag.observed) <= (scope.observed or 0) or scope.not_covered:
            return f"refuted by a graph of {kinds}"
        tried = " or the ".join(stage.what for stage in scope.stages() if stage.exhaustive)
        spared = f"none of the {tried}" if scope.observed else tried.replace("graphs", "no graph")
        return f"refuted by a random graph, shrunk to {size} nodes; {spared} refutes it"

    def to_dict(self) -> dict[str, Any]:
        return as_json(self) | as_json(self, "summary", "warnings")

    def __str__(self) -> str:
        lines = [f"{self.name}: {self.summary}"]
        lines += [
            f"  {part.name}: {part.verdict}, premise met by {part.premise_held:,}"
            for part in self.parts
        ]
        lines += [f"  warning: {warning}" for warning in self.warnings]
        if self.queries:
            lines.append(f"  {self.queries}")
        if self.counterexample:
            lines += [f"    {line}" for line in str(self.counterexample).splitlines()]
        return "\n".join(lines)


@dataclass(frozen=True)
class Assumption:
    """A statement that the oracle takes for granted, so that no check on graphs can test it."""

    name: str
    source: str
    statement: str


@dataclass(frozen=True)
class Report(Judgements[Verdict]):
    """What `verify` found, by claim name or alias."""

    assumed: tuple[Assumption, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {"format": 1, "claims": plain(self.verdicts), "assumed": plain(self.assumed)}

    def __getitem__(self, name: str) -> Verdict:
        for verdict in self.verdicts:
            if name in (verdict.name, *verdict.aliases):
                return verdict
        names = ", ".join(verdict.name for verdict in self.verdicts)
        raise InputError(f"the report has no claim {name!r}: choose from {names}")

    def __str__(self) -> str:
        return "\n".join(f"{each}\n  {each.expectation}".rstrip() for each in self.verdicts)
