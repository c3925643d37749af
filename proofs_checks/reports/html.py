"""A run of the checker as one web page, which needs no other file and runs no script."""

from collections import Counter
from collections.abc import Iterable
from html import escape

from lsnmuv.files.atomic import StrPath, check_writable, write_file
from lsnmuv.files.drawing import draw_counterexample, draw_twins
from lsnmuv.files.drawing.saving import to_svg
from lsnmuv.files.graphs.dagitty import to_dagitty
from proofs_checks.reports.verdict import Assumption, Counterexample, Report, Verdict

__all__ = ["write_report"]

TITLE = "Claims checked by lsnmuv"
PAPER = (
    "“Beyond Additivity: Causal Discovery in Location-Scale Noise Models with Hidden Variables”, "
    "by Mariyam Khan, Shohei Shimizu and Thong Pham"
)
HEAD = f"""<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{TITLE}</title>"""
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.5rem }
h3, h4 { margin: 0 0 .5rem }
a { color: #1c2fa8 }
table { border-collapse: collapse; display: block; overflow-x: auto }
th, td { text-align: left; vertical-align: top; padding: .3rem 1.2rem .3rem 0;
         border-bottom: 1px solid #ddd }
td:first-child { white-space: nowrap }
section { border-top: 1px solid #bbb; padding: 1.2rem 0 }
dl { display: grid; grid-template-columns: 6rem minmax(0, 1fr); gap: .2rem .5rem; margin: .5rem 0 }
dt { color: #595959 }
dd { margin: 0 }
figure { display: flex; flex-wrap: wrap; align-items: flex-start; gap: 1.5rem; margin: 1rem 0 0;
         padding: 1rem; border: 1px solid #ddd; border-radius: 6px; break-inside: avoid }
figure > div { max-width: 100% }
figcaption { flex: 1 1 20rem; min-width: 0 }
svg { max-width: 100%; height: auto }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .5rem; font-size: .85rem }
ul { padding-left: 1.2rem }
.badge { font-size: .85rem; font-weight: 600; padding: .1rem .55rem; border-radius: 1rem;
         white-space: nowrap; vertical-align: middle; background: #e6e6e6 }
.holds { background: #d7f0de; color: #0d5230 }
.refuted { background: #fbdcdc; color: #8a151d }
.unexpected { background: #ffd266 }
"""


class Html(str):
    """Markup. Any other string is text, which `_tag` escapes."""


def write_report(report: Report, path: StrPath) -> None:
    """Write each claim with its statement, scope and verdict, and draw each counterexample."""
    check_writable(path)
    body = _tag(
        "body",
        _tag("h1", TITLE),
        *_overview(report),
        _tag("h2", "Claims"),
        *(_claim(verdict, number) for number, verdict in enumerate(report, start=1)),
        *_assumed(report.assumed),
    )
    head = _tag("head", Html(HEAD), _tag("style", Html(STYLE)))
    write_file(path, f"<!DOCTYPE html>\n{_tag('html', head, body, lang='en')}\n")


def _overview(report: Report) -> list[Html]:
    counts = Counter(verdict.verdict for verdict in report)
    tally = f"{counts['holds']} holding, {counts['refuted']} refuted, {counts['vacuous']} vacuous."
    if surprises := [verdict.name for verdict in report if not verdict.as_expected]:
        tally += f" Not as expected: {', '.join(surprises)}."
    rows = [
        (
            _tag("a", verdict.name, href=f"#claim-{number}"),
            _badges(verdict),
            verdict.source,
            verdict.model,
        )
        for number, verdict in enumerate(report, start=1)
    ]
    return [
        _tag("p", _tag("strong", tally)),
        _tag(
            "p",
            "A claim holds if no graph in its scope refutes it. That is a bounded check, not a "
            "proof. A claim is vacuous if no graph in its scope meets its premise.",
        ),
        _tag("p", f"The built-in claims cite {PAPER}."),
        _table(("Claim", "Verdict", "Source", "Oracle"), rows),
    ]


def _claim(verdict: Verdict, number: int) -> Html:
    facts = {
        "Source": verdict.source,
        "Also called": ", ".join(verdict.aliases),
        "Oracle": verdict.model,
        "Scope": str(verdict.scope),
        "Verdict": verdict.summary,
        "Warning": "; ".join(verdict.warnings),
        "Expected": verdict.expected or "",
        "Queries": str(verdict.queries or ""),
    }
    content = [
        _tag("h3", verdict.name, " ", _badges(verdict)),
        _tag("p", verdict.statement),
        _tag("dl", *(Html(_tag("dt", k) + _tag("dd", fact)) for k, fact in facts.items() if fact)),
    ]
    if parts := verdict.parts:
        rows = [(part.name, _badge(part.verdict), f"{part.premise_held:,}") for part in parts]
        content.append(_table(("Part", "Verdict", "Graphs that meet its premise"), rows))
    shown = [(f"Counterexample to {part.name}", part.counterexample) for part in parts]
    if all(example != verdict.counterexample for _, example in shown):
        shown.insert(0, ("Counterexample", verdict.counterexample))
    content += [_counterexample(heading, example) for heading, example in shown if example]
    return _tag("section", *content, id=f"claim-{number}")


def _counterexample(heading: str, example: Counterexample) -> Html:
    pair = example.pair or ()
    if example.twin:
        figure = draw_twins(example.dag, example.twin, pair)
    else:
        figure = draw_counterexample(example.dag, pair, example.path)
    graphs = "\n".join(to_dagitty(dag) for dag in (example.dag, example.twin) if dag)
    caption = [_tag("h4", heading), _tag("pre", graphs)]
    if example.where:
        caption.append(_tag("p", f"With {example.where}:"))
    caption.append(_tag("p", example.explanation))
    if example.answers:
        caption.append(_tag("ul", *(_tag("li", str(answer)) for answer in example.answers)))
    picture = _tag("div", Html(to_svg(figure)), role="img", aria_label=graphs)
    return _tag("figure", picture, _tag("figcaption", *caption))


def _assumed(assumptions: tuple[Assumption, ...]) -> list[Html]:
    if not assumptions:
        return []
    return [
        _tag("h2", "Assumed, not checked"),
        _tag(
            "p",
            "The oracle takes these statements for granted, so no check on graphs can test them. ",
            _tag("code", "lsnmuv calibrate"),
            " compares the oracle with tests on data.",
        ),
        *(
            _tag(
                "section",
                _tag("h3", assumption.name, " ", _badge("assumed")),
                _tag("p", assumption.statement),
                _tag("dl", _tag("dt", "Source"), _tag("dd", assumption.source)),
            )
            for assumption in assumptions
        ),
    ]


def _badges(verdict: Verdict) -> Html:
    surprise = "" if verdict.as_expected else f" {_badge('unexpected')}"
    return Html(_badge(verdict.verdict) + surprise)


def _badge(word: str) -> Html:
    return _tag("span", word, class_=f"badge {word}")


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Html:
    return _tag(
        "table",
        _tag("tr", *(_tag("th", cell) for cell in header)),
        *(_tag("tr", *(_tag("td", cell) for cell in row)) for row in rows),
    )


def _tag(name: str, *content: str, **attributes: str) -> Html:
    """An element. Write `class_` for class, and `aria_label` for aria-label."""
    inside = "".join(part if isinstance(part, Html) else escape(part) for part in content)
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
    )
    return Html(f"<{name}{listed}>{inside}</{name}>")
