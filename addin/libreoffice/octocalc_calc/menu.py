"""The octocalc menu: it asks for files, has the worker do the job, and shows the outcome."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.task import XJob, XJobExecutor

from . import links, office, refit
from .worker import NoAnswer, Worker

_SAVE = 10  # com.sun.star.ui.dialogs.TemplateDescription
_WORKINGS = "Hidden_sheets"
_WRITER = "com.sun.star.text.TextDocument"


class Menu(unohelper.Base, XJobExecutor, XJob):
    def __init__(self, context: Any, settings: dict[str, Any], worker: Worker) -> None:
        self._context, self._files, self._worker = context, settings["files"], worker
        self._lang = office.language(context)
        self._texts = settings["texts"][self._lang]
        self._desktop = office.service(context, "frame.Desktop")

    def trigger(self, command: str) -> None:
        """A click in the menu."""
        self._tell(self._explained(lambda: self._clicked(command)))

    def _tell(self, message: str) -> None:
        if message:
            window = self._desktop.getCurrentFrame().getContainerWindow()
            kind = uno.Enum("com.sun.star.awt.MessageBoxType", "INFOBOX")
            window.getToolkit().createMessageBox(window, kind, 1, "octocalc", message).execute()

    def execute(self, arguments: tuple[Any, ...]) -> str:
        """The same with no dialog, for macros: takes Command, Document and Path, and returns the message."""
        given = {argument.Name: argument.Value for argument in arguments}

        def job() -> str:
            message, made = self._run(given["Command"], given.get("Document"), given.get("Path", ""))
            return self._open(made) or message

        return self._explained(job)

    def _explained(self, job: Callable[[], str]) -> str:
        """Its message, or why it failed: LibreOffice would drop an exception in silence."""
        try:
            return job()
        except NoAnswer as error:
            return f"{self._texts['no_python']} ({error})"
        except Exception as error:
            return f"{self._texts['failed']} {error!r}"

    def _clicked(self, command: str) -> str:
        document = self._desktop.getCurrentComponent()
        busy = self._desktop.getCurrentFrame().createStatusIndicator()
        path = self._choose(self._files[command], document) if command in self._files else ""
        if path is None:
            return ""
        busy.start(self._texts["working"], 0)
        try:
            message, made = self._run(command, document, path)
            self._tell(message)  # first, since the new window could cover the box, which blocks both
            return self._open(made)
        finally:
            busy.end()

    def _open(self, path: str) -> str:
        """With no MacroExecutionMode, no macro runs. Returns what went wrong."""
        if path and not self._desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, ()):
            return f"{self._texts['not_opened']} {path}"
        return ""

    def _choose(self, name: str, document: Any) -> str | None:
        """The file that a command will write; None if the user cancels."""
        suffix = Path(name).suffix
        picker = office.service(self._context, "ui.dialogs.FilePicker")
        uno.invoke(picker, "initialize", ((uno.Any("short", _SAVE),),))  # a plain call takes no uno.Any
        picker.setTitle(self._texts["save_as"])
        picker.appendFilter(self._texts["documents" if suffix == ".docx" else "workbooks"], f"*{suffix}")
        own = _file(document)
        if own:
            picker.setDisplayDirectory(uno.systemPathToFileUrl(str(own.parent)))
        picker.setDefaultName(name.format(book=_stem(document)))
        return uno.fileUrlToSystemPath(picker.getSelectedFiles()[0]) if picker.execute() else None

    def _run(self, command: str, document: Any, path: str) -> tuple[str, str]:
        """A message, and a file to open."""
        reads = "{book}" in self._files.get(command, "")
        inside = {"refresh": self._refresh, "repair": self._repair, "workings": self._workings}
        if (reads or command in inside) and not hasattr(document, "getSheets"):
            return self._texts["no_workbook"], ""
        if command in inside:
            return inside[command](document), ""
        if path and Path(path).resolve() in map(_file, self._desktop.getComponents()):
            return self._texts["in_use"], ""
        with _source(command, document) if reads else contextlib.nullcontext("") as source:
            reply = self._worker.ask("command", command=command, lang=self._lang, source=source, target=path)
        has_writer = office.service(self._context, "frame.ModuleManager").hasByName(_WRITER)
        return reply["message"], reply["workbook"] or (reply["document"] if has_writer else "")

    def _repair(self, document: Any) -> str:
        links.repair(document)
        return ""

    def _workings(self, document: Any) -> str:
        """Show the sheets that a template lists as its workings, or hide them if all are shown."""
        names, sheets = document.NamedRanges, document.getSheets()
        listed = names.getByName(_WORKINGS).getReferredCells() if names.hasByName(_WORKINGS) else None
        rows = listed.getDataArray() if listed else ()
        found = [sheets.getByName(row[0]) for row in rows if sheets.hasByName(str(row[0]))]
        if not found:
            return self._texts["no_workings"]
        show = not all(sheet.IsVisible for sheet in found)
        for sheet in found:
            sheet.IsVisible = show
        return ""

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


def _file(document: Any) -> Path | None:
    url = document.getURL() if hasattr(document, "getURL") else ""
    return Path(uno.fileUrlToSystemPath(url)).resolve() if url.startswith("file:") else None


def _stem(document: Any) -> str:
    return (_file(document) or Path("workbook")).stem


def _source(command: str, document: Any) -> contextlib.AbstractContextManager[str]:
    """The file that a command reads. An audit takes the original if it can: stale values are among its findings."""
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
