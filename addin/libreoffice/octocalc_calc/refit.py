"""Giving an open document the layout that the worker has planned."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import office

_CONTENTS = 1 | 2 | 4 | office.FORMULA  # values, dates, text and formulas; not comments or formats


@dataclass(frozen=True)
class Series:
    """One range that a chart plots, and how to give the chart another."""

    area: office.Area
    move: Callable[[str], None]


def chart_series(document: Any) -> list[Series]:
    found = []
    for sheet in document.getSheets():
        for embedded in sheet.getCharts():
            chart = embedded.getEmbeddedObject()
            for labelled in _sequences(chart):
                text = labelled.getValues().getSourceRangeRepresentation() if labelled.getValues() else ""
                ranges = document.getSheets().getCellRangesByName(text) if text.startswith("$") else ()
                if len(ranges) == 1:
                    found.append(Series(office.area_of(ranges[0]), _mover(chart, labelled)))
    return found


def _sequences(chart: Any) -> list[Any]:
    diagram = chart.getFirstDiagram()
    found = []
    for system in diagram.getCoordinateSystems() if diagram else ():
        for index in range(system.getMaximumAxisIndexByDimension(0) + 1):
            axis = system.getAxisByDimension(0, index)
            found.append(axis and axis.getScaleData().Categories)
        for kind in system.getChartTypes():
            for series in kind.getDataSeries():
                found.extend(series.getDataSequences())
    return [labelled for labelled in found if labelled]


def _mover(chart: Any, labelled: Any) -> Callable[[str], None]:
    def move(cells: str) -> None:
        sequence = chart.getDataProvider().createDataSequenceByRangeRepresentation(cells)
        sequence.Role = labelled.getValues().Role
        labelled.setValues(sequence)

    return move


def protected_sheet(document: Any, plan: dict[str, Any]) -> str:
    """The name of a sheet that would refuse its changes, if there is one."""
    names = (old[0] for old, new in plan["arrays"] if old != new)
    return next((name for name in names if document.getSheets().getByName(name).isProtected()), "")


def apply(document: Any, plan: dict[str, Any], series: list[Series], title: str) -> None:
    """All of the plan, as one step to undo; or none of it."""
    resized = [(old, new, _formula(document, old)) for old, new in plan["arrays"] if old != new]
    automatic, undo = document.isAutomaticCalculationEnabled(), document.getUndoManager()
    document.enableAutomaticCalculation(False)
    document.lockControllers()
    undo.enterUndoContext(title)
    changed = done = False
    try:
        for old, _new, _text in resized:  # first, since one result may move into cells that another has left
            office.cells_of(document, old).clearContents(_CONTENTS)
            changed = True
        for _old, new, text in resized:
            office.cells_of(document, new).setArrayFormula(text)
            if not _formula(document, new):  # Calc refuses in silence
                raise RuntimeError(office.cells_of(document, new).AbsoluteName)
        for scope, name, area in plan["names"]:
            owner = document.getSheets().getByName(scope) if scope else document
            owner.NamedRanges.getByName(name).setContent(office.cells_of(document, area).AbsoluteName)
        for index, area in enumerate(plan["series"]):
            if tuple(area) != series[index].area:
                series[index].move(office.cells_of(document, area).AbsoluteName)
        done = True
    finally:
        undo.leaveUndoContext()
        if changed and not done:
            undo.undo()
        document.unlockControllers()
        document.enableAutomaticCalculation(automatic)
    document.calculateAll()


def _formula(document: Any, area: office.Area) -> str:
    text = office.cells_of(document, area).getCellByPosition(0, 0).getFormula()
    return text[1:-1] if text.startswith("{") else text
