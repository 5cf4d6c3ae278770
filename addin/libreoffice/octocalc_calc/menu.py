"""The octocalc menu: it asks for files, has the worker do the job, and shows the outcome."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.task import XJob, XJobExecutor

from . import office, refit
from .worker import NoAnswer, Worker

_OPEN, _SAVE = 0, 10  # com.sun.star.ui.dialogs.TemplateDescription


class Menu(unohelper.Base, XJobExecutor, XJob):
    def __init__(self, context: Any, settings: dict[str, Any], worker: Worker) -> None:
        self._context, self._examples, self._worker = context, settings["examples"], worker
        self._lang = office.language(context)
        self._texts = settings["texts"][self._lang]
        self._desktop = office.service(context, "frame.Desktop")

    def trigger(self, command: str) -> None:
        """A click in the menu."""
        document = self._desktop.getCurrentComponent()
        frame = self._desktop.getCurrentFrame()
        path = self._choose(command, document)
        if path is None:
            return
        busy = frame.createStatusIndicator()
        busy.start(self._texts["working"], 0)
        try:
            message = self._run(command, document, path)
        finally:
            busy.end()
        if message:
            window = self._desktop.getCurrentFrame().getContainerWindow()
            kind = uno.Enum("com.sun.star.awt.MessageBoxType", "INFOBOX")
            window.getToolkit().createMessageBox(window, kind, 1, "octocalc", message).execute()

    def execute(self, arguments: tuple[Any, ...]) -> str:
        """The same with no dialog, for macros: takes Command, Document and Path, and returns the message."""
        given = {argument.Name: argument.Value for argument in arguments}
        if "Command" in given:
            return self._run(given["Command"], given.get("Document"), given.get("Path", ""))
        return ""

    def _choose(self, command: str, document: Any) -> str | None:
        """The file that a command needs; None if the user cancels."""
        verb, *words = command.split(".")
        if verb in ("refresh", "help"):
            return ""
        picker = office.service(self._context, "ui.dialogs.FilePicker")
        picker.initialize((uno.Any("short", _OPEN if verb == "audit" else _SAVE),))
        if verb == "audit":
            picker.setTitle(self._texts["choose"])
            picker.appendFilter(self._texts["workbooks"], "*.xlsx;*.xlsm;*.xls;*.ods")
        else:
            stem = self._examples[words[0]] if verb == "example" else words[0] if words else ""
            picker.setTitle(self._texts["save_as"])
            picker.appendFilter(self._texts["workbooks"], "*.xlsx")
            picker.setDefaultName(f"{stem or _stem(document) + '-values'}.xlsx")
        return uno.fileUrlToSystemPath(picker.getSelectedFiles()[0]) if picker.execute() else None

    def _run(self, command: str, document: Any, path: str) -> str:
        try:
            if command in ("refresh", "values") and not hasattr(document, "getSheets"):
                return self._texts["no_workbook"]
            if command == "refresh":
                return self._refresh(document)
            with _snapshot(document) if command == "values" else contextlib.nullcontext(path) as source:
                reply = self._worker.ask("command", command=command, lang=self._lang, source=source, target=path)
            if reply["workbook"]:  # with no MacroExecutionMode, no macro runs
                self._desktop.loadComponentFromURL(uno.systemPathToFileUrl(reply["workbook"]), "_blank", 0, ())
            return reply["message"]
        except NoAnswer as error:
            return f"{self._texts['no_python']} ({error})"
        except Exception as error:  # LibreOffice would drop it in silence
            return f"{self._texts['failed']} {error!r}"

    def _refresh(self, document: Any) -> str:
        if document.isReadonly():
            return self._texts["read_only"]
        series = refit.chart_series(document)
        with _snapshot(document) as snapshot:
            plan = self._worker.ask("refresh", snapshot=snapshot, series=[s.area for s in series], lang=self._lang)
        if "arrays" in plan:
            protected = refit.protected_sheet(document, plan)
            if protected:
                return f"{self._texts['protected']} {protected}"
            refit.apply(document, plan, series, "octocalc")
        return plan["message"]


def _stem(document: Any) -> str:
    return Path(uno.fileUrlToSystemPath(document.getURL())).stem if document.getURL().startswith("file:") else "workbook"


@contextlib.contextmanager
def _snapshot(document: Any) -> Iterator[str]:
    """The document as it is now, unsaved edits included, in a passing .xlsx file."""
    with tempfile.TemporaryDirectory(prefix="octocalc-") as folder:
        path = str(Path(folder) / f"{_stem(document)}.xlsx")
        document.storeToURL(uno.systemPathToFileUrl(path), office.properties(FilterName="Calc MS Excel 2007 XML"))
        yield path
