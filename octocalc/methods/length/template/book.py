"""The length template: from lengths measured to the gain or loss from a minimum size, a mesh or an effort."""

from collections.abc import Mapping

from octocalc.messages import _, joined
from octocalc.methods.length.template import results, truth
from octocalc.methods.length.template.inputs import input_sheets
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.pages import headline_lines
from octocalc.tables.grid import Table

_SIMULATED = _("Simulated example.")
_LIMITS = _(
    "The methods are those of Sparre and Venema (1998). They read one year's lengths as the life of one cohort, "
    "so they need a steady state, and they hold recruitment fixed. They are no better than the growth and M given."
)


def build(book: Book) -> None:
    simulated = book.example and "Catch" not in book.inputs
    book.start(
        _("A coastal fish (simulated)") if simulated else _("Stock assessment from lengths"),
        _(
            "From the catch at length to fishing mortality, and the gain or loss from a minimum size, mesh or effort."
        ),
        [
            _(
                "On Catch, paste a year's catch in numbers by length class, or a column for each of a few years."
            ),
            _("On Settings, give the natural mortality M, and L∞ and K if you know them."),
            _("If you do not, paste dated length frequencies on Samples, and judge the curve on Growth."),
            _("On Rules, list the minimum lengths, meshes and efforts to try."),
            _("Read Summary, then Sensitivity. The line under each title says whether all is well."),
        ],
        [truth.NOTE] * simulated + [_LIMITS],
    )
    note = _("Ranges in brackets are over the assumptions tried on Sensitivity.")
    summary = book.sheet(_("Summary"), _("The stock, from its lengths"), note, portrait=True)
    found = results.result_sheets(book, summary, input_sheets(book))
    if simulated and not book.inputs:
        truth.add(book, found)
    for sheet in book.sheets if simulated else ():  # any one of them may be printed alone
        sheet.note = joined([_SIMULATED, sheet.note])


def headlines(found: Mapping[str, Table]) -> list[str]:
    return [_SIMULATED, *headline_lines(found["Headlines"])]


TEMPLATE = Template("length", "simulated-lengths", build, headlines)
