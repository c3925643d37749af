import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from lsnmuv import InputError, LatentDAG
from proofs_checks.reports.html import write_report
from proofs_checks.reports.verdict import Assumption, Counterexample, Part, Report, Scope, Verdict

SVG = "{http://www.w3.org/2000/svg}"
DAG = LatentDAG([("u", "a"), ("u", "b"), ("a", "b")], hidden={"u"})
EXAMPLE = Counterexample(DAG, "additive", "a bow", ("a", "b"), (("u", "a"), ("u", "b")), {"i": "a"})
HOLDS = Verdict("true", "All is well.", "Lemma 2", "additive", "holds", "holds", 469, 400, Scope(4))
REFUTED = replace(HOLDS, name="false", verdict="refuted", expected=None, counterexample=EXAMPLE)


@pytest.fixture
def page(tmp_path):
    def written(*verdicts, assumed=()):
        write_report(Report(verdicts, assumed), tmp_path / "report.html")
        # But for its <meta> tags the page is XML, and a strict parser finds what is not escaped.
        html = (tmp_path / "report.html").read_text(encoding="utf-8")
        return ElementTree.fromstring(re.sub(r"<meta [^<>]*>", "", html))

    return written


def text(element):
    return " ".join(element.itertext())


def test_each_claim_has_its_statement_scope_and_verdict(page):
    holds, refuted = page(HOLDS, REFUTED).iter("section")
    for words in ("All is well.", "Lemma 2", "additive", "all 469 graphs of up to 4 nodes"):
        assert words in text(holds)
    for words in ("refuted", "up to 4 nodes", "i = a", "a bow", EXAMPLE.dagitty, "offending pair"):
        assert words in text(refuted)
    assert [len(claim.findall(f".//{SVG}svg")) for claim in (holds, refuted)] == [0, 1]


def test_twins_and_refuted_parts_are_each_drawn_once(page):
    twins = replace(EXAMPLE, twin=LatentDAG([("u", "a"), ("u", "b")], hidden={"u"}))
    parts = (Part("one", "refuted", 3, EXAMPLE), Part("two", "refuted", 1, twins))
    first, second = page(replace(REFUTED, parts=(*parts, Part("three", "holds", 9)))).iter("figure")
    assert "Counterexample to one" in text(first)
    assert "Its twin" in text(second)


def test_assumed_statements_stand_apart(page):
    body = text(page(HOLDS, assumed=(Assumption("generic", "Lemma 6", "Nothing cancels."),)))
    checked, assumed = body.split("Assumed, not checked")
    assert "Nothing cancels." in assumed
    assert "generic" not in checked
    assert "Assumed" not in text(page(HOLDS))


def test_a_surprise_is_named_at_the_top(page):
    tally = page(replace(HOLDS, expected="refuted"), replace(HOLDS, name="other")).find(".//strong")
    assert tally.text == "2 holding, 0 refuted, 0 vacuous. Not as expected: true."


def test_a_refutation_says_whether_it_was_expected(page):
    root = page(*(replace(REFUTED, expected=expected) for expected in ("refuted", "holds", None)))
    badges = [[badge.text for badge in heading] for heading in root.iter("h3")]
    assert badges == [["refuted", "expected"], ["refuted", "unexpected"], ["refuted"]]
    assert "3 refuted (1 as expected)" in root.find(".//strong").text


def test_names_stay_text_and_the_page_needs_no_other_file(page):
    name = "<b>\"é'&$_%$"
    dag = LatentDAG([(name, "b")])
    example = Counterexample(dag, name, name, (name, "b"), variables={name: name})
    verdict = Verdict(name, name, name, name, "refuted", None, 1, 1, Scope(2), example, (), (name,))
    root = page(verdict, assumed=(Assumption(name, name, name),))
    assert root.find(".//b") is None
    assert name in [label.text for label in root.iter(f"{SVG}text")]
    assert root.find(".//section/p").text == name
    attributes = [pair for element in root.iter() for pair in element.attrib.items()]
    assert [value for key, value in attributes if key.endswith(("href", "src"))] == ["#claim-1"]
    assert [value for key, value in attributes if key == "id"] == ["claim-1"]


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder does not exist"):
        write_report(Report((HOLDS,)), tmp_path / "missing" / "report.html")
