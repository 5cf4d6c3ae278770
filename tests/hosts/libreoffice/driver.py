"""Runs in a Python that has `uno`, and drives one LibreOffice for tests/hosts/calc.py: a line of JSON each way."""

import json
import sys
import time
import traceback

import uno
from com.sun.star.accessibility.AccessibleStateType import CHECKED, FOCUSED, SELECTED, SHOWING

UNEXPLORED = ["DOCUMENT_SPREADSHEET", "DOCUMENT_TEXT", "LIST", "STATUS_BAR", "TABLE", "TREE"]
ROLES = {
    uno.getConstantByName(f"com.sun.star.accessibility.AccessibleRole.{role}"): role
    for role in (
        *UNEXPLORED,
        *[
            "ALERT",
            "CHECK_BOX",
            "DIALOG",
            "LABEL",
            "MENU",
            "MENU_ITEM",
            "PUSH_BUTTON",
            "RADIO_BUTTON",
            "STATIC",
            "TEXT",
        ],
    )
}


def struct(kind, **values):
    made = []
    for name, value in values.items():
        made.append(uno.createUnoStruct(f"com.sun.star.beans.{kind}"))
        made[-1].Name, made[-1].Value = name, value
    return tuple(made)


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        deadline = time.monotonic() + 120
        while True:
            try:
                self.context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except Exception:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.1)
        self.desktop = self.service("com.sun.star.frame.Desktop")
        self.document = None

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def cells(self, where):
        if self.document.NamedRanges.hasByName(where):
            return self.document.NamedRanges.getByName(where).getReferredCells()
        sheet, _mark, address = where.rpartition("!")
        return self.document.Sheets.getByName(sheet.strip("'")).getCellRangeByName(address)

    def close_all(self):
        for document in list(self.desktop.Components):
            document.close(True)

    def open(self, path=None, options=None):
        self.close_all()
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        options = struct("PropertyValue", **(options or {}))
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, options)

    def switch(self, title):
        (self.document,) = (document for document in self.desktop.Components if document.Title == title)

    def save(self, path):
        kind = "calc8" if path.endswith(".ods") else "Calc MS Excel 2007 XML"
        self.document.storeToURL(uno.systemPathToFileUrl(path), struct("PropertyValue", FilterName=kind))

    def documents(self):
        return [document.Title for document in self.desktop.Components]

    def read(self, where):
        """An error is None here."""
        return self.cells(where).getDataArray()

    def first(self, where, down=0):
        cells = self.cells(where)
        at = cells.RangeAddress
        return cells.Spreadsheet.getCellByPosition(at.StartColumn, at.StartRow + down)

    def text(self, where, down=0):
        return self.first(where, down).String

    def formula(self, where):
        return self.cells(where).getCellByPosition(0, 0).Formula

    def address(self, where):
        return self.cells(where).AbsoluteName

    def write(self, where, rows):
        cells = self.cells(where)
        at = cells.RangeAddress
        corners = at.StartColumn, at.StartRow, at.StartColumn + len(rows[0]) - 1, at.StartRow + len(rows) - 1
        cells.Spreadsheet.getCellRangeByPosition(*corners).setDataArray(tuple(map(tuple, rows)))

    def clear(self, where):
        self.cells(where).clearContents(23)

    def enter(self, where, formula, array=True):
        self.cells(where).setArrayFormula(formula) if array else self.cells(where).setFormula(formula)

    def define(self, name, content):
        self.document.NamedRanges.addNewByName(name, content, self.cells("Sheet1!A1").CellAddress, 0)

    def add_sheet(self, name):
        self.document.Sheets.insertNewByName(name, self.document.Sheets.Count)

    def protect(self, sheet, on=True):
        getattr(self.document.Sheets.getByName(sheet), "protect" if on else "unprotect")("")

    def calculate(self, everything=True):
        self.document.calculateAll() if everything else self.document.calculate()

    def undo(self):
        self.document.UndoManager.undo()

    def series(self):
        """Every range that a chart plots."""
        charts = (chart.EmbeddedObject for sheet in self.document.Sheets for chart in sheet.Charts)
        return [text for chart in charts for text in chart.getUsedRangeRepresentations()]

    def described(self):
        """What the function wizard knows."""
        listed = self.service("com.sun.star.sheet.FunctionDescriptions")
        every = ({p.Name: p.Value for p in listed.getByIndex(i)} for i in range(listed.Count))
        return {
            f["Name"]: [f["Description"], [[a.Name, a.Description] for a in f["Arguments"]]]
            for f in every
            if f["Name"].startswith("OCTO_")
        }

    def configuration(self, path, locale):
        """A branch of LibreOffice's settings, with its texts in that language."""

        def plain(node):
            return {k: plain(node[k]) for k in node.ElementNames} if hasattr(node, "ElementNames") else node

        provider = self.context.ServiceManager.createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationProvider", struct("NamedValue", Locale=locale)
        )
        access = "com.sun.star.configuration.ConfigurationAccess"
        return plain(provider.createInstanceWithArguments(access, struct("NamedValue", nodepath=path)))

    def menu(self, command, path=""):
        arguments = struct("NamedValue", Command=command, Document=self.document, Path=path)
        return self.service("org.octocalc.Menu").execute(arguments)

    def follow(self):
        """Turn to the document that has the focus, and give its title."""
        self.document = self.desktop.CurrentComponent
        return self.document and self.document.Title

    def selection(self):
        return self.document.CurrentSelection.AbsoluteName

    def edits(self):
        return len(self.document.UndoManager.AllUndoActionTitles)

    def visible_sheets(self):
        return [sheet.Name for sheet in self.document.Sheets if sheet.IsVisible]

    def corner(self, where, down):
        return self.first(where, down).AbsoluteName

    def widgets(self, in_menu=False):
        """The controls of the foremost window, as a screen reader is told them. An open menu takes its focus."""

        def inside(accessible):
            context = accessible.AccessibleContext
            role, states = ROLES.get(context.AccessibleRole), context.AccessibleStateSet
            if not states & SHOWING or role in UNEXPLORED or context.AccessibleChildCount > 50:
                return
            if role:
                at, size = context.LocationOnScreen, context.Size
                yield {
                    "role": role,
                    "name": context.AccessibleName,
                    "typed": context.getText() if role == "TEXT" and states & FOCUSED else "",
                    "checked": bool(states & CHECKED),
                    "at": [at.X + min(size.Width // 2, 12), at.Y + size.Height // 2],
                }
            if role != "MENU" or states & SELECTED:
                for child in map(context.getAccessibleChild, range(context.AccessibleChildCount)):
                    yield from () if child is None else inside(child)

        toolkit = self.service("com.sun.star.awt.Toolkit")
        try:
            return list(
                inside(self.desktop.CurrentFrame.ContainerWindow if in_menu else toolkit.ActiveTopWindow)
            )
        except Exception:  # no window has the focus, or one closed while it was being read
            return []

    def timed_edit(self, where, value):
        """Seconds from the edit until every cell that depends on it has its new value."""
        start = time.perf_counter()
        self.cells(where).getCellByPosition(0, 0).setValue(value)
        self.document.calculate()
        return time.perf_counter() - start

    def quit(self):
        self.close_all()
        self.desktop.terminate()


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        method, arguments = json.loads(line)
        try:
            reply = {"value": getattr(driver, method)(*arguments)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
    driver.quit()  # the tests were interrupted
