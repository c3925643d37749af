"""What each picture shows. `canvas` draws it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise, permutations
from typing import TYPE_CHECKING

from lsnmuv.errors import InputError
from lsnmuv.files.drawing.limits import TooLargeToDraw, check_drawable
from lsnmuv.files.drawing.panel import Edge, Panel
from lsnmuv.files.drawing.saving import to_svg
from lsnmuv.graph import ADMG, LatentDAG
from lsnmuv.search import Evidence, SearchResult
from lsnmuv.search.result import MARKS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The findings that are drawn, each by its kind of line.
_FINDINGS = {
    "directed": "edge",
    "half directed": "edge or hidden path",
    "bidirected": "hidden path",
    "undirected": "link",
}


def draw(graph: LatentDAG | ADMG | SearchResult, title: str = "") -> Figure:
    """One graph. A result shows its linked pairs with FCI's marks, and what Stage 3 adds."""
    match graph:
        case LatentDAG():
            return _paint([_dag_panel(graph)], title)
        case ADMG():
            return _paint([_admg_panel(graph)], title)
        case SearchResult():
            check_drawable(len(graph.variables))  # before the work of listing its pairs
            legend = {
                **_FINDINGS,
                "bow": "edge within a bow",
                "ancestor": "ancestor",
                "marked edge": "cycle",
            }
            return _paint([_result_panel(graph)], title, legend)
    raise InputError(
        f"cannot draw a {type(graph).__name__}: pass a LatentDAG, an ADMG or a SearchResult"
    )


def draw_projection(dag: LatentDAG, admg: ADMG | None = None, title: str = "") -> Figure:
    """A latent DAG beside its projection: `admg`, or else `dag.project()`."""
    return _paint(_beside_projection(dag, admg), title)


def draw_counterexample(
    dag: LatentDAG, pair: Collection[str] = (), path: Iterable[Edge] = (), title: str = ""
) -> Figure:
    """A latent DAG beside its projection, with the nodes of `pair` and edges of `path` marked."""
    marked_edges = frozenset((cause, effect) for cause, effect in path)
    if strays := marked_edges - set(dag.edges):
        raise InputError(f"cannot mark {' -> '.join(min(strays))}: the graph has no such edge")
    marked = _marked(pair, dag)
    full, projected = (replace(panel, marked_nodes=marked) for panel in _beside_projection(dag))
    legend = {"marked node": _offending(marked), "marked edge": "path"}
    return _paint([replace(full, marked_edges=marked_edges), projected], title, legend)


def draw_twins(
    first: LatentDAG, second: LatentDAG, pair: Collection[str] = (), title: str = ""
) -> Figure:
    """Two graphs that an oracle cannot tell apart, with `pair` and the edge between it marked."""
    marked = _marked(pair, first, second)
    between = frozenset((x, y) for x, y in permutations(marked, 2))
    panels = [
        replace(_dag_panel(dag, caption), marked_nodes=marked, marked_edges=between)
        for dag, caption in ((first, "The graph"), (second, "Its twin"))
    ]
    return _paint(panels, title)


def draw_class(
    dag: LatentDAG,
    certain: Mapping[str, Collection[Edge]],
    open_edges: Collection[Edge],
    open_ancestors: Collection[Edge],
    twin: LatentDAG | None = None,
    title: str = "",
) -> Figure:
    """A graph beside what all graphs with its answers have in common, and perhaps one of them.

    `certain` lists the pairs that are sure to have an "edge", an "ancestor" or a "hidden cause".
    """
    check_drawable(len(dag.nodes), len(dag.edges))
    confounded = set(map(frozenset, certain["hidden cause"]))
    either_way = {frozenset((x, y)) for x, y in open_edges if (y, x) in open_edges}
    edges = {
        "directed": certain["edge"],
        "ancestor": certain["ancestor"],
        "certain bidirected": _ordered(confounded),
        "bidirected": _ordered(dag.project().bidirected - confounded),
        "undecided": [edge for edge in open_edges if frozenset(edge) not in either_way],
        "undecided bidirected": _ordered(either_way),
        "open ancestor": open_ancestors,
    }
    legend = {
        "directed": "certain edge",
        "ancestor": "certain ancestor",
        "certain bidirected": "certain hidden cause",
        "bidirected": "some hidden path",
        "undecided": "open edge",
        "undecided bidirected": "open edge, either way",
        "open ancestor": "open ancestor",
    }
    panels = [_dag_panel(dag, "The graph"), Panel("What its answers show", dag.observed, edges)]
    legend = {kind: words for kind, words in legend.items() if edges[kind]}
    return _paint(panels + ([_dag_panel(twin, "Its twin")] if twin else []), title, legend)


