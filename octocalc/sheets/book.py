"""A template under construction: its sheets, its first sheet, and its checks."""

from collections.abc import Mapping, Sequence
from typing import Any

from octocalc.messages import _
from octocalc.recalc.recalculate import FORMAT_NAME, FORMAT_VERSION, VALUES_NAME
from octocalc.recalc.refit import ZONE
from octocalc.sheets import style
from octocalc.sheets.canvas import Canvas
from octocalc.sheets.refs import quoted
from octocalc.sheets.sheet import Sheet
from octocalc.tables.references import LAST_COLUMN, Area


class Book(Canvas):
    def __init__(
        self, lang: str = "en", example: bool = False, inputs: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(lang, example, inputs)
        self.sheets: list[Sheet] = []
        self._start: Sheet | None = None
        self._checks: Sheet | None = None

    def sheet(self, name: str, title: str, note: str, inputs: bool = False, portrait: bool = False) -> Sheet:
        """The next sheet. Its `note` heads it, and its title stands in the first sheet's list."""
        sheet = Sheet(self, name, title, note, portrait)
        sheet.xlsx.set_tab_color("#F2C94C" if inputs else style.BLUE)
        self.sheets.append(sheet)
        return sheet

    def start(self, title: str, note: str, steps: Sequence[str], notes: Sequence[str] = ()) -> Sheet:
        """The first sheet: what to fill in, then `notes` on sources and limits, then a list of the sheets."""
        self._start = sheet = self.sheet(_("Start"), title, note, portrait=True)
        sheet.widen(0, 24)
        sheet.widen(1, 80)
        sheet.heading(_("What to do"))
        refresh = _(
            "Results follow each edit when the octocalc add-in is installed. After adding or removing rows or "
            "columns, choose Refresh in the octocalc menu. With no add-in, save, close and use `octocalc run`."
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
        return self._checks

    def close(self) -> bytes:
        """The file, not yet calculated."""
        if self.results:
            self._write_checks(self.checks())
        if self._start:
            self._start.heading(_("Sheets"))
            for sheet in self.sheets[1:]:
                r = self._start.next_row
                link = self.format(style.LINK)
                self._start.xlsx.write_url(r, 0, f"internal:'{sheet.name}'!A1", link, sheet.name)
                self._start.put(r, 1, sheet.title, style.TEXT)
                self._start.skip()
        self.xlsx.define_name(FORMAT_NAME, f"={FORMAT_VERSION}")
        self.xlsx.define_name(VALUES_NAME, "=0")
        for sheet in self.sheets:
            sheet.finish()
        self.xlsx.close()
        return self._stream.getvalue()

    def _write_checks(self, sheet: Sheet) -> None:
        def said(text: str) -> str:
            return quoted(self.say(text))

        fine, doubt, failed, stale = map(said, (_("OK"), _("Warning"), _("Failed"), _("Refresh")))
        header = [_("What"), _("Verdict"), _("Message"), _("level"), _("rows"), _("columns")]
        top = sheet.constants([header]).top + 1
        for c, width in enumerate((38, 14, 80)):
            sheet.widen(c, width)
        small = style.NOTE | {"italic": False}
        for r, (label, ref, formula) in enumerate(self.results, top):
            n = r + 1
            sheet.put(r, 0, label, style.TEXT)
            sheet.array(Area(sheet.name, r, 2, r, 5), formula.check(), small)
            resized = f"OR(E{n}<>ROWS({ref.name}),F{n}<>COLUMNS({ref.name}))"
            verdict = f"IF(D{n}=2,{failed},IF({resized},{stale},IF(D{n}=1,{doubt},{fine})))"
            sheet.formula(r, 1, f"=IFERROR({verdict},{failed})", style.TEXT)
        outside = said(_("Something is typed outside this table's range, and is not used until you refresh."))
        unused = said(_("The column to the right of this table is not part of it, and is not used."))
        for r, (name, (label, zone)) in enumerate(self.zones.items(), top + len(self.results)):
            self.xlsx.define_name(name + ZONE, f"={zone}")
            sheet.put(r, 0, _("Input: {label}", label=label), style.TEXT)
            verdict = fine
            if zone.right < LAST_COLUMN:  # a column added beside the table would be ignored
                beside = Area(zone.sheet, zone.top, zone.right + 1, zone.top, zone.right + 1)
                self.xlsx.define_name(f"{name}_next", f"={beside}")
                verdict = f"IF(COUNTA({name}_next)>0,{doubt},{fine})"
            sheet.formula(r, 1, f"=IF(COUNTA({name}{ZONE})>COUNTA({name}),{stale},{verdict})", style.TEXT)
            sheet.formula(r, 2, f'=IF(B{r + 1}={stale},{outside},IF(B{r + 1}={doubt},{unused},""))', small)
        area = Area(sheet.name, top, 1, top + len(self.results) + len(self.zones) - 1, 1)
        for word, look in (
            (fine, style.GOOD),
            (doubt, style.DOUBTFUL),
            (failed, style.BAD),
            (stale, style.BAD),
        ):
            sheet.highlight(area, f"=B{top + 1}={word}", look)

        verdicts, messages = area.a1("$"), area.a1("$").replace("$B", "$C")

        first_failure = f"INDEX({messages},MATCH(2,{verdicts.replace('$B', '$D')},0))"

        def some(word: str) -> str:
            return f"COUNTIF({verdicts},{word})>0"

        unreadable = said(
            _("An input holds an error value, or the octocalc add-in is not loaded. See Checks.")
        )
        status = said(_("All checks pass."))
        for condition, text in (
            (some(doubt), said(_("Calculated, with warnings: read them on Checks."))),
            (some(failed), f"IFERROR({first_failure},{unreadable})"),
            (some(stale), said(_("A table has changed size, so results are out of date: choose Refresh."))),
        ):
            status = f"IF({condition},{text},{status})"
        copy = said(_("Values copy: results do not follow edits. "))
        r = area.bottom + 2
        sheet.put(r, 0, _("Overall"), style.HEADING)
        sheet.formula(r, 2, f'=IF({VALUES_NAME}=1,{copy},"")&{status}', style.TEXT)
        sheet.formula(r, 3, f"=IF(OR({some(failed)},{some(stale)}),2,IF({some(doubt)},1,0))", small)
        self.define("Status", Area(sheet.name, r, 2, r, 2))
        self.define("First_check", Area(sheet.name, top, 3, top, 3))
        self.define("Status_level", Area(sheet.name, r, 3, r, 3))
