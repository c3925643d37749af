"""A search on a table as one web page: the graph, the table's faults, and each edge's curves."""

from collections.abc import Mapping
from importlib.metadata import version

from lsnmuv.files.drawing import draw
from lsnmuv.files.drawing.limits import TooLargeToDraw
from lsnmuv.files.drawing.saving import to_svg
from lsnmuv.files.html import Html, page, table, tag
from lsnmuv.report.figures import draw_edge
from lsnmuv.search import Knowledge, SearchResult
from lsnmuv.search.knowledge import Edge
from lsnmuv.search.wording import (
    account_text,
    edge_summary,
    support_text,
    third_stage,
    undecided_in_order,
)
from lsnmuv.stats.effects import Effects
from lsnmuv.stats.estimator import LSNMUV
from lsnmuv.stats.stability import Stability

MOST_EDGES = 100  # with pictures, the strongest first
_STYLE = """
figure { margin: .5rem 0 0; overflow-x: auto; break-inside: avoid }
section figure svg { min-width: 40rem }
section p { margin: .3rem 0 }
.undecided, .fault { background: #ffd266 }
.note { border-left: 4px solid #ffd266; padding-left: .6rem }
.link { white-space: nowrap }
.key { color: #595959; font-size: .9rem }
"""


def report_page(
    name: str,
    model: LSNMUV,
    result: SearchResult,
    stability: Stability | None,
    options: Mapping[str, object],
) -> str:
    """`result` is the fitted model's, with the warnings of reading the table under `options`."""
    effects = model._effects
    edges = sorted(result.directed, key=lambda edge: _rank(result, edge))
    return page(
        f"Causal discovery in {name}",
        _STYLE,
        tag("p", tag("strong", _tally(result, effects.table.rows))),
        *_faults(result),
        tag("h2", "Graph"),
        _graph(result),
        *_findings(result, edges),
        *_stability(result, stability),
        *_edges(result, effects, edges),
        tag("h2", "Settings"),
        table(("Setting", "Value"), _settings(model, options)),
    )


def _settings(model: LSNMUV, options: Mapping[str, object]) -> list[tuple[str, str]]:
    settings = dict(zip(("method", "regressor", "test"), model._parts(), strict=True))
    settings |= {"alpha": model.alpha, "stages": model.stages, "budget": model.budget}
    if model.method == "guided":
        settings["min_support"] = model.min_support
    else:
        settings["max_set_size"] = model.num_explanatory_vals
    known = repr(model.prior_knowledge) != repr(Knowledge())
    settings |= {flag: getattr(model, flag) or None for flag in ("prewhiten", "independent_rows")}
    settings |= options
    settings |= {"knowledge": model.prior_knowledge if known else None, "lsnmuv": version("lsnmuv")}
    return [
        (key.replace("_", " "), ", ".join(value) if isinstance(value, list) else str(value))
        for key, value in settings.items()
        if value is not None
    ]


def _rank(result: SearchResult, edge: Edge) -> tuple[bool, float, Edge]:
    return frozenset(edge) in result.undecided, -result.effects[edge].strength, edge


def _tally(result: SearchResult, rows: int) -> str:
    counts = {
        "visible edge": len(set(map(frozenset, result.directed)) - result.undecided),
        "invisible pair": len(result.invisible - result.undecided),
        "undecided pair": len(result.undecided),
    }
    found = ", ".join(f"{count} {kind}{'s' * (count != 1)}" for kind, count in counts.items())
    return f"{len(result.variables)} variables in {rows:,} rows: {found}."


def _faults(result: SearchResult) -> list[Html]:
    content = [tag("h2", "Diagnostics")]
    for found in result.diagnostics:
        content.append(
            tag("p", tag("span", found.kind, class_="badge fault"), f" {found.message}.")
        )
    if not result.diagnostics:
        content.append(tag("p", "The checks found no fault in the table."))
    if result.warnings:
        content += [tag("h3", "Warnings"), tag("ul", *(tag("li", w) for w in result.warnings))]
    return content


def _graph(result: SearchResult) -> Html:
    try:
        return tag("figure", Html(to_svg(draw(result))), role="img", aria_label="The graph found")
    except TooLargeToDraw as error:
        return tag("p", f"No picture: {error}.")


