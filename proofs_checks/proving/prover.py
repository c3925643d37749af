"""`prove`: settle claims for graphs of every size."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

from lsnmuv.errors import InputError, check_choice, check_count
from lsnmuv.files.atomic import write_file
from oracle import MODELS, NoiseModel
from oracle.axioms import AXIOMS
from proofs_checks.checking import selection
from proofs_checks.claims import STEPS
from proofs_checks.language.claim import Statement, noise_model
from proofs_checks.logic.solver import interruptible
from proofs_checks.proving.proof import Proof, Proofs
from proofs_checks.proving.settling import Settler
from proofs_checks.proving.theory import Theory
from proofs_checks.small_graphs.names import OBSERVED_NAMES

MOST_STEPS = 2**32 - 1  # z3 counts in 32 bits


@interruptible()
def prove(
    claims: str | Statement | Iterable[str | Statement] | None = None,
    *,
    model: str | NoiseModel = "location-scale",
    observed: int = 8,
    steps: int = 2_000_000,
    smt: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
    without: Iterable[str] = (),
) -> Proofs:
    """Prove claims for every latent DAG of every size, or refute them.

    Args:
        claims: names or aliases of built-in claims, or claims of your own. By default all built-in.
        model: the oracle's model, for each claim that does not name its own. With "axioms", a
            proof covers every oracle that meets the axioms, and names those that it needs.
        observed: seek counterexamples of up to this many observed nodes, at most 12, or of as many
            as the claim has variables.
        steps: the limit of each call of the solver, by its own count. It takes about two million
            a second, and the machine's load changes no verdict.
        smt: a folder in which to save each proof as SMT-LIB.
        progress: called with the number of claims done, and their total.
        without: axioms to leave out.
    """
    for name, value, most in (
        ("observed", observed, len(OBSERVED_NAMES)),
        ("steps", steps, MOST_STEPS),
    ):
        check_count(name, value, least=1)
        if value > most:
            raise InputError(f"{name} must be at most {most:,}, not {value:,}")
    default, chosen = _theory(model, without), selection.select_claims(claims, STEPS)
    if smt is not None:
        _make_folder(Path(smt))
    settler, proofs = Settler(observed, int(steps)), []
    for claim in chosen:
        theory = Theory(noise_model(claim.model)) if claim.model else default
        with redirect_stdout(StringIO()):  # what a claim prints on imagined graphs is of no use
            proofs.append(settler.settle(claim, theory))
        if progress:
            progress(len(proofs), len(chosen))
    if smt is not None:
        _save(proofs, Path(smt))
    return Proofs(tuple(proofs))


def _theory(model: str | NoiseModel, without: Iterable[str]) -> Theory:
    left_out = [without] if isinstance(without, str) else list(without)
    for name in left_out:
        check_choice("axiom", name, AXIOMS)
    if model == selection.AXIOMS:
        return Theory(MODELS["location-scale"], tuple(x for x in AXIOMS if x not in left_out))
    if left_out:
        raise InputError(f"only the model {selection.AXIOMS} has axioms to leave out")
    return Theory(noise_model(model))


def _make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot keep obligations in {folder}: it is a file, so name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write to {folder}: permission denied")


def _save(proofs: Iterable[Proof], folder: Path) -> None:
    taken: set[str] = set()
    for proof in proofs:
        for part, text in proof.obligations.items():
            title = " ".join(f"{proof.name} {part} under {proof.model}".split())
            stem = "-".join(re.findall("[a-z0-9]+", title.lower()))[:100] or "claim"
            while stem in taken:
                stem += "+"
            taken.add(stem)
            header = f"; {title}: unsat says that no form refutes it.\n"
            write_file(folder / f"{stem}.smt2", header + text)
