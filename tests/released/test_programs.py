"""Programs written for a release keep working."""

import sys
from types import ModuleType

import observe
import pytest
from recordings import (
    RELEASES,
    broken_keys,
    broken_parameters,
    each_entry,
    each_release,
    recorded,
    restore_files,
)


@each_release
def test_names_keep_their_parameters(release):
    faults = []
    for key, members in recorded(release, "names").items():
        try:
            now = observe.describe(*key.split())
        except (ImportError, AttributeError):
            now = {}
        for name, parameters in members.items():
            if name not in now:
                faults.append(f"{name} is gone")
            elif parameters is not None and now[name] is None:
                faults.append(f"{name} can no longer be called")
            elif parameters is not None:
                faults += [f"{name}: {fault}" for fault in broken_parameters(parameters, now[name])]
    assert not faults


@each_release
def test_flags_take_what_they_took(release):
    then, now = recorded(release, "flags"), observe.flags()
    commands = {flag.split()[0] for flag in then}
    for flag, took in then.items():
        assert now.get(flag) in (took, took.removesuffix(", required")), flag
    for flag in now.keys() - then.keys():
        assert "required" not in now[flag] or flag.split()[0] not in commands, flag


@each_entry("keys")
def test_json_keeps_its_keys(key, values, tmp_path):
    restore_files(RELEASES[-1], tmp_path)
    now = observe.shape(observe.printed(key, tmp_path))
    assert not [fault for then in values for fault in broken_keys(then, now)]


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
@each_entry("manual")
def test_the_manual_runs(key, values, tmp_path, monkeypatch):
    from proofs_checks import check_algorithm, identifiability, verify

    monkeypatch.chdir(tmp_path)
    for blocks in values:
        # The calls are at stake, and not the claims: the least scope that their assertions allow.
        nodes = {verify: 5 if "sink-test" in "".join(blocks) else 4, identifiability: 4}
        for checker in (verify, check_algorithm, identifiability):
            smaller = {"nodes": nodes.get(checker, 3), "examples": 0}
            for name in smaller.keys() & (checker.__kwdefaults__ or {}).keys():
                monkeypatch.setitem(checker.__kwdefaults__, name, smaller[name])
        module = ModuleType("released_page")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        for number, block in enumerate(blocks, start=1):
            exec(compile(block, f"{key}, block {number}", "exec"), vars(module))


@pytest.mark.parametrize(
    ("now", "fault"),
    [
        ("a b= c= * d= e=", None),
        ("a= b= d=", None),
        ("b= a= * d=", "a is no longer at position 1"),
        ("a * b= d=", "b is no longer at position 2"),
        ("a b=", "d is gone"),
        ("a b * d=", "b needs a default"),
        ("a b= * d= e", "e needs a default"),
    ],
)
def test_the_guard_tells_a_broken_signature_from_a_grown_one(now, fault):
    assert broken_parameters("a b= * d=", now)[:1] == ([fault] if fault else [])


@pytest.mark.parametrize(
    ("now", "faults"),
    [
        ({"rows": [{"n": 2.5, "more": 1}], "more": 1}, []),
        ({"rows": []}, []),
        ({"rows": [{"size": 2}]}, [".rows[].n is gone"]),
        ({"rows": [{"n": "2"}]}, [".rows[].n was float, is str"]),
        ({}, [".rows is gone"]),
    ],
)
def test_the_guard_tells_a_changed_key_from_a_changed_result(now, faults):
    assert broken_keys(observe.shape({"rows": [{"n": 1}]}), observe.shape(now)) == faults
