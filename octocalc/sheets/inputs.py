"""A sheet's yellow cells: settings and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from octocalc.messages import _
from octocalc.sheets import style
from octocalc.sheets.canvas import Input
from octocalc.sheets.layout import Layout
from octocalc.sheets.refs import Ref
from octocalc.sheets.words import spelled, spelled_rows
from octocalc.tables.grid import Table, show
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area


class Inputs(Layout):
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
        formulas: Sequence[str] = (),
    ) -> Ref:
        """An input cell on the next row: label, note, value. With `row`, it may become a row of values.

        `formulas` give the example's values from other settings, until the user types over them.
        """
        r = self.place(None).top
        self.put(r, 0, label, style.TEXT)
        self.put(r, 1, note, style.NOTE)
        self.make_room(r, 0, label, 0.95)
        self.make_room(r, 1, note, 0.9)
        self.widen(0, min(len(self.book.say(label)) + 2, 36))
        self.widen(1, min(len(self.book.say(note)) + 2, 70))
        example = [self.book.say(v) for v in value] if isinstance(value, list) else [self.book.say(value)]
        choices = self._spelled(choices)
        example = self._spelled(example) if choices else example
        given = self.book.inputs.get(name, example)
        values = given if isinstance(given, list) else [given]
        for c, cell in enumerate(values, 2):
            look = style.INPUT | {"align": "center", "num_format": number_format}
            if formulas and name not in self.book.inputs:
                self.formula(r, c, formulas[c - 2], look)
            else:
                self.put(r, c, cell, look)
            self.widen(c, max(12, len(show(cell)) + 3, *(len(choice) + 4 for choice in choices)))
        area = Area(self.name, r, 2, r, 1 + len(values))
        self._validate(area, choices, limits)
        self.book.define(name, area)
        zone = replace(area, right=LAST_COLUMN) if row else None
        self.book.typed[name] = Input(label, area, zone, Area(self.name, r, 0, r, 0))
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
        units: Mapping[int, str] | None = None,
        verbatim: bool = False,
    ) -> Ref:
        """An input table, header first, with `spare` empty rows. It may grow down, and across if `alone`.

        A blank template shows only its header, unless `keep`. Columns are counted from 0: `text` ones keep
        7-8 from becoming a date. `marks` colours cells of the example, and attaches a comment to each.
        Our labels are spelled as words that the readers take alike, with any `units`, unless `verbatim`.
        """
        example = self.book.say_rows(rows) if verbatim else spelled_rows(rows, self.book.lang)
        for c, unit in (units or {}).items():
            example[0][c] += f" ({self.book.say(unit)})"
        written = self.book.inputs.get(name, example if self.book.example or keep else example[:1])
        width = max(map(len, written))
        area = self.place(at, max(len(written), min(len(rows), 37)) + spare, width)
        marks = marks if marks and self.book.example and name not in self.book.inputs else {}
        for c in range(width):
            column = [row[c] if c < len(row) else None for row in written]
            number_format = "@" if c in text else (formats or {}).get(c, "General")
            look = style.INPUT | {"num_format": number_format}
            sized = column if len(written) > 1 else [row[c] for row in example if c < len(row)]
            look |= self.fit(area.left + c, sized, number_format)
            if c in text:
                self.column_styles[area.left + c] = {"num_format": "@"}
            for r in range(area.height):
                cell_look = style.INPUT_HEADER if r == 0 else look | style.MARKED if (r, c) in marks else look
                self.put(area.top + r, area.left + c, column[r] if r < len(column) else None, cell_look)
            self.make_room(area.top, area.left + c, column[0], 1.1)
            body = Area(self.name, area.top + 1, area.left + c, area.bottom, area.left + c)
            self._validate(body, self._spelled((choices or {}).get(c, ())), (limits or {}).get(c))
        for (r, c), comment in marks.items():
            self.xlsx.write_comment(area.top + r, area.left + c, self.book.say(comment), {"x_scale": 2})
        zone = Area(self.name, area.top, area.left, LAST_ROW, LAST_COLUMN if alone else area.right)
        self.book.define(name, area)
        self.book.typed[name] = Input(label, area, zone, is_table=True)
        return Ref(name, area, example)

    def end_table(self, table: Ref) -> None:
        """Stop an input table from growing down past its rows, to put something else under it."""
        beside = Area(self.name, table.area.top, 0, table.area.top, 0) if table.area.left else None
        self.book.typed[table.name] = replace(self.book.typed[table.name], zone=None, anchor=beside)

    def _spelled(self, options: Sequence[Any]) -> list[Any]:
        return [spelled(self.book.say(option), self.book.lang, ours=True) for option in options]

    def _validate(self, area: Area, choices: Sequence[str], limits: tuple[float, float] | None) -> None:
        rule: dict[str, Any]
        if choices:
            rule = {"validate": "list", "source": list(choices)}
            problem = _("Use one of: {choices}.", choices=", ".join(choices))
        elif limits:
            low, high = limits[0], min(limits[1], 1e15)
            rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
            problem = _("Enter a number from {low:g} to {high:g}.", low=low, high=high)
            problem = problem if high < 1e15 else _("Enter a number, at least {low:g}.", low=low)
        else:
            return
        rule["error_message"] = self.book.say(problem)[:255]
        self.xlsx.data_validation(area.top, area.left, area.bottom, area.right, rule)
