"""The workbook for next year: a copy with today's advice in its history."""

import datetime as dt

from octocalc.messages import LANGUAGES, InputError, _, collect_warnings
from octocalc.methods.assessment.inputs.catch import read_catch
from octocalc.methods.stock.inputs import history
from octocalc.methods.stock.note.workbook import opened, speaking
from octocalc.recalc.cells import F, Sheets
from octocalc.recalc.package import Package
from octocalc.recalc.recalculate import VALUES_NAME, recalculate


def with_advice_kept(data: bytes, name: str) -> bytes:
    """The date of the advice moves to the history too, so that next year's note cannot bear it."""
    book = opened(data, name)
    if book.has(VALUES_NAME):
        raise InputError(
            _(
                "{file} is a values copy, which new data would not change. Use the workbook that it came from.",
                file=name,
            )
        )
    with collect_warnings():  # the workbook shows them
        advice = {lang: history.read_advice(speaking(book, lang).grid("Recommended")) for lang in LANGUAGES}
        inputs, catch = history.read_inputs(book.grid("Inputs_now")), read_catch(book.grid("Catch_used"))[0]
    date = history.date_in_words(book.cell("Advice_date")) or dt.date.today().isoformat()
    row, earlier = history.row_to_keep(date, advice, book.lang, inputs, catch), book.grid("History").rows

    package = Package(data, name)
    sheets, table, dated = (
        Sheets(package),
        book.engine.resolve("History", ""),
        book.engine.resolve("Advice_date", ""),
    )
    assert table and dated  # both have been read
    kept_already = len(earlier) > 1 and earlier[-1][-1] == row[-1]
    r = table.top + len(earlier) - kept_already
    if not kept_already or book.cell("Advice_date"):
        for c, value in enumerate(row, table.left):
            sheets[table.sheet].write((r, c), value, calculated=False, like=(r - 1, c))
    settings, at = sheets[dated.sheet], (dated.top, dated.left)
    if at in settings.cells and settings.cells[at].find(F) is None:  # a formula there is the user's to keep
        settings.write(at, None)
    return recalculate(package.to_bytes(), name).data
