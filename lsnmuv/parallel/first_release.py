"""The `run.json` of lsnmuv 0.1.0 does not say which settings were left at their defaults."""

from typing import Any

_CLAIMS = """
    residual-patterns sound-complete noise-independence admg-identifiability
    admg-identifiability-with-bows parent-in-regression non-parent-removal-edge
    non-parent-removal-non-edge non-parent-by-inclusion sink-test sink-test-mended base-sound
    base-complete search-set-covers-parents printed-search-set ancestor-on-path bow-parent
    bow-parent-additive third-stage sound-complete-additive guided-sound-complete
    reference-complete regression-sound regression-complete estimable-complete"""
_CHECKS = """
    noise-sets lemma-2 proposition-1-true proposition-1-fitted lemma-7 proposition-2-true
    proposition-2-fitted oracle-independent oracle-dependent five-queries counterexample soundness
    completeness direction-control oracle-control"""
_DEFAULTS: dict[str, dict[str, object]] = {
    "verify": {"nodes": 5, "examples": 100, "seed": 0, "plain": False},
    "calibrate": {
        "sizes": [250, 1000, 4000],
        "models": 80,
        "seed": 0,
        "method": "paper",
        "alpha": 0.01,
        "regressor": "spline",
        "test": "hsic",
    },
    "bootstrap": {
        "alpha": 0.01,
        "num_explanatory_vals": 3,
        "method": "guided",
        "stages": 2,
        "budget": None,
        "regressor": None,
        "test": None,
    },
}


def defaults_in(command: str, settings: dict[str, Any]) -> dict[str, Any]:
    """What later versions store as `defaults`."""
    found = {
        name: value
        for name, value in _DEFAULTS.get(command, {}).items()
        if settings.get(name) in (value, str(value))  # the bootstrap stores text
    }
    if command == "verify":
        claims = [key.removeprefix("claim ") for key in settings if key.startswith("claim ")]
        if claims == _CLAIMS.split():
            found["claims"] = claims
    if command == "bootstrap":
        found["categories"] = False  # text columns were always left out
    if command == "calibrate":
        unfit = {
            "five-queries": settings.get("graph"),
            "counterexample": not settings.get("answers"),
        }
        if settings.get("checks") == [name for name in _CHECKS.split() if not unfit.get(name)]:
            found["checks"] = settings["checks"]
    return found
