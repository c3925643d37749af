"""`prove`: settle claims for graphs of every size."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from dataclasses import replace
from functools import cache, partial
from io import StringIO
from pathlib import Path

from lsnmuv.errors import InputError, check_count
from lsnmuv.files.atomic import write_file
from oracle import NoiseModel
from proofs_checks.checking.selection import select_claims
from proofs_checks.claims import STEPS_OF
from proofs_checks.claims.steps import STEPS
from proofs_checks.language.claim import Statement, noise_model
from proofs_checks.proving.attempt import settle
from proofs_checks.proving.logic import is_encoded
from proofs_checks.proving.proof import Proof, Proofs
from proofs_checks.small_graphs.names import OBSERVED_NAMES

MOST_STEPS = 2**32 - 1  # z3 counts in 32 bits


def prove(
    claims: str | Statement | Iterable[str | Statement] | None = None,
    *,
    model: str | NoiseModel = "location-scale",
    observed: int = 8,
    steps: int = 2_000_000,
    smt: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Proofs:
    """Prove claims for every latent DAG of every size, or refute them.

    Args:
        claims: names or aliases of built-in claims, or claims of your own. By default all built-in.
        model: the oracle's model, for each claim that does not name its own.
        observed: seek counterexamples of up to this many observed nodes, at most 12, or of as many
            as the claim has variables.
        steps: the limit of each call of the solver, by its own count. It takes about two million
            a second, and the machine's load changes no verdict.
        smt: a folder in which to save each obligation as SMT-LIB.
        progress: called with the number of claims done, and their total.
    """
    for name, value, most in (
        ("observed", observed, len(OBSERVED_NAMES)),
        ("steps", steps, MOST_STEPS),
    ):
        check_count(name, value, least=1)
        if value > most:
            raise InputError(f"{name} must be at most {most:,}, not {value:,}")
    default, chosen = noise_model(model), select_claims(claims, STEPS)
    if smt is not None:
        _make_folder(Path(smt))
    settled_step = cache(partial(settle, observed=observed, steps=int(steps)))
    proofs = []
    for claim in chosen:
        own_model = noise_model(claim.model or default)
        with redirect_stdout(StringIO()):  # what a claim prints on imagined graphs is of no use
            proof = settle(claim, own_model, observed, int(steps))
        if proof.verdict == "unknown" and is_encoded(own_model):
            induction = next((STEPS_OF[each] for each in STEPS_OF if each is claim), ())
            proof = replace(proof, steps=tuple(settled_step(step, own_model) for step in induction))
        proofs.append(proof)
        if progress:
            progress(len(proofs), len(chosen))
    if smt is not None:
        _save([proof for each in proofs for proof in (each, *each.steps)], Path(smt))
    return Proofs(tuple(proofs))


def _make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot keep obligations in {folder}: it is a file, so name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write to {folder}: permission denied")


def _save(proofs: Iterable[Proof], folder: Path) -> None:
    taken: set[str] = set()
    for proof in {(proof.name, proof.model): proof for proof in proofs}.values():
        for part, text in proof.obligations.items():
            title = " ".join(f"{proof.name} {part} under {proof.model}".split())
            stem = "-".join(re.findall("[a-z0-9]+", title.lower()))[:100] or "claim"
            while stem in taken:
                stem += "+"
            taken.add(stem)
            header = f"; {title}: unsat says that no form refutes it.\n"
            write_file(folder / f"{stem}.smt2", header + text)
