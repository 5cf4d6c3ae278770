"""The workbooks of commit 3dffd8a, format 1, open whole and give the numbers that they were saved with."""

import io
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

from octocalc.cli.main import cli

FOLDER = Path(__file__).with_name("format1")
# Results that were wrong. docs/upgrading.md gives each reason.
CORRECTED = {
    "senegal-advice": [  # Kobe's SSB ratio, its interval and chance, and the edge of its plot
        *(("Kobe plot", cells) for cells in ("B34:B43", "D34:E43", "H34:H43")),
        ("Chart data", "B7:B11"),
    ]
}


def run(book, tmp_path):
    result = CliRunner().invoke(cli, ["run", str(book), "-o", str(tmp_path / "out.xlsx")])
    return result, tmp_path / "out.xlsx"


def values(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def areas(path):
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True)
    found = {name: next(iter(defined.destinations), None) for name, defined in book.defined_names.items()}
    return {name: (at[0], openpyxl.utils.range_boundaries(at[1])) for name, at in found.items() if at}


@pytest.mark.parametrize("book", sorted(FOLDER.glob("*.xlsx")), ids=lambda path: path.stem)
def test_an_example_keeps_its_numbers(book, tmp_path):
    result, out = run(book, tmp_path)
    assert result.exit_code == 0, result.output
    before, after, named = values(book), values(out), areas(book)
    assert list(after) == list(before) and set(named) <= set(areas(out))
    corrected = [
        (sheet, openpyxl.utils.range_boundaries(cells)) for sheet, cells in CORRECTED.get(book.stem, ())
    ]
    changed = []
    for sheet in before.keys() - {"Checks"}:
        for r, row in enumerate(before[sheet], 1):
            for c, old in enumerate(row, 1):
                excused = (s == sheet and a[0] <= c <= a[2] and a[1] <= r <= a[3] for s, a in corrected)
                if isinstance(old, float) and not any(excused):
                    new = after[sheet][r - 1][c - 1]
                    if not isinstance(new, float) or abs(new - old) > 1e-6 * abs(old) + 1e-9:
                        changed.append((sheet, r, c, old, new))
    assert not changed, changed[:20]


@pytest.mark.parametrize(
    "book", sorted(FOLDER.glob("templates/**/*.xlsx")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_blank_template_opens_whole(book, tmp_path):
    result, out = run(book, tmp_path)
    assert result.exit_code in (0, 1) and "unexpectedly" not in result.output, result.output
    assert list(values(out)) == list(values(book)) and set(areas(book)) <= set(areas(out))
