"""The History sheet: the advice of earlier years, and what has changed since the last."""

from collections.abc import Iterator

from octocalc.messages import _
from octocalc.methods.advice.template.results import Chain
from octocalc.methods.stock.inputs import history as kept
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.canvas import ROOM
from octocalc.sheets.layout import LINE
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import Sheet
from octocalc.tables.references import Area

_DATA = ("Catch", "Landings", "Samples", "Weighings", "Indices")  # the inputs that a new year adds rows to
_HEADINGS = ("Stock_name", "Author", "Advice_date")  # no result rests on these
_WIDTHS = (24, 34, 38, 34, 17, 17)
_WORDS = {
    "topic": _("What"),
    "earlier": _("Earlier advice"),
    "rerun": _("Today's settings, on the earlier years"),
    "today": _("Today"),
    "by_settings": _("Change due to settings"),
    "by_data": _("Change due to data"),
}


def history_sheet(book: Book, chain: Chain) -> Sheet:
    """Call it once every input exists, and the results Recommended and F_last_used."""
    note = _(
        "Once the advice is given, choose 'Keep this advice, and start next year' in the octocalc menu, or use "
        "`octocalc next-year`. Add the new data to the copy that it makes."
    )
    sheet = book.sheet(_("History"), _("What has changed since the last advice"), note)
    sheet.xlsx.fit_to_pages(1, 1)
    sheet.heading(_("Advice kept (the last row is compared with today)"), "A13")
    formats = {3: "+0.0;-0.0;0.0", 4: "0.0%"}
    history = sheet.table(
        "History", _("advice kept"), [kept.HEADER], "A14", 8, text=[0, 1], formats=formats, verbatim=True
    )
    for r in range(history.area.top + 1, history.area.bottom + 1):
        _shape_row(sheet, history, r)

    choice = book.results["F_last_used"].call.arguments
    rerun = chain.call("OCTO_RERUN", history=history, f_last=choice["f_last"], tuned=choice["tuned"])
    known = {
        "recommended": book.results["Recommended"].ref,
        "inputs": _inputs_now(book),
        "rerun": book.calculate("Rerun", _WORDS["rerun"], rerun),
        "history": history,
    }
    since = book.calculate(
        "Since_last_year", _("Since last year"), chain.call("OCTO_CHANGES", **known, show="words")
    )
    sheet.xlsx.merge_range(4, 0, 4, len(_WIDTHS) - 1, "", book.format(style.TEXT))
    sheet.formula(4, 0, f'=IFERROR({since.name}&"","")', style.TEXT)
    sheet.xlsx.set_row(4, 4 * LINE)
    table = chain.call("OCTO_CHANGES", **known)
    shown = sheet.result("Changes", sheet.name, table, "A7", "0.0", fixed=True, words=_WORDS).area
    for c in range(1, 4):  # the row of rules, which are blank or short until some advice is kept
        sheet.put(shown.top + 2, c, 0, style.TEXT | {"align": "right"})
    sheet.xlsx.set_row(shown.top + 2, 3 * LINE)
    sheet.widths |= dict(enumerate(_WIDTHS))
    return sheet


def _shape_row(sheet: Sheet, history: Ref, r: int) -> None:
    """A rule wraps, and the record, which is not for reading, shows as three dots."""
    given = sheet.book.inputs.get(history.name, [])[r - history.area.top :][:1]
    for c, look in (
        (2, {"text_wrap": True, "align": "left", "indent": 1}),
        (5, {"num_format": ';;;"…"', "align": "center"}),
    ):
        sheet.put(r, c, given[0][c] if given and c < len(given[0]) else None, style.INPUT | look)
    sheet.xlsx.set_row(r, 2 * LINE + 3)


def _feeding(book: Book, call: Call) -> Iterator[str]:
    """The names that a formula rests on, however indirectly."""
    for ref in (value for value in call.arguments.values() if isinstance(value, Ref)):
        yield ref.name
        if result := book.results.get(ref.name.removesuffix(ROOM)):
            yield from _feeding(book, result.call)


def _inputs_now(book: Book) -> Ref:
    """Each input's fingerprint, and the name Fingerprint for that of them all."""
    note = _(
        "A kept advice holds these, to tell what has changed. The note quotes the fingerprint of them all."
    )
    sheet = book.sheet(_("Fingerprints"), _("Fingerprints of the inputs"), note, hidden=True)
    used = set(_feeding(book, book.results["Recommended"].call))
    rows = [
        [name, kept.DATA if name in _DATA else kept.SETTING if name in used else kept.OTHER, typed.label, ""]
        for name, typed in book.typed.items()
        if name not in _HEADINGS
    ]
    area = sheet.constants([kept.INPUTS_HEADER, *rows], "A7")
    for r, (name, *_rest) in enumerate(rows, area.top + 1):
        sheet.array(Area(sheet.name, r, area.right, r, area.right), f'=OCTO_FINGERPRINT({name},"yes")', {})
    book.define("Inputs_now", area)
    whole = Area(sheet.name, 4, area.right, 4, area.right)
    sheet.put(whole.top, 0, _("Overall"))
    sheet.array(whole, "=OCTO_FINGERPRINT(Inputs_now)", {})
    book.define("Fingerprint", whole)
    sheet.widen(area.right, 42)
    return Ref("Inputs_now", area, book.say_rows([kept.INPUTS_HEADER, *rows]))
