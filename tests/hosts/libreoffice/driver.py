"""Runs in a Python that has `uno`, and drives one LibreOffice for tests/hosts/calc.py: a line of JSON each way."""

import json
import sys
import time
import traceback

import uno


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

    def text(self, where):
        return self.cells(where).getCellByPosition(0, 0).String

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

    def protect(self, sheet):
        self.document.Sheets.getByName(sheet).protect("")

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
