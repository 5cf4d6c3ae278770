"""What the sheets and charts of a workbook draw on: its language, formats, names and results."""

import datetime as dt
import io
from collections.abc import Iterable, Mapping
from typing import Any

import xlsxwriter

from octocalc.messages import translate
from octocalc.sheets import style
from octocalc.sheets.refs import Call, Ref
from octocalc.tables.grid import Table
from octocalc.tables.references import Area


class Canvas:
    """`example` fills the input tables. `inputs` replaces the content of input names, rows or values."""

    def __init__(
        self, lang: str = "en", example: bool = False, inputs: Mapping[str, Any] | None = None
    ) -> None:
        self.lang, self.example, self.inputs = lang, example, dict(inputs or {})
        self._stream = io.BytesIO()
        self.xlsx = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        # A fixed date keeps a rebuilt template identical. Saved values show until an input is edited.
        self.xlsx.set_properties({"author": "octocalc", "created": dt.datetime(2026, 1, 1)})
        self.xlsx.set_calc_mode("auto", 191029)
        self.xlsx.calc_on_load = False
        self.results: list[tuple[str, Ref, Call]] = []
        self.zones: dict[str, tuple[str, Area]] = {}
        self._names: set[str] = set()
        self._formats: dict[str, Any] = {}

    def say(self, value: Any) -> Any:
        return translate(value, self.lang)

    def say_rows(self, rows: Iterable[Iterable[Any]]) -> Table:
        return [[self.say(cell) for cell in row] for row in rows]

    def format(self, look: style.Style) -> Any:
        key = repr(sorted(look.items()))
        if key not in self._formats:
            self._formats[key] = self.xlsx.add_format(look)
        return self._formats[key] if look else None

    def define(self, name: str, area: Area, zone: Area | None = None, label: str = "") -> None:
        assert name.casefold() not in self._names and not Area.parse(name), f"{name} cannot be a name here"
        self._names.add(name.casefold())
        self.xlsx.define_name(name, f"={area}")
        if zone:
            self.zones[name] = label, zone
