"""The room that each array has on its sheet, and what becomes of a result that does not fit."""

import re
from collections.abc import Sequence

from octocalc.messages import _
from octocalc.recalc.cells import Position
from octocalc.recalc.names import Names
from octocalc.recalc.saved import Formula
from octocalc.tables.grid import CellError, Table
from octocalc.tables.references import LAST_COLUMN, LAST_ROW, Area


class Layout:
    def __init__(self, formulas: Sequence[Formula], names: Names) -> None:
        self.arrays = [formula for formula in formulas if formula.is_array or formula.ours]
        sheets = {formula.sheet.name: formula.sheet for formula in self.arrays}
        # On those sheets, the cells that hold anything but an array's values
        covered: dict[str, set[Position]] = {name: set() for name in sheets}
        for formula in self.arrays:
            covered[formula.sheet.name].update(formula.saved_area.cells())
        self.taken = {name: sheet.filled(covered[name]) for name, sheet in sheets.items()}
        self._reserved = {name: sheet.reserved() for name, sheet in sheets.items()}
        for formula in (formula for formula in formulas if formula.sheet.name in sheets):
            self.taken[formula.sheet.name].add(formula.at)
        self._rooms = names.rooms()
        # Excel spills a result to its new size but leaves its name and charts behind. So where a Checks sheet
        # measures a name against its result, the name tells the size that they were fitted to.
        words = {word for f in formulas for word in re.findall(r"<>ROWS\((\w+)\)", f.text)}
        measured = [names.saved.get(("", word.casefold())) for word in words]
        measured += [room for _area, room in self._rooms.values()]
        self._fitted_to = {area.sized(1, 1): area for area in measured if area}

    def _old_area(self, formula: Formula) -> Area:
        return self._fitted_to.get(formula.saved_area.sized(1, 1), formula.saved_area)

    def changes(self) -> list[tuple[Area, Area]]:
        """For each result that has changed size, the area that names and charts were fitted to, and the new one."""
        pairs = []
        for formula in (formula for formula in self.arrays if formula.resizes):
            if room := self._rooms.get(formula.saved_area.sized(1, 1)):
                pairs += (
                    list(zip(room, (formula.unpadded, formula.area), strict=True)) if formula.size else []
                )
            else:
                pairs.append((self._old_area(formula), formula.area))
        return [(old, new) for old, new in pairs if old != new]

    def place(self, formula: Formula, values: Table) -> Table:
        """The values as the formula's cells will hold them."""
        saved, height, width = formula.saved_area, len(values), len(values[0])
        formula.size = None
        if not formula.resizes:
            return fitted(values, saved.height, saved.width)
        if formula.error and isinstance(values[0][0], CellError):
            return self._failed(formula)
        if blocked := self._obstacle(formula, saved.sized(height, width)):
            formula.error = _(
                "The result needs {area}, but {cell} is in the way. Move or clear that cell; nothing was overwritten.",
                area=saved.sized(height, width).a1(),
                cell=blocked,
            )
            return self._failed(formula)
        if saved.sized(1, 1) in self._rooms:
            area, room = self._rooms[saved.sized(1, 1)]
            rows, columns = room.height - area.height, room.width - area.width
            formula.size = height, width
            if not self._obstacle(formula, saved.sized(height + rows, width + columns)):
                return [row + [""] * columns for row in values + [[""] * width] * rows]
        return values

    def _failed(self, formula: Formula) -> Table:
        """Errors over all that the result covered, so that no sum of a part of it survives; then the message."""
        saved = self._old_area(formula)
        for area in (saved.sized(saved.height, max(saved.width, 2)), saved, saved.sized(1, 2)):
            if not self._obstacle(formula, area):
                values: Table = [[CellError()] * area.width for _row in range(area.height)]
                if area.width > 1:
                    values[0][-1] = formula.error
                return values
        return [[CellError()]]

    def _obstacle(self, formula: Formula, area: Area) -> str | None:
        if area.height * area.width == 1:
            return None
        if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return _("the edge of the sheet")
        others = [
            f.area
            for f in self.arrays
            if f.sheet is formula.sheet and f is not formula and (f.values or not f.resizes)
        ]
        hits = list(self.taken[area.sheet].intersection(area.cells()) - {formula.at})
        for other in (*self._reserved[area.sheet], *others):
            hits += [(max(other.top, area.top), max(other.left, area.left))] if area.meets(other) else []
        return f"{area.sheet}!{Area('', *min(hits), *min(hits)).a1()}" if hits else None


def fitted(values: Table, height: int, width: int) -> Table:
    """As Excel fills a fixed array: a single row or column repeats, and the rest is #N/A."""
    if len(values) == height and len(values[0]) == width:
        return values
    rows = [
        row * width if len(row) == 1 else row for row in (values * height if len(values) == 1 else values)
    ]
    missing = CellError("#N/A")
    return [(row + [missing] * width)[:width] for row in (rows + [[]] * height)[:height]]
