"""The manual's links lead somewhere, its function names exist, and its Python runs."""

import re

import pytest

from octocalc.registry import functions
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "octocalc/methods/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_function_names(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"
    assert set(re.findall(r"OCTO_[A-Z_]*[A-Z]\b", text)) - {"OCTO_MEAN_CATCH", "OCTO_LITE_BLANKS"} <= set(
        functions()
    )


def test_every_dataset_has_its_credit():
    credits = PAGES[1].read_text(encoding="utf-8")
    patterns = re.findall(r"`([\w*.-]+\.csv)`", credits)
    credited = {path for pattern in patterns for path in PAGES[1].parent.rglob(pattern)}
    assert credited and set(PAGES[1].parent.rglob("*.csv")) == credited


@pytest.mark.filterwarnings("ignore:F reaches")
def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(
        re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs/commands.md").read_text(encoding="utf-8"))[1], {}
    )
    assert "7-8" in capsys.readouterr().out
