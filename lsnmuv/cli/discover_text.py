"""The result of `discover`, for a person to read."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lsnmuv.cli.common import say, say_table
from lsnmuv.search import SearchResult
from lsnmuv.search.result import INVISIBLE, NO_EDGE
from lsnmuv.search.wording import (
    account_text,
    edge_summary,
    support_text,
    third_stage,
    undecided_in_order,
)

if TYPE_CHECKING:
    from lsnmuv.stats.stability import Stability

WIDTH = 100


def describe(result: SearchResult, title: str, stages: int, stability: Stability | None) -> None:
    say(f"{len(result.variables)} variables, {title}, {len(result.trace):,} queries")
    if result.diagnostics:
        say(f"\nFaults of the table, to mend before you trust the rest: {len(result.diagnostics)}")
        for found in result.diagnostics:
            _paragraph(f"{found.kind}: {found.message}.", "  ")

    place = {name: at for at, name in enumerate(result.variables)}
    edges = sorted(result.directed, key=lambda edge: (place[edge[0]], place[edge[1]]))
    _section(result, "Visible edges", [e for e in edges if frozenset(e) not in result.undecided])
    _section(result, "Invisible pairs", result.in_order(result.invisible - result.undecided))
    if result.undecided or result.support:
        _section(result, "Undecided pairs", undecided_in_order(result))
    if stages == 3:
        _third_stage(result)
    if stability:
        say(f"\nStability, as the share of {stability.resamples} random halves of the rows:")
        say_table(
            ([link, f"{share:4.0%}", note] for link, share, note in stability.beside(result)), "  "
        )
    if any(not evidence.reason and evidence.answer for evidence in result.evidence.values()):
        say("\nIn the evidence, (y | x) is the residual of y after a regression on x.")


def _section(result: SearchResult, heading: str, pairs: Sequence[tuple[str, str]]) -> None:
    say(f"\n{heading}: {len(pairs)}")
    for x, y in pairs:
        pair, lean = frozenset((x, y)), result.lean(x, y)
        evidence = result.evidence.get(pair)
        reason = evidence.reason if evidence else ""
        cells = [account_text(lean, x, y), "" if reason else str(evidence or "")]
        effect = None if lean in (INVISIBLE, NO_EDGE) else result.effects.get((lean[0], lean[1]))
        if pair in result.undecided:
            cells[0] = f"{x} ? {y}  undecided, leans to {cells[0]}"
            details = [support_text(result, x, y), reason]
        else:
            shares = result.support.get(pair)
            cells += [edge_summary(effect), f"support {shares[lean]:.2f}" if shares else ""]
            details = [reason, effect.note if effect else ""]
        say_table([list(filter(None, cells))], "  ")
        for detail in filter(None, details):
            _paragraph(detail, "      ")


def _paragraph(text: str, indent: str) -> None:
    """An option and its value stay on one line, to be copied."""
    words = textwrap.wrap(
        re.sub(r"(--[a-z-]+) ", "\\1\0", text),
        WIDTH,
        initial_indent=indent,
        subsequent_indent="      ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    say("\n".join(words).replace("\0", " "))


def _third_stage(result: SearchResult) -> None:
    for heading, rows in third_stage(result).items():
        say(f"\n{heading}: {len(rows)}")
        say_table(rows, "  ")
