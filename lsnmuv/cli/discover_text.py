"""The result of `discover`, for a person to read."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lsnmuv.cli.common import say, say_table, table_lines
from lsnmuv.search import SearchResult
from lsnmuv.search.result import Finding
from lsnmuv.search.summary import (
    MEANINGS,
    advice,
    effect_of,
    linked,
    open_pairs,
    shape_of,
    support_of,
    tally,
)
from lsnmuv.search.wording import support_text, third_stage

if TYPE_CHECKING:
    from lsnmuv.stats.stability import Stability

WIDTH = 100


def describe(
    result: SearchResult, title: str, stages: int, stability: Stability | None, verbose: bool
) -> None:
    """A line for each linked pair, and the counts of the rest."""
    queries = f", {len(result.trace):,} queries" * verbose
    say(f"{len(result.variables)} variables, {title}{queries}\n")
    for kind, findings in linked(result).items():
        say(f"{kind.capitalize()}: {MEANINGS[kind]}")
        _list(result, findings, verbose)
    if verbose and (unknown := open_pairs(result)):
        say("Open:")
        _list(result, unknown, verbose)
    say(f"{tally(result)}.")
    if stages == 3:
        for heading, rows in third_stage(result).items():
            say(f"\n{heading}: {len(rows)}")
            say_table((row[: 1 + verbose] for row in rows), "  ")
    if stability:
        say(f"\nStability, as the share of {stability.resamples} random halves of the rows:")
        say_table(
            ([link, f"{share:4.0%}", note] for link, share, note in stability.beside(result)), "  "
        )
    if verbose and any(why.answer and not why.reason for why in result.evidence.values()):
        say("\nIn the evidence, (y | x) is the residual of y after a regression on x.")


def advise(result: SearchResult, verbose: bool, reported: bool, resampled: bool) -> None:
    """What to do next with a table, given what the user has already asked for."""
    steps = [f"{found.kind}: {found.message}" for found in result.diagnostics]
    steps += advice(result, resampled)
    more = ["the evidence with --verbose"] * (not verbose)
    more += ["the graph and the curves with --report FILE.html"] * (not reported)
    if more:
        steps.append(f"See {', and '.join(more)}")
    if steps:
        say("\nNext:" if not result.diagnostics else "\nNext, starting with the table's faults:")
    for step in steps:
        _paragraph(f"{step}.", "  - ", "    ")


def _list(result: SearchResult, findings: Sequence[Finding], verbose: bool) -> None:
    lines = table_lines((_cells(result, found) for found in findings), "  ")
    for found, line in zip(findings, lines, strict=True):
        say(line)
        if verbose:
            for detail in filter(None, _details(result, found)):
                _paragraph(detail, "      ", "      ")


def _cells(result: SearchResult, found: Finding) -> list[str]:
    if found.kind == "open":
        return [str(found)]
    share, acts = support_of(result, found), effect_of(result, found)
    support = [] if share is None else [f"support {share:.2f}"]
    strength = f"strength {acts.strength:.2f}" if acts else ""
    return [str(found), *support, strength, shape_of(result, found)]


def _details(result: SearchResult, found: Finding) -> list[str]:
    evidence, acts = result.evidence.get(frozenset(found[:2])), effect_of(result, found)
    note = acts.note if acts and found.kind == "edge" else ""
    return [support_text(result, found.x, found.y), str(evidence or ""), note]


def _paragraph(text: str, first: str, further: str) -> None:
    """An option and its value stay on one line, to be copied."""
    words = textwrap.wrap(
        re.sub(r"(--[a-z-]+) ", "\\1\0", text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=further,
        break_long_words=False,
        break_on_hyphens=False,
    )
    say("\n".join(words).replace("\0", " "))
