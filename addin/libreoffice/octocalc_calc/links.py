"""Bringing to life the OCTO_ formulas that Excel has saved, which Calc reads as unknown names."""

from __future__ import annotations

from typing import Any

from . import office, syntax


def repair(document: Any) -> None:
    """Enter them again, with no step to undo."""
    found = [
        (office.cells_of(document, area), syntax.unlinked(text), is_array)
        for sheet in document.getSheets()
        for area, text, is_array in office.formulas(sheet, "OCTO_")
        if syntax.unlinked(text) != text
    ]
    if not found:
        return
    undo = document.getUndoManager()
    undo.lock()
    document.IsChangeReadOnlyEnabled = True  # as an attachment to an email is opened
    try:
        with office.paused(document):
            for cells, text, is_array in found:
                if is_array:
                    cells.setArrayFormula(text)
                else:
                    cells.getCellByPosition(0, 0).setFormula(text)
        document.calculateAll()
    finally:
        document.IsChangeReadOnlyEnabled = False
        undo.unlock()
