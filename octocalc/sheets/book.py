"""A template under construction: its sheets, its first sheet, and its checks."""

from collections.abc import Mapping, Sequence
from typing import Any

from octocalc.messages import _, joined
from octocalc.recalc.recalculate import FORMAT_NAME, FORMAT_VERSION, VALUES_NAME
from octocalc.sheets import style
from octocalc.sheets.canvas import Canvas
from octocalc.sheets.checks import Checks
from octocalc.sheets.sheet import Sheet
from octocalc.tables.references import Area


class Book(Canvas):
    def __init__(
        self, lang: str = "en", example: bool = False, inputs: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(lang, example, inputs)
        self.sheets: list[Sheet] = []
        self._start: Sheet | None = None
        self._checks: Sheet | None = None

    def sheet(
        self,
        name: str,
        title: str,
        note: str,
        inputs: bool = False,
        portrait: bool = False,
        hidden: bool = False,
    ) -> Sheet:
        """The next sheet. Its `note` heads it, and its title stands in the first sheet's list."""
        sheet = Sheet(self, name, title, note, portrait)
        sheet.xlsx.set_tab_color("#F2C94C" if inputs else style.BLUE)
        sheet.hidden = hidden
        self.sheets.append(sheet)
        return sheet

    def start(self, title: str, note: str, steps: Sequence[str], notes: Sequence[str] = ()) -> Sheet:
        """The first sheet: what to fill in, then `notes` on sources and limits, then a list of the sheets."""
        self._start = sheet = self.sheet(_("Start"), title, note, portrait=True)
        sheet.overview = True
        sheet.xlsx.fit_to_pages(1, 1)
        sheet.widen(0, 24)
        sheet.widen(1, 80)
        sheet.heading(_("What to do"))
        refresh = _(
            "Results follow each edit when the octocalc add-in is installed. If the line under the title asks for "
            "it, choose Refresh in the octocalc menu. With no add-in, save, close and use `octocalc run`."
        )
        for number, step in enumerate([*steps, refresh], 1):
            sheet.paragraph(f"{number}. {self.say(step)}")
        sheet.paragraph(_("Yellow cells are yours to fill in. Leave the others alone."), look=style.INPUT)
        if notes:
            sheet.heading(_("Sources and limits"))
        for text in notes:
            sheet.paragraph(text)
        return sheet

    def checks(self) -> Sheet:
        """The Checks sheet, which is otherwise the last. Its content is written on closing."""
        note = _("Every result and input table, and anything wrong with it. Mend the first failure first.")
        title = _("Checks and warnings")
        self._checks = self._checks or self.sheet(_("Checks"), title, note, portrait=True)
        self._checks.overview = True
        return self._checks

    def find(self, name: str) -> Sheet:
        """A sheet that a part of a template has made."""
        return next(sheet for sheet in self.sheets if sheet.name == self.say(name))

    def label(self, sheets: Sequence[Sheet], text: str) -> None:
        """Start each sheet's note with a caveat, since any one of them may be printed alone."""
        for sheet in sheets:
            sheet.note = joined([text, sheet.note])

    def show_only(self, sheets: Sequence[Sheet]) -> None:
        """Put these sheets in this order, between Start and Checks, and hide the others."""
        shown = list(dict.fromkeys([*self.sheets[:1], *sheets, self.checks()]))
        hidden = [sheet for sheet in self.sheets if sheet not in shown]
        self.sheets = shown + hidden
        for sheet in self.sheets:
            sheet.hidden = sheet in hidden

    def close(self) -> bytes:
        """The file, not yet calculated."""
        if self.results:
            page, note = self.checks(), _("The formulas behind Checks, and behind the line under each title.")
            work = self.sheet(_("Check workings"), _("Workings of the checks"), note, hidden=True)
            Checks(self, self.sheets, page, work).write()
        self.sheets.sort(key=lambda sheet: sheet.hidden)
        if self._start:
            self._list_sheets(self._start)
        self.xlsx.define_name(FORMAT_NAME, f"={FORMAT_VERSION}")
        self.xlsx.define_name(VALUES_NAME, "=0")
        for sheet in self.sheets:
            sheet.finish()
        order = {sheet.xlsx: i for i, sheet in enumerate(self.sheets)}
        tabs = self.xlsx.worksheets()
        tabs.sort(key=lambda tab: order.get(tab, len(order)))
        active = next((tab for tab in tabs if tab.index == self.xlsx.worksheet_meta.activesheet), tabs[0])
        for i, tab in enumerate(tabs):
            tab.index = i
        (tabs[0] if active.hidden else active).activate()
        self.xlsx.close()
        return self._stream.getvalue()

    def _list_sheets(self, start: Sheet) -> None:
        start.heading(_("Sheets"))
        listed = [(sheet.name, sheet.title, sheet.hidden) for sheet in self.sheets if sheet is not start]
        listed += [(tab.name, _("Results as the functions give them"), True) for tab in self.backstage]
        how = _(
            "These sheets are hidden. With the add-in, click a link in Excel, or choose Show or hide workings in the "
            "octocalc menu. With none, right-click any tab and choose Unhide (in LibreOffice, Show Sheet)."
        )
        top = None
        for name, title, hidden in listed:
            if hidden and top is None:
                start.heading(_("Workings"))
                start.paragraph(how, look=style.NOTE)
                top = start.next_row
            r = start.place(None).top
            start.link(r, 0, name, tip=_("Hidden: see the note above.") if hidden else "")
            start.put(r, 1, title, style.TEXT)
        if top is not None:
            self.define("Hidden_sheets", Area(start.name, top, 0, start.next_row - 1, 0))
