"""The six findings of a result."""

import json
from dataclasses import replace

import pytest

from lsnmuv import InputError, LatentDAG, SearchResult, search
from lsnmuv.files import read_result
from oracle import ResidualOracle

ACCOUNTS = ("b", "a"), ("a", "b"), "invisible", "no edge"


def weighed(*shares, min_support=0.9):
    support = dict(zip(ACCOUNTS, shares, strict=True))
    best = max(support, key=support.get)
    directed = frozenset([best] * (best in ACCOUNTS[:2]))
    invisible = frozenset([frozenset("ab")] * (best == "invisible"))
    found = SearchResult(("a", "b"), directed, invisible, support={frozenset("ab"): support})
    return found.decided_at(min_support)


@pytest.mark.parametrize(
    ("shares", "kind", "drawn"),
    [
        ((0.95, 0.01, 0.04, 0), "edge", "b -> a"),
        ((0.6, 0.01, 0.39, 0), "edge or hidden path", "b o-> a"),
        ((0.01, 0.3, 0.69, 0), "edge or hidden path", "a o-> b"),
        ((0, 0.15, 0.85, 0), "link", "a o-o b"),
        ((0.02, 0.02, 0.96, 0), "hidden path", "a <-> b"),
        ((0.5, 0.4, 0.1, 0), "link", "a o-o b"),
        ((0.08, 0.07, 0.85, 0), "link", "a o-o b"),
        ((0.01, 0, 0.04, 0.95), "no link", "a -/- b"),
        ((0.7, 0, 0.1, 0.2), "open", "a ? b"),
    ],
)
def test_a_finding_is_the_most_that_has_enough_support(shares, kind, drawn):
    found = weighed(*shares)
    (finding,) = found.findings
    assert (finding.kind, str(finding)) == (kind, drawn)
    assert found.finding("b", "a").kind == kind
    assert (kind in ("edge", "hidden path", "no link")) == (not found.undecided)


def test_the_frame_gives_the_shares_in_the_direction_of_the_finding():
    (row,) = weighed(0.6, 0.01, 0.39, 0).to_frame().to_dict("records")
    shares = {"forward": 0.6, "backward": 0.01, "invisible": 0.39, "no edge": 0}
    assert row == {"x": "b", "y": "a", "finding": "edge or hidden path", **shares}


def test_an_oracle_gives_decided_findings_and_no_shares():
    found = search(ResidualOracle(LatentDAG([("u", "a"), ("u", "b"), ("c", "a")], hidden={"u"})))
    assert sorted(map(str, found.findings)) == ["a <-> b", "b -/- c", "c -> a"]
    assert found.to_frame().forward.isna().all()
    assert replace(found, undecided=found.invisible).finding("a", "b").kind == "open"
    with pytest.raises(InputError, match="two different variables"):
        found.finding("a", "u")


def test_findings_are_saved_and_a_result_without_them_gets_them(tmp_path):
    found, path = weighed(0.7, 0.14, 0.16, 0, min_support=0.8), tmp_path / "result.json"
    document = found.to_dict()
    assert document["findings"] == [{"x": "b", "y": "a", "finding": "edge or hidden path"}]
    path.write_text(json.dumps(document))
    assert read_result(path).findings == found.findings

    del document["findings"], document["min_support"]
    path.write_text(json.dumps(document))
    assert read_result(path).finding("a", "b").kind == "link"
