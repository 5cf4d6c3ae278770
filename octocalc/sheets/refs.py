"""Named ranges of a workbook under construction, and the OCTO_ formulas that use them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from octocalc.registry import lookup
from octocalc.registry.check import VALUES
from octocalc.tables.grid import Grid, Origin, Table, show
from octocalc.tables.references import Area
from octocalc.tables.words import means, spellings


@dataclass(frozen=True)
class Ref:
    """A defined name, the cells that show it, and what it holds in the worked example.

    A result shown in words has its name's own cells in `source`, and each shown column's position in `order`.
    """

    name: str
    area: Area
    rows: Table
    source: Area | None = None
    order: tuple[int | None, ...] = ()

    def index(self, header: str | int) -> int:
        """A column's position: as given, or that of the header which is, or starts with, this English word."""
        if isinstance(header, int):
            return header % len(self.rows[0])
        heads = self.rows[0]
        exact = [c for c, head in enumerate(heads) if means(head, header) or show(head) == header]
        starts = [c for c, head in enumerate(heads) if show(head).startswith(tuple(spellings(header)))]
        return (exact or starts)[0]

    def column(self, header: str | int) -> Area:
        """A column's cells under the header row. In a chart, it follows the result's length."""
        c, area = self.index(header), self.source or self.area
        if c in self.order:
            c, area = self.order.index(c), self.area
        return replace(area, top=area.top + 1, left=area.left + c, right=area.left + c)

    def head(self, header: str | int) -> str:
        """A formula for a column's header, to name a series or an axis by it."""
        column = self.column(header)
        return f"={replace(column, top=column.top - 1).sized(1, 1)}"

    def lookup(self, key: str, header: str | int) -> str:
        """A formula for the cell under `header` in the row whose first cell is the expression `key`."""
        column = self.index(header) + 1
        if key.startswith('"'):  # LibreOffice cannot match an add-in's text until it is joined to another
            return f'LOOKUP(2,1/(INDEX({self.name},0,1)&""={key}),INDEX({self.name},0,{column}))'
        return f"VLOOKUP({key},{self.name},{column},FALSE)"

    def grid(self) -> Grid:
        area = self.source or self.area
        return Grid.of(self.rows, self.name, Origin(area.sheet, area.top, area.left))


@dataclass(frozen=True)
class Call:
    """An OCTO_ function, with arguments that are Refs, numbers, text or flags."""

    function: str
    arguments: dict[str, Any]

    @classmethod
    def of(cls, function: str, *values: Any, **named: Any) -> Call:
        declared = lookup(function)
        names = [argument.name for argument in declared.arguments]
        arguments = {**dict(zip(names[: len(values)], values, strict=True)), **named}
        assert set(arguments) <= set(names), f"{function} has no {set(arguments) - set(names)}"
        return cls(declared.name, {name: arguments.get(name) for name in names})

    @classmethod
    def using(cls, function: str, known: Mapping[str, Any], **named: Any) -> Call:
        """A call with every `known` argument that the function takes, so that no setting is left out of it."""
        taken = {argument.name for argument in lookup(function).arguments}
        return cls.of(function, **{name: value for name, value in known.items() if name in taken} | named)

    def spoken(self, lang: str) -> Call:
        return self if lang == "en" else Call(self.function, {**self.arguments, "lang": lang})

    def values(self) -> list[Any]:
        """The arguments as the engine will pass them, so that it finds the result in the cache."""
        return [value.grid() if isinstance(value, Ref) else value for value in self.arguments.values()]

    def formula(self) -> str:
        return f"={self.function}({','.join(map(_spelled, self.arguments.values())).rstrip(',')})"

    def check(self) -> Call:
        """The OCTO_CHECK of this call."""
        return Call.of(
            "OCTO_CHECK", self.function, **dict(zip(VALUES, self.arguments.values(), strict=False))
        )


class Expression(str):
    """An argument that is a piece of formula, and not text."""


def quoted(text: str) -> str:
    """Text inside a formula. Excel limits a literal to 255 characters."""
    parts = [text[i : i + 250] for i in range(0, len(text), 250)] or [""]
    return "&".join('"' + part.replace('"', '""') + '"' for part in parts)


def _spelled(value: Any) -> str:
    if isinstance(value, Ref):
        return value.name
    if isinstance(value, Expression):
        return value
    if isinstance(value, bool):
        return quoted("yes" if value else "no")
    return "" if value is None else quoted(value) if isinstance(value, str) else f"{value:.15g}"
