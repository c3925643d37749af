"""A search on a table as one web page: the findings and their curves, then all that backs them."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version

from lsnmuv.files.drawing import draw
from lsnmuv.files.drawing.limits import TooLargeToDraw
from lsnmuv.files.drawing.saving import to_svg
from lsnmuv.files.html import Html, page, table, tag
from lsnmuv.report.figures import draw_edge
from lsnmuv.search import Knowledge, SearchResult
from lsnmuv.search.result import Finding
from lsnmuv.search.summary import (
    MEANINGS,
    advice,
    direction_of,
    effect_of,
    linked,
    open_pairs,
    shape_of,
    support_of,
    tally,
)
from lsnmuv.search.wording import support_text, third_stage
from lsnmuv.stats.effects import Effects
from lsnmuv.stats.estimator import LSNMUV, undecided_caveats
from lsnmuv.stats.stability import Stability

MOST_CURVES = 100  # findings with a picture, the strongest first
MOST_OPEN = 500  # open pairs that are listed
_STYLE = """
figure { margin: .5rem 0 0; overflow-x: auto; break-inside: avoid }
section figure svg { min-width: 40rem }
section p { margin: .3rem 0 }
summary { cursor: pointer; color: #595959; font-size: .9rem }
th[colspan] { padding-top: 1rem }
.beside { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: start }
.beside > div { flex: 1 1 33rem; min-width: 0 }
.beside td { padding-block: .15rem }
.fault { background: #ffd266 }
.note { border-left: 4px solid #ffd266; padding-left: .6rem }
.key { color: #595959; font-size: .9rem; font-weight: normal }
"""
_ARROWS = {"<->": "↔", "->": "→", "o->": "o→", "o-o": "o\N{EN DASH}o"}


def report_page(
    name: str,
    model: LSNMUV,
    result: SearchResult,
    stability: Stability | None,
    options: Mapping[str, object],
) -> str:
    """`result` is the fitted model's, with the warnings of reading the table under `options`."""
    effects, kinds = model._effects, linked(result)
    findings = [found for each in kinds.values() for found in each]
    size = f"{len(result.variables)} variables, {effects.table.rows:,} rows"
    return page(
        f"Causal discovery in {name}",
        _STYLE,
        tag("p", f"{size}, {tally(result)}."),
        *_alert(result),
        tag("h2", "Findings"),
        tag("div", tag("div", *_findings(result, kinds)), _graph(result), class_="beside"),
        *_sections(result, effects, findings),
        *_next_steps(result, stability),
        *_third_stage(result),
        *_stability(result, stability),
        *_open_pairs(result),
        tag("h2", "Settings"),
        table(("Setting", "Value"), _settings(model, options)),
    )


def _alert(result: SearchResult) -> list[Html]:
    kinds = ", ".join(dict.fromkeys(found.kind for found in result.diagnostics))
    if not kinds:
        return []
    link = tag("a", kinds, href="#next")
    return [tag("p", "The table has faults that can mislead a search: ", link, ".", class_="note")]


def _findings(result: SearchResult, kinds: Mapping[str, Sequence[Finding]]) -> list[Html]:
    if not kinds:
        return [tag("p", "No pair is known to be linked.")]
    rows = [tag("tr", *(tag("th", word) for word in ("", "Support", "Strength", "Shape")))]
    number = 0
    for kind, findings in kinds.items():
        meaning = tag("span", f": {MEANINGS[kind]}", class_="key")
        rows.append(tag("tr", tag("th", kind.capitalize(), meaning, colspan="4")))
        for found in findings:
            number += 1
            share, acts = support_of(result, found), effect_of(result, found)
            cells = [
                tag("a", _arrows(found), href=f"#finding-{number}"),
                "" if share is None else f"{share:.2f}",
                f"{acts.strength:.2f}" if acts else "",
                shape_of(result, found),
            ]
            rows.append(tag("tr", *(tag("td", cell) for cell in cells)))
    key = (
        "Support is how far the data favour a finding over all that would contradict it. Strength "
        "runs from 0 to 1, as a partial correlation does."
    )
    return [tag("table", *rows), _key(key)]


def _graph(result: SearchResult) -> Html:
    try:
        return tag("figure", Html(to_svg(draw(result))), role="img", aria_label="The graph found")
    except TooLargeToDraw as error:
        return tag("p", f"No picture: {error}.")


def _sections(result: SearchResult, effects: Effects, findings: Sequence[Finding]) -> list[Html]:
    if not findings:
        return []
    key = (
        "The curves give the effect's location (mean) and scale (standard deviation) as the cause "
        "moves, the other parents averaged over, with 95% bands. On the right are the 10%, 50% and "
        "90% quantiles of the residual on all parents: they lie level if the model fits. Far "
        "outliers are out of view. Only the curve of an edge is an effect; any other may show no "
        "more than an association."
    )
    if len(findings) > MOST_CURVES:
        key += f" Only the first {MOST_CURVES} findings are drawn."
    sections = (
        tag("section", *_section(result, effects, found, at <= MOST_CURVES), id=f"finding-{at}")
        for at, found in enumerate(findings, start=1)
    )
    return [tag("h2", "Curves and evidence"), _key(key), *sections]


def _section(result: SearchResult, effects: Effects, found: Finding, drawn: bool) -> list[Html]:
    acts = effect_of(result, found)
    content = [tag("h3", _arrows(found), " ", tag("span", found.kind, class_="badge"))]
    if edge := direction_of(result, found):
        cause, effect = edge
        others = ", ".join(sorted(result.parents(effect) - {cause}))
        facts = [f"drawn as {cause} → {effect}" * (drawn and found.kind == "link")]
        facts += [f"strength {acts.strength:.2f}" if acts else "", shape_of(result, found)]
        facts += [others and f"adjusted for {others}"]
        content.append(tag("p", "; ".join(filter(None, facts))))
        if acts and acts.note and found.kind == "edge":
            content.append(tag("p", acts.note, class_="note"))
        if drawn:
            curve, residual = effects.curve(cause, effect), effects.residual(effect)
            picture = Html(to_svg(draw_edge(effects.table, cause, effect, curve, residual)))
            content.append(tag("figure", picture, role="img", aria_label=f"{effect} on {cause}"))
    return [*content, *map(_key, filter(None, _evidence(result, found)))]


def _evidence(result: SearchResult, found: Finding) -> tuple[str, str]:
    x, y, _ = found
    why = result.evidence.get(frozenset((x, y)), "")
    return _arrows(support_text(result, x, y)), _arrows(why)


def _next_steps(result: SearchResult, stability: Stability | None) -> list[Html]:
    content = [tag("h2", "Diagnostics and next steps", id="next")]
    for found in result.diagnostics:
        badge = tag("span", found.kind, class_="badge fault")
        content.append(tag("p", badge, f" {found.message}."))
    if not result.diagnostics:
        content.append(tag("p", "The checks found no fault in the table."))
    if steps := advice(result, stability is not None):
        content.append(tag("ul", *(tag("li", f"{step}.") for step in steps)))
    told = undecided_caveats(result)
    if notes := [note for note in result.warnings if note not in told]:
        content += [tag("h3", "Warnings"), tag("ul", *(tag("li", note) for note in notes))]
    return content


def _third_stage(result: SearchResult) -> list[Html]:
    content = []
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


def _open_pairs(result: SearchResult) -> list[Html]:
    if not (pairs := open_pairs(result)):
        return []
    rows = ((f"{found.x}, {found.y}", *_evidence(result, found)) for found in pairs[:MOST_OPEN])
    which = f"the first {MOST_OPEN}" if len(pairs) > MOST_OPEN else "them"
    listing = table(("Pair", "Support", "Evidence"), rows)
    return [tag("h2", "Open pairs"), tag("details", tag("summary", f"Show {which}"), listing)]


def _settings(model: LSNMUV, options: Mapping[str, object]) -> list[tuple[str, str]]:
    settings = dict(zip(("method", "regressor", "test"), model._parts(), strict=True))
    settings |= {"alpha": model.alpha, "stages": model.stages, "budget": model.budget}
    if model.method == "guided":
        settings["min_support"] = model.min_support
    else:
        settings["max_set_size"] = model.num_explanatory_vals
    known = repr(model.prior_knowledge) != repr(Knowledge())
    flags = ("recheck_edges", "prewhiten", "independent_rows")
    settings |= {flag: getattr(model, flag) or None for flag in flags}
    settings |= options
    settings |= {"knowledge": model.prior_knowledge if known else None, "lsnmuv": version("lsnmuv")}
    return [
        (key.replace("_", " "), ", ".join(value) if isinstance(value, list) else str(value))
        for key, value in settings.items()
        if value is not None
    ]


def _arrows(text: object) -> str:
    """A line may break inside an arrow of several signs."""
    return " ".join(_ARROWS.get(word, word) for word in str(text).split(" "))


def _key(text: str) -> Html:
    return tag("p", text, class_="key")
