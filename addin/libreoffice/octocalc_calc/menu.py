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

from . import links, office, refit
from .worker import NoAnswer, Worker

_SAVE = 10  # com.sun.star.ui.dialogs.TemplateDescription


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
        """The same with no dialog, for macros: takes Command, Document and Path, and returns the message.

        LibreOffice also calls it, with no Command, for each workbook that it opens.
        """
        given = _by_name(arguments)
        if "Command" in given:
            return self._run(given["Command"], given.get("Document"), given.get("Path", ""))
        document = _by_name(given.get("Environment", ())).get("Model")
        if hasattr(document, "getSheets"):
            links.repair(document)
        return ""

    def _choose(self, command: str, document: Any) -> str | None:
        """The file that a command will write; None if the user cancels."""
        verb, *words = command.split(".")
        if verb in ("refresh", "help"):
            return ""
        picker = office.service(self._context, "ui.dialogs.FilePicker")
        picker.initialize((uno.Any("short", _SAVE),))
        picker.setTitle(self._texts["save_as"])
        picker.appendFilter(self._texts["workbooks"], "*.xlsx")
        own = _file(document)
        if own:
            picker.setDisplayDirectory(uno.systemPathToFileUrl(str(own.parent)))
        stem = self._examples[words[0]] if verb == "example" else words[0] if words else ""
        picker.setDefaultName(f"{stem or f'{_stem(document)}-{verb}'}.xlsx")
        return uno.fileUrlToSystemPath(picker.getSelectedFiles()[0]) if picker.execute() else None

    def _run(self, command: str, document: Any, path: str) -> str:
        try:
            if command in ("refresh", "values", "audit") and not hasattr(document, "getSheets"):
                return self._texts["no_workbook"]
            if command == "refresh":
                return self._refresh(document)
            if path and Path(path).resolve() in map(_file, self._desktop.getComponents()):
                return self._texts["in_use"]
            with _source(command, document) as source:
                reply = self._worker.ask(
                    "command", command=command, lang=self._lang, source=source, target=path
                )
            if reply["workbook"]:  # with no MacroExecutionMode, no macro runs
                self._desktop.loadComponentFromURL(
                    uno.systemPathToFileUrl(reply["workbook"]), "_blank", 0, ()
                )
            return reply["message"]
        except NoAnswer as error:
            return f"{self._texts['no_python']} ({error})"
        except Exception as error:  # LibreOffice would drop it in silence
            return f"{self._texts['failed']} {error!r}"

    def _refresh(self, document: Any) -> str:
        if document.isReadonly():
            return self._texts["read_only"]
        links.repair(document)
        series = refit.chart_series(document)
        with _snapshot(document) as snapshot:
            plan = self._worker.ask(
                "refresh", snapshot=snapshot, series=[s.area for s in series], lang=self._lang
            )
        if "arrays" in plan:
            protected = refit.protected_sheet(document, plan)
            if protected:
                return f"{self._texts['protected']} {protected}"
            refit.apply(document, plan, series)
        return plan["message"]


def _by_name(values: tuple[Any, ...]) -> dict[str, Any]:
    return {value.Name: value.Value for value in values}


def _file(document: Any) -> Path | None:
    url = document.getURL() if hasattr(document, "getURL") else ""
    return Path(uno.fileUrlToSystemPath(url)).resolve() if url.startswith("file:") else None


def _stem(document: Any) -> str:
    return (_file(document) or Path("workbook")).stem


def _source(command: str, document: Any) -> contextlib.AbstractContextManager[str]:
    """The file that a command reads. An audit takes the original if it can: stale values are among its findings."""
    if command not in ("values", "audit"):
        return contextlib.nullcontext("")
    own = _file(document)
    if command == "audit" and own and own.suffix.lower() == ".xlsx" and not document.isModified():
        return contextlib.nullcontext(str(own))
    return _snapshot(document)


@contextlib.contextmanager
def _snapshot(document: Any) -> Iterator[str]:
    """The document as it is now, unsaved edits included, in a passing .xlsx file."""
    with tempfile.TemporaryDirectory(prefix="octocalc-") as folder:
        path = str(Path(folder) / f"{_stem(document)}.xlsx")
        document.storeToURL(
            uno.systemPathToFileUrl(path), office.properties(FilterName="Calc MS Excel 2007 XML")
        )
        yield path