def _findings(result: SearchResult, edges: list[Edge]) -> list[Html]:
    def link(x: str, y: str) -> str:
        lean = result.lean(x, y)
        text = _arrows(account_text(lean, x, y))
        if isinstance(lean, str) or (at := edges.index(lean)) >= MOST_EDGES:
            return tag("span", text, class_="link")
        return tag("a", text, href=f"#edge-{at + 1}", class_="link")

    def share(x: str, y: str) -> str:
        shares = result.support.get(frozenset((x, y)))
        return f"{shares[result.lean(x, y)]:.2f}" if shares else ""

    def evidence(x: str, y: str) -> str:
        return _arrows(result.evidence.get(frozenset((x, y)), ""))

    content = []
    if decided := [edge for edge in edges if frozenset(edge) not in result.undecided]:
        acts = ((edge, result.effects[edge]) for edge in decided)
        rows = ((link(*e), act.shape, f"{act.strength:.2f}", share(*e)) for e, act in acts)
        content += [
            tag("h2", "Visible edges"),
            _key(
                "A direct cause, with no hidden path. Strength runs from 0 to 1, as a partial "
                "correlation does. Support is how far the data favour this account over the others."
            ),
            table(("Edge", "Shape", "Strength", "Support"), rows),
        ]
    if hidden := result.in_order(result.invisible - result.undecided):
        content += [
            tag("h2", "Invisible pairs"),
            _key("A hidden cause or mediator joins the two. There may be an edge as well."),
            table(
                ("Pair", "Support", "Evidence"),
                ((link(*p), share(*p), evidence(*p)) for p in hidden),
            ),
        ]
    if unsure := undecided_in_order(result):
        leans = ((f"{x}, {y}", link(x, y), share(x, y), evidence(x, y)) for x, y in unsure)
        content += [
            tag("h2", "Undecided pairs"),
            _key("The data do not tell which account of these pairs is right."),
            table(("Pair", "Leans to", "Support", "Evidence"), leans),
        ]
    for heading, conclusions in third_stage(result).items():
        if conclusions:
            lines = (map(_arrows, row) for row in conclusions)
            content += [tag("h2", heading), table(("Conclusion", "Evidence"), lines)]
    return content


def _stability(result: SearchResult, stability: Stability | None) -> list[Html]:
    if stability is None:
        return []
    rows = (
        (_arrows(link), f"{share:.0%}", remark) for link, share, remark in stability.beside(result)
    )
    return [
        tag("h2", "Stability"),
        _key(f"The share of {stability.resamples} random halves of the rows that gave each link."),
        table(("Link", "Share", ""), rows),
    ]


def _edges(result: SearchResult, effects: Effects, edges: list[Edge]) -> list[Html]:
    if not edges:
        return []
    content = [
        tag("h2", "How each edge acts"),
        _key(
            "The curves give the effect's location (mean) and scale (standard deviation) as the "
            "cause moves, the other parents averaged over, with 95% bands. On the right are the "
            "10%, 50% and 90% points of what the regression on all parents leaves: they lie level "
            "if the model fits. Far outliers are out of view."
        ),
    ]
    for number, (cause, effect) in enumerate(edges[:MOST_EDGES], start=1):
        pair, acts = frozenset((cause, effect)), result.effects[cause, effect]
        heading = [f"{cause} → {effect}"]
        if pair in result.undecided:
            heading = [tag("span", "undecided", class_="badge undecided"), " leans to ", *heading]
        others = ", ".join(sorted(result.parents(effect) - {cause}))
        facts = [edge_summary(acts), _arrows(support_text(result, cause, effect))]
        facts.append(others and f"other parents: {others}")
        curve, residual = effects.curve(cause, effect), effects.residual(effect)
        picture = to_svg(draw_edge(effects.table, cause, effect, curve, residual))
        content.append(
            tag(
                "section",
                tag("h3", *heading),
                tag("p", "; ".join(filter(None, facts))),
                _key(_arrows(result.evidence.get(pair, ""))),
                *([tag("p", acts.note, class_="note")] if acts.note else []),
                tag("figure", Html(picture), role="img", aria_label=f"{effect} against {cause}"),
                id=f"edge-{number}",
            )
        )
    if len(edges) > MOST_EDGES:
        content.append(tag("p", f"The {len(edges) - MOST_EDGES} further edges have no picture."))
    return content


def _arrows(text: object) -> str:
    """A line may break inside an arrow of two signs."""
    return str(text).replace(" <-> ", " ↔ ").replace(" -> ", " → ")


def _key(text: str) -> Html:
    return tag("p", text, class_="key")
