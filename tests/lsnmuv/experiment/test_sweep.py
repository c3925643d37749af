import json
import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

from lsnmuv import LSNMUV, InputError, simulate
from lsnmuv.experiment import Ceiling, Study, draw_study, read_trials, run_study, score, summarise
from lsnmuv.experiment.study import SCORES
from lsnmuv.simulation import Mechanisms, random_graph

SMALL = Study(trials=4, sizes=[60, 30], batches=2, seed=5, variables=4, causes=1, mediators=1)
TRUTH = Ceiling(lambda dag: dag.project())


def correlated(data, level=0.1):
    return np.tril(data.corr().abs() > level)


def fails_on_short_tables(data):
    if len(data) < 50:
        raise np.linalg.LinAlgError("singular\nmatrix")
    return correlated(data)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    methods = {"truth": TRUTH, "NA": fails_on_short_tables}
    return folder, run_study(SMALL, methods, out=folder)


def test_a_trial_can_be_repeated_from_its_seed():
    mechanisms = Mechanisms(noise="laplace", location="sine")
    graphs = {"variables": 6, "density": 0.5, "causes": 1, "mediators": 0, "only": "bow-free"}
    study = Study(trials=3, sizes=[40], seed=7, mechanisms=mechanisms, **graphs)
    trials = run_study(study, [correlated])
    assert list(trials["seed"]) == [7, 8, 9]
    for row in trials.itertuples():
        truth = random_graph(row.seed, **graphs)
        found = correlated(simulate(truth.dag, 40, row.seed, mechanisms))
        assert row.directed_f1 == score(found, truth)["directed"].f1
        assert len(row.edges.split()) == found.sum() - 6


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("guided", {"method": "guided"}),
        ("paper", {"method": "paper"}),
        ("stage-1", {"method": "paper", "stages": 1}),
        ("rechecked", {"method": "paper", "recheck_edges": True}),
        ("reference", {"method": "reference"}),
    ],
)
def test_our_methods_are_the_estimators(monkeypatch, name, options):
    fitted, fit = [], LSNMUV.fit
    monkeypatch.setattr(LSNMUV, "fit", lambda self, data: fitted.append(self) or fit(self, data))
    study = Study(trials=1, sizes=[60], alpha=0.05, variables=2, causes=0, mediators=0)
    assert list(run_study(study, [name])["error"]) == [""]
    assert [model.get_params() for model in fitted] == [LSNMUV(0.05, **options).get_params()]


def test_there_is_one_row_a_trial_in_a_fixed_order(finished):
    _, trials = finished
    assert list(trials[["method", "n", "seed", "batch"]].itertuples(index=False)) == [
        (method, size, seed, batch)
        for method in ("truth", "NA")
        for size in (30, 60)
        for seed, batch in ((5, 0), (6, 0), (7, 1), (8, 1))
    ]
    assert (trials[:8][["directed_f1", "bidirected_by_definition_f1"]] == 1).all(axis=None)


def test_a_failed_trial_is_kept_counted_and_shown(finished):
    _, trials = finished
    failed = trials[trials["failed"]]
    assert list(failed["error"]) == ["LinAlgError: singular matrix"] * 4
    assert (failed[list(SCORES)] == 0).all(axis=None)
    summary = summarise(trials)
    assert (list(summary["trials"]), list(summary["failed"])) == ([4] * 4, [0, 0, 4, 0])
    labels = [text.get_text() for text in draw_study(summary).legends[0].get_texts()]
    assert labels == ["truth (4 trials)", "NA (4 trials, 4 fits failed)"]


def test_a_lack_of_memory_is_not_blamed_on_the_method():
    def greedy(data):
        raise MemoryError

    with pytest.raises(MemoryError):
        run_study(SMALL, [greedy])


def test_the_error_bar_is_the_deviation_of_the_batch_means(finished):
    trials = finished[1][:4].assign(bidirected_by_record_recall=[0.0, 0.2, 0.4, 0.6])
    summary = summarise(trials)
    deviation = np.std([0.1, 0.5], ddof=1)
    assert summary.loc[0, "bidirected_by_record_recall_sd"] == pytest.approx(deviation)

    panels = draw_study(summary).axes
    assert len(panels) == 6
    line, _, (bars,) = panels[4].containers[0]
    np.testing.assert_allclose(line.get_xydata(), [[30, 0.3]])
    np.testing.assert_allclose(bars.get_segments()[0][:, 1], [0.3 - deviation, 0.3 + deviation])
    assert draw_study(summary, "definition").axes[4].containers[0][0].get_ydata() == [1]


