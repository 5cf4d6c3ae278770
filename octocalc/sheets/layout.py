"""A sheet's text, fixed tables and charts, and the widths and heights that they need."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from octocalc.sheets import style
from octocalc.sheets.canvas import FIRST_ROW, Canvas
from octocalc.sheets.plots import Series, make_chart
from octocalc.sheets.refs import Call
from octocalc.sheets.style import Style
from octocalc.sheets.words import spelled
from octocalc.tables.grid import Table, show
from octocalc.tables.references import Area

LINE, WIDEST = 15, 48  # a line's height in points; the width, in characters, beyond which text wraps


class Layout:
    """Places are cells such as "A5". Columns widen to fit what is put in them.

    Set `hidden` for a sheet of workings, and `overview` for one whose status line speaks for the whole book.
    """

    def __init__(self, book: Canvas, name: str, title: str, note: str, portrait: bool) -> None:
        self.book, self.name, self.title, self.note = book, book.say(name), title, note
        self.xlsx = book.xlsx.add_worksheet(self.name)
        self.widths: dict[int, float] = {}
        self.column_styles: dict[int, Style] = {}
        self.next_row = FIRST_ROW  # the first row that nothing has used yet
        self._paragraphs: list[tuple[int, int, str, Style, int]] = []
        self._wrapped: list[tuple[int, int, str, float]] = []
        self.hidden = self.overview = False
        self.xlsx.hide_gridlines(2)
        self.xlsx.set_paper(9)
        self.xlsx.set_portrait() if portrait else self.xlsx.set_landscape()
        self.xlsx.fit_to_pages(1, 0)
        self.xlsx.set_margins(0.5, 0.5, 0.5, 0.7)
        self.xlsx.set_footer("&L&A&R&P / &N")

    def place(self, at: str | None, height: int = 1, width: int = 1) -> Area:
        """Take cells at `at`, or on the next free row."""
        area = Area.parse(at or f"A{self.next_row + 1}", self.name)
        assert area is not None, at
        self.next_row = max(self.next_row, area.top + height)
        return area.sized(height, width)

    def widen(self, column: int, characters: float) -> None:
        self.widths[column] = max(self.widths.get(column, 9), min(characters, 120))

    def skip(self, rows: int = 1) -> None:
        self.next_row += rows

    def put(self, row: int, column: int, value: Any, look: Style | None = None) -> None:
        """One constant. Text stays text, whatever it starts with."""
        value, cell_format = self.book.say(value), self.book.format(look or {})
        if value is None or value == "":
            self.xlsx.write_blank(row, column, None, cell_format)
        elif isinstance(value, str):
            self.xlsx.write_string(row, column, value, cell_format)
        else:
            self.xlsx.write(row, column, value, cell_format)

    def formula(self, row: int, column: int, text: str, look: Style | None = None) -> None:
        """One ordinary formula."""
        self.xlsx.write_formula(row, column, text, self.book.format(look or {}), "")

    def array(self, area: Area, formula: Call | str, look: Style) -> None:
        """An OCTO_ formula over an area, with no name and no check."""
        corners = area.top, area.left, area.bottom, area.right
        text = formula if isinstance(formula, str) else formula.formula()
        self.xlsx.write_dynamic_array_formula(*corners, text, self.book.format(look), "")

    def heading(self, text: str, at: str | None = None) -> None:
        """With no `at`, a heading leaves a blank row above it."""
        self.next_row += at is None and self.next_row > FIRST_ROW
        area = self.place(at)
        self.put(area.top, area.left, text, style.HEADING)

    def paragraph(self, text: str, at: str | None = None, look: Style = style.TEXT, columns: int = 0) -> None:
        """Wrapped text over `columns`, or the sheet's width. Keep it off the rows of growing results."""
        area = self.place(at)
        self._paragraphs.append((area.top, area.left, self.book.say(text), look, columns))

    def constants(self, rows: Table, at: str | None = None, formats: Sequence[str] = ()) -> Area:
        """A fixed table with a header row. A plain `str` that starts with = is an ordinary formula."""
        area = self.place(at, len(rows), len(rows[0]))
        rows = [[spelled(cell, self.book.lang, header=True) for cell in rows[0]], *rows[1:]]
        self.book.examples.append((area, rows))
        for c, column in enumerate(zip(*rows, strict=True)):
            look = {"valign": "top", "num_format": formats[c] if c < len(formats) else "General"}
            shown = [cell for cell in column if not _is_formula(cell)]
            look |= self.fit(area.left + c, shown + [0] * (len(shown) < len(column)), look["num_format"])
            self.put(area.top, area.left + c, column[0], header_look(look) | style.HEADER_FILL)
            self.make_room(area.top, area.left + c, column[0])
            for r, cell in enumerate(column[1:], area.top + 1):
                (self.formula if _is_formula(cell) else self.put)(r, area.left + c, cell, look)
        return area

    def highlight(self, area: Area, condition: str, look: Style, stop: bool = False) -> None:
        """A conditional format; `condition` is a formula written for the area's first cell."""
        rule = {
            "type": "formula",
            # LibreOffice cannot compare an add-in's text until it is joined to another.
            "criteria": re.sub(r'(?<=\d)(?=(=|<>)")', '&""', condition),
            "format": self.book.format(look),
            "stop_if_true": stop,
        }
        self.xlsx.conditional_format(area.top, area.left, area.bottom, area.right, rule)

    def fit(self, column: int, cells: Sequence[Any], number_format: str, header_rows: int = 1) -> Style:
        """Widen a column for its cells, and return the style that long text needs."""
        said = [self.book.say(cell) for cell in cells]
        heads, body = [show(cell) for cell in said[:header_rows]], said[header_rows:]
        head = max(
            [*(len(word) for text in heads for word in text.split()), *(len(t) / 2.4 for t in heads), 0]
        )
        texts = max((len(cell) for cell in body if isinstance(cell, str)), default=0)
        numbers = [abs(cell) for cell in body if isinstance(cell, int | float)]
        digits = (
            len(f"{max(numbers, default=0):,.0f}") + len(number_format.split(";")[0].partition(".")[2]) + 4
        )
        self.widen(column, max(head * 1.1 + 3, min(texts, WIDEST) + 3, digits))
        if numbers or (body and not texts and number_format != "@"):
            return {"align": "right"}
        return {"align": "left", "indent": 1} | ({"text_wrap": True} if texts > WIDEST else {})

    def make_room(self, row: int, column: int, text: Any, slack: float = 1.0) -> None:
        """Make a row tall enough for this wrapped text, and `slack` times as much: a formula's row never grows."""
        self._wrapped.append((row, column, show(self.book.say(text)), slack))

    def link(self, row: int, column: int, to: str, text: str = "", tip: str = "") -> None:
        """A link to another sheet."""
        say, look = self.book.say, self.book.format(style.LINK)
        self.xlsx.write_url(
            row, column, f"internal:{Area(to, 0, 0, 0, 0)}", look, say(text or to), say(tip) or None
        )

    def doubt(self, label: str, test: str, text: str) -> None:
        """A warning under this sheet's title, and a line on Checks, while the formula `test` is true or fails."""
        self.book.doubts.append((self.name, label, test, text))

    def caption(self, formula: str, column: int = 0) -> None:
        """A formula's text just above the first table, to say what it rests on: a printed page stands alone."""
        self.formula(FIRST_ROW - 1, column, formula, {"bold": True, "font_color": style.GREY})

    def keep_header(self, rows: int = 1, columns: int = 0) -> None:
        """Keep the first rows of a long table in view, and repeat them on each printed page."""
        self.xlsx.freeze_panes(FIRST_ROW + rows, columns)
        self.xlsx.repeat_rows(FIRST_ROW, FIRST_ROW + rows - 1)

    def chart(
        self,
        kind: str,
        title: str,
        x: Area,
        series: Sequence[Series],
        at: str,
        x_title: str = "",
        y_title: str = "",
        y2_title: str = "",
        size: tuple[int, int] = (560, 300),
        x_axis: Mapping[str, Any] | None = None,
        y_axis: Mapping[str, Any] | None = None,
        offset: int = 0,
        signed: bool = False,
    ) -> None:
        """A native line, column or scatter chart, `size` pixels large and `offset` pixels to the right of `at`.

        The axes take XlsxWriter's options. Columns start from zero: say `signed` if a user's could be negative
        where the example's are not.
        """
        titles = [self.book.say(text) for text in (title, x_title, y_title, y2_title)]
        chart = make_chart(self.book, kind, x, series, titles, x_axis or {}, y_axis or {}, signed)
        chart.set_size({"width": size[0], "height": size[1]})
        area = self.place(at, math.ceil(size[1] / 20))
        self.xlsx.insert_chart(
            area.top, area.left, chart, {"object_position": 2, "x_offset": offset, "description": titles[0]}
        )

    def span(self) -> tuple[int, float]:
        """The last column of the lines under the title, which have a readable width; and that width."""
        last = 1
        while (width := sum(self.widths.get(c, 9) for c in range(last + 1))) < 100:
            last += 1
        return last, width

    def finish(self) -> None:
        """Write what depends on the columns' widths."""
        for c in {*self.widths, *self.column_styles}:
            self.xlsx.set_column(c, c, self.widths.get(c, 9), self.book.format(self.column_styles.get(c, {})))
        self.xlsx.set_row(0, 26)
        self.put(0, 0, self.title, style.TITLE)
        lines: dict[int, int] = {}
        for r, c, text, slack in self._wrapped:
            width = (self.widths.get(c, 9) - 2) / slack
            lines[r] = max(lines.get(r, 1), count_lines(text, width))
        for r, c, text, look, columns in [(1, 0, self.book.say(self.note), style.NOTE, 0), *self._paragraphs]:
            end = c + columns - 1 if columns else max(self.span()[0], c + 1)
            if end > c:
                self.xlsx.merge_range(r, c, r, end, "", self.book.format(look))
            self.put(r, c, text, look)
            width = sum(self.widths.get(k, 9) for k in range(c, end + 1))
            lines[r] = max(lines.get(r, 1), count_lines(text, width * 1.08))
        for r, count in lines.items():
            self.xlsx.set_row(r, LINE * count + 3)
        if self.hidden:
            self.xlsx.hide()


def count_lines(text: str, width: float) -> int:
    return sum(len(textwrap.wrap(line, max(int(width), 1))) or 1 for line in text.split("\n"))


def header_look(body: Style) -> Style:
    """A header is aligned like the cells under it, and a white line parts it from the one before."""
    return (
        style.HEADER
        | {"left": 1, "left_color": "#FFFFFF"}
        | {key: body[key] for key in ("align", "indent") if key in body}
    )


def _is_formula(cell: Any) -> bool:
    return type(cell) is str and cell.startswith("=")
