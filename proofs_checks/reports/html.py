"""A run of the checker as one web page, which needs no other file and runs no script."""

from collections import Counter

from lsnmuv.files.atomic import StrPath, check_writable, write_file
from lsnmuv.files.drawing import draw_counterexample, draw_twins
from lsnmuv.files.drawing.saving import to_svg
from lsnmuv.files.graphs.dagitty import to_dagitty
from lsnmuv.files.html import Html, page, table, tag
from proofs_checks.reports.verdict import Assumption, Counterexample, Report, Verdict

__all__ = ["write_report"]

TITLE = "Claims checked by lsnmuv"
PAPER = (
    "“Beyond Additivity: Causal Discovery in Location-Scale Noise Models with Hidden Variables”, "
    "by Mariyam Khan, Shohei Shimizu and Thong Pham"
)
STYLE = """
dl { display: grid; grid-template-columns: 6rem minmax(0, 1fr); gap: .2rem .5rem; margin: .5rem 0 }
dt { color: #595959 }
dd { margin: 0 }
figure { display: flex; flex-wrap: wrap; align-items: flex-start; gap: 1.5rem; margin: 1rem 0 0;
         padding: 1rem; border: 1px solid #ddd; border-radius: 6px; break-inside: avoid }
figure > div { max-width: 100% }
figcaption { flex: 1 1 20rem; min-width: 0 }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .5rem; font-size: .85rem }
.holds { background: #d7f0de; color: #0d5230 }
.refuted { background: #fbdcdc; color: #8a151d }
.unexpected { background: #ffd266 }
"""


def write_report(report: Report, path: StrPath) -> None:
    """Write each claim with its statement, scope and verdict, and draw each counterexample."""
    check_writable(path)
    claims = [_claim(verdict, number) for number, verdict in enumerate(report, start=1)]
    content = [*_overview(report), tag("h2", "Claims"), *claims, *_assumed(report.assumed)]
    write_file(path, page(TITLE, STYLE, *content))


def _overview(report: Report) -> list[Html]:
    counts = Counter(verdict.verdict for verdict in report)
    foreseen = sum(verdict.verdict == "refuted" == verdict.expected for verdict in report)
    refuted = f"{counts['refuted']} refuted" + f" ({foreseen} as expected)" * bool(foreseen)
    tally = f"{counts['holds']} holding, {refuted}, {counts['vacuous']} vacuous."
    if surprises := [verdict.name for verdict in report if not verdict.as_expected]:
        tally += f" Not as expected: {', '.join(surprises)}."
    rows = [
        (
            tag("a", verdict.name, href=f"#claim-{number}"),
            _badges(verdict),
            verdict.source,
            verdict.model,
        )
        for number, verdict in enumerate(report, start=1)
    ]
    return [
        tag("p", tag("strong", tally)),
        tag(
            "p",
            "A claim holds if no graph in its scope refutes it. That is a bounded check, not a "
            "proof. A claim is vacuous if no graph in its scope meets its premise.",
        ),
        tag("p", f"The built-in claims cite {PAPER}."),
        table(("Claim", "Verdict", "Source", "Oracle"), rows),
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
        tag("h3", verdict.name, " ", _badges(verdict)),
        tag("p", verdict.statement),
        tag("dl", *(Html(tag("dt", k) + tag("dd", fact)) for k, fact in facts.items() if fact)),
    ]
    if parts := verdict.parts:
        rows = [(part.name, _badge(part.verdict), f"{part.premise_held:,}") for part in parts]
        content.append(table(("Part", "Verdict", "Graphs that meet its premise"), rows))
    shown = [(f"Counterexample to {part.name}", part.counterexample) for part in parts]
    if all(example != verdict.counterexample for _, example in shown):
        shown.insert(0, ("Counterexample", verdict.counterexample))
    content += [_counterexample(heading, example) for heading, example in shown if example]
    return tag("section", *content, id=f"claim-{number}")


def _counterexample(heading: str, example: Counterexample) -> Html:
    pair = example.pair or ()
    if example.twin:
        figure = draw_twins(example.dag, example.twin, pair)
    else:
        figure = draw_counterexample(example.dag, pair, example.path)
    graphs = "\n".join(to_dagitty(dag) for dag in (example.dag, example.twin) if dag)
    caption = [tag("h4", heading), tag("pre", graphs)]
    if example.where:
        caption.append(tag("p", f"With {example.where}:"))
    caption.append(tag("p", example.explanation))
    if example.answers:
        caption.append(tag("ul", *(tag("li", str(answer)) for answer in example.answers)))
    picture = tag("div", Html(to_svg(figure)), role="img", aria_label=graphs)
    return tag("figure", picture, tag("figcaption", *caption))


def _assumed(assumptions: tuple[Assumption, ...]) -> list[Html]:
    if not assumptions:
        return []
    return [
        tag("h2", "Assumed, not checked"),
        tag(
            "p",
            "The oracle takes these statements for granted, so no check on graphs can test them. ",
            tag("code", "lsnmuv calibrate"),
            " compares the oracle with tests on data.",
        ),
        *(
            tag(
                "section",
                tag("h3", assumption.name, " ", _badge("assumed")),
                tag("p", assumption.statement),
                tag("dl", tag("dt", "Source"), tag("dd", assumption.source)),
            )
            for assumption in assumptions
        ),
    ]


def _badges(verdict: Verdict) -> Html:
    words = [verdict.verdict, *["unexpected"] * (not verdict.as_expected)]
    words += ["expected"] * (verdict.verdict == "refuted" == verdict.expected)
    return Html(" ".join(map(_badge, words)))


def _badge(word: str) -> Html:
    return tag("span", word, class_=f"badge {word}")
