import errno
import json
import os

import pytest

from lsnmuv import DiscoveryWarning, InputError
from lsnmuv.parallel import RunFolder, run_pieces
from lsnmuv.parallel.editions import EDITIONS
from lsnmuv.parallel.folder import left_at_default


def test_the_folder_says_what_is_run(tmp_path):
    RunFolder(tmp_path / "new" / "run", "test", {"sizes": (1, 2)}, ["pytest"])
    run = json.loads((tmp_path / "new/run/run.json").read_text())
    assert (run["format"], run["command"], run["settings"]) == (1, "test", {"sizes": [1, 2]})
    assert run["versions"]["pytest"] == pytest.__version__


def test_other_settings_are_refused_by_name_and_nothing_is_lost(tmp_path):
    RunFolder(tmp_path, "test", {"sizes": (1, 2), "seed": 0}).save("a", 1)
    with pytest.raises(InputError, match=r"\(seed was 0, is now 1\)"):
        RunFolder(tmp_path, "test", {"sizes": (1, 2), "seed": 1})
    with pytest.raises(InputError, match="a run of test, not of other"):
        RunFolder(tmp_path, "other", {"sizes": (1, 2), "seed": 0})
    assert RunFolder(tmp_path, "test", {"seed": 0, "sizes": (1, 2)}).load("a") == 1


def test_other_versions_give_a_warning(tmp_path):
    RunFolder(tmp_path, "test", {}, {"R": "4.2"})
    with pytest.warns(DiscoveryWarning, match='R was "4.2", is now "4.3"'):
        RunFolder(tmp_path, "test", {}, {"R": "4.3"})


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "trials.csv").write_text("mine")
    with pytest.raises(InputError, match="holds files but no run"):
        RunFolder(tmp_path, "test", {})
    with pytest.raises(InputError, match="is a file"):
        RunFolder(tmp_path / "trials.csv", "test", {})
    assert os.listdir(tmp_path) == ["trials.csv"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "damaged"),
        ("[1]", "damaged"),
        ('{"format": 1, "command": "test", "settings": 3}', "damaged"),
        ('{"format": 2}', "upgrade"),
    ],
)
def test_an_unreadable_run_is_named(tmp_path, text, message):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(InputError, match=rf"run\.json.*{message}"):
        RunFolder(tmp_path, "test", {})


def test_a_damaged_piece_is_named(tmp_path):
    folder = RunFolder(tmp_path, "test", {})
    folder.save("a", 1)
    (file,) = (tmp_path / "pieces").iterdir()
    file.write_text(file.read_text()[:10])
    with pytest.raises(InputError, match=f"{file.name} is damaged"):
        folder.load("a")


def test_any_name_gets_a_file_of_its_own_inside_the_folder(tmp_path):
    folder = RunFolder(tmp_path, "test", {})
    names = ["a", "A", "a/b", "a b", "../a", "", "α", "x" * 1000]
    for name in names:
        folder.save(name, name)
    assert [folder.load(name) for name in names] == names
    assert len(os.listdir(tmp_path / "pieces")) == len(names)


@pytest.mark.parametrize("stop", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("files_written", [0, 3])
def test_a_run_resumes_after_a_write_was_cut_short(tmp_path, monkeypatch, stop, files_written):
    pieces, done, synced = {name: name for name in "abcd"}, [], []

    def run():
        def work(name):
            done.append(name)
            return name.upper()

        return dict(run_pieces(work, pieces, folder=RunFolder(tmp_path, "test", {})))

    def fsync(descriptor):
        if len(synced) == files_written:
            raise stop
        synced.append(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(type(stop)):
            run()
    done.clear()
    assert run() == {"a": "A", "b": "B", "c": "C", "d": "D"}
    assert done == list("cd" if files_written else "abcd")


def shout(folder, names):
    return dict(run_pieces(str.upper, {name: name for name in names}, folder=folder))


def test_after_a_part_has_changed_a_folder_replays_but_does_not_grow(tmp_path, monkeypatch):
    shout(RunFolder(tmp_path, "test", {}, uses=["loud"]), "ab")
    monkeypatch.setitem(EDITIONS, "loud", 2)
    with pytest.warns(DiscoveryWarning, match="differs in: loud"):
        folder = RunFolder(tmp_path, "test", {}, uses=["loud"])
    assert shout(folder, "ab") == {"a": "A", "b": "B"}
    with pytest.raises(InputError, match=r"its 2 stored ones, which are kept\. Finish it with"):
        shout(folder, "abc")
    monkeypatch.undo()
    assert shout(RunFolder(tmp_path, "test", {}, uses=["loud"]), "abc")["c"] == "C"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("changed", "stored"), [("quiet", "a"), ("loud", "")])
def test_a_change_that_touches_no_stored_piece_stops_nothing(
    tmp_path, monkeypatch, changed, stored
):
    shout(RunFolder(tmp_path, "test", {}, uses=["loud"]), stored)
    monkeypatch.setitem(EDITIONS, changed, 2)
    for names in ("ab", "abc"):
        assert len(shout(RunFolder(tmp_path, "test", {}, uses=["loud"]), names)) == len(names)


def start(folder, defaults, **given):
    settings = defaults | given
    left = left_at_default(folder, "test", settings, defaults)
    RunFolder(folder, "test", settings | left, defaults=left)
    return settings | left


def test_a_run_keeps_the_defaults_that_it_began_with(tmp_path):
    start(tmp_path, {"sizes": (1, 2), "seed": 0}, seed=5)
    later = {"sizes": (3,), "seed": 0, "younger": "off"}
    with pytest.warns(DiscoveryWarning, match="began with, for: sizes"):
        assert start(tmp_path, later, seed=5) == {"sizes": [1, 2], "seed": 5, "younger": "off"}
    assert start(tmp_path, later, seed=5, sizes=[1, 2])["sizes"] == [1, 2]
    with pytest.raises(InputError, match="seed was 5, is now 0"):
        start(tmp_path, later, sizes=[1, 2])
    with pytest.raises(InputError, match='younger was null, is now "on"'):
        start(tmp_path, later, seed=5, sizes=[1, 2], younger="on")
