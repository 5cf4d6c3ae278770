"""One sheet of a template: its text, input cells, results and charts."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from octocalc.messages import _
from octocalc.registry import call
from octocalc.sheets import style
from octocalc.sheets.canvas import Canvas
from octocalc.sheets.plots import Series, make_chart
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.style import Style
from octocalc.tables.grid import Table, show
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area

POSITIVE = (0, float("inf"))  # the limits of a setting
FIRST_ROW = 4  # under the title, the note and the status line
_ROOM = (5_100, 205)  # the rows and columns that a result's formats are ready for
_LINE, _WIDEST = 15, 48  # a line's height in points; the width, in characters, beyond which text wraps


class Sheet:
    """Places are cells such as "A5". Columns widen to fit what is put in them."""

    def __init__(self, book: Canvas, name: str, title: str, note: str, portrait: bool) -> None:
        self.book, self.name, self.title, self.note = book, book.say(name), title, note
        self.xlsx = book.xlsx.add_worksheet(self.name)
        self.widths: dict[int, float] = {}
        self.column_styles: dict[int, Style] = {}
        self.next_row = FIRST_ROW  # the first row that nothing has used yet
        self._paragraphs: list[tuple[int, int, str, Style, int]] = []
        self.xlsx.hide_gridlines(2)
        self.xlsx.set_paper(9)
        self.xlsx.set_portrait() if portrait else self.xlsx.set_landscape()
        self.xlsx.fit_to_pages(1, 0)
        self.xlsx.set_margins(0.5, 0.5, 0.5, 0.7)
        self.xlsx.set_footer("&L&A&R&P / &N")

    def _place(self, at: str | None, height: int = 1, width: int = 1) -> Area:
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

    def array(self, area: Area, formula: Call, look: Style) -> None:
        """An OCTO_ formula over an area, with no name and no check."""
        corners = area.top, area.left, area.bottom, area.right
        self.xlsx.write_dynamic_array_formula(*corners, formula.formula(), self.book.format(look), "")

    def heading(self, text: str, at: str | None = None) -> None:
        """With no `at`, a heading leaves a blank row above it."""
        self.next_row += at is None and self.next_row > FIRST_ROW
        area = self._place(at)
        self.put(area.top, area.left, text, style.HEADING)

    def paragraph(self, text: str, at: str | None = None, look: Style = style.TEXT, columns: int = 0) -> None:
        """Wrapped text over `columns`, or the sheet's width. Keep it off the rows of growing results."""
        area = self._place(at)
        self._paragraphs.append((area.top, area.left, self.book.say(text), look, columns))

    def constants(self, rows: Table, at: str | None = None, formats: Sequence[str] = ()) -> Area:
        """A fixed table with a header row. A plain `str` that starts with = is an ordinary formula."""
        area = self._place(at, len(rows), len(rows[0]))
        for c, column in enumerate(zip(*rows, strict=True)):
            look = {"valign": "top", "num_format": formats[c] if c < len(formats) else "General"}
            shown = [cell for cell in column if not _is_formula(cell)]
            look |= self._fit(area.left + c, shown + [0] * (len(shown) < len(column)), look["num_format"])
            self.put(area.top, area.left + c, column[0], _header(look) | style.HEADER_FILL)
            for r, cell in enumerate(column[1:], area.top + 1):
                (self.formula if _is_formula(cell) else self.put)(r, area.left + c, cell, look)
        return area

    def setting(
        self,
        name: str,
        label: str,
        value: Any,
        note: str = "",
        choices: Sequence[str] = (),
        limits: tuple[float, float] | None = None,
        row: bool = False,
        number_format: str = "General",
    ) -> Ref:
        """An input cell on the next row: label, note, value. With `row`, it may become a row of values."""
        r = self._place(None).top
        self.put(r, 0, label, style.TEXT)
        self.put(r, 1, note, style.NOTE)
        self.widen(0, min(len(self.book.say(label)) + 2, 36))
        self.widen(1, min(len(self.book.say(note)) + 2, 70))
        example = [self.book.say(v) for v in value] if isinstance(value, list) else [self.book.say(value)]
        given = self.book.inputs.get(name, example)
        values = given if isinstance(given, list) else [given]
        for c, cell in enumerate(values, 2):
            self.put(r, c, cell, style.INPUT | {"align": "center", "num_format": number_format})
            self.widen(
                c, max(12, len(show(cell)) + 3, *(len(self.book.say(choice)) + 4 for choice in choices), 0)
            )
        area = Area(self.name, r, 2, r, 1 + len(values))
        self._validate(area, choices, limits)
        self.book.define(name, area, Area(self.name, r, 2, r, LAST_COLUMN) if row else None, label)
        return Ref(name, area, [example])

    def table(
        self,
        name: str,
        label: str,
        rows: Table,
        at: str | None = None,
        spare: int = 0,
        keep: bool = False,
        alone: bool = False,
        text: Sequence[int] = (),
        formats: Mapping[int, str] | None = None,
        limits: Mapping[int, tuple[float, float]] | None = None,
        choices: Mapping[int, Sequence[str]] | None = None,
        marks: Mapping[tuple[int, int], str] | None = None,
    ) -> Ref:
        """An input table, header first, with `spare` empty rows. It may grow down, and across if `alone`.

        A blank template shows only its header, unless `keep`. Columns are counted from 0: `text` ones keep
        7-8 from becoming a date. `marks` colours cells of the example, and attaches a comment to each.
        """
        example = self.book.say_rows(rows)
        written = self.book.inputs.get(name, example if self.book.example or keep else example[:1])
        width = max(map(len, written))
        area = self._place(at, max(len(written), min(len(rows), 37)) + spare, width)
        marks = marks if marks and self.book.example and name not in self.book.inputs else {}
        for c in range(width):
            column = [row[c] if c < len(row) else None for row in written]
            number_format = "@" if c in text else (formats or {}).get(c, "General")
            look = style.INPUT | {"num_format": number_format}
            sized = column if len(written) > 1 else [row[c] for row in example if c < len(row)]
            look |= self._fit(area.left + c, sized, number_format)
            if c in text:
                self.column_styles[area.left + c] = {"num_format": "@"}
            for r in range(area.height):
                cell_look = style.INPUT_HEADER if r == 0 else look | style.MARKED if (r, c) in marks else look
                self.put(area.top + r, area.left + c, column[r] if r < len(column) else None, cell_look)
            body = Area(self.name, area.top + 1, area.left + c, area.bottom, area.left + c)
            self._validate(body, (choices or {}).get(c, ()), (limits or {}).get(c))
        for (r, c), comment in marks.items():
            self.xlsx.write_comment(area.top + r, area.left + c, self.book.say(comment), {"x_scale": 2})
        zone = Area(self.name, area.top, area.left, LAST_ROW, LAST_COLUMN if alone else area.right)
        self.book.define(name, area, zone, label)
        return Ref(name, area, example)

    def end_table(self, table: Ref) -> None:
        """Stop an input table from growing down past its rows, to put something else under it."""
        self.book.zones.pop(table.name)

    def _validate(self, area: Area, choices: Sequence[str], limits: tuple[float, float] | None) -> None:
        rule: dict[str, Any]
        if choices:
            listed = [self.book.say(choice) for choice in choices]
            rule = {"validate": "list", "source": listed}
            problem = _("Use one of: {choices}.", choices=", ".join(listed))
        elif limits:
            low, high = limits[0], min(limits[1], 1e15)
            rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
            problem = _("Enter a number from {low:g} to {high:g}.", low=low, high=high)
            problem = problem if high < 1e15 else _("Enter a number, at least {low:g}.", low=low)
        else:
            return
        rule["error_message"] = self.book.say(problem)[:255]
        self.xlsx.data_validation(area.top, area.left, area.bottom, area.right, rule)

    def result(
        self,
        name: str,
        label: str,
        formula: Call,
        at: str | None = None,
        number_format: str = "General",
        formats: Mapping[str | int, str] | None = None,
        wide: bool = False,
        colours: tuple[int, Style] | None = None,
        header_rows: int = 1,
        fixed: bool = False,
    ) -> Ref:
        """An OCTO_ formula, with its line on the Checks sheet. Leave room under it unless its size is `fixed`.

        A `wide` one may also grow to the right. `colours` is (first column, style.HEAT or style.GAIN).
        """
        formula = formula.spoken(self.book.lang)
        outcome = call(formula.function, *formula.values())
        if outcome.error is not None:
            raise AssertionError(f"{name}: the example's inputs must work, but: {outcome.error}")
        rows = outcome.cells
        area = self._place(at, len(rows), len(rows[0]))
        ref = Ref(name, area, rows)
        by_column = {ref.index(header): code for header, code in (formats or {}).items()}
        room = area if fixed else area.sized(_ROOM[0], _ROOM[1] if wide else area.width)
        for c in range(room.width):
            column = [row[min(c, area.width - 1)] for row in rows]
            labels = c < area.width and any(ref.rows[0][c] == self.book.say(word) for word in _LABELS)
            code = by_column.get(min(c, area.width - 1), "0" if labels else number_format)
            look = {"num_format": code, "valign": "top"} | self._fit(area.left + c, column, code, header_rows)
            if c == 0:
                self.array(area, formula, _header(look))
            if not fixed:
                self.column_styles[area.left + c] = look
            for r in range(area.height if c < area.width else 0):
                cell_look = _header(look) if r < header_rows else look
                if r or c:
                    self.put(area.top + r, area.left + c, column[r] if column[r] != "" else 0, cell_look)
        self._colour_result(room, header_rows, colours)
        self.book.define(name, area)
        self.book.results.append((label, ref, formula))
        return ref

    def _colour_result(self, room: Area, header_rows: int, colours: tuple[int, Style] | None) -> None:
        first = room.sized(1, 1).a1()
        # The status line gives the message; a page of error values would only bury it.
        self.highlight(room, f"=ISERROR({room.sized(1, 1).a1('$')})", {"font_color": "#D9D9D9"}, stop=True)
        top = first[: -len(str(room.top + 1))] + f"${room.top + 1}"
        self.highlight(
            room.sized(header_rows, room.width), f'={top}<>""', style.HEADER_FILL | {"num_format": "General"}
        )
        if colours:
            body = (room.top + header_rows, room.left + colours[0], room.bottom, room.right)
            self.xlsx.conditional_format(*body, dict(colours[1]))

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

    def _fit(self, column: int, cells: Sequence[Any], number_format: str, header_rows: int = 1) -> Style:
        """Widen a column for its cells, and return the style that long text needs."""
        said = [self.book.say(cell) for cell in cells]
        words = [word for cell in said[:header_rows] for word in show(cell).split()]
        head = max([*map(len, words), *(len(show(cell)) / 2 for cell in said[:header_rows])], default=0)
        texts = max((len(cell) for cell in said[header_rows:] if isinstance(cell, str)), default=0)
        largest = max((abs(cell) for cell in said[header_rows:] if isinstance(cell, int | float)), default=0)
        digits = len(f"{largest:,.0f}") + len(number_format.split(";")[0].partition(".")[2]) + 3
        self.widen(column, max(head * 1.1 + 2, min(texts, _WIDEST) + 3, digits))
        numbers = any(isinstance(cell, int | float) for cell in said[header_rows:])
        if numbers:
            return {"align": "right"}
        return {"align": "left", "indent": 1} | ({"text_wrap": True} if texts > _WIDEST else {})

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
    ) -> None:
        """A native line, column or scatter chart, `size` pixels large and `offset` pixels to the right of `at`.

        The axes take XlsxWriter's options.
        """
        titles = [self.book.say(text) for text in (title, x_title, y_title, y2_title)]
        chart = make_chart(self.book, kind, x, series, titles, x_axis or {}, y_axis or {})
        chart.set_size({"width": size[0], "height": size[1]})
        area = self._place(at, math.ceil(size[1] / 20))
        self.xlsx.insert_chart(
            area.top, area.left, chart, {"object_position": 2, "x_offset": offset, "description": titles[0]}
        )

    def finish(self) -> None:
        """Write what depends on the columns' widths."""
        for c in {*self.widths, *self.column_styles}:
            self.xlsx.set_column(c, c, self.widths.get(c, 9), self.book.format(self.column_styles.get(c, {})))
        last = 0  # the header lines span at least a readable width
        while sum(self.widths.get(c, 9) for c in range(last + 1)) < 100:
            last += 1
        self.xlsx.set_row(0, 26)
        self.put(0, 0, self.title, style.TITLE)
        for r, c, text, look, columns in [(1, 0, self.book.say(self.note), style.NOTE, 0), *self._paragraphs]:
            end = c + columns - 1 if columns else max(last, c + 1)
            lines = sum(
                math.ceil((len(line) + 1) / sum(self.widths.get(k, 9) for k in range(c, end + 1)))
                for line in text.split("\n")
            )
            if end > c:
                self.xlsx.merge_range(r, c, r, end, "", self.book.format(look))
            self.put(r, c, text, look)
            self.xlsx.set_row(r, _LINE * lines + 3)
        if self.book.results:
            status = Area(self.name, 2, 0, 2, max(last, 1))
            self.xlsx.merge_range(2, 0, 2, status.right, "", self.book.format(style.TEXT))
            self.formula(2, 0, "=Status", style.TEXT | {"valign": "vcenter", "font_size": 10})
            self.xlsx.set_row(2, 28)
            # Without the add-in, LibreOffice loses the results but keeps the saved status. A format is always live.
            unloaded = _("The results need the octocalc add-in, or an input holds an error value.")
            shown = {"num_format": f';;;"{self.book.say(unloaded)}"'}
            self.highlight(status, "=ISERROR(First_check)", style.BAD | shown, stop=True)
            for level, look in enumerate((style.GOOD, style.DOUBTFUL, style.BAD)):
                self.highlight(status, f"=Status_level={level}", look)


_LABELS = (_("year"), _("month"), _("quarter"), _("cohort"), _("scenario"), _("period"), _("age"))


def _header(body: Style) -> Style:
    """A header is aligned like the cells under it."""
    return style.HEADER | {key: body[key] for key in ("align", "indent") if key in body}


def _is_formula(cell: Any) -> bool:
    return type(cell) is str and cell.startswith("=")
