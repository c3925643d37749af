"""The examples in the manual run and print what is shown, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from tests import transcripts

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [page for page in PAGES if transcripts.BLOCK.search(page.read_text("utf-8"))]


@pytest.mark.filterwarnings("ignore::lsnmuv.DiscoveryWarning")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The README's commands take half a minute, and `.ci/check-wheel` compares them.
    transcripts.check(page, with_commands=page.name != "README.md")


@pytest.mark.parametrize(
    "example",
    [
        "```python\nprint(1)\nprint(2)\n```\n\n```text\n...\n1\n```\n",
        "```console\n$ lsnmuv --version\nlsnmuv 0\n```\n",
    ],
)
def test_an_output_that_differs_is_noticed(example, tmp_path):
    (page := tmp_path / "page.md").write_text(example)
    with pytest.raises(AssertionError, match="but prints"):
        transcripts.check(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}
            assert anchor in slugs, f"{file}#{anchor}"
