"""Finding claims: by name among the built-in ones, or in a user's file."""

import inspect
import runpy
import sys
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout, suppress
from difflib import get_close_matches
from hashlib import sha256
from os import PathLike
from pathlib import Path

from lsnmuv.errors import InputError
from lsnmuv.parallel.fingerprint import is_built_in
from oracle import NoiseModel
from proofs_checks.claims import ASSUMED, CLAIMS
from proofs_checks.definition import ClaimError, Statement
from proofs_checks.tally import describe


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
    file = Path(path)
    if not file.is_file():
        raise InputError(f"cannot read {path}: there is no such file")
    # As for a script, the modules beside it can be imported.
    if (folder := str(file.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        # The file is no importable module, so its functions travel to workers by value.
        with redirect_stdout(sys.stderr):
            names = runpy.run_path(str(file), run_name="lsnmuv_claims")
    except (Exception, SystemExit) as error:
        raise ClaimError(f"{path} failed as it was loaded: {describe(error)}") from error
    claims = [each for each in names.values() if isinstance(each, Statement) and each not in CLAIMS]
    if not claims:
        raise InputError(f'{path} defines no claim: put @claim("...") above a function')
    return select_claims(claims)


def fingerprint(claim: Statement, model: NoiseModel) -> str:
    """Changes when a user's file of claims does, so that a resumed run never mixes two versions."""
    digest = sha256()
    functions = [*vars(claim).values(), model.keeps]
    functions += [each for f in functions for each in getattr(f, "__defaults__", None) or ()]
    for function in filter(callable, functions):
        function = getattr(function, "func", function)  # of a partial
        if is_built_in(function):
            continue
        digest.update(getattr(getattr(function, "__code__", None), "co_code", b""))
        with suppress(OSError, TypeError):  # typed at a prompt, or built in
            digest.update("".join(inspect.findsource(function)[0]).encode())
    return f"{model.name}, code {digest.hexdigest()[:12]}"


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
