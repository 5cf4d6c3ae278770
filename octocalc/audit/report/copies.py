"""Copies of the audited sheets for the report: values only, with blocks tinted and findings marked."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

from octocalc.audit.check.findings import SEVERITIES, Finding, kind_name
from octocalc.audit.read.book import Cell, CellError
from octocalc.audit.report import summary
from octocalc.audit.run import Audit
from octocalc.messages import _
from octocalc.sheets import style
from octocalc.sheets.book import Book

MARKS: dict[str, style.Style] = {
    "error": {"bg_color": "#FF9C9C", "font_color": "#7A0000"},
    "warning": {"bg_color": "#FFD966", "font_color": "#5C4300"},
    "note": {"bg_color": "#D9D9D9", "font_color": "#000000"},
}
TINTS = {"catch": "#E2F0D9", "n": "#DDE7F2", "f": "#E9E1F3", "m": "#D9F0EE", "other": "#F4F1EA"}
TYPED = "#0000C0"
_MOST_COMMENTS = 1000
_LAST = (1_048_575, 16_383)


def copy_names(audit: Audit, taken: list[str]) -> dict[int, str]:
    """A name that Excel accepts for each sheet that holds a block or a finding."""
    wanted = {grid.origin[0] for model in audit.models for _role, grid in model.blocks}
    wanted |= {cell[0] for finding in audit.findings for cell in (finding.cell, *finding.cells)}
    used, names = {name.casefold() for name in (*taken, "History")}, {}
    for index in sorted(wanted):
        name = base = (
            re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", audit.space.book.sheets[index])[:31].strip("' ") or "_"
        )
        count = 1
        while name.casefold() in used:
            count += 1
            name = f"{base[:25]} ({count})"
        used.add(name.casefold())
        names[index] = name
    return names


def write_copies(book: Book, audit: Audit, names: dict[int, str]) -> None:
    """No formula is copied, so nothing from the audited book can run in the report."""
    space = audit.space
    fills = {
        cell: TINTS.get({"u": "f"}.get(role, role), TINTS["other"])
        for model in reversed(audit.models)
        for role, grid in reversed(model.blocks)
        for cell in grid.positions
    }
    numbered = [(i, x) for i, x in enumerate(audit.findings, 1) if x.is_placed]
    numbered.sort(key=lambda pair: -SEVERITIES.index(pair[1].severity))
    marks = {cell: finding.severity for _i, finding in numbered for cell in finding.cells}
    notes = defaultdict(list)
    for number, finding in reversed(numbered):
        if number <= _MOST_COMMENTS:
            notes[finding.cell].append(_comment(book, audit, number, finding))
    pages = {index: book.xlsx.add_worksheet(name) for index, name in names.items()}
    widths: dict[tuple[int, int], int] = defaultdict(int)
    looks: dict[tuple[Any, ...], Any] = {}
    for cell in sorted(space.shown.keys() | marks.keys()):
        if cell[0] not in pages or min(cell) < 0 or cell[1] > _LAST[0] or cell[2] > _LAST[1]:
            continue
        value = space.shown.get(cell)
        code, width = _number_format(value, cell in space.book.dates)
        typed = isinstance(value, float) and cell not in space.formulas and cell not in space.book.filled
        key = (code, typed, fills.get(cell), marks.get(cell), cell in notes)
        if key not in looks:
            looks[key] = book.format(_look(*key))
        write_text(pages[cell[0]], cell, value, looks[key])
        if isinstance(value, str) and (cell[0], cell[1], cell[2] + 1) in space.shown:
            width = min(len(value) + 1, 28)
        widths[cell[0], cell[2]] = max(widths[cell[0], cell[2]], width)
    for cell, texts in notes.items():
        if min(cell) >= 0 and cell[1] <= _LAST[0] and cell[2] <= _LAST[1]:
            text = "\n\n".join(texts)[:2000]
            size = {"width": 380, "height": 40 + 17 * sum(len(line) // 55 + 1 for line in text.split("\n"))}
            pages[cell[0]].write_comment(*cell[1:], text, {**size, "font_size": 9, "author": "octocalc"})
    for (index, column), width in widths.items():
        pages[index].set_column(column, column, max(width, 8))
    for page in pages.values():
        page.set_landscape()
        page.set_paper(9)
        page.fit_to_pages(1, 0)
        page.print_row_col_headers()
        page.set_footer("&L&A&R&P / &N")


def write_text(page: Any, cell: Cell, value: object, look: Any) -> None:
    """A number as a number, and all else as text."""
    if isinstance(value, float):
        page.write_number(*cell[1:], value, look)
    elif value is None:
        page.write_blank(*cell[1:], None, look)
    else:
        text = value.code if isinstance(value, CellError) else str(value)
        page.write_string(*cell[1:], inert(text), look)


def inert(text: str) -> str:
    """XlsxWriter would take text between <r> and </r> for its own XML, and drops a cell that is too long."""
    text = text[:32_000]
    return text + " " * (text.startswith("<r>") and text.endswith("</r>"))


def _comment(book: Book, audit: Audit, number: int, finding: Finding) -> str:
    parts = [
        f"{number}. {book.say(kind_name(finding.kind))}",
        summary.message(finding, audit.space.book.sheets),
    ]
    if held := summary.held(audit, finding.cell, book.lang):
        parts.append(_("Now: {formula}", formula=held))
    if fix := summary.correction(audit, finding, book.lang):
        parts.append(_("Correction: {formula}", formula=fix))
    return "\n".join(map(book.say, parts))


def _number_format(value: object, is_date: bool) -> tuple[str, int]:
    """A format, and the width that it needs."""
    if not isinstance(value, float):
        return "General", 0
    size = abs(value)
    if is_date and 0 < value < 3e6:
        return "yyyy-mm-dd", 12
    if size >= 1e12 or 0 < size < 1e-3:
        return "0.00E+00", 11
    if size < 10_000 and value == round(value):
        return "0", 7
    return ("#,##0", len(f"{value:,.0f}") + 3) if size >= 1000 else ("0.0" if size >= 100 else "0.000", 9)


def _look(code: str, typed: bool, fill: str | None, severity: str | None, is_root: bool) -> style.Style:
    look: style.Style = {"num_format": code, "font_color": TYPED if typed else "#000000"}
    look |= {"bg_color": fill} if fill else {}
    return look | MARKS.get(severity or "", {}) | ({"border": 2} if is_root else {})
