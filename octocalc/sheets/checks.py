"""What is wrong with a workbook: worked out on a hidden sheet, listed on Checks, and said under each title.

Every input and result has a line, with a level and a message. A warning is said once: on the sheet that shows
the first result to give it, or else on Checks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from octocalc.messages import NOTE, _
from octocalc.recalc.recalculate import VALUES_NAME
from octocalc.recalc.refit import ZONE
from octocalc.sheets import style
from octocalc.sheets.canvas import FIRST_ROW, ROOM, Canvas, Input, Result
from octocalc.sheets.layout import LINE, Layout, count_lines
from octocalc.sheets.refs import Call, Expression, quoted
from octocalc.tables.references import LAST_COLUMN, Area


class Level(IntEnum):
    FINE, NOTED, DOUBTFUL, FAILED, STALE, MISPLACED = range(6)


_VERDICTS = (_("OK"), _("Note"), _("Warning"), _("Failed"), _("Refresh"), _("Failed"))
_LOOKS = (style.GOOD, style.NOTED, style.DOUBTFUL, style.BAD)
_LONGEST = 255  # a formula that Excel 2019 can enter again as an array


@dataclass(frozen=True)
class Line:
    """A row of the hidden sheet, counted from 1: its level is in column B, and its message in C."""

    row: int
    label: str
    sheet: Layout | None
    warnings: Sequence[str] = ()


class Checks:
    def __init__(self, book: Canvas, sheets: Sequence[Layout], page: Layout, work: Layout) -> None:
        self.book, self.page, self.work = book, page, work
        self.sheets = {sheet.name: sheet for sheet in sheets}
        header = [_("What"), _("level"), _("Message"), _("Whole message"), _("Not yet said"), _("Message")]
        work.constants([[*header, _("level"), _("rows"), _("columns")]])
        work.widths |= {0: 38, 2: 40, 3: 40, 4: 40, 5: 40}
        self.inputs = [self._input(name, typed) for name, typed in book.typed.items()]
        self.doubts = [self._doubt(*doubt) for doubt in book.doubts]
        self.top = work.next_row + 1
        self._said: set[str] = set()
        self.results = [self._result(result) for result in book.results.values()]
        book.define("First_check", Area(work.name, self.top - 1, 6, self.top - 1, 6))

    def write(self) -> None:
        self.page.constants([[_("What"), _("Verdict"), _("Message")]])
        self.page.widths |= {0: 42, 1: 15, 2: 80}
        self._overall()
        self._list(self._status_lines())

    def said(self, text: str) -> str:
        return quoted(self.book.say(text))

    def _line(self, label: str) -> int:
        self.work.put(self.work.place(None).top, 0, label)
        return self.work.next_row

    def _cell(self, column: str, row: int, last: int | None = None) -> str:
        area = Area.parse(f"{column}{row}:{column}{last or row}", self.work.name)
        return str(area)

    def _input(self, name: str, typed: Input) -> Line:
        area, zone, label, first = typed.area, typed.zone, typed.label, f"INDEX({name},1,1)"
        lost = _("{label}: its cells were deleted. Undo that, or start from a new template.", label=label)
        faults = [(f"NOT(ISREF({name}))", Level.MISPLACED, self.said(lost))]
        if typed.anchor or zone:
            home = str(typed.anchor) if typed.anchor else f"INDEX({name}{ZONE},1,1)"
            column = f"COLUMN({home})+{area.left - typed.anchor.left if typed.anchor else 0}"
            moved = _(
                "{label}: this input was moved on the sheet {sheet}, and is still read where it went. "
                "Cut it, and paste it back at",
                label=label,
                sheet=area.sheet,
            )
            where = f'{self.said(moved)}&" "&ADDRESS(ROW({home}),{column},4)&"."'
            test = f"OR(ROW({first})<>ROW({home}),COLUMN({first})<>{column})"
            faults.append((test, Level.MISPLACED, where))
        if typed.is_table:
            pasted = _(
                "{label}: the table on the sheet {sheet} holds formulas that fail there. "
                "Paste it again as values only (Paste Special).",
                label=label,
                sheet=area.sheet,
            )
            faults.append((f"ISERROR({first})", Level.MISPLACED, self.said(pasted)))
        if zone:
            self.book.define(name + ZONE, zone)
            outside = _("Something is typed outside this table's range, and is not used until you refresh.")
            faults.append((f"COUNTA({name}{ZONE})>COUNTA({name})", Level.STALE, self.said(outside)))
        if zone and zone.right < LAST_COLUMN:
            beside = f"{name}_next"
            self.book.define(beside, Area(zone.sheet, zone.top, zone.right + 1, zone.top, zone.right + 1))
            unused = _("The column to the right of this table is not part of it, and is not used.")
            text = self.said(_("{cell}: {problem}", cell=label, problem=unused))
            faults.append((f"IF(ISREF({beside}),COUNTA({beside})>0,FALSE)", Level.DOUBTFUL, text))
        level, message = "0", '""'
        for test, found, text in reversed(faults):
            level, message = f"IF({test},{found},{level})", f"IF({test},{text},{message})"
        n = self._line(label)
        self.work.formula(n - 1, 1, f"=IFERROR({level},{Level.MISPLACED})")
        self.work.formula(n - 1, 2, f'=IF(B{n}=0,"",IFERROR({message},{self.said(lost)}))')
        return Line(n, label, self.sheets[area.sheet])

    def _doubt(self, sheet: str, label: str, test: str, text: str) -> Line:
        n = self._line(label)
        self.work.formula(n - 1, 1, f"=IF(IFERROR({test},TRUE),{Level.DOUBTFUL},0)")
        self.work.formula(n - 1, 2, f'=IF(B{n}=0,"",{self.said(text)})')
        return Line(n, label, self.sheets[sheet], [self.book.say(text)])

    def _result(self, result: Result) -> Line:
        work, name, check = self.work, result.ref.name, result.call.check()
        n = self._line(result.label)
        cell = Area(work.name, n - 1, 5, n - 1, 5)
        work.array(cell.sized(1, 4), check, {})
        # Excel cuts a long text in an array of numbers, and gives it whole when it is asked for alone.
        whole = f'=IFERROR(IF(RIGHT(F{n},4)=" ...",INDEX({check.formula()[1:]},1,1),F{n}&""),"")'
        if len(whole) <= _LONGEST:
            work.array(Area(work.name, n - 1, 3, n - 1, 3), whole, {})
        else:
            work.formula(n - 1, 3, f'=IFERROR(F{n}&"","")')
        earlier = Expression(f"D{self.top}:D{n - 1}") if n > self.top else None
        new = Call.of("OCTO_NEW_WARNINGS", Expression(f"D{n}"), earlier)
        work.array(Area(work.name, n - 1, 4, n - 1, 4), new, {})
        work.formula(n - 1, 2, f'=IFERROR(SUBSTITUTE(E{n}&"",CHAR(10)," "),"")')

        differs = ">" if name.endswith(ROOM) else "<>"
        sizes = [f"H{n}{differs}ROWS({name})", f"I{n}{differs}COLUMNS({name})"]
        sizes += [f"ROWS({name})<>ROWS({view})" for view in result.views]
        note = self.book.say(NOTE)
        warned = f'IF(C{n}="",0,IF(LEFT(C{n},{len(note)})={quoted(note)},{Level.NOTED},{Level.DOUBTFUL}))'
        level = f"IF(G{n}=2,{Level.FAILED},IF(OR({','.join(sizes)}),{Level.STALE},{warned}))"
        work.formula(n - 1, 1, f"=IFERROR({level},{Level.FAILED})")
        homes = [self.sheets[sheet] for sheet in result.sheets]
        fresh = [text for text in result.warnings if text not in self._said]
        self._said.update(fresh)
        return Line(n, result.label, min(homes, key=lambda sheet: sheet.hidden, default=None), fresh)

    def _overall(self) -> None:
        """The names Status, a sentence, and Status_level: 0, 1 for a warning, or 2 for no usable results."""
        rows = FIRST_ROW + 2, self.results[-1].row
        levels, messages = (f"${column}${rows[0]}:${column}${rows[1]}" for column in "BC")
        self.work.skip()
        n = self._line(_("Overall"))
        first = f"INDEX({messages},MATCH(D{n},{levels},0))"
        unreadable = _("An input holds an error value, or the octocalc add-in is not loaded. See Checks.")
        fine = self.said(_("All checks pass."))
        texts = (
            *(fine, fine, self.said(_("Calculated, with warnings: Checks says where."))),
            f'IF({first}="",{self.said(unreadable)},{first})',
            self.said(_("A table has changed size, so results are out of date: choose Refresh.")),
            first,
        )
        self.work.formula(n - 1, 3, f"=MAX({levels})")
        self.work.formula(n - 1, 1, f"=IF(D{n}>={Level.FAILED},2,IF(D{n}={Level.DOUBTFUL},1,0))")
        self.work.formula(n - 1, 2, f"={self._copy()}&CHOOSE(D{n}+1,{','.join(texts)})")
        self.book.define("Status_level", Area(self.work.name, n - 1, 1, n - 1, 1))
        self.book.define("Status", Area(self.work.name, n - 1, 2, n - 1, 2))

    def _copy(self) -> str:
        return f'IF({VALUES_NAME}=1,{self.said(_("Values copy: results do not follow edits. "))},"")'

    def _status_lines(self) -> dict[Layout, str]:
        """Write the line under each title. Returns, by sheet, a test of whether its warnings all fit there."""
        self.work.skip()
        top, fits = self.work.next_row, {}
        for i, sheet in enumerate((s for s in self.sheets.values() if s is not self.work), 1):
            own = [
                line
                for line in self.inputs + self.doubts + self.results
                if line.sheet is sheet and not sheet.hidden
            ]
            last, width = sheet.span()
            example = " ".join(text for line in own for text in line.warnings)
            height = max(2, count_lines(example, width))
            n, most = self._line(sheet.name), int(height * width)
            self.work.formula(
                n - 1, 3, "=TRIM(" + ('&" "&'.join(f"C{line.row}" for line in own) or '""') + ")"
            )
            worst = f"MAX(0{''.join(f',B{line.row}' for line in own)})"
            elsewhere = f"Status_level*{Level.DOUBTFUL if sheet.overview else Level.NOTED}"
            self.work.formula(n - 1, 1, f"=IF(Status_level=2,{Level.FAILED},MAX({worst},{elsewhere}))")
            rest = self.book.say(_("… The rest is on Checks."))
            text = f"IF(LEN(D{n})>{most},LEFT(D{n},{most - len(rest)})&{quoted(rest)},D{n})"
            pointer = f'IF({elsewhere}>{worst},{self.said(_("See also Checks."))}&" ","")'
            self.work.formula(
                n - 1, 2, f'=IF(OR(Status_level=2,D{n}=""),Status,{self._copy()}&{pointer}&{text})'
            )
            fits[sheet] = f"LEN({self._cell('D', n)})<={most}"

            line = Area(sheet.name, 2, 0, 2, last)
            sheet.xlsx.merge_range(2, 0, 2, last, "", self.book.format(style.TEXT))
            sheet.formula(2, 0, f"={self._cell('C', n)}", style.TEXT | {"valign": "vcenter", "font_size": 10})
            sheet.xlsx.set_row(2, (LINE - 1) * height + 2)
            # Without the add-in, LibreOffice loses the results but keeps the saved status. A format is always live.
            unloaded = _("The results need the octocalc add-in, or an input holds an error value.")
            shown = {"num_format": f';;;"{self.book.say(unloaded)}"'}
            sheet.highlight(line, "=AND(ISERROR(First_check),Status_level<2)", style.BAD | shown, stop=True)
            for level, look in enumerate(_LOOKS):
                sheet.highlight(line, f"=INDEX(Sheet_levels,{i})={level}", look)
        self.book.define("Sheet_levels", Area(self.work.name, top, 1, self.work.next_row - 1, 1))
        return fits

    def _list(self, fits: dict[Layout, str]) -> None:
        """A row for each sheet of inputs, and for each result."""
        page, top, verdicts = self.page, self.page.next_row, list(map(self.said, _VERDICTS))
        for sheet in dict.fromkeys(line.sheet for line in self.inputs if line.sheet):
            own = [line.row for line in self.inputs if line.sheet is sheet]
            level, message = f"MAX({','.join(self._cell('B', row) for row in own)})", '""'
            for row in reversed(own):
                message = f"{self._cell('C', row)}&{message}"
            self._row(_("Input: {label}", label=sheet.name), sheet, level, message, verdicts, fits)
        above = self.said(_("See above"))
        for line in self.doubts + self.results:
            level, message, whole = (self._cell(column, line.row) for column in "BCD")
            repeats = [f'IF({whole}="",{verdicts[0]},{above})', *verdicts[1:]]
            self._row(line.label, line.sheet, level, message, repeats, fits)
        area = Area(page.name, top, 1, page.next_row - 1, 1)
        for verdict, look in zip(verdicts, (*_LOOKS, style.BAD), strict=False):
            page.highlight(area, f"=B{top + 1}={verdict}", look)

    def _row(
        self, label: str, sheet: Layout | None, level: str, message: str, verdicts: list[str], fits: dict
    ) -> None:
        r = self.page.place(None).top
        if sheet:
            self.page.link(r, 0, sheet.name, label)
        else:
            self.page.put(r, 0, label, style.TEXT)
        if sheet and not sheet.hidden:
            there = self.said(_("Read it under the title of {sheet}.", sheet=sheet.name))
            message = f"IF(AND({level}>0,Status_level<2,{fits[sheet]}),{there},{message})"
        self.page.formula(r, 1, f"=CHOOSE({level}+1,{','.join(verdicts)})", style.TEXT)
        self.page.formula(r, 2, f"={message}", style.NOTE | {"italic": False})
