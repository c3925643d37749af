"""What verify, prove, identify and explore share: their options, and the user's Python file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lsnmuv.cli.common import refuse

if TYPE_CHECKING:
    from oracle import NoiseModel
    from proofs_checks.language.claim import Statement

Claims = Annotated[
    list[str] | None, typer.Argument(metavar="CLAIM", help="Names or aliases.  [default: all]")
]
File = Annotated[
    Path | None,
    typer.Option(metavar="FILE.py", help="A Python file with your own claims, models or features."),
]
Model = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The oracle's model: location-scale, additive, regression, a NoiseModel in --file, "
        "or, for prove, axioms.  [default: location-scale]",
    ),
]
Separations = Annotated[
    bool, typer.Option("--separations", help="Count conditional independence among the answers.")
]


class Own:
    """What --file and --model stand for. The file is run once.

    Attributes:
        names: all that the file defines.
        model: the file's `NoiseModel` of that name, or else the name, or the default one.
    """

    def __init__(self, file: Path | None, model: str | None) -> None:
        from lsnmuv.parallel.script import run_script
        from proofs_checks.checking.selection import model_in
        from proofs_checks.language.claim import ClaimError

        self._file, self._named = file, model
        self.names: dict[str, Any] = run_script(file, failure=ClaimError) if file else {}
        self.model: str | NoiseModel = model_in(self.names, model) if model else "location-scale"

    @property
    def has_model(self) -> bool:
        return not isinstance(self.model, str)

    def claims(self) -> list[Statement]:
        """The file's claims. Only a file that gives the model may have none."""
        from proofs_checks.checking.selection import claims_in

        return claims_in(self.names, self._file, self.has_model) if self._file else []

    def refuse_other_models(self, claims: Sequence[Statement]) -> None:
        """For claims that the user named: --model must not be passed over in silence."""
        for claim in claims if self._named else ():
            if claim.model not in (None, self.model):
                refuse(f"to {claim.name}, which names its own model", model=self._named)
