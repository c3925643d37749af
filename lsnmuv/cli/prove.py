"""`lsnmuv prove`: settle claims for graphs of every size."""

from __future__ import annotations

import textwrap
import time
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lsnmuv.cli.common import (
    Json,
    given,
    note,
    progress_bar,
    say,
    say_json,
    say_table,
    say_wrapped,
)
from lsnmuv.cli.theory import Claims, File, Model, Own

if TYPE_CHECKING:
    from proofs_checks.proving.proof import Proof
    from proofs_checks.reports.verdict import Counterexample


def prove(
    claims: Claims = None,
    file: File = None,
    model: Model = None,
    observed: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Seek counterexamples of up to N observed nodes; at most 12.  [default: 8]",
        ),
    ] = None,
    steps: Annotated[
        int | None,
        typer.Option(metavar="N", help="The limit of each call of the solver.  [default: 2000000]"),
    ] = None,
    smt: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save each proof here, as SMT-LIB.")
    ] = None,
    as_json: Json = False,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="AXIOM", help="With --model axioms, leave this one out. Repeatable."),
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Print what was proved, as first-order formulas.")
    ] = False,
) -> None:
    """Prove claims for graphs of every size, or refute them.

    It takes the same claims as verify. The exit code is 1 if a verdict goes against the expected
    one, or if a claim of your own stays unknown.

    \b
    Examples:
      lsnmuv prove
      lsnmuv prove proposition-1 --smt obligations
      lsnmuv prove theorem-2 --model axioms --without no-stand-ins
      lsnmuv prove --file conjectures.py
    """
    from proofs_checks.checking.selection import select_claims
    from proofs_checks.claims import STEPS
    from proofs_checks.proving import prover

    mine = Own(file, model)
    own = mine.claims()
    chosen = select_claims(claims or own or None, [*own, *STEPS])
    mine.refuse_other_models(chosen if claims else ())

    started = time.perf_counter()
    with progress_bar("Proving") as progress:
        options = given(model=mine.model, observed=observed, steps=steps, without=without)
        report = prover.prove(chosen, smt=smt, progress=progress, **options)
    yours = {claim.name for claim in own}
    surprises = [
        proof
        for proof in report
        if not proof.as_expected and (proof.verdict != "unknown" or proof.name in yours)
    ]
    if as_json:
        say_json(report.to_dict())
    else:
        if claims or own or verbose:
            for proof in report:
                _describe(proof, verbose)
        else:
            say_table(
                [["claim", "verdict", "grounds, counterexample or reason"], *map(_row, report)]
            )
            say()
        if grounds := report.to_dict()["grounds"]:
            say("The proofs rest on z3, and on:")
            for name, text in grounds.items():
                say_wrapped(f"{name}: {text}", "  ", "    ")
            say()
        _conclude(list(report), surprises)
    note(f"settled in {time.perf_counter() - started:.1f} s")
    if surprises:
        raise typer.Exit(1)


def _describe(proof: Proof, verbose: bool) -> None:
    aliases = f" ({', '.join(proof.aliases)})" if proof.aliases else ""
    say(": ".join(filter(None, [proof.name + aliases, proof.source])))
    say_wrapped(proof.statement, "  ")
    say_wrapped(f"Under {proof.model}, {proof.summary}.", "  ")
    for part in proof.parts:
        say("\n".join(f"    {line}" for line in str(part).splitlines()))
        if verbose:
            say_wrapped(part.formula, "      ", "        ")
    _show(proof.counterexample, "    ")
    for step in (*(proof.lemmas if verbose else ()), *proof.steps):
        verdict = "fails" if step.counterexample else step.verdict
        say_wrapped(f"{step.name}, {verdict}: {step.statement}", "    ", "      ")
        for part in step.parts if verbose else ():
            say_wrapped(": ".join(filter(None, [part.name, part.formula])), "      ", "        ")
        _show(step.counterexample, "      ")
    say()


def _show(counterexample: Counterexample | None, indent: str) -> None:
    for line in str(counterexample or "").splitlines():
        if line.startswith("dag {"):  # on one line, so that it can be pasted into a command
            say(indent + line)
        else:
            say_wrapped(line, indent)


def _row(proof: Proof) -> list[str]:
    detail = proof.reason or ", ".join(proof.rests_on)
    if proof.counterexample:
        return [proof.name, proof.verdict, proof.counterexample.dagitty]
    return [proof.name, proof.verdict, textwrap.shorten(detail, 58, placeholder=" ...")]


def _conclude(proofs: list[Proof], surprises: list[Proof]) -> None:
    counts = Counter(proof.verdict for proof in proofs)
    tally = ", ".join(f"{verdict}: {count}" for verdict, count in sorted(counts.items()))
    listed = ", ".join(f"{proof.name} is {proof.verdict}" for proof in surprises)
    outcome = f"NOT AS EXPECTED: {listed}" if surprises else "No verdict goes against the expected"
    say_wrapped(f"{outcome}. In all, {tally}.", "")
