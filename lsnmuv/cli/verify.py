"""`lsnmuv verify`: check claims on every small graph."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli.common import (
    Jobs,
    Json,
    Out,
    Scheduler,
    Seed,
    note,
    progress_bar,
    refuse,
    say,
    say_json,
    say_table,
    say_wrapped,
    warn,
    workers,
)
from lsnmuv.cli.exports import check_destinations
from lsnmuv.cli.theory import Claims, File, Model, Own

if TYPE_CHECKING:
    from oracle import NoiseModel
    from proofs_checks.language.claim import Statement
    from proofs_checks.reports.verdict import Assumption, Report, Verdict

HEADLINES = {"residual-patterns": "Proposition 1", "sound-complete": "Theorem 2"}


def verify(
    claims: Claims = None,
    nodes: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Try every graph of up to N nodes; at most 7.  "
            "[default: 5, where --observed does not cover a claim]",
        ),
    ] = None,
    observed: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Try every form of up to N observed nodes, which covers any number of hidden "
            "ones; at most 5.",
        ),
    ] = None,
    file: File = None,
    model: Model = None,
    examples: Annotated[
        int, typer.Option(metavar="N", help="Then try N random larger graphs, and N/2 forms.")
    ] = 100,
    every_order: Annotated[
        bool,
        typer.Option(
            "--every-order", help="Run built-in claims' searches in every order on 5 nodes too."
        ),
    ] = False,
    seed: Seed = 0,
    show_list: Annotated[
        bool, typer.Option("--list", help="List the claims, and check none.")
    ] = False,
    verbose: Annotated[
        bool,
        typer.Option("--verbose", "-v", help="Give every claim's full account, as for named ones."),
    ] = False,
    as_json: Json = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write a page with drawings.")
    ] = None,
    write_tests: Annotated[
        Path | None,
        typer.Option(metavar="FILE.py", help="Also write each counterexample as a pytest test."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Check the paper's claims, or your own, on every small graph.

    The exit code is 1 if a verdict is not the expected one.

    \b
    Examples:
      lsnmuv verify
      lsnmuv verify proposition-1 theorem-2 --observed 4
      lsnmuv verify --file conjectures.py --report report.html
    """
    from lsnmuv.files.atomic import check_replaceable
    from proofs_checks.checking.selection import checkable_model, select_claims
    from proofs_checks.claims import ASSUMED
    from proofs_checks.reports import pytest_file
    from proofs_checks.small_graphs.sizes import check_scope

    check_scope(nodes, observed)
    mine = Own(file, model)
    own, default = mine.claims(), checkable_model(mine.model)
    chosen = select_claims(claims or own or None, own)
    assumed = () if claims or own else ASSUMED
    if show_list:
        refuse("to --list", report=report, write_tests=write_tests, out=out, scheduler=scheduler)
        _list(chosen, assumed, default, as_json)
        return
    check_destinations(
        [path for path in (report, write_tests) if path], str(file) if file else None
    )
    if write_tests:
        check_replaceable(write_tests, pytest_file.HEADING)
    mine.refuse_other_models(chosen if claims else ())

    from proofs_checks.checking import runner

    started = time.perf_counter()
    with progress_bar("Checking") as progress:
        found = runner.verify(
            chosen,
            nodes=nodes,
            observed=observed,
            examples=examples,
            every_order=every_order,
            seed=seed,
            **workers(jobs, scheduler),
            out=out,
            progress=progress,
            model=default,
        )
    found = replace(found, assumed=assumed)
    if as_json:
        say_json(found.to_dict())
    else:
        _describe(found, in_full=verbose or bool(claims or own))
    for verdict in found:
        for warning in verdict.warnings:
            warn(f"{verdict.name}: {warning}")
    note(f"checked in {time.perf_counter() - started:.1f} s")

    if write_tests:
        names = frozenset(claim.name for claim in chosen if claim in own)
        count = pytest_file.write_tests(
            found, write_tests, file, names, model if mine.has_model else None
        )
        note(f"tests written to {write_tests}: {count}" if count else "no counterexample to write")
    if report:
        from proofs_checks.reports.html import write_report

        write_report(found, report)
    if not found:
        raise typer.Exit(1)


