"""Giving an open document the layout that the worker has planned."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import unohelper
from com.sun.star.document import XUndoAction

from . import office

_TITLE = "octocalc"  # in the list of steps to undo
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
                ranges = document.getSheets().getCellRangesByName(text) if text.startswith("$") else []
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


def apply(document: Any, plan: dict[str, Any], series: list[Series]) -> None:
    """All of the plan, as one step to undo; or none of it."""
    resized = [(old, new, _formula(document, old)) for old, new in plan["arrays"] if old != new]
    moves = [
        (series[i], tuple(area)) for i, area in enumerate(plan["series"]) if tuple(area) != series[i].area
    ]
    if resized or plan["names"]:
        with office.paused(document), _one_step(document):
            back = [(moved, moved.area) for moved, _area in moves]  # Calc keeps no record of a chart's ranges
            charts = _Step(undo=lambda: _plot(document, back), redo=lambda: _plot(document, moves))
            document.getUndoManager().addUndoAction(charts)
            for old, _new, _text in resized:  # first: one result may move into cells that another has left
                office.cells_of(document, old).clearContents(_CONTENTS)
            for _old, new, text in resized:
                office.cells_of(document, new).setArrayFormula(text)
                if not _formula(document, new):  # Calc refuses in silence
                    raise RuntimeError(office.cells_of(document, new).AbsoluteName)
            for scope, name, area in plan["names"]:
                owner = document.getSheets().getByName(scope) if scope else document
                owner.NamedRanges.getByName(name).setContent(office.cells_of(document, area).AbsoluteName)
            charts.redo()
    document.calculateAll()


@contextlib.contextmanager
def _one_step(document: Any) -> Iterator[None]:
    """Undoing and redoing it are paused too, or Calc would calculate and fit the rows after each of its changes."""
    undo, pause = document.getUndoManager(), contextlib.ExitStack()

    def hold() -> None:
        pause.enter_context(office.paused(document))
        pause.callback(setattr, document, "IsAdjustHeightEnabled", document.IsAdjustHeightEnabled)
        document.IsAdjustHeightEnabled = False

    undo.enterUndoContext(_TITLE)
    undo.addUndoAction(_Step(undo=pause.close, redo=hold))
    try:
        yield
    except Exception:
        undo.leaveUndoContext()
        undo.undo()
        raise
    undo.addUndoAction(_Step(undo=hold, redo=pause.close))
    undo.leaveUndoContext()


class _Step(unohelper.Base, XUndoAction):
    Title = _TITLE

    def __init__(self, undo: Callable[[], None], redo: Callable[[], None]) -> None:
        self._undo, self._redo = undo, redo

    def undo(self) -> None:
        self._undo()

    def redo(self) -> None:
        self._redo()


def _plot(document: Any, moves: list[tuple[Series, Any]]) -> None:
    for series, area in moves:
        series.move(office.cells_of(document, area).AbsoluteName)


def _formula(document: Any, area: office.Area) -> str:
    text = office.cells_of(document, area).getCellByPosition(0, 0).getFormula()
    return text[1:-1] if text.startswith("{") else text
