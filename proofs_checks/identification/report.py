"""What `identify` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx

from lsnmuv.errors import InputError, check_choice
from lsnmuv.graph import LatentDAG
from proofs_checks.reports.records import as_json, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN_WITH_TWIN = 6
_WORDS = {
    "edge": ("{} -> {}", "not {} -> {}"),
    "ancestor": ("{} is an ancestor of {}", "{} is no ancestor of {}"),
    "mediator": ("a hidden mediator from {} to {}", "no hidden mediator from {} to {}"),
    "hidden cause": ("a hidden cause of {} and {}", "no hidden cause of {} and {}"),
}


class Feature(NamedTuple):
    """An "edge", "ancestor", "mediator" or "hidden cause", and what the answers say of it.

    If they settle it, it has a `value`, the rule it comes `by` (or "solver"), the variable that the
    rule reads it `through`, and whether a `regression` finds it. If they do not, it has a `twin`.
    It has neither only where the report has a caveat.
    """

    kind: str
    cause: str
    effect: str
    value: bool | None = None
    by: str | None = None
    regression: bool = False
    through: str | None = None
    twin: LatentDAG | None = None

    @property
    def verdict(self) -> str:
        if self.value is not None:
            return "identifiable"
        return "not identifiable" if self.twin else "undecided"

    def __str__(self) -> str:
        return _WORDS[self.kind][self.value is False].format(self.cause, self.effect)


@dataclass(frozen=True)
class Finding:
    """A fact that the answers settle, the result that says so, and whether a fit can get there.

    `kind` is "edge" (cause -> effect), "no edge" (that way), "non-edge" (either way), "invisible"
    or "ancestor". `through` is the third variable by which it is read.
    """

    kind: str
    cause: str
    effect: str
    by: str
    regression: bool
    through: str | None = None

    def __str__(self) -> str:
        return {
            "edge": "{} -> {}",
            "no edge": "not {} -> {}",
            "non-edge": "no edge",
            "invisible": "invisible",
            "ancestor": "{} is an ancestor of {}",
        }[self.kind].format(self.cause, self.effect)


@dataclass(frozen=True)
class OpenEdge:
    """A possible edge that no result settles. A `twin` shows that none could."""

    cause: str
    effect: str
    twin: LatentDAG | None = None


@dataclass(frozen=True)
class PairReport:
    """`features` says everything. `findings` and `open_edges` sum up its edges and ancestors."""

    pair: tuple[str, str]
    findings: tuple[Finding, ...]
    open_edges: tuple[OpenEdge, ...] = ()
    features: tuple[Feature, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "pair": list(self.pair),
            "identified": [vars(finding) for finding in self.findings],
            "open": [
                {"edge": [each.cause, each.effect], "twin": plain(each.twin)}
                for each in self.open_edges
            ],
        }


class TwinScope(NamedTuple):
    """That the search for twins covered the graphs one edge away, and all of up to `nodes` nodes.

    A report that is `complete` has covered every graph.
    """

    one_edge_away: bool
    nodes: int

    def __str__(self) -> str:
        if self.one_edge_away:
            return "Twins were sought among graphs of every size."
        return "Twins are not sought for a graph of this size."


@dataclass(frozen=True)
class Identification:
    """The report on each pair. `caveats` say why anything is left undecided.

    `named_rules` is false under a rule of the user's own, where the paper's results may fail.
    """

    dag: LatentDAG
    pairs: tuple[PairReport, ...]
    twin_scope: TwinScope
    model: str = "location-scale"
    separations: bool = False
    caveats: tuple[str, ...] = ()
    named_rules: bool = True

    @cached_property
    def features(self) -> tuple[Feature, ...]:
        return tuple(feature for pair in self.pairs for feature in pair.features)

    @cached_property
    def twins(self) -> tuple[LatentDAG, ...]:
        """Each twin once, those of edges first."""
        features = sorted(self.features, key=lambda feature: feature.kind != "edge")
        return tuple(dict.fromkeys(feature.twin for feature in features if feature.twin))

    @property
    def complete(self) -> bool:
        """Whether every feature is either settled or has a twin."""
        return not self.caveats

    def feature(self, kind: str, cause: str, effect: str) -> Feature:
        check_choice("feature", kind, _WORDS)
        self.dag.check_pair(cause, effect)
        for ends in [(cause, effect), (effect, cause)][: 1 + (kind == "hidden cause")]:
            if found := self._by_name.get((kind, *ends)):
                return found
        raise InputError(f"{cause} and {effect} are visible: at this size only `pairs` has them")

    def draw(self) -> "Figure":
        """The graph beside its class: what is certain, and which edges and ancestors are open."""
        from lsnmuv.files.drawing.figures import draw_class

        certain: dict[str, list[tuple[str, str]]] = {kind: [] for kind in _WORDS}
        for each in self.features:
            certain[each.kind] += [(each.cause, each.effect)] if each.value else []
        findings = [each for pair in self.pairs for each in pair.findings]
        certain["edge"] = sorted((f.cause, f.effect) for f in findings if f.kind == "edge")
        # An ancestor that other arrows show needs none of its own.
        shown = nx.transitive_reduction(nx.DiGraph(certain["edge"] + certain["ancestor"]))
        certain["ancestor"] = sorted(shown.edges - set(certain["edge"]))
        left = [each for pair in self.pairs for each in pair.open_edges]
        edges = {(each.cause, each.effect) for each in left}
        # An open ancestor without an open edge starts at an open mediator.
        unsettled = {each[:3] for each in self.features if each.value is None}
        ancestors = {
            (x, y)
            for kind, x, y in unsettled
            if kind == "mediator" and ("ancestor", x, y) in unsettled
        }
        twin = left[0].twin if left and len(self.dag.observed) <= _MOST_DRAWN_WITH_TWIN else None
        return draw_class(self.dag, certain, edges, ancestors - edges, twin)

    def to_dict(self) -> dict[str, Any]:
        places = {twin: place for place, twin in enumerate(self.twins)}
        return {
            "format": 1,
            "observed": list(self.dag.observed),
            "bow_free": self.dag.project().is_bow_free(),
            "estimable": self.dag.is_estimable(),
            **as_json(self, "model", "separations", "named_rules", "complete"),
            "twin_scope": self.twin_scope._asdict(),
            "pairs": plain(self.pairs),
            "features": [
                {**each._asdict(), "verdict": each.verdict, "twin": each.twin and places[each.twin]}
                for each in self.features
            ],
            "twins": plain(self.twins),
            "warnings": list(self.caveats),
        }

    @cached_property
    def _by_name(self) -> dict[tuple[str, ...], Feature]:
        return {feature[:3]: feature for feature in self.features}
