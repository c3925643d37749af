"""`lsnmuv explore`: search for identification rules."""

from __future__ import annotations

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lsnmuv.cli.common import (
    Jobs,
    Json,
    Out,
    Scheduler,
    Seed,
    note,
    progress_bar,
    say,
    say_json,
    say_table,
    say_wrapped,
    workers,
)
from lsnmuv.cli.exports import check_destinations
from lsnmuv.cli.theory import File, Model, Own, Separations
from lsnmuv.errors import InputError

if TYPE_CHECKING:
    from proofs_checks.identification.exploration.report import Coverage, Exploration

_TERMS = {
    "residual": '"The residual of y" is what a regression of y on any of the other observed '
    'variables leaves. "Always" means for every choice of regressors, and "can" for some.',
    " without ": '"Without x" means that x is not among the regressors.',
    " itself": '"y itself" is y with no regression at all.',
    "visible": 'Two observed variables are "invisible" with each other if a hidden path joins '
    'them, so that their residuals always depend. A "visible" edge or non-edge has no such path.',
}


def explore(
    observed: Annotated[
        int, typer.Option(metavar="N", help="Rules hold on every form of N observed nodes: 3 or 4.")
    ] = 3,
    model: Model = None,
    separations: Separations = False,
    premises: Annotated[
        int, typer.Option(metavar="N", help="The most premises of a rule; at most 4.")
    ] = 3,
    feature: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What the rules conclude: edge, ancestor, mediator, 'hidden cause', or a function "
            "in --file.  [default: edges and ancestors]",
        ),
    ] = None,
    among: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A function in --file that picks a class of graphs."),
    ] = None,
    file: File = None,
    write_claims: Annotated[
        Path | None,
        typer.Option(metavar="FILE.py", help="Also save the rules as claims for verify and prove."),
    ] = None,
    as_json: Json = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Search for rules that identify edges and ancestors, and prove them.

    \b
    Examples:
      lsnmuv explore
      lsnmuv explore --observed 4 --write-claims rules.py
      lsnmuv explore --file mine.py --feature sources --among bow_free
      lsnmuv explore --file mine.py --model mine
    """
    from lsnmuv.files.atomic import check_replaceable
    from proofs_checks.identification.exploration import report, run

    if write_claims:
        check_destinations([write_claims], str(file) if file else None)
        check_replaceable(write_claims, report.HEADING, or_empty=True)
    mine = Own(file, model)
    own = _own_functions(mine, file, feature, among)
    started = time.perf_counter()
    with progress_bar("Exploring") as progress:
        found = run.explore(
            observed,
            feature=own.get("feature", feature),
            among=own.get("among"),
            model=mine.model,
            separations=separations,
            premises=premises,
            seed=seed,
            **workers(jobs, scheduler),
            out=out,
            progress=progress,
        )
    if as_json:
        say_json(found.to_dict())
    else:
        _describe(found)
    note(f"explored in {time.perf_counter() - started:.1f} s")
    if write_claims:
        found.write_claims(write_claims)
        note(f"claims written to {write_claims}: {len(found)}")


def _own_functions(
    mine: Own, file: Path | None, feature: str | None, among: str | None
) -> dict[str, Any]:
    from proofs_checks.identification.twin_solver import RELATIONS

    if file is None:
        if among:
            raise InputError("--among names a function: say with --file where it is")
        return {}
    names, own = mine.names, {}
    for role, name in (("feature", feature), ("among", among)):
        if name and callable(names.get(name)):
            own[role] = names[name]
        elif name and not (role == "feature" and name in RELATIONS):
            raise InputError(f"{file} defines no function {name!r}")
    if not (own or mine.has_model):
        raise InputError(f"name what to take from {file} with --feature, --among or --model")
    return own


def _describe(found: Exploration) -> None:
    from lsnmuv.files.graphs.dagitty import to_dagitty

    say_wrapped(
        f"Under {found.model}{', with separations' * found.separations}, the forms of "
        f"{found.observed} observed nodes{' in the class' * ('among' in found.own)} fall into "
        f"{found.classes:,} classes with the same answers. A fact is a conclusion about some "
        "variables that is true throughout a class.",
        "",
    )
    say()
    for term, meaning in _TERMS.items():
        if any(term in rule.statement for rule in found):
            say_wrapped(meaning, "")
    for rule in found:
        tags = [*rule.aliases, rule.verdict, *["new"] * (rule.new and bool(found.known))]
        say(f"\n{rule.name} ({', '.join(tags)}): {rule.gives:,} more facts")
        say_wrapped(rule.statement)
        say(f"  Needed in {to_dagitty(rule.needed_in)}")
    if not found.rules:
        say("\nNo rule was found.")
    for reason in dict.fromkeys(rule.reason for rule in found if rule.reason):
        say()
        say_wrapped(f"A rule marked unknown holds in scope, but {reason}.", "")
    if found.refuted:
        say(f"\nRules that held in scope, but that the prover refuted: {len(found.refuted)}.")
    if found.known:
        say("\nKnown rules, and the rules above that give all they give in scope:")
        say_table(([name, ", ".join(by) or "none"] for name, by in found.known.items()), "  ")

    say()
    header = ["facts", "identifiable", "known rules", "with proved rules", "with all rules"]
    say_table([header, *map(_row, found.coverage)])
    missed = [each for each in found.coverage if each.kind != "no ancestor"]
    if found.known and (total := sum(each.identifiable - each.before for each in missed)):
        share = sum(each.proved - each.before for each in missed) / total
        aside = ", non-ancestors aside" * (len(missed) < len(found.coverage))
        say(f"Of the {total:,} facts that known rules miss{aside}, proved rules give {share:.0%}.")
    left = [(each.fact, to_dagitty(each.left)) for each in found.coverage if each.left]
    say("\nThe smallest cases left:" if left else "\nNothing identifiable is left.")
    for fact, graph in left:
        say(f"  {fact} in {graph}")


def _row(each: Coverage) -> list[str]:
    total = each.identifiable
    shares = [f"{n:,} ({100 * n // total}%)" if total else "0" for n in each[3:6]]
    return [each.kind, f"{total:,}", *shares]
