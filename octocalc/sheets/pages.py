"""Parts of pages that several templates share."""

from collections.abc import Mapping, Sequence
from typing import Any

from octocalc.messages import _
from octocalc.sheets import style
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import Sheet
from octocalc.sheets.style import FIGURES
from octocalc.sheets.words import Words
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

__all__ = ["FIGURES", "SLANTED", "findings", "headline_lines", "summary_page", "to_figures"]

SLANTED = {"num_font": {"size": 8, "rotation": -45, "color": style.GREY}}


def to_figures(sheet: Sheet, result: Ref, first: int, last: int) -> None:
    """Show a few significant digits in those columns, whose size depends on the user's units."""
    start = result.column(first)
    body = Area(sheet.name, start.top, start.left, start.top + 5000, result.column(last).left)
    x = body.sized(1, 1).a1()
    rules = {
        f"ABS({x})>=100": "#,##0",
        f"{x}=INT({x})": "0",
        f"ABS({x})<0.01": "0.00E+00",
        f"ABS({x})<1": "0.000",
    }
    for condition, code in rules.items():
        sheet.highlight(body, f"=IF(ISNUMBER({x}),{condition},FALSE)", {"num_format": code}, stop=True)


def summary_page(
    sheet: Sheet, name: str, headlines: Call, charts: Sequence[Mapping[str, Any]], height: int = 310
) -> None:
    """One printed page: the headlines, then charts in pairs."""
    findings(sheet, name, headlines)
    top, step = sheet.next_row + 2, height // 20 + 1
    for i, chart in enumerate(charts):
        sheet.chart(at=f"A{top + step * (i // 2)}", size=(440, height), offset=445 * (i % 2), **chart)


def findings(sheet: Sheet, name: str, headlines: Call, words: Words | None = None) -> Ref:
    """A table of topics and sentences, on the next rows of a one-page summary."""
    sheet.xlsx.fit_to_pages(1, 1)
    sheet.overview = True
    sheet.widen(0, 28)
    sheet.widen(1, 98)
    return sheet.result(name, sheet.name, headlines, fixed=True, words=words or {})


def headline_lines(headlines: Table) -> list[str]:
    return [_("{cell}: {problem}", cell=topic, problem=finding) for topic, finding in headlines[1:]]
