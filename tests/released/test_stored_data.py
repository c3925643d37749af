"""What a release stored keeps opening, and the same command takes up its own run folder."""

import json

import observe
import pandas as pd
import pytest
from recordings import RELEASES, broken_keys, distinct, each_file, recorded, restore_files, within

from lsnmuv.files import read_graph, read_result


def runs():
    for release in RELEASES:
        for file in sorted(release.glob("runs/*.json")):
            run = recorded(release, f"runs/{file.stem}")
            del run["run"]["versions"]
            yield f"{release.name} {file.stem}", [run["run"], run["pieces"]], release, file.stem


each_run = pytest.mark.parametrize(("release", "name"), distinct(runs()))


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """Drawing a study's figures takes longer than all else here."""
    monkeypatch.setattr("lsnmuv.files.drawing.save_figure", lambda figure, path: None)
    monkeypatch.setattr("lsnmuv.experiment.sweep.draw_study", lambda *_, **__: None)


@each_file("result.json", "oracle-result.json")
def test_a_saved_result_opens_whole(release, name, tmp_path):
    restore_files(release, tmp_path)
    stored, opened = json.loads((tmp_path / name).read_text()), read_result(tmp_path / name)
    # The command adds these to a result, and the trace is not saved.
    for key in (
        "projection",
        "method",
        "stages",
        "rows",
        "alpha",
        "model",
        "queries",
        "min_support",
    ):
        stored.pop(key, None)
    assert within(opened.to_dict(), stored) == stored


@each_file("truth.json", "projection.json")
def test_a_saved_graph_opens_whole(release, name, tmp_path):
    restore_files(release, tmp_path)
    stored, dag = json.loads((tmp_path / name).read_text()), read_graph(tmp_path / name)
    assert set(dag.edges) == set(map(tuple, stored["edges"]))
    assert (list(dag.observed), dag.hidden) == (stored["observed"], set(stored["hidden"]))


@each_file("graph.dagitty", "graph.dot", "graph.gml", "graph.graphml", "graph.tetrad", "graph.csv")
def test_an_exported_projection_opens_whole(release, name, tmp_path):
    restore_files(release, tmp_path)
    stored = json.loads((tmp_path / "projection.json").read_text())
    admg = read_graph(tmp_path / name).project_standard()
    assert admg.directed == set(map(tuple, stored["directed"]))
    assert admg.bidirected == set(map(frozenset, stored["bidirected"]))


def restore_run(release, name, folder, finished):
    restore_files(release, folder)
    run = recorded(release, f"runs/{name}")
    pieces = list(run["pieces"].items())
    (folder / "run/pieces").mkdir(parents=True)
    (folder / "run/run.json").write_text(json.dumps(run["run"]))
    for file, piece in pieces if finished else pieces[: len(pieces) // 2]:
        (folder / "run/pieces" / file).write_text(json.dumps(piece))
    for file, text in run["results"].items() if finished else ():
        (folder / "run" / file).write_text(text)
    return run


def stored_files(folder):
    files = [folder / "run/run.json", *folder.glob("run/pieces/*")]
    return {file.name: file.read_bytes() for file in files}


def from_pieces(document):
    """What a command's JSON takes from the pieces. Wording, and rules for judging, may change."""
    if "claims" in document:
        keys = ("name", "verdict", "graphs", "premise_held")
        return [[claim[key] for key in keys] for claim in document["claims"]]
    if "rules" in document:
        return [document["classes"], [rule["name"] for rule in document["rules"]]]
    if "rates" in document:
        keys = ("check", "case", "graphs", "n", "rate", "models", "cases")
        wrong = [[pair["seed"], pair["pair"], pair["found"]] for pair in document["wrong_pairs"]]
        return [[rate[key] for key in keys] for rate in document["rates"]], wrong
    return document.get("stability") or document["summary"]


def assert_same_results(now, then):
    assert not broken_keys(observe.shape(then), observe.shape(now))
    assert within(from_pieces(now), from_pieces(then)) == from_pieces(then)


@each_run
def test_a_finished_run_gives_its_stored_results(release, name, tmp_path):
    run = restore_run(release, name, tmp_path, finished=True)
    before = stored_files(tmp_path)
    if run["run"]["command"] == "experiment":
        shown = observe.printed("experiment --from run --json", tmp_path)
        assert_same_results(shown, run["printed"])
    assert_same_results(observe.printed(f"{run['command']} --out run", tmp_path), run["printed"])
    assert stored_files(tmp_path) == before
    for file, text in run["results"].items():
        if file.endswith(".csv"):
            assert set(text.split("\n")[0].split(",")) <= set(pd.read_csv(tmp_path / "run" / file))


@each_run
def test_a_half_finished_run_resumes_or_says_why_not(release, name, tmp_path):
    run = restore_run(release, name, tmp_path, finished=False)
    before = stored_files(tmp_path)
    result = observe.run(f"{run['command']} --out run", tmp_path)
    if result.exit_code == 2:
        assert "would not mean the same" in result.stderr
        assert "name another folder" in result.stderr
        assert stored_files(tmp_path) == before
    else:
        assert stored_files(tmp_path).items() > before.items()
        # If this fails, pieces have changed their meaning: say so in lsnmuv/parallel/editions.py.
        assert_same_results(json.loads(result.stdout), run["printed"])