def _list(
    claims: Sequence[Statement], assumed: Sequence[Assumption], model: NoiseModel, as_json: bool
) -> None:
    from proofs_checks.language.claim import noise_model

    models = {claim.name: noise_model(claim.model or model).name for claim in claims}
    if as_json:
        listed = [
            {
                **{key: getattr(claim, key) for key in ("name", "aliases", "statement", "source")},
                "model": models[claim.name],
                "expected": claim.expected_under(models[claim.name]),
            }
            for claim in claims
        ]
        say_json({"claims": listed, "assumed": [asdict(each) for each in assumed]})
        return
    for claim in claims:
        say(_heading(claim.name, claim.aliases, claim.source))
        say_wrapped(claim.statement)
        expected = claim.expected_under(models[claim.name]) or "nothing"
        say_wrapped(f"Expected under {models[claim.name]}: {expected}.")
    if assumed:
        say("\nAssumed by the oracle, and not checked here:")
    for assumption in assumed:
        say(_heading(assumption.name, (), assumption.source))
        say_wrapped(assumption.statement)


def _describe(report: Report, in_full: bool) -> None:
    if in_full:
        for verdict in report:
            _say_account(verdict)
    else:
        _say_headlines(report)
    if len(report.verdicts) > 1:
        say_table(
            [["claim", "verdict", "expected", "tried", "met the premise"], *map(_row, report)]
        )
        if in_full:
            say()
            _say_headlines(report)
    if report.assumed:
        sources = ", ".join(assumption.source for assumption in report.assumed)
        assumed = sources if in_full else "see --list. Name a claim for its full account"
        say_wrapped(f"Assumed by the oracle, and not checked here: {assumed}.", "")
    say(_conclusion(report))


def _say_account(verdict: Verdict) -> None:
    say(_heading(verdict.name, verdict.aliases, verdict.source))
    say_wrapped(verdict.statement)
    say_wrapped(f"Under {verdict.model}, {verdict.summary}. {verdict.expectation}".rstrip())
    parts = verdict.parts
    say_table(([x.name, x.verdict, f"premise met by {x.premise_held:,}"] for x in parts), "    ")
    for line in str(verdict.counterexample or "").splitlines():
        # A graph stays on one line, so that it can be pasted into a command.
        if line.startswith("dag {"):  # whole, so that it can be pasted
            say(f"    {line}")
        else:
            say_wrapped(line, "    ")
    say()


def _say_headlines(report: Report) -> None:
    for verdict in report:
        if verdict.name in HEADLINES:
            headline = f"{HEADLINES[verdict.name]} ({verdict.name}): {verdict.summary}."
            say_wrapped(f"{headline} {verdict.expectation}".rstrip(), "")


def _row(verdict: Verdict) -> list[str]:
    scope, found = verdict.scope, verdict.counterexample
    start = [verdict.name, verdict.verdict, verdict.expected or "-"]
    if found:
        size = max(len(dag.nodes) for dag in (found.dag, found.twin) if dag)
        return [*start, f"fails on {size} nodes", ""]
    kinds = " and ".join(["forms"] * bool(scope.observed) + ["graphs"] * bool(scope.nodes))
    return [*start, f"{verdict.graphs:,} {kinds}", f"{verdict.premise_held:,}"]


def _conclusion(report: Report) -> str:
    counts = Counter(verdict.verdict for verdict in report)
    tally = ", ".join(f"{status}: {count}" for status, count in sorted(counts.items()))
    surprises = [f"{v.name} (expected: {v.expected})" for v in report if not v.as_expected]
    outcome = (
        f"NOT AS EXPECTED: {', '.join(surprises)}" if surprises else "No verdict is unexpected"
    )
    return f"{outcome}. In all, {tally}."


def _heading(name: str, aliases: Sequence[str], source: str) -> str:
    names = f"{name} ({', '.join(aliases)})" if aliases else name
    return f"{names}: {source}" if source else names
