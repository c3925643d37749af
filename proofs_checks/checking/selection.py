"""Finding claims and models: by name among the built-in ones, or in a user's file."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from os import PathLike

from lsnmuv.errors import InputError
from lsnmuv.parallel.fingerprint import code_digest
from lsnmuv.parallel.script import run_script
from oracle import MODELS, NoiseModel
from proofs_checks.claims import ASSUMED, CLAIMS
from proofs_checks.language.claim import ClaimError, Statement, noise_model

AXIOMS = "axioms"  # not one model, but all that meet the axioms: only the prover can take it


def select_claims(
    wanted: str | Statement | Iterable[str | Statement] | None, own: Sequence[Statement] = ()
) -> list[Statement]:
    """The claims asked for, each once. A name is sought among `own` first."""
    if wanted is None:
        return list(CLAIMS)
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = [wanted]
    chosen: dict[str, Statement] = {}
    for each in wanted:
        claim = _named(each, [*own, *CLAIMS]) if isinstance(each, str) else each
        if not isinstance(claim, Statement):
            raise InputError(f'{claim!r} is not a claim: put @claim("...") above the function')
        if chosen.setdefault(claim.name, claim) is not claim:
            raise InputError(f"two claims are named {claim.name!r}: rename one")
    if not chosen:
        raise InputError("there is no claim to check: name at least one")
    return list(chosen.values())


def load_claims(path: str | PathLike[str]) -> list[Statement]:
    """Run a Python file, and return the claims that it defines."""
    return claims_in(run_script(path, failure=ClaimError), path)


def load_model(path: str | PathLike[str], name: str) -> NoiseModel:
    """Run a Python file, and return its `NoiseModel` of this name."""
    return noise_model(model_in(run_script(path, failure=ClaimError), name))


def claims_in(
    names: Mapping[str, object], path: str | PathLike[str], optional: bool = False
) -> list[Statement]:
    """The claims among the names that a file defines."""
    claims = [each for each in names.values() if isinstance(each, Statement) and each not in CLAIMS]
    if not (claims or optional):
        raise InputError(f'{path} defines no claim: put @claim("...") above a function')
    return select_claims(claims) if claims else []


def model_in(names: Mapping[str, object], wanted: str) -> str | NoiseModel:
    """A file's model, by its own name or by its variable's. A built-in name keeps its meaning."""
    own = {
        variable: each
        for variable, each in names.items()
        if isinstance(each, NoiseModel) and each not in MODELS.values()
    }
    if wanted in (*MODELS, AXIOMS) or not names:
        return wanted
    found = {each for each in own.values() if each.name == wanted}
    if len(found) > 1 and wanted not in own:
        raise InputError(f"two models are named {wanted!r}: rename one")
    if not found and wanted not in own:
        known = ", ".join(dict.fromkeys([*(each.name for each in own.values()), *MODELS]))
        raise InputError(
            f"unknown oracle model {wanted!r}: choose from {known}, or write "
            f"model = NoiseModel({wanted!r}, rule) in the file"
        )
    return own[wanted] if wanted in own else found.pop()


def checkable_model(model: str | NoiseModel) -> NoiseModel:
    if model == AXIOMS:
        raise InputError(
            "the axioms leave the oracle's rule open, and a check on graphs needs one rule: "
            "name a model, or use `lsnmuv prove --model axioms`"
        )
    return noise_model(model)


def fingerprint(claim: Statement, model: NoiseModel) -> str:
    """Changes when a user's claim or model does, so that a resumed run never mixes two versions."""
    # A built-in claim goes by its name and edition, so that rewriting it shuts nobody out of a run.
    own = () if claim in CLAIMS else vars(claim).values()
    functions = filter(callable, [*own, model.keeps])
    also = " with separations" if getattr(claim, "separations", False) else ""
    return f"{model.name}{also}, code {code_digest(*functions, whole_files=True)[:12]}"


def _named(name: str, claims: Sequence[Statement]) -> Statement:
    known = {alias: claim for claim in claims[::-1] for alias in (claim.name, *claim.aliases)}
    if found := known.get(name) or known.get(name.lower().replace("_", "-").replace(" ", "-")):
        return found
    for assumption in ASSUMED:
        if name in (assumption.name, assumption.source.lower().replace(" ", "-")):
            raise InputError(
                f"{assumption.source} is assumed by the oracle, so no graph can test it: "
                "`lsnmuv calibrate` compares the oracle with data"
            )
    close = get_close_matches(name, known, n=1)
    hint = f"did you mean {close[0]}? " if close else ""
    raise InputError(f"unknown claim {name!r}: {hint}`lsnmuv verify --list` shows all")
