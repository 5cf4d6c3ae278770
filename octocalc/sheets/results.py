"""A sheet's results: OCTO_ formulas, as they come or in words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from octocalc.messages import _
from octocalc.sheets import style
from octocalc.sheets.canvas import ROOM, Result
from octocalc.sheets.functions import column_order, glossary
from octocalc.sheets.layout import Layout, header_look
from octocalc.sheets.refs import Call, Expression, Ref
from octocalc.sheets.style import Style
from octocalc.sheets.words import Words, label_in
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

Formats = Mapping[Any, str]  # by a column's machine label or position
_READY = (5_100, 205)  # the rows and columns that a result's formats are ready for
_LABELS = (_("year"), _("month"), _("quarter"), _("cohort"), _("scenario"), _("period"), _("age"))


class Results(Layout):
    def result(
        self,
        name: str,
        label: str,
        formula: Call,
        at: str | None = None,
        number_format: str = "General",
        formats: Formats | None = None,
        wide: bool = False,
        colours: tuple[int, Style] | None = None,
        header_rows: int = 1,
        fixed: bool = False,
        words: Words | None = None,
        first: Sequence[str] = (),
        spare: tuple[int, int] = (0, 0),
    ) -> Ref:
        """An OCTO_ formula, with its line on Checks. Leave room under it unless its size is `fixed`.

        A `wide` one may also grow to the right. `colours` is (first column, style.HEAT or style.GAIN).
        With `words`, even {}, this is `Canvas.calculate` and then `show`. With none, the formula itself stands
        here, which suits an age table.
        """
        if words is not None:
            ref = self.book.calculate(name, label, formula, wide, spare)
            return self.show(ref, words, at, number_format, formats, wide, colours, header_rows, fixed, first)
        formula, rows, warnings = self.book.run(name, formula)
        ref = Ref(name, self.place(at, len(rows), len(rows[0])), rows)
        codes = self._codes(ref, number_format, formats or {})
        self._write(ref.area, formula, rows, codes, wide, colours, header_rows, fixed)
        self.book.define(name, ref.area)
        self.book.results[name] = Result(label, ref, formula, warnings, [self.name])
        return ref

    def show(
        self,
        ref: Ref,
        words: Words,
        at: str | None = None,
        number_format: str = "General",
        formats: Formats | None = None,
        wide: bool = False,
        colours: tuple[int, Style] | None = None,
        header_rows: int = 1,
        fixed: bool = False,
        first: Sequence[str] = (),
    ) -> Ref:
        """A result in words. `words` maps its labels, as in English, to words; None leaves a column or row out.

        The columns `first` keep their places, and so their formats, even if the user's table loses one.
        Columns are still named and counted as in the result itself, here and in the Ref that is returned.
        """
        book, result, source = self.book, self.book.result_of(ref), ref.source or ref.area
        known, leading = book.glossary(words), [label_in(label, book.lang) for label in first]
        order = tuple(c for _head, c in column_order(ref.rows[0], glossary(known.rows), leading))
        by_column = self._codes(ref, number_format, formats or {})
        codes = ["General" if c is None else by_column[c] for c in order]
        more = source.width - len(ref.rows[0])
        view = Call.of("OCTO_SHOW", ref, known, _decimals(codes), ";".join(leading) or None)
        view, rows, _warnings = book.run(ref.name, view)
        rows = [row + [""] * more for row in rows + [[""] * len(order)] * (source.height - len(rows))]
        size = {"rows": Expression(f"ROWS({ref.name})")}
        if more:
            size["columns"] = Expression(f"COLUMNS({ref.name}){len(order) - len(ref.rows[0]):+}")
        area = self.place(at, source.height, len(rows[0]))
        coloured = colours and (order.index(colours[0]), colours[1])
        view = Call(view.function, view.arguments | size)
        self._write(area, view, rows, codes, wide, coloured, header_rows, fixed)

        name = ref.name.removesuffix(ROOM) + "_shown" + f"_{len(result.views) + 1}" * bool(result.views)
        book.define(name, area)
        result.views.append(name)
        result.sheets.append(self.name)
        result.ref = replace(ref, area=area, source=source, order=order)
        return result.ref

    def warns_of(self, *results: Ref) -> None:
        """Give these results' warnings on this sheet, whose numbers they affect."""
        for ref in results:
            self.book.result_of(ref).sheets.insert(0, self.name)

    def _codes(self, ref: Ref, number_format: str, formats: Formats) -> list[str]:
        given = {ref.index(header): code for header, code in formats.items()}
        labels = [self.book.say(word) for word in _LABELS]
        return [given.get(c, "0" if head in labels else number_format) for c, head in enumerate(ref.rows[0])]

    def _write(
        self,
        area: Area,
        formula: Call,
        rows: Table,
        codes: list[str],
        wide: bool,
        colours: tuple[int, Style] | None,
        header_rows: int,
        fixed: bool,
    ) -> None:
        """The formula, and formats for all the cells that it may come to fill. The last column's repeat."""
        room = area if fixed else area.sized(_READY[0], _READY[1] if wide else area.width)
        self.book.examples.append((area, rows))
        for c in range(room.width):
            model, left = min(c, len(codes) - 1), area.left + c
            column = [row[model] for row in rows]
            look = {"num_format": codes[model], "valign": "top"}
            look |= self.fit(left, column, codes[model], header_rows)
            if c == 0:
                self.array(area, formula, header_look(look))
            if not fixed:
                self.column_styles[left] = look
            for r in range(area.height if c < area.width else header_rows):
                if r or c:
                    value = None if c >= area.width else column[r] if column[r] != "" else 0
                    self.put(area.top + r, left, value, header_look(look) if r < header_rows else look)
                if c == model and (r < header_rows or (fixed and "text_wrap" in look)):
                    self.make_room(area.top + r, left, column[r], 1.1 if r < header_rows else 1.15)
        first = room.sized(1, 1)
        # The status line gives the message; a page of error values would only bury it.
        self.highlight(room, f"=ISERROR({first.a1('$')})", {"font_color": "#D9D9D9"}, stop=True)
        top = first.a1()[: -len(str(room.top + 1))] + f"${room.top + 1}"
        fill = style.HEADER_FILL | {"num_format": "General"}
        self.highlight(room.sized(header_rows, room.width), f'={top}<>""', fill)
        if colours:
            body = (room.top + header_rows, room.left + colours[0], room.bottom, room.right)
            self.xlsx.conditional_format(*body, dict(colours[1]))


def _decimals(codes: list[str]) -> str | None:
    """What OCTO_SHOW needs to know of each column's number format."""
    places = []
    for code in codes:
        fixed = re.fullmatch(r"(\+?)[#,]*0(?:\.([0#]+))?(%?)", code.split(";")[0])
        known = fixed and code != style.FIGURES
        places.append(f"{fixed[1]}{len(fixed[2] or '') + 2 * len(fixed[3])}" if fixed and known else "")
    while len(places) > 1 and places[-1] == places[-2]:
        places.pop()
    return ";".join(places) or None
