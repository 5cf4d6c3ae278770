"""Small steps in LibreOffice's API. An area is (sheet, top, left, bottom, right), counted from 0."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import uno

Area = tuple[str, int, int, int, int]
FORMULA = 16  # com.sun.star.sheet.CellFlags


def properties(**values: Any) -> tuple[Any, ...]:
    made = tuple(uno.createUnoStruct("com.sun.star.beans.PropertyValue") for _name in values)
    for index, name in enumerate(values):
        made[index].Name, made[index].Value = name, values[name]
    return made


def service(context: Any, name: str, *arguments: Any) -> Any:
    return context.ServiceManager.createInstanceWithArgumentsAndContext(
        f"com.sun.star.{name}", arguments, context
    )


def language(context: Any) -> str:
    """That of LibreOffice's menus, if octocalc speaks it."""
    provider = context.getValueByName("/singletons/com.sun.star.configuration.theDefaultProvider")
    settings = provider.createInstanceWithArguments(
        "com.sun.star.configuration.ConfigurationAccess", properties(nodepath="/org.openoffice.Setup/L10N")
    )
    return "fr" if settings.getByName("ooLocale").startswith("fr") else "en"


@contextlib.contextmanager
def paused(document: Any) -> Iterator[None]:
    """With no drawing, and no calculation, between one change and the next."""
    automatic = document.isAutomaticCalculationEnabled()
    document.enableAutomaticCalculation(False)
    document.lockControllers()
    try:
        yield
    finally:
        document.unlockControllers()
        document.enableAutomaticCalculation(automatic)


def area_of(cells: Any) -> Area:
    at = cells.getRangeAddress()
    return cells.getSpreadsheet().getName(), at.StartRow, at.StartColumn, at.EndRow, at.EndColumn


def cells_of(document: Any, area: Area) -> Any:
    sheet, top, left, bottom, right = area
    return document.getSheets().getByName(sheet).getCellRangeByPosition(left, top, right, bottom)


def size(area: Area) -> tuple[int, int]:
    """Its rows and columns."""
    return area[3] - area[1] + 1, area[4] - area[2] + 1


def meet(a: Area, b: Area) -> bool:
    return a[0] == b[0] and max(a[1], b[1]) <= min(a[3], b[3]) and max(a[2], b[2]) <= min(a[4], b[4])


def formulas(cells: Any, containing: str = "") -> Iterator[tuple[Area, str, bool]]:
    """Each formula with that text: its area, itself, and whether it is an array. No cell is calculated."""
    sheet = cells.getSpreadsheet()
    name = sheet.getName()
    arrays: list[Area] = []

    def known(top: int, left: int, bottom: int, right: int) -> bool:
        return any(a[1] <= top and a[2] <= left and bottom <= a[3] and right <= a[4] for a in arrays)

    def array_at(row: int, column: int) -> Area:
        cursor = sheet.createCursorByRange(sheet.getCellByPosition(column, row))
        cursor.collapseToCurrentArray()
        at = cursor.getRangeAddress()
        arrays.append((name, at.StartRow, at.StartColumn, at.EndRow, at.EndColumn))
        return arrays[-1]

    for block in cells.queryContentCells(FORMULA).getRangeAddresses():
        top, left, bottom, right = block.StartRow, block.StartColumn, block.EndRow, block.EndColumn
        first = "" if known(top, left, top, left) else sheet.getCellByPosition(left, top).getFormula()
        if first.startswith("{") and containing in first.upper():  # most blocks are one array: read it once
            yield array_at(top, left), first[1:-1], True
        if known(top, left, bottom, right):
            continue
        for r, row in enumerate(
            sheet.getCellRangeByPosition(left, top, right, bottom).getFormulaArray(), top
        ):
            for c, text in enumerate(row, left):
                if containing not in text.upper():
                    continue
                if not text.startswith("{"):
                    yield (name, r, c, r, c), text, False
                elif not known(r, c, r, c):
                    yield array_at(r, c), text[1:-1], True
