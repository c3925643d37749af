"""Run every method on every trial of a study, and store and reload the results."""

from collections.abc import Iterable, Mapping
from functools import cache, partial
from itertools import permutations
from pathlib import Path
from typing import Any

import pandas as pd

from lsnmuv.errors import InputError
from lsnmuv.experiment.figure import draw_study
from lsnmuv.experiment.methods import BUILT_IN, Ceiling, Method, by_name, parts_used, require
from lsnmuv.experiment.study import SCORES, Study, run_trial
from lsnmuv.experiment.summary import summarise
from lsnmuv.files.atomic import StrPath, write_file
from lsnmuv.parallel import Progress, RunFolder, run_pieces
from lsnmuv.parallel.fingerprint import fingerprint
from lsnmuv.parallel.folder import installed_versions, read_run
from lsnmuv.parallel.workers import choose_workers

FORMAT = 1
_PACKAGES = ("numpy", "scipy", "pandas", "numba", "pygam")
# Runs may differ in these and still be shown together.
_EXTENT = ("methods", "trials", "sizes", "batches", "seed")


def run_study(
    study: Study,
    methods: Iterable[Method] | Mapping[str, Method] = ("paper", "guided"),
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    out: StrPath | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A table with one row for each method, sample size and trial.

    A method is a built-in's name, a function from a DataFrame to an answer that `score` can read,
    or a `Ceiling`. A dict gives them names of your own. With `out`, the run can be resumed, and
    the folder ends up with the trials, their summary and the figures.
    """
    named = by_name(methods)
    choose_workers(jobs, scheduler)  # refuses bad ones before the folder is made
    versions = installed_versions(_PACKAGES)
    for method in named.values():
        versions |= require(method)
    code = {
        name: fingerprint(m.answer if isinstance(m, Ceiling) else m) for name, m in named.items()
    }
    settings = study.to_dict() | {"methods": code}
    folder = None
    if out is not None:
        uses = [part for method in named.values() for part in parts_used(method)]
        folder = RunFolder(out, "experiment", settings, versions, uses=uses)

    # Trials come outermost, so that the time to go is steady whatever the methods cost.
    pieces = (
        (f"{name} n={size} trial={trial}", (name, method, size, trial))
        for trial in range(study.trials)
        for size in study.sizes
        for name, method in named.items()
    )
    results = run_pieces(
        partial(_row, study),
        pieces,
        jobs=jobs,
        scheduler=scheduler,
        folder=folder,
        progress=progress,
        total=study.trials * len(study.sizes) * len(named),
    )
    rank = {name: position for position, name in enumerate(named)}
    rows = sorted((row for _, row in results), key=lambda row: (rank[row["method"]], row["n"]))
    trials = pd.DataFrame(rows)
    if folder is not None:
        _write_results(trials, folder.path)
    return trials


def read_trials(*folders: StrPath) -> pd.DataFrame:
    """The trials of finished runs in one table. The runs must have simulated the same model."""
    if not folders:
        raise InputError("name at least one folder to read")
    runs = [_read_finished(Path(folder)) for folder in folders]
    first = runs[0][0]
    for folder, (settings, _) in zip(folders, runs, strict=True):
        for key, value in first.items():
            if key not in _EXTENT and settings.get(key) != value:
                raise InputError(
                    f"the runs cannot be shown together: {key} is {value!r} in {folders[0]}, "
                    f"but {settings.get(key)!r} in {folder}"
                )
    _check_same_editions([Path(folder) for folder in folders])
    trials = pd.concat([table for _, table in runs], ignore_index=True)
    for row in trials[trials.duplicated(["method", "n", "seed"])].head(1).itertuples():
        raise InputError(
            f"two runs hold {row.method} at n = {row.n} with seed {row.seed}: leave one out"
        )
    return trials


def _check_same_editions(folders: list[Path]) -> None:
    """One method's scores from two versions of it must not be averaged."""
    for (one, first), (other, second) in permutations([(f, read_run(f)) for f in folders], 2):
        shared = first["settings"]["methods"].keys() & second["settings"]["methods"].keys()
        parts = {part for name in shared & BUILT_IN.keys() for part in parts_used(name)}
        changed = [
            part
            for part, edition in second["editions"].items()
            if part in parts and first["editions"].get(part, 1) != edition
        ]
        if changed:
            raise InputError(
                f"the runs cannot be shown together: {one} and {other} come from versions of "
                f"lsnmuv that differ in {', '.join(changed)}"
            )


# Loading a method is no part of the time of its first fit.
_load = cache(require)


def _row(study: Study, piece: tuple[str, Method, int, int]) -> dict[str, Any]:
    name, method, size, trial = piece
    if isinstance(method, str):
        _load(method)
    batch = trial * min(study.batches, study.trials) // study.trials
    where = {"method": name, "n": size, "seed": int(study.seed + trial), "batch": int(batch)}
    return where | run_trial(study, method, size, trial)


def _write_results(trials: pd.DataFrame, folder: Path) -> None:
    from lsnmuv.files.drawing import save_figure

    summary = summarise(trials)
    for name, table in (("trials.csv", trials), ("summary.csv", summary)):
        text = table.assign(format=FORMAT).to_csv(index=False, lineterminator="\n")
        write_file(folder / name, text)
    for stem, truth in (("figure", "record"), ("figure-by-definition", "definition")):
        figure = draw_study(summary, bidirected=truth)
        for ending in ("png", "pdf"):
            save_figure(figure, folder / f"{stem}.{ending}")


def _read_finished(folder: Path) -> tuple[dict[str, Any], pd.DataFrame]:
    run = read_run(folder) if (folder / "run.json").is_file() else {}
    if run.get("command") != "experiment":
        raise InputError(f"{folder} is not the folder of an experiment")
    file = folder / "trials.csv"
    if not file.is_file():
        raise InputError(f"the run in {folder} has not finished: repeat its command to resume it")
    types = {"method": str, "error": str, "edges": str, "failed": bool}
    types |= dict.fromkeys(("n", "seed", "batch", "format"), int)
    types |= dict.fromkeys((*SCORES, "seconds"), float)
    try:
        table = pd.read_csv(file, usecols=list(types), dtype=types, na_filter=False)
    except ValueError:
        table = None
    if table is None or not _is_whole(table, run["settings"]):
        raise InputError(
            f"{file} is damaged or not of format {FORMAT}: repeat the run's command to rewrite it"
        )
    return run["settings"], table.drop(columns="format")


def _is_whole(table: pd.DataFrame, settings: dict[str, Any]) -> bool:
    """A table that lost rows, such as its failed ones, would give other means without a sign."""
    fits = settings["trials"] * len(settings["sizes"]) * len(settings["methods"])
    scores = table[list(SCORES)].stack()
    return len(table) == fits and set(table["format"]) == {FORMAT} and scores.between(0, 1).all()