def test_the_folder_holds_the_settings_tables_and_figures(finished):
    folder, trials = finished
    run = json.loads((folder / "run.json").read_text())
    assert (run["settings"]["seed"], run["settings"]["noise"]) == (5, "gaussian")
    assert run["versions"]["numpy"] == np.__version__
    assert list(pd.read_csv(folder / "summary.csv")["format"]) == [1] * 4
    for stem in ("figure", "figure-by-definition"):
        assert (folder / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
    pd.testing.assert_frame_equal(read_trials(folder), trials)


def test_other_settings_and_other_functions_are_refused(finished):
    with pytest.raises(InputError, match=r"alpha was 0\.01, is now 0\.05"):
        run_study(replace(SMALL, alpha=0.05), {"truth": TRUTH}, out=finished[0])
    with pytest.raises(InputError, match=r"methods was .*fails_on.*is now .*correlated"):
        run_study(SMALL, {"truth": TRUTH, "NA": correlated}, out=finished[0])


def test_runs_are_joined_only_if_they_fit_together(finished, tmp_path):
    folder, trials = finished
    other = shutil.copytree(folder, tmp_path / "other")
    with pytest.raises(InputError, match="two runs hold truth at n = 30 with seed 5"):
        read_trials(folder, other)

    trials.assign(seed=trials["seed"] + 4, format=1).to_csv(other / "trials.csv", index=False)
    assert list(summarise(read_trials(folder, other))["trials"]) == [8] * 4

    run = other / "run.json"
    run.write_text(run.read_text().replace("gaussian", "laplace"))
    with pytest.raises(InputError, match=r"noise is 'gaussian' in .* but 'laplace'"):
        read_trials(folder, other)

    for damaged in (trials[["method"]], trials[~trials["failed"]], trials.assign(directed_f1=85)):
        damaged.assign(format=1).to_csv(other / "trials.csv", index=False)
        with pytest.raises(InputError, match="damaged"):
            read_trials(other)
    (other / "trials.csv").unlink()
    with pytest.raises(InputError, match="has not finished"):
        read_trials(other)
    with pytest.raises(InputError, match="not the folder of an experiment"):
        read_trials(tmp_path)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"trials": 0}, "trials"),
        ({"batches": 0}, "batches"),
        ({"seed": -1}, "seed"),
        ({"seed": "1"}, "seed"),
        ({"sizes": 200}, r"write \[200\]"),
        ({"sizes": []}, "at least one"),
        ({"sizes": [200, 2.5]}, "sample size"),
        ({"alpha": float("nan")}, "alpha"),
        ({"only": "nice"}, "bow-free"),
        ({"variables": 2}, "had room"),
        ({"mechanisms": "rbf"}, "Mechanisms"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Study(**settings)


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ("paper", "a list or a dict"),
        ([], "at least one"),
        (["pc"], "unknown method 'pc'"),
        ([correlated, correlated], "two methods"),
        ([partial(correlated)], "needs a name"),
    ],
)
def test_bad_methods_are_refused(methods, message):
    with pytest.raises(InputError, match=message):
        run_study(SMALL, methods)


def test_two_editions_of_a_method_are_not_joined(tmp_path, monkeypatch):
    monkeypatch.setattr("lsnmuv.files.drawing.save_figure", lambda figure, path: None)
    monkeypatch.setattr("lsnmuv.experiment.sweep.draw_study", lambda *_, **__: None)
    for seed in (0, 1):
        monkeypatch.setattr("lsnmuv.parallel.editions.EDITIONS", {"paper": 1 + seed})
        study = Study(trials=1, sizes=[50], variables=4, causes=0, mediators=0, seed=seed)
        run_study(study, ["paper"], out=tmp_path / str(seed))
    with pytest.raises(InputError, match="differ in paper"):
        read_trials(tmp_path / "0", tmp_path / "1")
