"""A workbook's defined names: what they stand for, and how they follow inputs and results that change size."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from octocalc.recalc import refit
from octocalc.recalc.cells import Position
from octocalc.recalc.forms import TEXT
from octocalc.recalc.package import Name, Package
from octocalc.tables.grid import column_letters
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area, column_number

_CELL = re.compile(rf"{TEXT}|'(?:[^']|'')*'|(?<![\w.$])(\$?)([A-Z]{{1,3}})(\$?)(\d+)(?![\w.(!])")


class Names:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.all = {(name.scope, name.name.casefold()): name for name in package.names()}
        self.saved: dict[tuple[str, str], Area] = {}  # the cells of each name, before any result has moved it
        self._known: dict[tuple[str, str], Area | None] = {}

    def find(self, text: str, sheet: str = "") -> Name | None:
        scope, _mark, bare = text.rpartition("!")
        key = bare.casefold()
        return self.all.get((scope.strip("'").replace("''", "'") or sheet, key)) or self.all.get(("", key))

    def resolve(self, text: str, sheet: str) -> Area | None:
        """The cells that a reference or a name stands for."""
        if (text, sheet) not in self._known:
            self._known[text, sheet] = _area_of(self.find(text, sheet)) or Area.parse(text.strip("()"), sheet)
        return self._known[text, sheet]

    def definition(self, text: str, sheet: str, at: Position) -> str | None:
        """What a name means in one cell, where the engine cannot tell: it knows only fixed areas, by bare name."""
        name = self.find(text, sheet)
        if name and "!" in text:
            return name.name if name is self.find(name.name, sheet) else _seen_from(at, name.element.text)
        return _seen_from(at, name.element.text or "#REF!") if name and not _area_of(name) else None

    def zones(self) -> Iterable[tuple[Name, Area, Area]]:
        """Each input that may grow, with its cells and its zone."""
        return self._nested(refit.ZONE)

    def rooms(self) -> dict[Area, tuple[Area, Area]]:
        """By first cell, the cells of each result that is padded with spare ones, and those of its room."""
        pairs = ((area, room) for _name, area, room in self._nested(refit.ROOM))
        return {
            area.sized(1, 1): (area, room) for area, room in pairs if area.sized(1, 1) == room.sized(1, 1)
        }

    def _nested(self, ending: str) -> Iterable[tuple[Name, Area, Area]]:
        for (scope, key), name in self.all.items():
            outer = _area_of(self.all.get((scope, key + ending)))
            if outer and (inner := _area_of(name)) and inner.within(outer):
                yield name, inner, outer

    def grow_inputs(self, filled: Callable[[str], Iterable[Position]]) -> None:
        for name, table, zone in self.zones():
            self._set(name, refit.grow(table, zone, filled(table.sheet)))
        self.saved = {key: area for key, name in self.all.items() if (area := _area_of(name))}

    def follow(self, changes: Sequence[tuple[Area, Area]]) -> bool:
        """Fit the names to these changes of size. Returns whether any has moved since the last time."""
        moved = [
            self._set(self.all[key], refit.follow_all(area, changes)) for key, area in self.saved.items()
        ]
        return any(moved)

    def _set(self, name: Name, area: Area) -> bool:
        if area == _area_of(name):
            return False
        name.element.text = str(area)
        self.package.touch(self.package.book_part)
        self._known.clear()
        return True


def _area_of(name: Name | None) -> Area | None:
    return _fixed_area(name.element.text or "") if name else None


@lru_cache(maxsize=4096)
def _fixed_area(text: str) -> Area | None:
    return Area.parse(text) if _seen_from((1, 1), text) == text else None


def _seen_from(at: Position, text: str) -> str:
    """A name's relative references are saved as seen from A1, and wrap round the edges of the sheet."""

    def moved(found: re.Match[str]) -> str:
        if not found[2]:
            return found[0]
        column = (column_number(found[2]) + (0 if found[1] else at[1])) % (LAST_COLUMN + 1)
        row = (int(found[4]) - 1 + (0 if found[3] else at[0])) % (LAST_ROW + 1)
        return f"{found[1]}{column_letters(column)}{found[3]}{row + 1}"

    return _CELL.sub(moved, text)