def inline_svg(graph: LatentDAG | ADMG | SearchResult) -> str | None:
    """The picture for a notebook, or None for a graph that is too large to draw."""
    try:
        return to_svg(draw(graph))
    except TooLargeToDraw:
        return None


def _beside_projection(dag: LatentDAG, admg: ADMG | None = None) -> list[Panel]:
    check_drawable(len(dag.nodes), len(dag.edges))  # before the work of projecting
    admg = admg or dag.project()
    caption = "Standard latent projection" if admg.projection == "standard" else "Projected ADMG"
    return [_dag_panel(dag, "Latent DAG"), _admg_panel(admg, caption)]


def _dag_panel(dag: LatentDAG, caption: str = "") -> Panel:
    return Panel(caption, dag.nodes, {"directed": dag.edges}, dag.hidden, monochrome=True)


def _admg_panel(admg: ADMG, caption: str = "") -> Panel:
    edges = {"directed": admg.directed, "bidirected": _ordered(admg.bidirected)}
    return Panel(caption, admg.observed, edges)


def _result_panel(result: SearchResult) -> Panel:
    def sure(found: Mapping[Edge, Evidence]) -> set[Edge]:
        """Along a path of drawn arrows, an ancestor needs no arrow of its own."""
        return {e for e, why in found.items() if why.step != "transitivity" and not why.tentative}

    pairs: dict[str, list[Edge]] = {kind: [] for kind in MARKS}
    for x, y, kind in result.findings:
        pairs[kind].append((x, y))
    # A cycle of two, which inconsistent answers can give, is one finding and two arrows.
    pairs["edge"] += [(y, x) for x, y in pairs["edge"] if (y, x) in result.directed]
    edges: dict[str, Collection[Edge]] = {look: pairs[kind] for look, kind in _FINDINGS.items()}
    edges["bow"] = sure(result.bow_edges)
    edges["ancestor"] = sure(result.ancestors) - sure(result.bow_edges)
    count = len(pairs["open"])
    caption = f"{count:,} open {'pair is' if count == 1 else 'pairs are'} not drawn" * bool(count)
    return Panel(caption, result.variables, edges, marked_edges=frozenset(pairwise(result.cycle)))


def _ordered(pairs: Iterable[frozenset[str]]) -> Collection[Edge]:
    return [(min(pair), max(pair)) for pair in pairs]


def _marked(nodes: Collection[str], *dags: LatentDAG) -> frozenset[str]:
    for dag in dags:
        if strays := set(nodes) - set(dag.nodes):
            raise InputError(f"cannot mark {min(strays)!r}: the graph has no such node")
    return frozenset(nodes)


def _offending(marked: Collection[str]) -> str:
    return {1: "offending node", 2: "offending pair"}.get(len(marked), "offending nodes")


def _paint(panels: list[Panel], title: str, legend: dict[str, str] | None = None) -> Figure:
    for panel in panels:
        check_drawable(len(panel.nodes), sum(map(len, panel.edges.values())))
    from lsnmuv.files.drawing.canvas import paint

    return paint(panels, title, legend or {})
